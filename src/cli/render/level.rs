//! The last steps before a sample is written: gain, dither, rounding and clipping.

use fearless_simd::dispatch;
use polyspeed_audio_file::internals::{Bits, Quantiser};
use polyspeed_resample::internals::simd;

/// Adding this to a float leaves the nearest whole number in its lowest bits. Unlike a cast, it
/// compiles to vector instructions on every processor.
const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

#[derive(Clone, Copy, Default)]
pub struct Peaks {
    lowest: f32,
    highest: f32,
    pub samples: u64,
}

impl Peaks {
    pub fn add(&mut self, samples: &[f32]) {
        for sample in samples {
            (self.lowest, self.highest) = (self.lowest.min(*sample), self.highest.max(*sample));
        }
        self.samples += samples.len() as u64;
    }
}

pub struct Level {
    bits: Bits,
    vectors: fearless_simd::Level,
    gain: f64,
    dithers: bool,
    random: fastrand::Rng,
    /// Two random numbers of 16 bits for each sample.
    noise: Vec<u32>,
    integers: Vec<i32>,
    clipped: usize,
    clipped_peak: f64,
}

impl Level {
    pub fn new(bits: Bits, gain_db: f64, dithers: bool) -> Self {
        Self {
            bits,
            vectors: simd::chosen_level(),
            gain: 10_f64.powf(gain_db / 20.0),
            dithers,
            random: fastrand::Rng::with_seed(1),
            noise: Vec::new(),
            integers: Vec::new(),
            clipped: 0,
            clipped_peak: 0.0,
        }
    }

    fn full_scale(&self) -> f64 {
        f64::from(1_u32 << (self.bits.count() - 1))
    }

    /// Lowers the gain just enough that nothing clips. Returns by how many decibels, as text.
    pub fn make_room_for(&mut self, peaks: Peaks) -> Option<String> {
        // Dither moves a sample by less than a step, and rounding takes half of that back.
        let (step, spread) = match self.bits {
            Bits::Float32 => (0.0, 0.0),
            _ => (self.full_scale().recip(), if self.dithers { 0.5 } else { 0.0 }),
        };
        let excess = self.gain
            * f64::max(
                f64::from(peaks.highest) / (1.0 - step - spread * step),
                -f64::from(peaks.lowest) / (1.0 - spread * step),
            );
        (excess > 1.0).then(|| {
            self.gain /= excess;
            let db = 20.0 * excess.log10();
            if db < 0.01 { "less than 0.01".to_owned() } else { format!("{db:.2}") }
        })
    }

    /// Returns whether any sample is beyond `limit`.
    #[inline(always)]
    fn round(&mut self, samples: &[f32], limit: f32) -> bool {
        let (full_scale, scale) = (self.full_scale(), self.gain * self.full_scale());
        let (lowest, highest, mut clips) = (-full_scale, full_scale - 1.0, false);
        for ((integer, sample), noise) in self.integers.iter_mut().zip(samples).zip(&self.noise) {
            // Triangular dither, two steps wide, leaves an error that does not depend on the signal.
            let dither = f64::from((noise >> 16) as i32 - (noise & 0xffff) as i32) / 65_536.0;
            let value = f64::from(*sample) * scale + dither;
            let value = if value > lowest { value } else { lowest };
            let value = if value < highest { value } else { highest };
            *integer = (value + ROUNDER).to_bits() as i32;
            clips |= sample.abs() > limit;
        }
        clips
    }

    /// A warning, if any samples clipped.
    pub fn clipping(&self) -> Option<String> {
        let (clipped, peak_db) = (self.clipped, 20.0 * self.clipped_peak.log10());
        (clipped > 0).then(|| {
            format!(
                "{clipped} samples clipped, with a peak of {peak_db:+.2} dBFS; --guard lowers the \
                 level, and a WAV with --bits 32f keeps them"
            )
        })
    }
}

impl Quantiser for Level {
    fn floats(&self, samples: &mut [f32]) {
        if self.gain != 1.0 {
            samples.iter_mut().for_each(|sample| *sample = (f64::from(*sample) * self.gain) as f32);
        }
    }

    fn integers(&mut self, samples: &[f32]) -> &[i32] {
        self.noise.resize(samples.len(), 0);
        if self.dithers {
            self.random.fill(bytemuck::cast_slice_mut(&mut self.noise));
        }
        self.integers.resize(samples.len(), 0);
        let limit = self.gain.recip() as f32;
        if dispatch!(self.vectors, _ => self.round(samples, limit)) {
            for size in samples.iter().map(|sample| sample.abs()).filter(|size| *size > limit) {
                self.clipped += 1;
                self.clipped_peak = self.clipped_peak.max(f64::from(size) * self.gain);
            }
        }
        &self.integers
    }
}
