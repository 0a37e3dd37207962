//! Metadata from AIFF's and CAF's chunks.

use super::riff::plain_acid;
use super::{Chunk, Cue, Loop, Metadata, body};
use crate::fields::{big, field, rest, text, until_zero};
use std::collections::HashMap;

pub fn read_aiff(chunks: &[Chunk], seconds: f64, metadata: &mut Metadata) {
    let tags = chunks.iter().filter(|(id, _)| [b"NAME", b"AUTH", b"(c) ", b"ANNO"].contains(&id));
    metadata.add_tags(tags.map(|(id, body)| (text(id), until_zero(body))).collect());
    let mut markers = rest(body(chunks, b"MARK"), 2);
    while markers.len() >= 7 {
        let label = field(markers, 7, markers[6].into());
        let (id, frame) = (big(markers, 0, 2), big(markers, 2, 4));
        metadata.cues.push(Cue { id, frame, label: label.to_vec(), ..Cue::default() });
        markers = rest(markers, (7 + usize::from(markers[6])).next_multiple_of(2));
    }
    if let Some(instrument @ &[note, detune, low, high, soft, loud, _, gain, ..]) =
        body(chunks, b"INST").first_chunk::<20>()
    {
        metadata.root_note = Some(f64::from(note) - f64::from(detune as i8) / 100.0);
        metadata.zone = Some([gain, low, high, soft, loud]);
        // The sustain loop and the release loop: each a mode, and two markers.
        for (id, bytes) in (0..).zip(instrument[8..].chunks_exact(6)) {
            let marker = |at| metadata.cues.iter().find(|cue| cue.id == big(bytes, at, 2));
            if let (mode @ (1 | 2), Some(start), Some(end)) =
                (big(bytes, 0, 2), marker(2), marker(4))
            {
                let (start, end) = (start.frame, end.frame);
                metadata.loops.push(Loop { id, kind: mode - 1, start, end, plays: 0 });
            }
        }
    }
    // An Apple Loop gives its beats and its metre, and leaves the tempo to be worked out.
    let apple_loop = body(chunks, b"basc");
    if let beats @ 1.. = big(apple_loop, 4, 4) {
        let metre = (big(apple_loop, 12, 2) as u16, big(apple_loop, 14, 2) as u16);
        metadata.acid = Some(plain_acid(beats as u32, metre));
        metadata.add_tempo(60.0 * beats as f64 / seconds);
    }
}

pub fn read_caf(chunks: &[Chunk], metadata: &mut Metadata) {
    let strings = Vec::from_iter(rest(body(chunks, b"info"), 4).split(|byte| *byte == 0));
    let tags = strings.chunks_exact(2).map(|pair| (text(pair[0]), pair[1].into()));
    metadata.add_tags(tags.collect());
    // A count, each string's number and offset, and then the strings.
    let table = body(chunks, b"strg");
    let (index, strings) =
        rest(table, 4).split_at_checked(12 * big(table, 0, 4) as usize).unwrap_or_default();
    let offsets: HashMap<u64, u64> =
        index.chunks_exact(12).map(|entry| (big(entry, 0, 4), big(entry, 4, 8))).collect();
    let mut loop_start = None;
    for (id, marker) in (1..).zip(rest(body(chunks, b"mark"), 8).chunks_exact(28)) {
        let frame = f64::from_bits(big(marker, 4, 8)).round().min(1e15) as u64;
        let label =
            offsets.get(&big(marker, 12, 4)).map_or(&[][..], |at| rest(strings, *at as usize));
        let label = until_zero(&label[..label.len().min(255)]);
        match (&marker[..4], loop_start) {
            (b"slbg", _) => loop_start = Some(frame),
            (b"slen", Some(start)) => {
                metadata.loops.push(Loop { id, kind: 0, start, end: frame, plays: 0 })
            }
            _ => metadata.cues.push(Cue { id, frame, label, ..Cue::default() }),
        }
    }
    if let instrument @ [_, _, _, _, low, high, soft, loud, ..] = body(chunks, b"inst") {
        let float = |at| f32::from_bits(big(instrument, at, 4) as u32);
        metadata.root_note = Some(float(0).into());
        metadata.zone = Some([float(8).round() as i8 as u8, *low, *high, *soft, *loud]);
    }
}
