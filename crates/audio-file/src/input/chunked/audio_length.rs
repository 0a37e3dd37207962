//! Finding where the audio really ends.
//!
//! Its header may be stale after a crash, unset by a pipe, or wrapped round at 4 GiB. So a length is
//! believed only if what follows it is something other than more audio.

use super::chunks::{Chunk, Chunks, is_well_known};
use crate::input::Notes;
use crate::input::refusal::CUT_OFF;
use anyhow::{Result, ensure};

/// Some recorders fill a disk's last block with zeros.
const MAX_PADDING_BYTES: u64 = 4096;
/// How far from the end of a file with a stale header its tags are looked for.
const TAIL_BYTES: u64 = 1 << 18;
/// So many chunks in a row are no accident.
const CONVINCING_CHUNKS: usize = 3;
/// Junk is less than the audio by this factor at least. More may be audio that a crash left uncounted.
const AUDIO_PER_JUNK: u64 = 20;
/// SoX's for AIFF, GStreamer's, SoX's for WAV, and that of ALSA and most others.
const PLACEHOLDERS: [u64; 4] = [0x7f00_0000, 0x7fff_0000, 0x7fff_f000, 0x8000_0000];
/// They are rounded to whole blocks, and a header's size is added.
const PLACEHOLDER_SLACK: u64 = 2048;

/// What programs write where they cannot go back and fill a length in.
pub fn is_unset(length: u64) -> bool {
    PLACEHOLDERS.iter().any(|placeholder| placeholder.abs_diff(length) <= PLACEHOLDER_SLACK)
        || (0xffff_0000..=0xffff_ffff).contains(&length)
        || length >= i64::MAX as u64
}

pub fn of(chunks: &Chunks, audio: Chunk, notes: &mut Notes) -> Result<u64> {
    let (size, declared) = (chunks.source.size(), audio.length);
    let available = size - audio.start;
    let unwrapped = (0..).map(|wraps: u64| declared.saturating_add(wraps << 32));
    for length in unwrapped.take_while(|length| *length <= available) {
        if ends_the_audio(chunks, chunks.after(Chunk { length, ..audio })?)? {
            if length > declared && !is_unset(declared) {
                notes.warn("its sizes wrapped round at 4 GiB; all of its audio was read");
            }
            return Ok(length);
        }
    }
    let sizes_agree = declared > 0 && audio.end().abs_diff(chunks.outer_end) <= 1;
    if sizes_agree && declared <= available && is_followed_by_junk(chunks, audio)? {
        return Ok(declared);
    }
    let length = start_of_tags(chunks, audio.start)? - audio.start;
    if !is_unset(declared) {
        let counts_the_header = declared == size || declared + 8 == size;
        ensure!(
            declared <= available + 1 || counts_the_header,
            "{CUT_OFF}: {available} of its {declared} bytes of audio are there"
        );
        notes.warn(format!(
            "its header gives {declared} bytes of audio, but it holds {length}, which were all read"
        ));
    }
    Ok(length)
}

fn is_followed_by_junk(chunks: &Chunks, audio: Chunk) -> Result<bool> {
    let size = chunks.source.size();
    if size - audio.end() <= MAX_PADDING_BYTES.min(audio.length / AUDIO_PER_JUNK) {
        return Ok(true);
    }
    for at in (audio.end()..size).step_by(TAIL_BYTES as usize) {
        if chunks.source.bytes_at(at, TAIL_BYTES)?.iter().any(|byte| *byte != 0) {
            return Ok(false);
        }
    }
    Ok(true)
}

fn ends_the_audio(chunks: &Chunks, mut at: u64) -> Result<bool> {
    let size = chunks.source.size();
    // The last chunk may have been cut off.
    let limit = if is_unset(chunks.outer_end - 8) { size } else { size.max(chunks.outer_end) };
    for _ in 0..CONVINCING_CHUNKS {
        let tail = chunks.source.bytes_at(at, MAX_PADDING_BYTES + 1)?;
        let is_filler =
            |byte: &u8| *byte == 0 || byte.is_ascii_graphic() || b" \r\n".contains(byte);
        let is_stray = tail.len() as u64 <= MAX_PADDING_BYTES && tail.iter().all(is_filler);
        let is_named = tail.get(..4).is_some_and(|name| {
            is_well_known(name) || matches!(name, b"RIFF" | b"FORM" | [b'I', b'D', b'3', 2..=4])
        });
        if tail.len() < 8 || is_stray || is_named {
            return Ok(true);
        }
        match chunks.at(at)? {
            Some(chunk) if chunk.end() == chunks.outer_end => break,
            Some(chunk) if chunk.end() <= limit => at = chunks.after(chunk)?,
            _ => return Ok(false),
        }
    }
    Ok(true)
}

/// Where a row of chunks begins that runs exactly to the end of the file, or else that end.
fn start_of_tags(chunks: &Chunks, audio_start: u64) -> Result<u64> {
    let size = chunks.source.size();
    let from = size.saturating_sub(TAIL_BYTES).max(audio_start);
    for (start, name) in (from..).zip(chunks.source.bytes_at(from, TAIL_BYTES)?.windows(4)) {
        if !name[1..3].iter().all(u8::is_ascii_alphanumeric) || !is_well_known(name) {
            continue;
        }
        let mut at = start;
        for _ in 0..64 {
            let Some(chunk) = chunks.at(at)?.filter(|chunk| chunk.end() <= size) else { break };
            at = chunks.after(chunk)?;
        }
        if at == size {
            return Ok(start);
        }
    }
    Ok(size)
}
