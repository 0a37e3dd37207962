//! Spectra with a window whose side lobes lie below −190 dB.

use polyspeed_resample::internals::kaiser;
use realfft::{RealFftPlanner, RealToComplex};
use std::sync::Arc;

pub const FRAMES: usize = 8192;
/// Padding to twice the length keeps a line between bins within 0.15 dB.
const PADDING: usize = 2;
const BETA: f64 = 23.0;
/// Half the width of one line, in cycles per frame.
pub const LINE_HALF_WIDTH: f64 = 8.0 / FRAMES as f64;

pub struct Analyser {
    /// Scaled so that a full-scale sine reads 0 dB.
    window: Vec<f64>,
    transform: Arc<dyn RealToComplex<f64>>,
}

impl Analyser {
    pub fn new() -> Self {
        Self::of_length(FRAMES)
    }

    pub fn of_length(frames: usize) -> Self {
        let window: Vec<f64> = (0..frames)
            .map(|index| kaiser((2 * index + 1) as f64 / frames as f64 - 1.0, BETA))
            .collect();
        let scale = 2.0 / window.iter().sum::<f64>();
        let transform = RealFftPlanner::new().plan_fft_forward(PADDING * frames);
        Self { window: window.into_iter().map(|weight| weight * scale).collect(), transform }
    }

    /// The power in each bin of one window of samples, from 0 to half the sample rate.
    pub fn power(&self, samples: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut input: Vec<f64> =
            samples.zip(&self.window).map(|(sample, weight)| sample * weight).collect();
        input.resize(self.transform.len(), 0.0);
        let mut bins = self.transform.make_output_vec();
        self.transform
            .process(&mut input, &mut bins)
            .expect("the buffers have the planned lengths");
        bins.iter().map(|bin| bin.norm_sqr()).collect()
    }
}

/// In cycles per frame, for a window of [`FRAMES`].
pub fn bin_frequency(bin: usize) -> f64 {
    bin as f64 / (PADDING * FRAMES) as f64
}

pub fn power_db(power: f64) -> f64 {
    10.0 * power.max(1e-40).log10()
}
