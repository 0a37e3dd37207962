//! The first filter for a band of speeds above 1×, fitted by least squares to just what it must do.
//!
//! An image of the tape that the filter lets through lands above half the output's rate, where the
//! anti-alias filter removes it. So the filter need stop only what would fold back past that one,
//! and as much of the rest as the next stage would make further images of.

use super::band::Band;
use super::least_squares::least_squares;
use std::f64::consts::PI;

const STEPS: u32 = 300;
/// −154 dB.
const LEAK: f64 = 2e-8;
/// The error in gain at 0, and at the passband's edge, where it is 0.001 dB.
const PASSBAND_ERRORS: [f64; 2] = [3e-7, 9e-5];

/// Taps at twice the tape's rate, laid out as a [`Lowpass`](super::lowpass::Lowpass)'s. `image` says
/// how strong an image the next stage makes of a frequency, given as a share of the tape's rate.
pub fn taps(band: Band, image: impl Fn(f64) -> f64) -> Vec<f64> {
    let (pass, stop) = (band.pass(), band.stop());
    let goal = |frequency: f64| {
        let [least, most] = PASSBAND_ERRORS;
        let (gain, error) = match frequency {
            it if it <= pass => (1.0, least * (most / least).powf((it / pass).powi(2))),
            it if it >= stop => (0.0, LEAK),
            it if it > 0.5 => (0.0, (LEAK / image(it)).min(1.0)),
            _ => (0.0, 1.0),
        };
        (frequency, gain, error)
    };
    // Least squares is at its worst at the ends of a band, so those count twice.
    let steps = (0..=STEPS).map(|step| f64::from(step) / f64::from(STEPS));
    let goals: Vec<_> = steps.chain([pass, pass, stop, stop]).map(goal).collect();

    let column = |term: usize| {
        let scale = if term == 0 { 1.0 } else { 2.0 };
        let row = |&(frequency, _, error)| scale * f64::cos(PI * frequency * term as f64) / error;
        goals.iter().map(row).collect()
    };
    let wanted = goals.iter().map(|(_, gain, error)| 2.0 * gain / error).collect();
    let mut half = least_squares((0..2 * band.reach()).map(column).collect(), wanted);
    half.push(0.0);
    half[1..].iter().rev().chain(&half).copied().collect()
}
