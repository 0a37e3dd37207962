//! Baselines: the interpolators that samplers and game consoles use, which look their taps up in a
//! table and read the audio at its own rate.

use crate::design::PASSBAND_EDGE;
use crate::design::lowpass::{kaiser, quick_gain};
use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

/// The rows of a table between two samples. Taps are interpolated linearly between rows, which
/// leaves images at (frequency / rows)²: −98 dB at the top of the passband, below any window's own.
pub const ROWS: usize = 128;
/// The Gaussian's width in samples. It gives a sample's neighbours 18 % each, which is the soft
/// treble that consoles of the 1990s are known for.
const GAUSSIAN_SIGMA: f64 = 0.63;

/// An interpolator to compare the kernels with: a table of taps, read with no oversampling, as
/// samplers and game consoles do it. The number is its count of taps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it all")]
#[non_exhaustive]
pub enum Baseline {
    Gaussian4,
    Sinc8,
    Sinc16,
    Sinc32,
    Sinc64,
}

#[doc(hidden)]
impl Baseline {
    pub const ALL: [Self; 5] =
        [Self::Gaussian4, Self::Sinc8, Self::Sinc16, Self::Sinc32, Self::Sinc64];

    pub const fn name(self) -> &'static str {
        ["Gaussian 4", "Sinc 8", "Sinc 16", "Sinc 32", "Sinc 64"][self as usize]
    }

    pub fn id(self) -> &'static str {
        ["gaussian-4", "sinc-8", "sinc-16", "sinc-32", "sinc-64"][self as usize]
    }

    pub fn taps(self) -> usize {
        4 << self as usize
    }

    /// For one sample: each tap is interpolated between two rows, and then applied.
    pub fn multiplications(self) -> usize {
        2 * self.taps()
    }

    pub fn operations(self) -> usize {
        4 * self.taps() - 1
    }

    /// The share of the sample rate up to which a sinc is flat and rejects images. A short one
    /// gives up the top of the band to be clean below it.
    pub fn clean_band(self) -> Option<f64> {
        [None, Some(0.25), Some(0.35), Some(0.41), Some(PASSBAND_EDGE)][self as usize]
    }

    /// The impulse response at each row of the table, from its centre to its end. The first call
    /// designs it.
    fn half_response(self) -> &'static [f64] {
        static HALVES: OnceLock<[Vec<f64>; 5]> = OnceLock::new();
        &HALVES.get_or_init(|| Self::ALL.map(Self::design))[self as usize]
    }

    fn design(self) -> Vec<f64> {
        let end = self.taps() / 2 * ROWS;
        let shape: Vec<f64> = (0..=end).map(|step| self.shape(step as f64 / ROWS as f64)).collect();
        // The taps of each row sum to 1, so that a constant comes out with no ripple.
        let row_sums: Vec<f64> = (0..ROWS)
            .map(|row| (0..self.taps()).map(|tap| shape[end.abs_diff(row + tap * ROWS)]).sum())
            .collect();
        shape.iter().zip(row_sums.iter().cycle()).map(|(tap, sum)| tap / sum).collect()
    }

    fn shape(self, time: f64) -> f64 {
        let reach = self.taps() as f64 / 2.0;
        let Some(band) = self.clean_band() else {
            let bell = |time: f64| (-0.5 * (time / GAUSSIAN_SIGMA).powi(2)).exp();
            return bell(time) - bell(reach);
        };
        if time.fract() == 0.0 {
            return f64::from(time == 0.0);
        }
        // Kaiser's estimates, for a transition from the top of the band to its first image.
        let rejection_db = 7.95 + 2.285 * TAU * (1.0 - 2.0 * band) * self.taps() as f64;
        (PI * time).sin() / (PI * time) * kaiser(time / reach, 0.1102 * (rejection_db - 8.7))
    }

    /// The impulse response, `time` samples from its centre.
    pub fn impulse(self, time: f64) -> f64 {
        let step = time.abs() * ROWS as f64;
        match self.half_response().get(step as usize..) {
            Some([near, far, ..]) => near + (far - near) * step.fract(),
            _ => 0.0,
        }
    }

    /// The frequency response, with the interpolation between rows.
    pub fn gain(self, radians: f64) -> f64 {
        let step = radians / ROWS as f64;
        let between_rows = if step == 0.0 { 1.0 } else { (step / 2.0).sin() / (step / 2.0) };
        quick_gain(self.half_response().iter().rev(), step) / ROWS as f64 * between_rows.powi(2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_sinc_is_flat_and_rejects_images_over_its_band_as_kaisers_formula_promises() {
        for (baseline, rejection_db) in Baseline::ALL[1..].iter().zip([65.4, 76.9, 90.7, 93.4]) {
            // The formula is an estimate, which is least exact for the shortest window.
            let most = 10_f64.powf((4.0 - rejection_db) / 20.0);
            for step in 0..=100 {
                let tone = baseline.clean_band().unwrap() * f64::from(step) / 100.0;
                assert!(
                    (baseline.gain(TAU * tone) - 1.0).abs() < 4.0 * most,
                    "{baseline:?} {tone}"
                );
                for image in [1.0 - tone, 1.0 + tone, 2.0 - tone, ROWS as f64 - tone] {
                    let gain = baseline.gain(TAU * image).abs();
                    assert!(gain < most, "{baseline:?} has {gain:e} at {image}");
                }
            }
        }
    }

    #[test]
    fn the_gaussians_response_is_a_gaussian() {
        for radians in [0.0, 0.5, 1.5, 2.5] {
            let expected = (-0.5 * (radians * GAUSSIAN_SIGMA).powi(2)).exp();
            assert!((Baseline::Gaussian4.gain(radians) - expected).abs() < 0.02, "{radians}");
        }
    }
}
