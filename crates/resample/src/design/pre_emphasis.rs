//! Pre-emphasis: a short linear-phase filter whose gain is the inverse of a kernel's.

use super::PASSBAND_EDGE;
use super::band::Band;
use super::lowpass::convolve;
use crate::kernel::{Polynomial, response};
use std::f64::consts::{PI, TAU};

/// Taps at the rate of the first filter: twice the tape's, or the tape's own at 1x.
pub fn for_each_band(polynomial: &Polynomial, ratio: usize) -> Vec<Vec<f64>> {
    match ratio {
        // At 1x the fit is the longest, and the same for every band.
        1 => vec![taps(polynomial, ratio, Band::FULL); Band::all().count()],
        _ => Band::all().map(|band| taps(polynomial, ratio, band)).collect(),
    }
}

/// The same for one band.
pub fn taps(polynomial: &Polynomial, ratio: usize, band: Band) -> Vec<f64> {
    let inverse_gain = |radians| response::gain(polynomial, radians).recip();
    match ratio {
        // The passband nearly reaches Nyquist, where the fit converges slowly.
        1 => fit(32, TAU * PASSBAND_EDGE, inverse_gain),
        _ => {
            // Enough for about −140 dB over a little more than the band's passband.
            let share = band.pass() / PASSBAND_EDGE;
            let degree = if share > 0.8 {
                10
            } else if share > 0.6 {
                6
            } else {
                4
            };
            fit(degree, share * PI / 2.0, |radians| inverse_gain(radians * 2.0 / ratio as f64))
        }
    }
}

/// The same at the oversampled rate itself, for use outside the engine.
pub fn taps_at_ratio(polynomial: &Polynomial, ratio: usize) -> Vec<f64> {
    // The narrower the band, the fewer terms it takes, and the more any further ones amplify rounding.
    let degree = (16 / ratio).max(2);
    fit(degree, PI / ratio as f64, |radians| response::gain(polynomial, radians).recip())
}

/// A symmetric filter is a polynomial in `cos ω`, so Chebyshev interpolation in that variable gives
/// a near-minimax fit to `gain` from 0 to `edge_radians`.
fn fit(degree: usize, edge_radians: f64, gain: impl Fn(f64) -> f64) -> Vec<f64> {
    let middle = (1.0 + edge_radians.cos()) / 2.0;
    let half_width = 1.0 - middle;
    let nodes: Vec<(f64, f64)> = (0..=degree)
        .map(|node| PI * (node as f64 + 0.5) / (degree + 1) as f64)
        .map(|angle| (angle, gain((middle + half_width * angle.cos()).acos())))
        .collect();

    // The filter whose gain runs from 1 to −1 over the band, and its Chebyshev polynomials.
    let variable = [0.5, -middle, 0.5].map(|tap| tap / half_width);
    let (mut current, mut next) = (vec![1.0], variable.to_vec());
    let mut taps = vec![0.0; 2 * degree + 1];
    for term in 0..=degree {
        let projection: f64 =
            nodes.iter().map(|(angle, gain)| gain * (term as f64 * angle).cos()).sum();
        let weight = projection * if term == 0 { 1.0 } else { 2.0 } / nodes.len() as f64;
        for (tap, part) in taps[degree - term..].iter_mut().zip(&current) {
            *tap += weight * part;
        }
        let mut following = convolve(&next, &variable.map(|tap| 2.0 * tap));
        for (tap, part) in following[2..].iter_mut().zip(&current) {
            *tap -= part;
        }
        current = std::mem::replace(&mut next, following);
    }
    taps
}
