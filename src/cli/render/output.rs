//! Writing WAV, with dither for integers.

use anyhow::{Result, ensure};
use std::fs::File;
use std::io::BufWriter;

/// WAV's lengths have 32 bits, and count the header too.
const MAX_AUDIO_BYTES: f64 = u32::MAX as f64 - 128.0;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Bits {
    #[value(name = "16")]
    Integer16,
    #[value(name = "24")]
    Integer24,
    #[value(name = "32f")]
    Float32,
}

pub struct Output<'a> {
    writer: hound::WavWriter<BufWriter<&'a File>>,
    /// For integers, the value of full scale.
    full_scale: Option<f64>,
    dither: fastrand::Rng,
    clipped_samples: usize,
    peak: f32,
}

impl<'a> Output<'a> {
    pub fn new(file: &'a File, sample_rate: u32, channels: usize, bits: Bits) -> Result<Self> {
        let (bits_per_sample, sample_format) = match bits {
            Bits::Integer16 => (16, hound::SampleFormat::Int),
            Bits::Integer24 => (24, hound::SampleFormat::Int),
            Bits::Float32 => (32, hound::SampleFormat::Float),
        };
        let spec = hound::WavSpec {
            channels: channels as u16,
            sample_rate,
            bits_per_sample,
            sample_format,
        };
        Ok(Self {
            writer: hound::WavWriter::new(BufWriter::with_capacity(1 << 18, file), spec)?,
            full_scale: (bits != Bits::Float32).then(|| f64::from(1_u32 << (bits_per_sample - 1))),
            dither: fastrand::Rng::with_seed(1),
            clipped_samples: 0,
            peak: 0.0,
        })
    }

    pub fn check_room_for(&self, frames: f64) -> Result<()> {
        let spec = self.writer.spec();
        let bytes = frames * f64::from(spec.channels * spec.bits_per_sample / 8);
        ensure!(
            bytes <= MAX_AUDIO_BYTES,
            "the output would be too large for WAV: at least {:.1} GiB, and the limit is 4",
            bytes / f64::from(1 << 30)
        );
        Ok(())
    }

    /// Takes whole frames, interleaved.
    pub fn write(&mut self, samples: &[f32]) -> hound::Result<()> {
        let Some(full_scale) = self.full_scale else {
            return samples.iter().try_for_each(|&sample| self.writer.write_sample(sample));
        };
        let clipped = || samples.iter().map(|sample| sample.abs()).filter(|level| *level > 1.0);
        self.clipped_samples += clipped().count();
        self.peak = clipped().fold(self.peak, f32::max);
        samples.iter().try_for_each(|&sample| {
            // Triangular dither, two steps wide, leaves an error that does not depend on the signal.
            let random = self.dither.u64(..);
            let dither =
                (f64::from(random as u32) - f64::from((random >> 32) as u32)) / f64::from(u32::MAX);
            let dithered =
                (f64::from(sample) * full_scale + dither).clamp(-full_scale, full_scale - 1.0);
            // Lifted above zero, where truncating rounds down.
            self.writer.write_sample((dithered + full_scale + 0.5) as i32 - full_scale as i32)
        })
    }

    /// Returns a warning if it clipped.
    pub fn finish(self) -> Result<Option<String>> {
        self.writer.finalize()?;
        let (clipped, peak_db) = (self.clipped_samples, 20.0 * self.peak.log10());
        Ok((clipped > 0).then(|| format!("{clipped} samples clipped, with a peak of {peak_db:+.2} dBFS; --bits 32f keeps them")))
    }
}
