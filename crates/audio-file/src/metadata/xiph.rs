//! Metadata as FLAC and Vorbis hold it.

use super::{Cue, END_OF_FILE, Loop, Metadata, riff};
use crate::fields::{big, field, little, rest, text};

pub const SPEAKERS_TAG: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
/// The application whose blocks each hold one of WAV's chunks, as `flac --keep-foreign-metadata`
/// writes them.
pub const WAV_APPLICATION: &[u8; 4] = b"riff";

/// Also returns WAV's mask of speakers, if a comment gives it.
pub fn read_comments(block: &[u8], metadata: &mut Metadata) -> Option<u32> {
    let after = |bytes| rest(rest(bytes, 4), little(bytes, 0, 4) as usize);
    let (mut comments, mut speakers) = (rest(after(block), 4), None);
    let (mut loop_start, mut loop_length, mut loop_end) = (None, None, None);
    let mut tags = Vec::new();
    while comments.len() >= 4 {
        let comment = field(comments, 4, little(comments, 0, 4) as usize);
        let name = comment.split(|byte| *byte == b'=').next().unwrap_or_default();
        let (name, bytes) = (text(name), rest(comment, name.len() + 1));
        let value = text(bytes);
        let number = value.trim().parse::<u32>().ok().map(u64::from);
        match name.to_ascii_uppercase().as_str() {
            SPEAKERS_TAG => speakers = u32::from_str_radix(value.get(2..).unwrap_or(""), 16).ok(),
            // As game engines mark a loop.
            "LOOPSTART" => loop_start = number,
            "LOOPLENGTH" => loop_length = number,
            "LOOPEND" => loop_end = number,
            _ => tags.push((name, bytes.to_vec())),
        }
        comments = after(comments);
    }
    metadata.add_tags(tags);
    if let Some(start) = loop_start {
        let end = loop_length.filter(|length| *length > 0).map(|length| start + length);
        let end = end.or(loop_end.filter(|end| *end > 0)).unwrap_or(END_OF_FILE);
        metadata.loops.push(Loop { id: 0, kind: 0, start, end, plays: 0 });
    }
    speakers
}

pub fn read_application(block: &[u8], metadata: &mut Metadata) {
    if let Some((name, chunk)) =
        block.strip_prefix(WAV_APPLICATION).and_then(<[u8]>::split_first_chunk)
    {
        riff::read(&[(*name, field(chunk, 4, little(chunk, 0, 4) as usize).to_vec())], metadata);
    }
}

/// Each track becomes a cue. The last entry only marks the end.
pub fn read_cue_sheet(block: &[u8], metadata: &mut Metadata) {
    let mut tracks = rest(block, 396);
    for _ in 1..big(block, 395, 1) {
        let indexes = field(tracks, 36, 12 * big(tracks, 35, 1) as usize);
        // Index 0 is the gap before the track.
        if let Some(index) = indexes.chunks_exact(12).find(|index| index[8] == 1) {
            let frame = big(tracks, 0, 8).saturating_add(big(index, 0, 8));
            metadata.cues.push(Cue { id: big(tracks, 8, 1), frame, ..Cue::default() });
        }
        tracks = rest(tracks, 36 + indexes.len());
    }
}
