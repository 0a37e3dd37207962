//! Modified SNR, the paper's quality measure.

use super::{Polynomial, response};
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Images fall off beyond the first few stopbands, even for a kernel of the ninth order.
pub const STOPBANDS: usize = 10;
/// The pink weighting is held flat below 5 Hz of 22,050 Hz.
const PINK_KNEE: f64 = 5.0 / 22_050.0;

/// The image that sets a kernel's modified SNR.
#[derive(Clone, Copy, Debug)]
pub struct WorstImage {
    pub snr_db: f64,
    pub radians: f64,
}

/// `None` at 1x, where it is not defined.
pub fn modified_snr_db(polynomial: &Polynomial, ratio: usize) -> Option<f64> {
    (ratio > 1).then(|| worst_image(polynomial, ratio).snr_db)
}

pub fn worst_image(polynomial: &Polynomial, ratio: usize) -> WorstImage {
    let mut worst = (0.0, 0.0);
    for share in passband_shares(160) {
        let tone = share * PI / ratio as f64;
        // A custom kernel may have a null in a passband that it was not made for.
        let gain = response::image_gain(polynomial, 0, tone).abs().max(f64::EPSILON);
        let scale = pink_weight(share) / gain;
        for (band, offset) in images(tone, STOPBANDS) {
            let level = scale * response::image_gain(polynomial, band, offset).abs();
            if level > worst.0 {
                worst = (level, TAU * band as f64 + offset);
            }
        }
    }
    WorstImage { snr_db: -20.0 * f64::log10(worst.0), radians: worst.1 }
}

/// The amplitude of pink noise at a share of the passband, relative to its top.
pub fn pink_weight(share: f64) -> f64 {
    share.max(PINK_KNEE).sqrt().recip()
}

/// Where the images of a tone lie, as whole turns and an offset.
pub fn images(tone_radians: f64, stopbands: usize) -> impl Iterator<Item = (usize, f64)> {
    (1..=stopbands).flat_map(move |band| [(band, -tone_radians), (band, tone_radians)])
}

/// Shares of the passband from the knee to the top, closest together at both ends, where peaks are
/// narrowest.
pub fn passband_shares(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |index| {
        let spread = (FRAC_PI_2 * index as f64 / (count - 1) as f64).sin().powi(2);
        PINK_KNEE + (1.0 - PINK_KNEE) * spread
    })
}
