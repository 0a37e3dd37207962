//! Drums over a chord, and a way to hear them again after a change of speed.

use crate::Frame;
use std::f64::consts::TAU;

/// A major seventh with a few overtones. It peaks below 0.2.
pub fn chord(hz: f64, frames: usize) -> Vec<Frame> {
    let sample = |frame: usize| {
        let partial = |(note, overtone): (f64, f64)| {
            0.025 / overtone * (TAU * note * overtone * frame as f64 / hz).sin()
        };
        let partials = [130.81, 164.81, 196.0, 246.94]
            .into_iter()
            .flat_map(|note| [1.0, 2.0, 3.0].map(|it| (note, it)));
        partials.map(partial).sum::<f64>() as f32
    };
    (0..frames).map(|frame| [sample(frame); 2]).collect()
}

pub struct Drums {
    pub track: Vec<Frame>,
    /// Where each begins, in seconds.
    pub hits: Vec<f64>,
}

impl Drums {
    /// Of each hit, as [`Drums::heard`] measures it.
    pub const PEAK: f64 = 0.6;

    /// 44 hits, from 100 to 400 ms apart.
    pub fn loose(hz: f64, seed: u64) -> Self {
        let (mut random, mut seconds) = (fastrand::Rng::with_seed(seed), 0.4);
        let next = |_| {
            seconds += 0.1 + 0.3 * random.f64().powi(2);
            seconds
        };
        Self::at(hz, (0..44).map(next).collect())
    }

    /// Each hit is a ring at 5 kHz that loses 9 dB in 4 ms, over a body that lasts longer.
    pub fn at(hz: f64, hits: Vec<f64>) -> Self {
        let mut track = chord(hz, ((hits[hits.len() - 1] + 0.4) * hz) as usize);
        for hit in &hits {
            for (frame, sample) in track
                .iter_mut()
                .enumerate()
                .skip((hit * hz).ceil() as usize)
                .take((0.3 * hz) as usize)
            {
                let age = frame as f64 / hz - hit;
                let ring = 0.68 * (-age / 0.004).exp() * (TAU * 5000.0 * age).sin();
                let body = 0.2 * (-age / 0.05).exp() * (TAU * 90.0 * age).sin();
                *sample = sample.map(|it| it + (ring + body) as f32);
            }
        }
        Self { track, hits }
    }

    /// The time and the peak of each ring that rises to a quarter of its level, at speeds from 1/2× to 2×.
    pub fn heard(hz: f64, output: &[Frame]) -> Vec<(f64, f64)> {
        // Taking away the mean of 0.8 ms leaves the ring alone.
        let (reach, quiet_frames) = ((0.0004 * hz) as usize, (0.002 * hz) as usize);
        let mean = |around: &[Frame]| {
            around.iter().map(|it| f64::from(it[0])).sum::<f64>() / around.len() as f64
        };
        let (mut heard, mut last_loud) = (Vec::<(f64, f64)>::new(), None);
        for (first, around) in output.windows(2 * reach + 1).enumerate() {
            let level = (f64::from(around[reach][0]) - mean(around)).abs();
            if level > Self::PEAK / 4.0 {
                if last_loud.replace(first).is_none_or(|last| first - last > quiet_frames) {
                    heard.push(((first + reach) as f64 / hz, level));
                }
                let newest = heard.len() - 1;
                heard[newest].1 = heard[newest].1.max(level);
            }
        }
        heard
    }
}
