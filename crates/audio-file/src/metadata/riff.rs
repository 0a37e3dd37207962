//! Metadata as WAV's chunks.

use super::tags::{INFO, name_in};
use super::{Chunk, Cue, Loop, MIDDLE_C, Metadata, id3};
use crate::fields::{field, little, rest, text, until_zero, words};
use std::collections::HashMap;

/// A fraction of a semitone has 32 bits.
const SEMITONE: f64 = 4_294_967_296.0;

pub fn read(chunks: &[Chunk], metadata: &mut Metadata) {
    for (name, body) in chunks {
        let word = |bytes: &[u8], index: usize| little(bytes, 4 * index, 4);
        match name {
            b"cue " => {
                let points = rest(body, 4).chunks_exact(24).take(word(body, 0) as usize);
                // Some programs fill in only the place in the playlist.
                let frame = |cue| Some(word(cue, 5)).filter(|at| *at > 0).unwrap_or(word(cue, 1));
                let cue = |point| Cue { id: word(point, 0), frame: frame(point), ..Cue::default() };
                metadata.cues.extend(points.map(cue));
            }
            b"smpl" if body.len() >= 36 => {
                metadata.root_note = Some(word(body, 3) as f64 + word(body, 4) as f64 / SEMITONE);
                let loops = rest(body, 36).chunks_exact(24).take(word(body, 7) as usize);
                metadata.loops.extend(loops.map(|bytes| Loop {
                    id: word(bytes, 0),
                    kind: word(bytes, 1),
                    start: word(bytes, 2),
                    end: word(bytes, 3) + 1,
                    plays: word(bytes, 5),
                }));
            }
            b"inst" if body.len() >= 7 => {
                // The tuning is what a sampler must add to reach the note.
                let heard = f64::from(body[0]) - f64::from(body[1] as i8) / 100.0;
                metadata.root_note.get_or_insert(heard);
                metadata.zone = body[2..].first_chunk().copied();
            }
            b"acid" if body.len() >= 24 => {
                (metadata.acid, metadata.tempo) = (body.first_chunk().copied(), None);
                metadata.add_tempo(f32::from_bits(word(body, 5) as u32).into());
            }
            b"bext" => metadata.bext = Some(body.clone()),
            b"iXML" => metadata.ixml = Some(body.clone()),
            _ => {}
        }
    }
    // Labels may come before their cues.
    for (_, list) in chunks.iter().filter(|(name, _)| name == b"LIST") {
        read_list(list, metadata);
    }
}

fn read_list(list: &[u8], metadata: &mut Metadata) {
    let (mut items, mut tags) = (rest(list, 4), Vec::new());
    let places: HashMap<u64, usize> = metadata.cues.iter().map(|cue| cue.id).zip(0..).collect();
    while items.len() >= 8 {
        let (name, length) = (&items[..4], little(items, 4, 4) as usize);
        let body = field(items, 8, length);
        match (name, places.get(&little(body, 0, 4)).map(|place| &mut metadata.cues[*place])) {
            (b"labl", Some(cue)) => cue.label = until_zero(rest(body, 4)),
            (b"note", Some(cue)) => cue.note = until_zero(rest(body, 4)),
            (b"ltxt", Some(cue)) => cue.length = little(body, 4, 4),
            _ if list.starts_with(b"INFO") => tags.push((text(name), until_zero(body))),
            _ => {}
        }
        items = rest(&items[8..], length);
        items = items.strip_prefix(b"\0").unwrap_or(items);
    }
    metadata.add_tags(tags);
}

/// A chunk's bytes, with the zero that makes an odd length even.
pub fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &words([body.len() as u64])[..], body, &[0][..body.len() % 2]].concat()
}

/// What belongs before the audio. Its lengths are even, since not every reader skips padding.
pub fn leading(metadata: &Metadata) -> Vec<Vec<u8>> {
    let bext = metadata.bext.iter().map(|bext| [bext, &[0][..bext.len() % 2]].concat());
    let tags = metadata.tags.iter().filter_map(|(name, values)| {
        // A tag that came from `INFO`, and has no name in FLAC, kept its own.
        let id = name_in(INFO, name).or(name.starts_with('I').then_some(name))?;
        let value = values.join("; ");
        let spelling = metadata.old_spellings.get(&value).map_or(value.as_bytes(), Vec::as_slice);
        Some(chunk(id.as_bytes().try_into().ok()?, &[spelling, b"\0"].concat()))
    });
    bext.map(|bext| chunk(b"bext", &bext)).chain(list(b"INFO", tags)).collect()
}

