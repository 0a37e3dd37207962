//! Which of a sound's copies a voice reads, and how it gets from one to the next.
//!
//! Speeds here count frames of the copy. Read at twice the output's rate, a copy folds nothing back
//! up to 3×, and from 1.11× up it lacks nothing that is heard. So two neighbours differ only in what
//! the anti-alias filter removes. A smooth fade keeps that difference from spreading into the band.

use super::{OCTAVES, RUN_FRAMES};
use crate::design::lowpass::kaiser;
use std::ops::RangeInclusive;

/// A voice moves to another copy outside these speeds. They span over an octave, so that a
/// vibrato does not send it to and fro.
const KEPT: RangeInclusive<f64> = 1.3..=2.8;
/// It then takes the first copy that it reads no faster than this.
const CHOSEN_UP_TO: f64 = 2.7;
const CLEAN_UP_TO: f64 = 3.0;
/// A copy that is fading out is cut off above this, which takes a leap in speed.
pub const FADING_UP_TO: f64 = 4.0;

const FADE_FRAMES: usize = 64;
/// Keeps the fade's spectrum within 0.07 of the output's rate, the room that `KEPT` leaves.
const FADE_BETA: f64 = 13.0;

/// The new copy's share on each frame of a fade and half a frame before, and 1 for a run after it.
pub struct FadeCurve([[f32; FADE_FRAMES + RUN_FRAMES]; 2]);

impl FadeCurve {
    pub fn new() -> Self {
        let slope = |step: usize| kaiser((step as f64 + 0.5) / FADE_FRAMES as f64 - 1.0, FADE_BETA);
        let (whole, mut risen) = ((0..2 * FADE_FRAMES).map(slope).sum::<f64>(), 0.0);
        let mut curve = [[1.0; FADE_FRAMES + RUN_FRAMES]; 2];
        for step in 0..2 * FADE_FRAMES {
            risen += slope(step);
            curve[1 - step % 2][step / 2] = (risen / whole) as f32;
        }
        Self(curve)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct OctaveFade {
    pub octave: usize,
    /// The one that is fading out, or else the same.
    old: usize,
    /// No new fade begins until this one's time is over, even if it was cut short. That bounds
    /// what wild speeds can cost.
    frames_left: usize,
}

fn speed_of(octave: usize) -> f64 {
    (1 << octave) as f64
}

fn octave_for(speed: f64) -> usize {
    (0..OCTAVES).find(|&octave| speed <= CHOSEN_UP_TO * speed_of(octave)).unwrap_or(OCTAVES - 1)
}

impl OctaveFade {
    pub fn at(speed: f64) -> Self {
        let octave = octave_for(speed.abs());
        Self { octave, old: octave, frames_left: 0 }
    }

    /// The speeds, in frames of the sound and without their sign, at which nothing need change.
    #[inline(always)]
    pub fn speeds(&self) -> RangeInclusive<f64> {
        let (own, old) = (speed_of(self.octave), speed_of(self.old));
        match (self.frames_left, self.octave) {
            (1.., _) => 0.0..=(CLEAN_UP_TO * own).min(FADING_UP_TO * old),
            (0, 0) => 0.0..=*KEPT.end(),
            (0, _) => KEPT.start() * own..=KEPT.end() * own,
        }
    }

    /// Afterwards [`Self::speeds`] holds this one.
    #[inline(always)]
    pub fn follow(&mut self, speed: f64) {
        if self.frames_left == 0 && !self.speeds().contains(&speed.abs()) {
            let octave = octave_for(speed.abs());
            *self = Self { octave, old: self.octave, frames_left: FADE_FRAMES };
        }
        if !self.speeds().contains(&speed.abs()) {
            self.octave = octave_for(speed.abs());
            self.old = self.octave;
        }
    }

    /// How many frames the next run may have.
    #[inline(always)]
    pub fn run_frames(&self) -> usize {
        if self.frames_left == 0 { RUN_FRAMES } else { self.frames_left.min(RUN_FRAMES) }
    }

    /// During a fade, the old octave, and the new one's share in each read of the next run.
    #[inline(always)]
    pub fn fading<'a>(&self, curve: &'a FadeCurve) -> Option<(usize, [&'a [f32]; 2])> {
        let shares = |phase: usize| &curve.0[phase][FADE_FRAMES - self.frames_left..][..RUN_FRAMES];
        (self.old != self.octave).then(|| (self.old, [shares(0), shares(1)]))
    }

    #[inline(always)]
    pub fn advance(&mut self, frames: usize) {
        self.frames_left = self.frames_left.saturating_sub(frames);
        if self.frames_left == 0 {
            self.old = self.octave;
        }
    }
}
