//! Modified SNR by experiment: ideally oversampled tones through the engine's interpolation code in
//! f64. It shares nothing with the frequency response but the weights, so each checks the other.

use polyspeed_resample::internals::{Polynomial, Weights, interpolate_f64, snr};
use realfft::num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// Reads between two samples. Images this many stopbands apart fold onto each other, which costs
/// accuracy only where they fall off slowest: about 0.01 dB.
const PHASES: usize = 1024;
const TONES: usize = 48;
/// Rounding in f64, lifted by the pink weighting, reaches about −285 dB.
const MEASURABLE_DB: f64 = 265.0;

/// `None` where f64 cannot tell.
pub fn measured_snr_db(polynomial: &Polynomial, ratio: usize) -> Option<f64> {
    let weights = Weights::new(polynomial, |weight| weight);
    let turns: Vec<Complex64> = (0..2 * PHASES)
        .map(|step| Complex64::cis(-TAU * step as f64 / (2 * PHASES) as f64))
        .collect();
    let mut worst = 0.0_f64;
    for share in snr::passband_shares(TONES) {
        let radians = share * PI / ratio as f64;
        let centre = (polynomial.points - 1) as f64 / 2.0;
        let tone = |part: fn(f64) -> f64| -> Vec<f64> {
            (0..polynomial.points).map(|point| part(radians * (point as f64 - centre))).collect()
        };
        let (cosine, sine) = (tone(f64::cos), tone(f64::sin));
        // Divided by the ideal tone, the output repeats every sample, and its harmonics are the images.
        let error: Vec<Complex64> = (0..PHASES)
            .map(|phase| (phase as f64 + 0.5) / PHASES as f64 - 0.5)
            .map(|z| {
                Complex64::new(
                    interpolate_f64(&weights, &cosine, z),
                    interpolate_f64(&weights, &sine, z),
                ) * Complex64::cis(-radians * z)
            })
            .collect();
        let gain = error.iter().sum::<Complex64>() / PHASES as f64;
        for band in 1..=snr::STOPBANDS {
            for direction in [band, 2 * PHASES - band] {
                let terms = error.iter().enumerate().map(|(phase, value)| {
                    (value - gain) * turns[direction * (2 * phase + 1) % turns.len()]
                });
                worst = worst.max(
                    terms.sum::<Complex64>().norm() / PHASES as f64 / gain.norm()
                        * snr::pink_weight(share),
                );
            }
        }
    }
    Some(-20.0 * worst.log10()).filter(|snr_db| *snr_db < MEASURABLE_DB)
}
