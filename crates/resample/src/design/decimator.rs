//! The anti-alias filter, which halves the rate of the reads.
//!
//! As a plain FIR it would take 385 taps, nearly all of them for its sharp edge. That edge lies in a
//! narrow band next to half the output's rate, so taps four frames apart can draw it, if a short
//! filter then keeps that band alone (an interpolated FIR: Neuvo, Dong and Mitra, 1984). The rest is
//! a short half-band filter. Together they take 145 taps, and are fitted by least squares.

use super::PASSBAND_EDGE;
use super::least_squares::least_squares;
use super::lowpass::{kaiser, symmetric_gain};
use std::f64::consts::TAU;

/// The filter's delay, and how far it reaches to either side, in output frames.
pub const DECIMATOR_REACH: usize = 96;
pub const EDGE_STRIDE: usize = 4;
pub const EDGE_BAND_TAPS: usize = 29;
/// Puts the edge's three unwanted copies below −150 dB.
const EDGE_BAND_BETA: f64 = 18.0;
/// Keeps the taps small. The parts overlap, and could otherwise cancel each other at any size.
const TAP_WEIGHT: f64 = 5e-8;

/// Which reads some taps take.
#[derive(Clone, Copy)]
pub struct Layout {
    /// 0 for the reads on the output's frames, and 1 for those half a frame before.
    pub phase: usize,
    /// The first tap's read, counted from the oldest that the filter holds.
    pub first: usize,
    pub count: usize,
}

pub const BROAD: [Layout; 2] = [
    Layout { phase: 0, first: DECIMATOR_REACH, count: 1 },
    Layout { phase: 1, first: DECIMATOR_REACH - 15, count: 32 },
];
/// The edge's band filter reaches further back from there, by its own length.
pub const EDGE: [Layout; 2] = [
    Layout { phase: 0, first: EDGE_BAND_TAPS - 1, count: 42 },
    Layout { phase: 1, first: EDGE_BAND_TAPS + 2, count: 41 },
];

/// Each from its oldest read to its newest.
pub struct DecimatorTaps {
    pub broad: [Vec<[f32; 1]>; 2],
    pub edge: [Vec<[f32; 1]>; 2],
    /// Filters the sum of the two edges.
    pub edge_band: Vec<[f32; 1]>,
}

/// What the response should be at one frequency, as a share of the output's rate.
struct Goal {
    frequency: f64,
    gain: f64,
    /// Of errors in gain, and in phase.
    weights: [f64; 2],
}

impl DecimatorTaps {
    pub fn design() -> Self {
        let (goals, edge_band) = (goals(), edge_band());
        let flat = vec![1.0; goals.len()];
        let band_gains: Vec<f64> =
            goals.iter().map(|goal| symmetric_gain(&edge_band, goal.frequency)).collect();
        let band_delay = (EDGE_BAND_TAPS / 2) as f64;
        let parts = (BROAD.iter().map(|layout| (layout, 1, 0.0, &flat)))
            .chain(EDGE.iter().map(|layout| (layout, EDGE_STRIDE, band_delay, &band_gains)));

        let mut columns: Vec<Vec<f64>> = Vec::new();
        for (layout, stride, delay, gains) in parts {
            let first = layout.first as f64 - 0.5 * layout.phase as f64;
            columns.extend((0..layout.count).map(|tap| {
                let time = first + (tap * stride) as f64 - delay - DECIMATOR_REACH as f64;
                let row = |(goal, gain): (&Goal, &f64)| {
                    let (sin, cos) = (TAU * goal.frequency * time).sin_cos();
                    [goal.weights[0] * gain * cos, goal.weights[1] * gain * sin]
                };
                goals.iter().zip(gains).flat_map(row).collect()
            }));
        }
        let count = columns.len();
        for (own, column) in columns.iter_mut().enumerate() {
            column.extend((0..count).map(|row| if row == own { TAP_WEIGHT } else { 0.0 }));
        }
        let wanted = goals.iter().flat_map(|goal| [goal.weights[0] * goal.gain, 0.0]);
        let wanted = wanted.chain(std::iter::repeat_n(0.0, count)).collect();
        let solved = least_squares(columns, wanted);
        // The largest tap would have the largest rounding error, so the gain gives way instead.
        let scale = f64::from(solved[0] as f32) / solved[0];
        let mut solved = solved.into_iter().map(|tap| [(tap * scale) as f32]);
        let mut take = |layout: Layout| solved.by_ref().take(layout.count).collect();
        Self {
            broad: BROAD.map(&mut take),
            edge: EDGE.map(&mut take),
            edge_band: edge_band.iter().map(|tap| [*tap as f32]).collect(),
        }
    }
}

/// A window, turned to pass half the rate.
fn edge_band() -> Vec<f64> {
    let half = (EDGE_BAND_TAPS / 2) as i32;
    let window = |index: i32| kaiser(f64::from(index) / f64::from(half), EDGE_BAND_BETA);
    let sum: f64 = (-half..=half).map(window).sum();
    (-half..=half)
        .map(|index| f64::from((window(index) / sum) as f32) * (-1_f64).powi(index))
        .collect()
}

fn goals() -> Vec<Goal> {
    /// From here the passband may loosen, to 0.001 dB at its edge. That buys a deeper stopband.
    const EXACT_UP_TO: f64 = 0.4;
    const LEAST_PHASE_WEIGHT: f64 = 0.01;
    let spread = |count: u32| (0..=count).map(move |step| f64::from(step) / f64::from(count));
    let passband = spread(160).map(|share| {
        let frequency = PASSBAND_EDGE * share.powf(0.8);
        let loosened = ((frequency - EXACT_UP_TO) / (PASSBAND_EDGE - EXACT_UP_TO)).max(0.0);
        (frequency, 1.0, 0.3 * 0.004_f64.powf(loosened))
    });
    let transition = spread(24).map(|share| (0.5 - (0.5 - PASSBAND_EDGE) * share, 0.0, 0.0));
    // Least squares is at its worst at the end of a band, so that gets more points and weight.
    let stopband = spread(300).map(|share| {
        let beyond = 0.5 * share.powf(1.3);
        (0.5 + beyond, 0.0, 1.0 + 3.0 * (-beyond / 0.004).exp())
    });
    let goal = |(frequency, gain, weight): (f64, f64, f64)| Goal {
        frequency,
        gain,
        weights: [weight, weight.max(LEAST_PHASE_WEIGHT)],
    };
    passband.chain(transition).chain(stopband).map(goal).collect()
}
