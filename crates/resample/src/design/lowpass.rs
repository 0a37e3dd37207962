//! Kaiser-windowed lowpass filters. Frequencies are shares of the lower of a filter's two rates.

use std::f64::consts::{PI, TAU};

/// The gain is within 0.001 dB of unity a little way into the transition, so the passband may
/// overlap it. This share of the transition lies beyond the passband.
const TRANSITION_BEYOND_PASSBAND: f64 = 0.91;

pub struct Lowpass {
    /// The window's half-length, in samples at the lower rate.
    pub reach: usize,
    cutoff: f64,
    beta: f64,
}

impl Lowpass {
    /// The shortest filter that is flat to `pass` and stops everything from `stop` up.
    pub fn between(pass: f64, stop: f64, beta: f64) -> Self {
        let transition = (stop - pass) / TRANSITION_BEYOND_PASSBAND;
        Self::stopping_at(stop, (beta / (PI * transition)).ceil() as usize, beta)
    }

    pub fn stopping_at(stop: f64, reach: usize, beta: f64) -> Self {
        // The gain first reaches the stopband's level a little beyond β.
        let half_transition = beta.hypot(PI / 2.0) / (2.0 * PI * reach as f64);
        Self { reach, cutoff: stop - half_transition, beta }
    }

    /// Passes the samples themselves unchanged; for signals that are already oversampled.
    pub fn interpolating(reach: usize, beta: f64) -> Self {
        Self { reach, cutoff: 0.5, beta }
    }

    /// `2·reach·ratio + 1` taps at `ratio` times the lower rate. They sum to `ratio`, and the ends are zero.
    pub fn taps(&self, ratio: usize) -> Vec<f64> {
        let centre = (self.reach * ratio) as isize;
        let tap = |index: isize| {
            let time = index as f64 / ratio as f64;
            let sinc = match index {
                0 => 2.0 * self.cutoff,
                _ if index.abs() == centre => 0.0,
                _ => (2.0 * PI * self.cutoff * time).sin() / (PI * time),
            };
            sinc * kaiser(index as f64 / centre as f64, self.beta)
        };
        let taps: Vec<f64> = (-centre..=centre).map(tap).collect();
        let scale = ratio as f64 / taps.iter().sum::<f64>();
        taps.into_iter().map(|tap| tap * scale).collect()
    }
}

/// The Kaiser window, unscaled, from −1 to 1.
pub fn kaiser(position: f64, beta: f64) -> f64 {
    bessel_i0(beta * (1.0 - position * position).sqrt())
}

fn bessel_i0(x: f64) -> f64 {
    let mut term = 1.0;
    let terms = (1..50).map(|k| {
        term *= (x / f64::from(2 * k)).powi(2);
        term
    });
    1.0 + terms.sum::<f64>()
}

pub fn convolve(first: &[f64], second: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; first.len() + second.len() - 1];
    for (shift, scale) in second.iter().enumerate() {
        for (sum, tap) in result[shift..].iter_mut().zip(first) {
            *sum += tap * scale;
        }
    }
    result
}

/// The gain of symmetric taps, which are given from one end up to the centre. Clenshaw's recurrence
/// needs only one cosine, and so is ten times as quick as [`symmetric_gain`], but less exact.
pub fn quick_gain<'a>(half: impl Iterator<Item = &'a f64>, radians: f64) -> f64 {
    let twice_cosine = 2.0 * radians.cos();
    let step = |[near, far, _]: [f64; 3], tap: &f64| [tap - far + twice_cosine * near, near, far];
    let [sum, _, far] = half.fold([0.0; 3], step);
    sum - far
}

/// Of symmetric taps, at a share of their own rate.
pub fn symmetric_gain(taps: &[f64], frequency: f64) -> f64 {
    let centre = (taps.len() / 2) as f64;
    let term =
        |(index, tap): (usize, &f64)| tap * (TAU * frequency * (index as f64 - centre)).cos();
    taps.iter().enumerate().map(term).sum()
}
