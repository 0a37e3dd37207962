//! The search for the best kernel of a given size, as both methods see it: gains at a grid of
//! frequencies, each a linear function of the z-form weights.

use polyspeed_resample::internals::{Polynomial, response, snr};
use std::f64::consts::{PI, TAU};

/// The most gain allowed between the bands: 6 dB. Unbounded, designs of low order buy SNR with huge
/// gain there, which lifts the oversampling filter's leakage. The paper's designs above −200 dB keep
/// within this.
pub const MAX_GAIN: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub points: usize,
    pub order: usize,
    pub ratio: usize,
    /// At 1x, the share of the sample rate up to which the error counts.
    pub band: f64,
}

impl Shape {
    /// Linear interpolation, or its average over `z` for order 0: a valid kernel of any shape.
    pub fn plain_weights(self) -> Vec<f64> {
        let mut weights = vec![0.0; (self.order + 1) * self.points / 2];
        weights[0] = 0.5;
        if self.order > 0 {
            weights[self.points / 2] = 1.0;
        }
        weights
    }
}

/// A gain, as one factor for each weight.
pub type Row = Vec<f64>;

pub struct Tone {
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub radians: f64,
    pub gain: Row,
    /// With the pink weighting applied.
    pub images: Vec<Row>,
}

pub struct Problem {
    pub shape: Shape,
    pub dc_gain: Row,
    pub tones: Vec<Tone>,
    /// Gains across the whole spectrum, to be held below [`MAX_GAIN`].
    pub bounded: Vec<Row>,
}

impl Problem {
    pub fn new(shape: Shape, tones: usize, stopbands: usize) -> Self {
        let row = |band, offset| response::basis(shape.points, shape.order, band, offset);
        let tone = |share: f64| {
            let radians = share * PI / shape.ratio as f64;
            let weighted = |(band, offset)| scaled(&row(band, offset), snr::pink_weight(share));
            Tone {
                radians,
                gain: row(0, radians),
                images: snr::images(radians, stopbands).map(weighted).collect(),
            }
        };
        Self {
            shape,
            dc_gain: row(0, 0.0),
            tones: snr::passband_shares(tones).map(tone).collect(),
            bounded: spectrum(48, 4).map(|(band, offset)| row(band, offset)).collect(),
        }
    }

    /// The strongest weighted image relative to its tone. Gives up, with infinity, once that is
    /// known to exceed `limit`.
    pub fn worst_image(&self, weights: &[f64], limit: f64) -> f64 {
        let mut worst = 0.0_f64;
        for tone in self.tones.iter().rev() {
            let gain = dot(&tone.gain, weights);
            worst = worst.max(largest_gain(&tone.images, weights) / gain);
            if gain <= 0.0 || worst > limit {
                return f64::INFINITY;
            }
        }
        worst
    }

    /// The kernel with these weights, scaled to unity gain at DC.
    pub fn polynomial(&self, weights: &[f64]) -> Polynomial {
        let weights = scaled(weights, dot(&self.dc_gain, weights).recip());
        Polynomial::from_rows(&weights.chunks(self.shape.points / 2).collect::<Vec<_>>())
    }
}

/// The unwanted lines of a tone that is read at only two, three or four phases. Each line is a complex
/// number, given here as seen from eight directions, the largest of which is its size within 0.7 dB.
#[cfg(feature = "cli")]
pub fn simple_speed_lines(shape: Shape, radians: f64) -> Vec<Row> {
    let mut rows = Vec::new();
    for (phases, harmonic) in
        (2..=4).flat_map(|phases| (1..phases).map(move |harmonic| (phases, harmonic)))
    {
        // The cycle of phases may start on a sample, or between.
        for (start, direction) in
            [0.0, 0.5].into_iter().flat_map(|start| (0..8).map(move |direction| (start, direction)))
        {
            let term = |index: usize, phase: u32| {
                let (power, pair) = (index / (shape.points / 2), index % (shape.points / 2));
                let z = (f64::from(phase) + start) / f64::from(phases) - 0.5;
                let (sin, cos) = (radians * (pair as f64 + 0.5)).sin_cos();
                let turn = radians * z
                    + TAU
                        * (f64::from(harmonic * phase) / f64::from(phases)
                            + f64::from(direction) / 8.0);
                2.0 * z.powi(power as i32)
                    * if power % 2 == 0 { cos * turn.cos() } else { sin * turn.sin() }
            };
            let mean = |index| {
                (0..phases).map(|phase| term(index, phase)).sum::<f64>() / f64::from(phases)
            };
            rows.push((0..(shape.order + 1) * shape.points / 2).map(mean).collect());
        }
    }
    rows
}

/// The highest gain outside the passband, in dB.
pub fn gain_between_bands_db(polynomial: &Polynomial, ratio: usize) -> f64 {
    let outside = spectrum(512, snr::STOPBANDS)
        .filter(|&(band, offset)| band > 0 || offset >= PI / ratio as f64);
    let gains = outside.map(|(band, offset)| response::image_gain(polynomial, band, offset).abs());
    20.0 * gains.fold(0.0, f64::max).log10()
}

fn spectrum(steps_per_turn: usize, turns: usize) -> impl Iterator<Item = (usize, f64)> {
    (1..=steps_per_turn * turns).map(move |step| {
        let band = (step + steps_per_turn / 2) / steps_per_turn;
        (band, TAU * (step as f64 / steps_per_turn as f64 - band as f64))
    })
}

pub fn largest_gain(rows: &[Row], weights: &[f64]) -> f64 {
    rows.iter().map(|row| dot(row, weights).abs()).fold(0.0, f64::max)
}

pub fn dot(row: &[f64], weights: &[f64]) -> f64 {
    row.iter().zip(weights).map(|(factor, weight)| factor * weight).sum()
}

pub fn scaled(row: &[f64], scale: f64) -> Row {
    row.iter().map(|factor| factor * scale).collect()
}
