//! The measure of a kernel for 1x: how far it is from an ideal delay.
//!
//! Modified SNR forgives a dull treble, since pre-emphasis makes up for it. An engine that cannot
//! oversample has no pre-emphasis either, so here a loss of treble counts as much as an image.

use crate::text::Units;
use polyspeed_resample::internals::Polynomial;
use std::f64::consts::{FRAC_PI_2, TAU};
use std::ops::RangeInclusive;

/// The highest frequency that counts, as a share of the sample rate.
pub const BANDS: RangeInclusive<f64> = 0.01..=0.49;
/// How a band may be typed.
pub const SHARE: Units = &[(&["", "fs"], |share| share), (&["%"], |percent| percent / 100.0)];
/// 14.4 kHz at 48 kHz.
pub const USUAL_BAND: f64 = 0.3;

/// What a kernel reads of the tone `exp(iωt)`, at `z` from the midpoint of two samples.
pub struct Reading {
    /// The real and the imaginary part, each as one factor for each z-form weight.
    pub parts: [Vec<f64>; 2],
    /// The tone's true value there.
    pub ideal: [f64; 2],
}

impl Reading {
    pub fn new(points: usize, order: usize, share: f64, z: f64) -> Self {
        let (pairs, radians) = (points / 2, TAU * share);
        let mut parts = [0, 1].map(|_| vec![0.0; pairs * (order + 1)]);
        for pair in 0..pairs {
            let (sin, cos) = (radians * (pair as f64 + 0.5)).sin_cos();
            for power in 0..=order {
                parts[power % 2][power * pairs + pair] =
                    2.0 * [cos, sin][power % 2] * z.powi(power as i32);
            }
        }
        Self { parts, ideal: [(radians * z).cos(), (radians * z).sin()] }
    }

    pub fn error(&self, weights: &[f64]) -> f64 {
        let miss = |part: usize| {
            let terms = self.parts[part].iter().zip(weights);
            terms.map(|(factor, weight)| factor * weight).sum::<f64>() - self.ideal[part]
        };
        miss(0).hypot(miss(1))
    }
}

/// From 0 to `end`, closest together at the end, where an error's ripples are narrowest.
pub fn spread(count: usize, end: f64) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |step| end * (FRAC_PI_2 * step as f64 / (count - 1) as f64).sin())
}

/// The largest error of a tone at this share of the sample rate, at any position, relative to the tone.
pub fn error_db(polynomial: &Polynomial, share: f64) -> f64 {
    let weights = polynomial.z_form.concat();
    // A kernel is symmetric, so half of the positions tell all.
    let errors = spread(65, 0.5)
        .map(|z| Reading::new(polynomial.points, polynomial.order(), share, z).error(&weights));
    20.0 * errors.fold(f64::EPSILON, f64::max).log10()
}

/// The largest for any tone up to `band`.
pub fn worst_error_db(polynomial: &Polynomial, band: f64) -> f64 {
    spread(129, band).map(|share| error_db(polynomial, share)).fold(f64::MIN, f64::max)
}
