//! Samples that stand alone, and so can be read from anywhere.

use super::refusal::{BAD_HEADER, needs_converting};
use super::{Audio, Format, Opened, Source};
use anyhow::{Result, bail, ensure};
use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    Signed,
    Unsigned,
    /// 24 bits at the bottom of 32, as ALSA records them.
    LowAligned,
    Float,
    ALaw,
    MuLaw,
}

#[derive(Clone, Copy)]
pub struct Encoding {
    pub coding: Coding,
    pub sample_bytes: u64,
    pub big_endian: bool,
}

pub struct Pcm {
    source: Source,
    encoding: Encoding,
    frame_bytes: u64,
}

impl Encoding {
    /// `bits` is how many of each sample's bits the header says are used.
    pub fn open(self, source: Source, hertz: u32, channels: u64, bits: u64) -> Result<Opened> {
        ensure!(channels > 0 && (1..=8).contains(&self.sample_bytes), BAD_HEADER);
        let integer_bits = match (self.coding, self.sample_bytes) {
            (Coding::Signed, _) | (Coding::Unsigned, 1) => Some(bits as u32),
            (Coding::LowAligned, 4) => Some(24),
            (Coding::ALaw | Coding::MuLaw, 1) => Some(16),
            (Coding::Float, 4 | 8) => None,
            (_, bytes) => bail!(needs_converting(&format!("an unusual {}-bit PCM", 8 * bytes))),
        };
        let pcm = Pcm { source, encoding: self, frame_bytes: channels * self.sample_bytes };
        let format = Format::new(hertz, channels as usize, integer_bits);
        Ok(Opened { format, declared_frames: Some(pcm.frames()), audio: Audio::Stored(pcm) })
    }
}

impl Pcm {
    pub fn frames(&self) -> u64 {
        self.source.size() / self.frame_bytes
    }

    /// Appends as many of these frames as there are.
    pub fn read(&self, frames: Range<u64>, samples: &mut Vec<f32>) -> Result<()> {
        let count = frames.end.min(self.frames()).saturating_sub(frames.start);
        let bytes =
            self.source.bytes_at(frames.start * self.frame_bytes, count * self.frame_bytes)?;
        let Encoding { coding, sample_bytes, big_endian } = self.encoding;
        match (coding, sample_bytes) {
            (Coding::Float, 4) => convert(&bytes, big_endian, samples, f32::from_le_bytes),
            (Coding::Float, _) => {
                convert(&bytes, big_endian, samples, |sample| f64::from_le_bytes(sample) as f32)
            }
            (Coding::Unsigned, _) => convert(&bytes, false, samples, |[it]| signed([it ^ 0x80])),
            (Coding::LowAligned, _) => {
                convert(&bytes, false, samples, |[a, b, c, _]| signed([a, b, c]))
            }
            (Coding::ALaw, _) => convert(&bytes, false, samples, a_law),
            (Coding::MuLaw, _) => convert(&bytes, false, samples, mu_law),
            (Coding::Signed, 1) => convert(&bytes, big_endian, samples, signed::<1>),
            (Coding::Signed, 2) => convert(&bytes, big_endian, samples, signed::<2>),
            (Coding::Signed, 3) => convert(&bytes, big_endian, samples, signed::<3>),
            (Coding::Signed, 4) => convert(&bytes, big_endian, samples, signed::<4>),
            (Coding::Signed, 5) => convert(&bytes, big_endian, samples, signed::<5>),
            (Coding::Signed, 6) => convert(&bytes, big_endian, samples, signed::<6>),
            (Coding::Signed, 7) => convert(&bytes, big_endian, samples, signed::<7>),
            (Coding::Signed, _) => convert(&bytes, big_endian, samples, signed::<8>),
        }
        Ok(())
    }
}

/// `value` takes the least significant byte first.
fn convert<const N: usize>(
    bytes: &[u8],
    big_endian: bool,
    samples: &mut Vec<f32>,
    value: impl Fn([u8; N]) -> f32,
) {
    let stored = bytes.as_chunks::<N>().0.iter();
    if big_endian {
        samples.extend(stored.map(|sample| value(std::array::from_fn(|at| sample[N - 1 - at]))));
    } else {
        samples.extend(stored.map(|sample| value(*sample)));
    }
}

/// The top four bytes are ample for a 32-bit float.
fn signed<const N: usize>(sample: [u8; N]) -> f32 {
    let top = std::array::from_fn(|at| (at + N).checked_sub(4).map_or(0, |at| sample[at]));
    i32::from_le_bytes(top) as f32 / 2_147_483_648.0
}

// These two are as ITU-T G.711 defines them.
fn a_law([byte]: [u8; 1]) -> f32 {
    let code = i32::from(byte ^ 0x55);
    let (exponent, step) = (code >> 4 & 7, (code & 15) << 4 | 8);
    let size = if exponent == 0 { step } else { (step + 256) << (exponent - 1) };
    (if code & 0x80 == 0 { -size } else { size }) as f32 / 32_768.0
}

fn mu_law([byte]: [u8; 1]) -> f32 {
    let code = i32::from(!byte);
    let size = ((((code & 15) << 3) + 132) << (code >> 4 & 7)) - 132;
    (if code & 0x80 == 0 { size } else { -size }) as f32 / 32_768.0
}