/// What follows `frames` of audio.
pub fn trailing(metadata: &Metadata, sample_rate: u32, frames: u64) -> Vec<Vec<u8>> {
    let Metadata { cues, loops, root_note, zone, tempo, acid, ixml, .. } = metadata;
    let mut chunks = Vec::new();
    if !cues.is_empty() {
        let data = u32::from_le_bytes(*b"data").into();
        let points = cues.iter().flat_map(|cue| words([cue.id, cue.frame, data, 0, 0, cue.frame]));
        chunks.push(chunk(b"cue ", &[words([cues.len() as u64]), points.collect()].concat()));
        chunks.extend(list(b"adtl", cues.iter().flat_map(labels)));
    }
    let root = root_note.unwrap_or(MIDDLE_C);
    if root_note.is_some() || !loops.is_empty() {
        let (period_ns, tuning) = (1e9 / f64::from(sample_rate), (root * SEMITONE).round() as u64);
        let (note, fraction, count) = (tuning >> 32, tuning & 0xffff_ffff, loops.len() as u64);
        let mut body = words([0, 0, period_ns.round() as u64, note, fraction, 0, 0, count, 0]);
        for Loop { id, kind, start, end, plays } in loops {
            body.extend(words([*id, *kind, *start, end.saturating_sub(1), 0, *plays]));
        }
        chunks.push(chunk(b"smpl", &body));
    }
    if let Some(zone) = zone {
        let tuning = (100.0 * (root.round() - root)).round() as i8;
        chunks.push(chunk(b"inst", &[&[root.round() as u8, tuning as u8], &zone[..]].concat()));
    }
    if acid.is_some() || tempo.is_some() {
        let tempo = tempo.unwrap_or(0.0);
        let beats = frames as f64 / f64::from(sample_rate) * tempo / 60.0;
        let rest = acid.unwrap_or_else(|| plain_acid(beats.round() as u32, (4, 4)));
        chunks.push(chunk(b"acid", &[&rest[..], &(tempo as f32).to_le_bytes()].concat()));
    }
    chunks.extend(ixml.iter().map(|ixml| chunk(b"iXML", ixml)));
    // `INFO` has names for few tags. Taggers and DJs' programs look for the rest in ID3.
    if metadata.tags.keys().any(|name| name_in(INFO, name).is_none()) {
        chunks.extend(id3::write(metadata).map(|tag| chunk(b"id3 ", &tag)));
    }
    chunks
}

/// For a loop with no root note. The metre is the beats in a bar, and their note value.
pub(super) fn plain_acid(beats: u32, metre: (u16, u16)) -> [u8; 20] {
    let mut acid = *b"\0\0\0\0\x3c\0\0\x80\0\0\0\0\0\0\0\0\0\0\0\0";
    acid[12..16].copy_from_slice(&beats.to_le_bytes());
    acid[16..18].copy_from_slice(&metre.1.to_le_bytes());
    acid[18..].copy_from_slice(&metre.0.to_le_bytes());
    acid
}

fn labels(cue: &Cue) -> impl Iterator<Item = Vec<u8>> {
    let region = (cue.length > 0)
        .then(|| chunk(b"ltxt", &[&words([cue.id, cue.length])[..], b"rgn ", &[0; 8]].concat()));
    let texts = [(b"labl", &cue.label), (b"note", &cue.note)]
        .into_iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(name, text)| chunk(name, &[&words([cue.id])[..], text, b"\0"].concat()));
    texts.chain(region)
}

fn list(kind: &[u8; 4], items: impl Iterator<Item = Vec<u8>>) -> Option<Vec<u8>> {
    let items: Vec<u8> = items.flatten().collect();
    (!items.is_empty()).then(|| chunk(b"LIST", &[kind, &items[..]].concat()))
}
