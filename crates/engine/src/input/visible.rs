//! The part of the tape that a head may hear, and the edge that a start of the host leaves there.

use crate::control::fade::smooth_step;
use crate::units::SampleRate;
use polyspeed_resample::internals::{Frame, Recording, SILENCE, overlap};

/// Long enough to be crossed at 4× without a click.
const FADE_IN_MS: f64 = 10.0;
/// A click is measured by the third difference, which spans this many frames before its own.
const ORDER: usize = 3;
/// A cut is judged by this many frames, of which a third come before it.
pub const AROUND_CUT: usize = 3 * ORDER;
/// The cut must click this many times harder than the input did there, in energy.
const WORSE_THAN_INPUT: f32 = 16.0;
/// A note that begins with a step is this much smoother afterwards. An attack is not.
const SMOOTHER_AFTER: f32 = 1000.0;
/// A first frame this much larger than the change to the next is a step, and not a slope.
const STEP_OVER_SLOPE: f32 = 2.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Visible {
    pub start: i64,
    /// The audio fades in from `start` to here.
    pub full_from: i64,
    pub end: i64,
}

impl Visible {
    pub const ALL: Self = Self { start: 0, full_from: 0, end: i64::MAX };

    /// The tape from a start of the host on. A note that the start cuts into fades in, or it would
    /// click each time a head crossed there. A hit that begins on the start keeps its attack.
    pub fn since(start: i64, tape: &impl Recording, sample_rate: SampleRate) -> Self {
        let mut around = [SILENCE; AROUND_CUT];
        tape.copy(start - ORDER as i64, &mut around);
        let fade_frames =
            if cuts_into_a_note(around) { Self::longest_fade_frames(sample_rate) } else { 0 };
        Self { start, full_from: start + fade_frames, end: i64::MAX }
    }

    #[inline(always)]
    pub fn longest_fade_frames(sample_rate: SampleRate) -> i64 {
        sample_rate.frames(FADE_IN_MS)
    }

    /// Applies the fade to `frames`, the first of which is frame `first`.
    pub fn fade_in(&self, first: i64, frames: &mut [Frame]) {
        let (first, fading) = overlap(first, frames, self.start..self.full_from);
        for (index, frame) in (first - self.start..).zip(fading) {
            let gain = smooth_step(index as f64 / (self.full_from - self.start) as f64) as f32;
            *frame = frame.map(|sample| sample * gain);
        }
    }
}

/// Whether it would click to begin in the middle of these frames, and not just because of a hit.
pub fn cuts_into_a_note(around: [Frame; AROUND_CUT]) -> bool {
    let energy = |sample: &dyn Fn(usize) -> f32| sample(0).powi(2) + sample(1).powi(2);
    let click = |frames: &[Frame]| -> f32 {
        let third = |four: &[Frame], channel: usize| {
            four[3][channel] - four[0][channel] - 3.0 * (four[2][channel] - four[1][channel])
        };
        frames[..2 * ORDER].windows(4).map(|four| energy(&|channel| third(four, channel))).sum()
    };
    let mut cut = around;
    cut[..ORDER].fill(SILENCE);
    let (first, second) = (around[ORDER], around[ORDER + 1]);
    let is_step = energy(&|channel| first[channel])
        > energy(&|channel| STEP_OVER_SLOPE * (second[channel] - first[channel]));
    click(&cut) > WORSE_THAN_INPUT * click(&around)
        || (is_step && click(&cut) > SMOOTHER_AFTER * click(&around[ORDER..]))
}
