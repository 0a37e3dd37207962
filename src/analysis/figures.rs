//! The curves of the paper's figures, for one kernel at one ratio.

use polyspeed_resample::internals::{Polynomial, response, snr};
use std::f64::consts::{PI, TAU};

/// The plots run to this many multiples of the oversampled rate.
pub const SPAN_TURNS: f64 = 3.5;

/// Points as `[x, y]`. Frequencies are in multiples of the oversampled rate, and gains in dB.
pub type Curve = Vec<[f64; 2]>;

pub struct Figures {
    /// The impulse response and its first two derivatives, over time in samples.
    pub impulse: [Curve; 3],
    pub response: Curve,
    /// Half the width of each stopband, which lie around the whole numbers.
    pub stopband_half_width: f64,
    /// For each stopband, the images after pre-emphasis and pink weighting. Empty at 1x.
    pub modified: Vec<Curve>,
    /// The image that sets the modified SNR.
    pub peak: Option<[f64; 2]>,
}

impl Figures {
    pub fn new(polynomial: &Polynomial, ratio: usize) -> Self {
        let db = |gain: f64| 20.0 * gain.abs().clamp(1e-16, 1e16).log10();
        let reach = polynomial.points as f64 / 2.0 + 0.25;
        let impulse = [0, 1, 2].map(|derivative| {
            let times = (0..=800).map(|step| reach * (f64::from(step) / 400.0 - 1.0) + 1e-9);
            times.map(|time| [time, polynomial.impulse(time, derivative)]).collect()
        });
        // In steps that divide the narrowest stopband, so that its notches are drawn.
        let turns = (0..=(SPAN_TURNS * 512.0) as u32).map(|step| f64::from(step) / 512.0);
        let response =
            turns.map(|turns| [turns, db(response::gain(polynomial, TAU * turns))]).collect();

        let shares: Vec<f64> = snr::passband_shares(80).collect();
        let stopband = |band: usize| -> Curve {
            let both_sides = shares.iter().rev().map(|share| -share).chain(shares.iter().copied());
            let point = |share: f64| {
                let offset = share * PI / ratio as f64;
                let image = response::image_gain(polynomial, band, offset)
                    / response::gain(polynomial, offset).abs().max(f64::EPSILON);
                [band as f64 + offset / TAU, db(image * snr::pink_weight(share.abs()))]
            };
            both_sides.map(point).collect()
        };
        let worst = (ratio > 1).then(|| snr::worst_image(polynomial, ratio));
        let modified: Vec<Curve> =
            worst.iter().flat_map(|_| 1..=SPAN_TURNS as usize).map(stopband).collect();
        // Several stopbands of a minimax design peak alike; mark one that is in view.
        let in_view = modified
            .iter()
            .flatten()
            .copied()
            .max_by(|first, second| first[1].total_cmp(&second[1]));
        let peak = worst.map(|worst| match in_view {
            Some([turns, level]) if level > -worst.snr_db - 0.1 => [turns, -worst.snr_db],
            _ => [worst.radians / TAU, -worst.snr_db],
        });
        Self { impulse, response, stopband_half_width: 0.5 / ratio as f64, modified, peak }
    }

    /// A bottom for the dB axis that leaves room under the peak.
    pub fn floor_db(&self) -> f64 {
        (self.peak.map_or(-80.0, |[_, level]| level.min(0.0) - 45.0) / 20.0).floor() * 20.0
    }
}
