//! Apple's Core Audio Format.

use super::chunks::{Chunks, Dialect};
use super::{speakers, whole_sample_rate};
use crate::cli::render::fields::{big, field, text};
use crate::cli::render::input::compressed::aac_alac;
use crate::cli::render::input::pcm::{Coding, Encoding};
use crate::cli::render::input::refusal::{BAD_HEADER, needs_converting};
use crate::cli::render::input::source::Source;
use crate::cli::render::input::{Notes, Opened};
use crate::cli::render::metadata::apple;
use anyhow::{Result, bail, ensure};

/// The audio's chunk begins with a count of edits.
const AUDIO_OFFSET: u64 = 4;

pub fn open(source: &Source, notes: &mut Notes) -> Result<Opened> {
    let contents = Chunks::read(source, Dialect::Caf, notes)?;
    apple::read_caf(&contents.others, &mut notes.metadata);
    let word = |at| big(&contents.format, at, 4);
    let (flags, frame_bytes, channels, bits) = (word(12), word(16), word(24), word(28));
    ensure!(contents.format.len() >= 32 && channels > 0, BAD_HEADER);
    let coding = match field(&contents.format, 8, 4) {
        b"lpcm" if flags & 1 == 0 => Coding::Signed,
        b"lpcm" => Coding::Float,
        b"alaw" => Coding::ALaw,
        b"ulaw" => Coding::MuLaw,
        b"aac " | b"alac" => return aac_alac::open_caf(source),
        other => bail!(needs_converting(&format!("CAF compressed as {:?}", text(other)))),
    };
    let encoding =
        Encoding { coding, sample_bytes: frame_bytes / channels, big_endian: flags & 2 == 0 };
    let sample_rate = whole_sample_rate(f64::from_bits(big(&contents.format, 0, 8)), notes);
    let audio = contents.audio.part(AUDIO_OFFSET..u64::MAX);
    let mut opened = encoding.open(audio, sample_rate, channels, bits)?;
    opened.format.speakers = speakers::mask(contents.body(b"chan"), channels, notes);
    Ok(opened)
}
