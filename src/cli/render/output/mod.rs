//! Writing WAV, with dither for integers.

use anyhow::{Result, ensure};
use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};

/// WAV's lengths have 32 bits, and count the header too.
const MAX_AUDIO_BYTES: f64 = u32::MAX as f64 - 128.0;

const CENTRE: u32 = 0b100;
const LEFT_AND_RIGHT: u32 = 0b11;
const SPEAKERS_OFFSET: u64 = 40;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Bits {
    #[value(name = "16")]
    Integer16,
    #[value(name = "24")]
    Integer24,
    #[value(name = "32f")]
    Float32,
}

#[derive(Clone, Copy)]
pub struct Format {
    spec: hound::WavSpec,
    speakers: u32,
}

impl Format {
    pub fn new(sample_rate: u32, channels: usize, speakers: u32, bits: Bits) -> Self {
        let (bits_per_sample, sample_format) = match bits {
            Bits::Integer16 => (16, hound::SampleFormat::Int),
            Bits::Integer24 => (24, hound::SampleFormat::Int),
            Bits::Float32 => (32, hound::SampleFormat::Float),
        };
        let speakers = match channels {
            1 => CENTRE,
            2 => LEFT_AND_RIGHT,
            _ => speakers,
        };
        Self {
            spec: hound::WavSpec {
                channels: channels as u16,
                sample_rate,
                bits_per_sample,
                sample_format,
            },
            speakers,
        }
    }

    pub fn check_room_for(self, frames: f64) -> Result<()> {
        let bytes = frames * f64::from(self.spec.channels * self.spec.bits_per_sample / 8);
        let gibibytes = (bytes / f64::from(1 << 30)).min(1e9);
        ensure!(
            bytes <= MAX_AUDIO_BYTES,
            "the output would be too large for WAV: at least {gibibytes:.1} GiB, and the limit is 4"
        );
        Ok(())
    }

    /// Writes chunks of interleaved frames. Returns a warning if they clipped.
    pub fn write(
        self,
        mut file: &File,
        chunks: impl Iterator<Item = Vec<f32>>,
    ) -> Result<Option<String>> {
        let mut writer = hound::WavWriter::new(BufWriter::with_capacity(1 << 18, file), self.spec)?;
        let full_scale = f64::from(1_u32 << (self.spec.bits_per_sample - 1));
        let (mut random, mut clipped, mut peak) = (fastrand::Rng::with_seed(1), 0_u64, 0.0_f32);
        for sample in chunks.flatten() {
            if self.spec.sample_format == hound::SampleFormat::Float {
                writer.write_sample(sample)?;
                continue;
            }
            if sample.abs() > 1.0 {
                (clipped, peak) = (clipped + 1, peak.max(sample.abs()));
            }
            // Triangular dither, two steps wide, leaves an error that does not depend on the signal.
            let dithered = (f64::from(sample) * full_scale + random.f64() - random.f64())
                .clamp(-full_scale, full_scale - 1.0);
            // Lifted above zero, where truncating rounds down.
            writer.write_sample((dithered + full_scale + 0.5) as i32 - full_scale as i32)?;
        }
        writer.finalize()?;
        // For these, hound writes an extensible header, with the first speakers in WAV's list.
        if self.spec.channels > 2 || self.spec.bits_per_sample > 16 {
            file.seek(SeekFrom::Start(SPEAKERS_OFFSET))?;
            file.write_all(&self.speakers.to_le_bytes())?;
        }
        let peak_db = 20.0 * peak.log10();
        Ok((clipped > 0).then(|| format!("{clipped} samples clipped, with a peak of {peak_db:+.2} dBFS; --bits 32f keeps them")))
    }
}
