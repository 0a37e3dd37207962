//! Pre-emphasis for a kernel that nobody has vetted.
//!
//! The usual fit suits a gently falling response. For any other it may not be flat, or may gain so
//! much above the passband that the first filter's leakage is heard. So each fit is checked, and one
//! that fails gives way to a longer one, whose gain up there is held down.

use crate::design::band::Band;
use crate::design::least_squares::least_squares;
use crate::design::lowpass::quick_gain;
use crate::design::{PASSBAND_EDGE, pre_emphasis};
use crate::kernel::{Polynomial, response};
use std::f64::consts::PI;

/// The gain is sampled in this many steps up to half the filter's rate.
const STEPS: usize = 256;
/// 0.003 dB, which leaves the rest of ±0.005 dB to the first filter.
const FLAT: f64 = 3.5e-4;
/// A fit this close adds nothing to what 32-bit floats do.
const EXACT: f64 = 1e-6;
/// 0.1 dB. At 1x the passband nearly reaches Nyquist, and no kernel is promised to be flat.
const FLAT_AT_1X: f64 = 1.2e-2;
/// Of filter and kernel together, above the passband: 12 dB.
const MAX_GAIN: f64 = 4.0;
/// A boost of more than 40 dB would lift rounding noise into hearing.
const LEAST_GAIN: f64 = 0.01;
/// How much longer a fit may be, in steps. The last adds under a tenth to a slot's cost.
const EXTRA_DEGREES: [usize; 5] = [0, 4, 8, 12, 18];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NotFlat {
    /// It all but vanishes at this share of the sample rate.
    Null(f64),
    TooUneven,
}

/// As [`pre_emphasis::for_each_band`], and the same wherever that is good enough.
pub fn for_each_band(polynomial: &Polynomial, ratio: usize) -> Result<Vec<Vec<f64>>, NotFlat> {
    let filter_ratio = ratio.min(2) as f64;
    let gains = gains(polynomial, filter_ratio / ratio as f64);
    let target = |pass: f64| Target { gains: &gains, edge: pass * 2.0 / filter_ratio };
    let passband = gains.iter().take(target(PASSBAND_EDGE).steps());
    if let Some(step) = passband.map(|gain| gain * gains[0].signum()).position(|it| it < LEAST_GAIN)
    {
        return Err(NotFlat::Null(step as f64 / STEPS as f64 * filter_ratio / 2.0));
    }
    let usual = pre_emphasis::for_each_band(polynomial, ratio);
    let checked = match ratio {
        1 => (target(PASSBAND_EDGE).error(&usual[0]) <= FLAT_AT_1X).then_some(usual),
        _ => Band::all().zip(usual).map(|(band, taps)| target(band.pass()).mend(taps)).collect(),
    };
    checked.ok_or(NotFlat::TooUneven)
}

/// As `pre_emphasis::taps_at_ratio`, and the same wherever that is flat.
pub fn taps_at_ratio(polynomial: &Polynomial, ratio: usize) -> Vec<f64> {
    let (usual, gains) = (pre_emphasis::taps_at_ratio(polynomial, ratio), gains(polynomial, 1.0));
    let target = Target { gains: &gains, edge: 2.0 * PASSBAND_EDGE / ratio as f64 };
    if target.passband_error(&usual) <= FLAT {
        return usual;
    }
    target.mend(usual.clone()).unwrap_or(usual)
}

/// `scale` is the filter's rate over the kernel's.
fn gains(polynomial: &Polynomial, scale: f64) -> Vec<f64> {
    (0..=STEPS).map(|step| response::gain(polynomial, radians(step) * scale)).collect()
}

fn radians(step: usize) -> f64 {
    PI * step as f64 / STEPS as f64
}

struct Target<'a> {
    /// The kernel's, at each step.
    gains: &'a [f64],
    /// Where the passband ends, as a share of the steps.
    edge: f64,
}

impl Target<'_> {
    /// How many steps it takes to cover the passband.
    fn steps(&self) -> usize {
        (self.edge * STEPS as f64).ceil() as usize + 1
    }

    /// Of filter and kernel together, at each step.
    fn net_gains(&self, taps: &[f64]) -> impl Iterator<Item = f64> {
        let half = &taps[taps.len() / 2..];
        let net = move |(step, gain)| gain * quick_gain(half.iter().rev(), radians(step));
        self.gains.iter().enumerate().map(net)
    }

    fn passband_error(&self, taps: &[f64]) -> f64 {
        let errors = self.net_gains(taps).take(self.steps()).map(|gain| (gain - 1.0).abs());
        errors.max_by(f64::total_cmp).unwrap_or(f64::INFINITY)
    }

    /// Infinite if there is too much gain anywhere.
    fn error(&self, taps: &[f64]) -> f64 {
        let is_bounded = self.net_gains(taps).all(|gain| gain.abs() <= MAX_GAIN);
        if is_bounded { self.passband_error(taps) } else { f64::INFINITY }
    }

    /// The usual taps if they are flat; else the shortest that are exact, or failing that, flat.
    fn mend(&self, usual: Vec<f64>) -> Option<Vec<f64>> {
        if self.error(&usual) <= FLAT {
            return Some(usual);
        }
        let degrees = EXTRA_DEGREES.map(|extra| usual.len() / 2 + extra);
        [EXACT, FLAT / 30.0, FLAT].into_iter().find_map(|tolerance| {
            let mut fits = degrees.iter().map(|&degree| self.fit(degree, tolerance / 10.0));
            fits.find(|taps| self.error(taps) <= tolerance)
        })
    }

    /// Least squares: a net gain of 1 in the passband, and with this little weight, of 0 above it.
    fn fit(&self, degree: usize, weight_above: f64) -> Vec<f64> {
        let steps = self.steps();
        let column = |term: usize| -> Vec<f64> {
            let row = |(step, gain): (usize, &f64)| {
                let scale =
                    if step < steps { *gain } else { weight_above * gain.abs().max(LEAST_GAIN) };
                scale * (term as f64 * radians(step)).cos() * if term == 0 { 1.0 } else { 2.0 }
            };
            self.gains.iter().enumerate().map(row).collect()
        };
        let wanted = (0..=STEPS).map(|step| f64::from(step < steps)).collect();
        let half = least_squares((0..=degree).map(column).collect(), wanted);
        half[1..].iter().rev().chain(&half).copied().collect()
    }
}
