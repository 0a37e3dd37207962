//! Keep Bass: a fourth-order Linkwitz–Riley crossover from the dry signal to the tape.
//!
//! Its two halves add up to an all-pass, not to a wire. So it steps aside while the plugin is idle.

use crate::control::smoother::Smoother;
use crate::units::SampleRate;
use polyspeed_resample::internals::{Frame, SILENCE};
use std::f64::consts::{PI, SQRT_2};

const FADE_MS: f64 = 10.0;
/// How long the tape must equal the dry signal for the plugin to count as idle.
const IDLE_MS: f64 = 600.0;
const STEPPING_ASIDE_MS: f64 = 200.0;
const INAUDIBLE: f64 = 1e-7;
const NEGLIGIBLE: f64 = 1e-20;

type Pair = [f64; 2];

/// A state-variable Butterworth filter for both channels. It stays quiet while its frequency moves.
#[derive(Clone, Copy, Default)]
struct Section {
    band: Pair,
    low: Pair,
}

impl Section {
    /// The high-pass and the band-pass.
    #[inline(always)]
    fn next(&mut self, input: Pair, (tuning, scale): (f64, f64)) -> (Pair, Pair) {
        let (mut high, mut band) = (input, self.band);
        for side in 0..2 {
            high[side] = (input[side] - self.low[side] - (SQRT_2 + tuning) * band[side]) * scale;
            band[side] += tuning * high[side];
            self.band[side] += 2.0 * tuning * high[side];
            self.low[side] += 2.0 * tuning * band[side];
        }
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
    /// The all-pass, and the two high-passes.
    sections: [Section; 3],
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
    pub fn apply(&mut self, out: &mut [Frame], dry: &[Frame]) {
        let [mut all_pass, mut first, mut second] = self.sections;
        for (out, &dry) in out.iter_mut().zip(dry) {
            let share = self.next_share(*out != dry);
            let tuning = self.tuning.settled().unwrap_or_else(|| self.tuning.next());
            let coefficients = (tuning, (1.0 + tuning * (SQRT_2 + tuning)).recip());
            let wide = [f64::from(dry[0]), f64::from(dry[1])];
            let change = [f64::from(out[0]) - wide[0], f64::from(out[1]) - wide[1]];
            // The low-pass is the all-pass less the high-pass.
            let high = second.next(first.next(change, coefficients).0, coefficients).0;
            let band = all_pass.next(wide, coefficients).1;
            self.was_silent = [*out, dry] == [SILENCE; 2]
                && (0..2).all(|side| band[side].abs() + high[side].abs() < INAUDIBLE);
            for side in (0..2).filter(|_| share != 0.0) {
                let step = high[side] - change[side] - 2.0 * SQRT_2 * band[side];
                out[side] = (f64::from(out[side]) + share * step) as f32;
            }
        }
        // They must not decay into denormals.
        self.sections = [all_pass, first, second].map(|Section { band, low }| {
            let flush = |state: f64| if state.abs() < NEGLIGIBLE { 0.0 } else { state };
            Section { band: band.map(flush), low: low.map(flush) }
        });
    }

    #[inline(always)]
    fn next_share(&mut self, differs: bool) -> f64 {
        if self.is_on && (differs || self.has_pattern) {
            // Filters that have only just started would take a zero crossing for silence.
            let is_sudden = self.was_silent && self.busy_frames == 0;
            self.busy_frames = self.sample_rate.frames(IDLE_MS);
            self.share.aim(1.0, if is_sudden { 0 } else { self.sample_rate.frames(FADE_MS) });
        } else if self.is_on && self.busy_frames == 0 {
            self.share.aim(0.0, self.sample_rate.frames(STEPPING_ASIDE_MS));
        }
        self.busy_frames = (self.busy_frames - 1).max(0);
        self.share.settled().unwrap_or_else(|| self.share.next())
    }
}
