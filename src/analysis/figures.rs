//! The curves of the paper's figures, for one kernel at one ratio.

use polyspeed_resample::internals::{AnySlot, Polynomial, Shape, response, snr};
use std::f64::consts::{PI, TAU};

/// The paper's plots run to this many multiples of the oversampled rate.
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
        Self::spanning(&Shape::Polynomial(polynomial.clone()), ratio, SPAN_TURNS)
    }

    /// For a plot that runs to `tape_turns` multiples of the tape's sample rate.
    pub fn of(slot: &AnySlot, tape_turns: f64) -> Self {
        let ratio = slot.oversampling.ratio();
        Self::spanning(&slot.shape(), ratio, tape_turns / ratio as f64)
    }

    fn spanning(shape: &Shape, ratio: usize, span_turns: f64) -> Self {
        let reach = shape.points() as f64 / 2.0 + 0.25;
        let impulse = [0, 1, 2].map(|derivative| {
            let times = (0..=800).map(|step| reach * (f64::from(step) / 400.0 - 1.0) + 1e-9);
            times.map(|time| [time, shape.impulse(time, derivative)]).collect()
        });
        // In steps that divide the narrowest stopband, so that its notches are drawn.
        let steps_per_turn = 512.0 / (span_turns / SPAN_TURNS).ceil();
        let turns =
            (0..=(span_turns * steps_per_turn) as u32).map(|it| f64::from(it) / steps_per_turn);
        let response = turns.map(|turns| [turns, db(shape.gain(TAU * turns))]).collect();
        let (modified, peak) = match shape {
            Shape::Polynomial(polynomial) if ratio > 1 => {
                let (modified, peak) = modified_response(polynomial, ratio);
                (modified, Some(peak))
            }
            _ => (Vec::new(), None),
        };
        let stopband_half_width = 0.5 / ratio as f64;
        Self { impulse, response, stopband_half_width, modified, peak }
    }

    /// A bottom for the dB axis that leaves room under the peak.
    pub fn floor_db(&self) -> f64 {
        (self.peak.map_or(-80.0, |[_, level]| level.min(0.0) - 45.0) / 20.0).floor() * 20.0
    }
}

/// How many multiples of the tape's sample rate a plot of these slots needs, so that each one's
/// first stopband is in view.
pub fn common_span(slots: &[AnySlot]) -> f64 {
    let ratios = || slots.iter().map(|slot| slot.oversampling.ratio() as f64);
    (SPAN_TURNS * ratios().fold(f64::MAX, f64::min)).max(1.5 * ratios().fold(1.0, f64::max))
}

fn db(gain: f64) -> f64 {
    20.0 * gain.abs().clamp(1e-16, 1e16).log10()
}

/// The curve for each stopband, and the highest point of any.
fn modified_response(polynomial: &Polynomial, ratio: usize) -> (Vec<Curve>, [f64; 2]) {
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
    let modified: Vec<Curve> = (1..=SPAN_TURNS as usize).map(stopband).collect();
    let worst = snr::worst_image(polynomial, ratio);
    // Several stopbands of a minimax design peak alike; mark one that is in view.
    let in_view = modified.iter().flatten().max_by(|first, second| first[1].total_cmp(&second[1]));
    let turns = match in_view {
        Some(&[turns, level]) if level > -worst.snr_db - 0.1 => turns,
        _ => worst.radians / TAU,
    };
    (modified, [turns, -worst.snr_db])
}
