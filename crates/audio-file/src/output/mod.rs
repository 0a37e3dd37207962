//! Writing the rendered samples, as WAV or FLAC.

mod flac;
mod wav;

use super::input;
use super::metadata::Metadata;
use anyhow::{Result, bail, ensure};
use std::fs::File;
use std::path::Path;

const MAX_FLAC_CHANNELS: usize = 8;

#[derive(Clone, Copy, PartialEq)]
pub enum Bits {
    Integer16 = 16,
    Integer24 = 24,
    Float32 = 32,
}

impl Bits {
    pub fn count(self) -> u32 {
        self as u32
    }
}

/// Turns samples into the numbers that are stored. Any gain and dither are the caller's to apply.
pub trait Quantiser {
    fn floats(&self, samples: &mut [f32]);
    /// Within the range of the output's depth.
    fn integers(&mut self, samples: &[f32]) -> &[i32];
}

#[derive(Clone, Copy, PartialEq)]
pub enum Container {
    Wav,
    Flac,
}

impl Container {
    pub fn named_by(path: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        let name = path.display();
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "flac" => return Ok(Self::Flac),
            "aif" | "aiff" | "aifc" | "mp3" | "ogg" | "m4a" | "opus" => {
                bail!("the output is WAV or FLAC, so {name} should end in .wav or .flac")
            }
            "caf" | "w64" | "aac" | "mp4" | "oga" | "wma" | "wv" | "au" | "raw" => {
                warnings.push(format!("{name} is written as WAV, whatever its name says"));
            }
            _ => {}
        }
        Ok(Self::Wav)
    }
}

/// What is known of the output's length before it is written.
#[derive(Clone, Copy)]
pub struct Length {
    pub frames: u64,
    pub is_certain: bool,
}

#[derive(Clone, Copy)]
pub struct Format {
    container: Container,
    sample_rate: u32,
    pub channels: usize,
    speakers: u32,
    pub bits: Bits,
}

impl Format {
    /// `exact_bits` is the depth that would hold every sample as it is, if there is one.
    pub fn new(
        container: Container,
        input: input::Format,
        sample_rate: u32,
        asked_bits: Option<Bits>,
        exact_bits: Option<u32>,
    ) -> Result<Self> {
        let input::Format { channels, speakers, .. } = input;
        let bits = asked_bits.unwrap_or(match (container, exact_bits) {
            (Container::Wav, _) => Bits::Float32,
            (Container::Flac, Some(..=16)) => Bits::Integer16,
            (Container::Flac, _) => Bits::Integer24,
        });
        if container == Container::Flac {
            let (has_floats, most) = (bits == Bits::Float32, MAX_FLAC_CHANNELS);
            ensure!(!has_floats, "FLAC cannot hold floats; use --bits 24, or write a .wav");
            if channels > most {
                bail!("FLAC holds up to {most} channels, and there are {channels}; write a .wav");
            }
        }
        // One channel is for the centre, and two are for left and right.
        let speakers = *[0, 0b100, 0b11].get(channels).unwrap_or(&speakers);
        Ok(Self { container, sample_rate, channels, speakers, bits })
    }

    fn frame_bytes(self) -> u64 {
        self.channels as u64 * u64::from(self.bits.count() / 8)
    }

    pub fn least_bytes(self, frames: u64) -> u64 {
        if self.container == Container::Wav { frames * self.frame_bytes() } else { 0 }
    }

    /// Writes chunks of interleaved frames.
    pub fn write(
        self,
        file: &File,
        metadata: &Metadata,
        length: Length,
        quantiser: &mut dyn Quantiser,
        chunks: impl Iterator<Item = Vec<f32>>,
    ) -> Result<()> {
        let layout = wav::Layout::new(self, metadata, length);
        match self.container {
            Container::Wav => wav::write(file, &layout, quantiser, chunks),
            Container::Flac => flac::write(file, &layout, length.frames, quantiser, chunks),
        }
    }
}
