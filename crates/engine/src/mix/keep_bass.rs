//! Keep Bass: a fourth-order Linkwitz–Riley crossover from the dry signal to the tape.
//!
//! Its two halves add up to an all-pass, not to a wire, so it steps aside while the plugin is idle.
//! A crossfade would cut a hole where the all-pass turns the phase over. Instead the crossover
//! slides up out of the audible band, and is an all-pass all the way.

use crate::control::fade::smooth_step;
use crate::control::smoother::Smoother;
use crate::filter::{Section, Tuning};
use crate::units::SampleRate;
use polyspeed_resample::internals::{Frame, SILENCE};
use std::f64::consts::{PI, SQRT_2};

/// How long the tape must equal the dry signal for the plugin to count as idle.
const IDLE_MS: f64 = 600.0;
/// The slide to or from the top takes this many periods of the crossover's frequency. Any quicker,
/// and tones near that frequency would dip.
const SLIDE_PERIODS: f64 = 8.0;
/// A fifth of a slide's time goes to its fade, which would click in a shorter one.
const SHORTEST_SLIDE_MS: f64 = 28.0;
const FADE_MS: f64 = 10.0;
/// The outermost part of a slide, over which the crossover is faded.
const FADED_PART: f64 = 0.1;
/// The warped frequency at the top: about 20 kHz at 48 kHz.
const TOP: f64 = 4.0;
const INAUDIBLE: f64 = 1e-7;

#[derive(Clone, Copy)]
pub struct KeepBass {
    sample_rate: SampleRate,
    is_on: bool,
    /// A pattern passes through live on every cycle, and the bass is to stay steady.
    has_pattern: bool,
    /// The frequency, warped for the bilinear transform.
    tuning: Smoother,
    /// From 0 when it is aside, to 1 when it is at its frequency.
    presence: Smoother,
    /// At the top it passes only the dry signal, so it slides only while the tape equals that.
    /// Switched on or off during an effect, it fades.
    slides: bool,
    /// Since the tape last differed from the dry signal, up to the idle time.
    equal_frames: i64,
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
            presence: Smoother::default(),
            slides: true,
            equal_frames: 0,
            was_silent: true,
            sections: Default::default(),
        }
    }

    /// 0 Hz is off. With no frames to do it in, nothing is sounding.
    pub fn aim(&mut self, hz: f64, has_pattern: bool, frames: i64) {
        let was_running = self.is_running();
        (self.is_on, self.has_pattern) = (hz > 0.0, has_pattern);
        if !was_running {
            (self.sections, self.equal_frames) = (Default::default(), 0);
            self.was_silent = frames == 0;
        }
        if self.is_on {
            let tuning = Tuning::warp(hz / self.sample_rate.hz);
            self.tuning.aim(tuning, if was_running { frames } else { 0 });
        } else if frames == 0 {
            self.presence.aim(0.0, 0);
        }
    }

    pub fn is_running(&self) -> bool {
        self.is_on || self.presence.settled() != Some(0.0)
    }

    /// Gives `out` the bass of `dry`.
    #[inline(always)]
    pub fn apply(&mut self, out: &mut [Frame], dry: &[Frame]) {
        let [mut all_pass, mut first, mut second] = self.sections;
        for (out, &dry) in out.iter_mut().zip(dry) {
            self.steer(*out != dry);
            let (share, tuning) = self.next_share_and_tuning();
            let wide = [f64::from(dry[0]), f64::from(dry[1])];
            let change = [f64::from(out[0]) - wide[0], f64::from(out[1]) - wide[1]];
            // The low-pass is the all-pass less the high-pass.
            let high = second.next(first.next(change, tuning).high, tuning).high;
            let band = all_pass.next(wide, tuning).band;
            // Filters that have only just started would take a zero crossing for silence.
            self.was_silent = [*out, dry] == [SILENCE; 2]
                && (self.was_silent || self.equal_frames > 2)
                && (0..2).all(|side| band[side].abs() + high[side].abs() < INAUDIBLE);
            for side in (0..2).filter(|_| share != 0.0) {
                let step = high[side] - change[side] - 2.0 * SQRT_2 * band[side];
                out[side] = (f64::from(out[side]) + share * step) as f32;
            }
        }
        self.sections = [all_pass, first, second].map(Section::flushed);
    }

    #[inline(always)]
    fn steer(&mut self, differs: bool) {
        let (was_equal, idle_frames) = (self.equal_frames > 2, self.sample_rate.frames(IDLE_MS));
        self.equal_frames = if differs { 0 } else { (self.equal_frames + 1).min(idle_frames) };
        let is_busy = self.presence.target() == 1.0 && self.equal_frames < idle_frames;
        let presence = f64::from(self.is_on && (differs || self.has_pattern || is_busy));
        // Just after it is switched on, it is not yet known whether the tape equals the dry signal.
        let is_known = was_equal || differs || self.was_silent;
        if presence == self.presence.target() || !is_known {
            return;
        }
        if self.presence.settled().is_some() {
            self.slides = was_equal;
        }
        let frames = match self.slides {
            _ if self.was_silent => 0,
            true => ((SLIDE_PERIODS * PI / self.tuning.target()) as i64)
                .max(self.sample_rate.frames(SHORTEST_SLIDE_MS)),
            false => self.sample_rate.frames(FADE_MS),
        };
        self.presence.aim(presence, frames);
    }

    #[inline(always)]
    fn next_share_and_tuning(&mut self) -> (f64, Tuning) {
        let tuning = self.tuning.settled().unwrap_or_else(|| self.tuning.next());
        let presence = self.presence.settled().unwrap_or_else(|| self.presence.next());
        if presence == 1.0 || !self.slides {
            return (presence, Tuning::new(tuning));
        }
        let slid = smooth_step((presence - FADED_PART) / (1.0 - FADED_PART));
        let slid_tuning = (slid / tuning + (1.0 - slid) / TOP).recip();
        (smooth_step(presence / FADED_PART), Tuning::new(slid_tuning))
    }
}
