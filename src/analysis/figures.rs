//! The curves of the paper's figures, for one kernel at one ratio.

use polyspeed_resample::internals::{AnySlot, Polynomial, Shape, response, snr};
use std::f64::consts::{PI, TAU};
use std::ops::RangeInclusive;

/// The paper's plots run to this many multiples of the oversampled rate.
pub const SPAN_TURNS: f64 = 3.5;

/// Points as `[x, y]`, on some [`Axes`]. Gains are in dB.
pub type Curve = Vec<[f64; 2]>;

/// What several slots are drawn against. If their ratios differ it is the tape's own sample rate, so
/// that one place means one frequency for them all.
#[derive(Clone, Copy, PartialEq)]
pub struct Axes {
    /// Frequencies are multiples of the tape's sample rate times this, and times are in its samples.
    ratio: usize,
    /// The highest frequency.
    pub span: f64,
}

impl Axes {
    pub fn common_to(slots: &[AnySlot]) -> Self {
        let ratios = || slots.iter().map(|slot| slot.oversampling.ratio());
        match (ratios().min().unwrap_or(1), ratios().max().unwrap_or(1)) {
            (least, most) if least == most => Self { ratio: least, span: SPAN_TURNS },
            // Each one's first stopband is in view.
            (least, most) => {
                Self { ratio: 1, span: (SPAN_TURNS * least as f64).max(1.5 * most as f64) }
            }
        }
    }

    pub fn rate_name(self) -> &'static str {
        if self.ratio == 1 { "the tape's sample rate" } else { "the oversampled rate" }
    }

    pub fn time_name(self) -> &'static str {
        if self.ratio == 1 { "the tape's samples" } else { "oversampled points" }
    }
}

pub struct Figures {
    /// The impulse response and its first two derivatives.
    pub impulse: [Curve; 3],
    pub response: Curve,
    /// From where to where each lies.
    pub stopbands: Vec<[f64; 2]>,
    /// For each stopband, the images after ideal pre-emphasis and pink weighting.
    pub modified: Vec<Curve>,
    /// The image that sets the modified SNR. At 1x the stopbands meet the passband, and there is none.
    pub peak: Option<[f64; 2]>,
}

impl Figures {
    #[cfg(feature = "plugin")]
    pub fn new(polynomial: &Polynomial, ratio: usize) -> Self {
        Self::on(Axes { ratio, span: SPAN_TURNS }, &Shape::Polynomial(polynomial.clone()), ratio)
    }

    pub fn of(slot: &AnySlot, axes: Axes) -> Self {
        Self::on(axes, &slot.shape(), slot.oversampling.ratio())
    }

    fn on(axes: Axes, shape: &Shape, ratio: usize) -> Self {
        // A turn is the kernel's own sample rate.
        let turn = ratio as f64 / axes.ratio as f64;
        let span_turns = axes.span / turn;
        let reach = shape.points() as f64 / 2.0 + 0.25;
        let impulse = [0, 1, 2].map(|derivative| {
            let times = (0..=800).map(|step| reach * (f64::from(step) / 400.0 - 1.0) + 1e-9);
            let scale = turn.powi(derivative as i32);
            times.map(|time| [time / turn, scale * shape.impulse(time, derivative)]).collect()
        });
        let crowding = (span_turns / SPAN_TURNS).ceil();
        // In steps that divide the narrowest stopband, so that its notches are drawn.
        let steps_per_turn = 512.0 / crowding;
        let turns =
            (0..=(span_turns * steps_per_turn) as u32).map(|it| f64::from(it) / steps_per_turn);
        let response = turns.map(|turns| [turn * turns, db(shape.gain(TAU * turns))]).collect();

        let (bands, half_width) = (1..=span_turns as usize, 0.5 / ratio as f64);
        let stopband = |band| [-half_width, half_width].map(|it| turn * (band as f64 + it));
        let shares: Vec<f64> = snr::passband_shares((80.0 / crowding) as usize + 1).collect();
        let mut modified: Vec<Curve> =
            bands.clone().map(|it| images(shape, ratio, it, &shares)).collect();
        let peak = match shape {
            Shape::Polynomial(polynomial) if ratio > 1 => Some(peak(polynomial, ratio, &modified)),
            _ => None,
        };
        modified.iter_mut().flatten().for_each(|[turns, _]| *turns *= turn);
        let (stopbands, peak) =
            (bands.map(stopband).collect(), peak.map(|[turns, db]| [turn * turns, db]));
        Self { impulse, response, stopbands, modified, peak }
    }

    /// A bottom for the dB axis that leaves room under the peak.
    pub fn floor_db(&self) -> f64 {
        (self.peak.map_or(-80.0, |[_, level]| level.min(0.0) - 45.0) / 20.0).floor() * 20.0
    }
}

/// The times and the values that a chart needs to show all these curves of an impulse response.
pub fn impulse_ranges<'a>(curves: impl Iterator<Item = &'a Curve>) -> [RangeInclusive<f64>; 2] {
    let (mut reach, mut low, mut high) = (0.0_f64, -0.1_f64, 0.5_f64);
    for &[time, value] in curves.flatten() {
        (reach, low, high) = (reach.max(time), low.min(value), high.max(value));
    }
    let margin = 0.06 * (high - low);
    [-reach..=reach, low - margin..=high + margin]
}

fn db(gain: f64) -> f64 {
    20.0 * gain.abs().clamp(1e-16, 1e16).log10()
}

/// One stopband of the modified response, in turns, for tones at these shares of the passband.
fn images(shape: &Shape, ratio: usize, band: usize, shares: &[f64]) -> Curve {
    let gain = |band: usize, offset: f64| match shape {
        Shape::Polynomial(polynomial) => response::image_gain(polynomial, band, offset),
        Shape::Table(_) => shape.gain(TAU * band as f64 + offset),
    };
    let point = |share: f64| {
        let offset = share * PI / ratio as f64;
        let image = gain(band, offset) / gain(0, offset).abs().max(f64::EPSILON);
        [band as f64 + offset / TAU, db(image * snr::pink_weight(share.abs()))]
    };
    shares.iter().rev().map(|share| -share).chain(shares.iter().copied()).map(point).collect()
}

fn peak(polynomial: &Polynomial, ratio: usize, modified: &[Curve]) -> [f64; 2] {
    let worst = snr::worst_image(polynomial, ratio);
    // Several stopbands of a minimax design peak alike; mark one that is in view.
    let in_view = modified.iter().flatten().max_by(|first, second| first[1].total_cmp(&second[1]));
    let turns = match in_view {
        Some(&[turns, level]) if level > -worst.snr_db - 0.1 => turns,
        _ => worst.radians / TAU,
    };
    [turns, -worst.snr_db]
}
