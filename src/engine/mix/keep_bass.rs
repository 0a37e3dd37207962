//! Keep Bass: a fourth-order Linkwitz–Riley crossover from the dry signal to the tape.
//!
//! Its two halves add up to an all-pass, not to a wire. So it steps aside while the plugin is idle.

use crate::engine::control::smoother::Smoother;
use crate::engine::units::SampleRate;
use crate::resample::units::{Frame, SILENCE};
use std::f64::consts::{PI, SQRT_2};

const FADE_MS: f64 = 10.0;
/// How long the tape must equal the dry signal for the plugin to count as idle.
const IDLE_MS: f64 = 600.0;
const STEPPING_ASIDE_MS: f64 = 200.0;
const NEGLIGIBLE: f64 = 1e-20;

/// A state-variable Butterworth filter, which stays quiet while its frequency moves.
#[derive(Clone, Copy, Default)]
struct Section {
    band: f64,
    low: f64,
}

impl Section {
    /// The high-pass and the band-pass.
    #[inline(always)]
    fn next(&mut self, input: f64, (tuning, scale): (f64, f64)) -> (f64, f64) {
        let high = (input - (SQRT_2 + tuning) * self.band - self.low) * scale;
        let band = self.band + tuning * high;
        (self.band, self.low) = (band + tuning * high, self.low + 2.0 * tuning * band);
        (high, band)
    }
}

#[derive(Clone, Copy)]
pub struct KeepBass {
    sample_rate: SampleRate,
    is_on: bool,
    /// A pattern passes through live on every cycle, and the bass is to stay steady.
    has_pattern: bool,
    /// The frequency, warped for the bilinear transform.
    tuning: Smoother,
    share: Smoother,
    /// Until it steps aside.
    busy_frames: i64,
    was_silent: bool,
    /// For each channel: the all-pass, and the two high-passes.
    sections: [[Section; 3]; 2],
}

impl KeepBass {
    pub fn new(sample_rate: SampleRate) -> Self {
        Self {
            sample_rate,
            is_on: false,
            has_pattern: false,
            tuning: Smoother::default(),
            share: Smoother::default(),
            busy_frames: 0,
            was_silent: true,
            sections: Default::default(),
        }
    }

    /// 0 Hz is off.
    pub fn aim(&mut self, hz: f64, has_pattern: bool, frames: i64) {
        let was_running = self.is_running();
        (self.is_on, self.has_pattern) = (hz > 0.0, has_pattern);
        if !was_running {
            (self.sections, self.busy_frames) = (Default::default(), 0);
            self.was_silent = frames == 0;
        }
        if self.is_on {
            let tuning = (PI * (hz / self.sample_rate.hz).min(0.45)).tan();
            self.tuning.aim(tuning, if was_running { frames } else { 0 });
        } else {
            self.share.aim(0.0, frames);
        }
    }

    pub fn is_running(&self) -> bool {
        self.is_on || self.share.settled() != Some(0.0)
    }

    /// Gives `out` the bass of `dry`.
    #[inline(always)]
    pub fn next(&mut self, out: Frame, dry: Frame) -> Frame {
        if self.is_on && (out != dry || self.has_pattern) {
            self.busy_frames = self.sample_rate.frames(IDLE_MS);
            self.share.aim(1.0, if self.was_silent { 0 } else { self.sample_rate.frames(FADE_MS) });
        } else if self.is_on && self.busy_frames == 0 {
            self.share.aim(0.0, self.sample_rate.frames(STEPPING_ASIDE_MS));
        }
        self.busy_frames = (self.busy_frames - 1).max(0);
        let (share, tuning) = (self.share.next(), self.tuning.next());
        let coefficients = (tuning, (1.0 + tuning * (SQRT_2 + tuning)).recip());
        let crossed = [0, 1].map(|channel| {
            let [all_pass, first, second] = &mut self.sections[channel];
            let (out, dry) = (f64::from(out[channel]), f64::from(dry[channel]));
            // The low-pass is the all-pass less the high-pass.
            let high = second.next(first.next(out - dry, coefficients).0, coefficients).0;
            dry - 2.0 * SQRT_2 * all_pass.next(dry, coefficients).1 + high
        });
        self.was_silent =
            [out, dry] == [SILENCE; 2] && crossed.iter().all(|sample| sample.abs() < 1e-7);
        if share == 0.0 {
            return out;
        }
        [0, 1].map(|channel| {
            let out = f64::from(out[channel]);
            let sample = out + share * (crossed[channel] - out);
            if sample.abs() < NEGLIGIBLE { 0.0 } else { sample as f32 }
        })
    }

    /// Call once in a while, so that the filters never decay into denormals.
    pub fn flush(&mut self) {
        for section in self.sections.as_flattened_mut() {
            if section.band.abs().max(section.low.abs()) < NEGLIGIBLE {
                *section = Section::default();
            }
        }
    }
}
