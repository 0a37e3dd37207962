//! AIFF and AIFF-C.

use super::chunks::Dialect;
use super::contents;
use super::{audio_length, speakers, whole_sample_rate};
use crate::fields::{big, field, text};
use crate::input::pcm::{Coding, Encoding};
use crate::input::refusal::{BAD_HEADER, needs_converting};
use crate::input::{Notes, Opened, Source};
use crate::metadata::{apple, body};
use anyhow::{Result, bail, ensure};

pub fn open(source: &Source, notes: &mut Notes) -> Result<Opened> {
    let contents = contents::read(source, Dialect::Aiff, notes)?;
    let format = &contents.format;
    ensure!(format.len() >= 18, BAD_HEADER);
    let (channels, declared, bits) = (big(format, 0, 2), big(format, 2, 4), big(format, 6, 2));
    // An 80-bit float: an exponent, then a mantissa whose first bit is whole.
    let hertz = big(format, 10, 8) as f64 * (big(format, 8, 2) as f64 - 16_383.0 - 63.0).exp2();

    let compression = if source.bytes_at(8, 4)? == b"AIFC" { field(format, 18, 4) } else { b"" };
    let (coding, bits, big_endian) = match &compression.to_ascii_lowercase()[..] {
        b"" | b"none" | b"twos" => (Coding::Signed, bits, true),
        b"sowt" => (Coding::Signed, bits, false),
        b"in24" => (Coding::Signed, 24, true),
        b"42ni" | b"42n1" => (Coding::Signed, 24, false),
        b"in32" => (Coding::Signed, 32, true),
        b"23ni" => (Coding::Signed, 32, false),
        b"raw " => (Coding::Unsigned, bits, true),
        b"fl32" => (Coding::Float, 32, true),
        b"fl64" => (Coding::Float, 64, true),
        b"alaw" => (Coding::ALaw, 8, true),
        b"ulaw" => (Coding::MuLaw, 8, true),
        other => bail!(needs_converting(&format!("AIFF compressed as {:?}", text(other)))),
    };
    let placing = contents.audio.bytes_at(0, 8)?;
    let audio = contents.audio.part(8 + big(&placing, 0, 4)..u64::MAX);
    let encoding = Encoding { coding, sample_bytes: bits.div_ceil(8), big_endian };
    let frame_bytes = channels * encoding.sample_bytes;
    // The chunk may be filled out to an even length, or to a whole block.
    let filler = audio.size().checked_sub(declared.saturating_mul(frame_bytes));
    let is_exact = filler.is_some_and(|bytes| bytes < big(&placing, 4, 4).max(2));
    let audio =
        if is_exact && declared > 0 { audio.part(0..declared * frame_bytes) } else { audio };

    let mut opened = encoding.open(audio, whole_sample_rate(hertz, notes), channels, bits)?;
    let frames = opened.declared_frames.unwrap_or(0);
    let is_unset = declared == 0 || audio_length::is_unset(declared.saturating_mul(frame_bytes));
    if frames != declared && !is_unset && notes.warnings.is_empty() {
        notes.warn(format!(
            "its header gives {declared} frames, but it holds {frames}, which were all read"
        ));
    }
    opened.format.speakers = speakers::mask(body(&contents.others, b"CHAN"), channels, notes);
    apple::read_aiff(&contents.others, frames as f64 / hertz, &mut notes.metadata);
    Ok(opened)
}
