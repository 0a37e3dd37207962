//! A head is at rest while it is on whole samples at exactly 1×. The tape is then copied.
//!
//! A copy differs from a filtered read, mostly in the top of the band. That difference fades in as
//! the head comes to rest. When it sets off, the difference plays on at 1× and fades out, so the
//! head itself is heard to move from the first frame.

use crate::control::fade::smooth_step;
use crate::control::gains::Gains;
use crate::units::SampleRate;
use polyspeed_resample::internals::{ONE, Path, whole_frames};
use std::ops::Range;

const FADE_MS: f64 = 5.0;

#[derive(Clone, Copy)]
pub struct Rest {
    /// The tape frame that the copy has at the start of the block.
    pub first_frame: i64,
    fade_frames: i64,
    /// How far the copy had faded in before the block.
    faded_frames: i64,
    /// How far it had faded out. The two fades are multiplied, as turning back halfway would leave a corner.
    gone_frames: i64,
    /// The first frame of the block at which the head is no longer at rest.
    left_at: Option<usize>,
}

/// The gains of three reads, which add up to the head during a fade.
pub struct RestGains {
    pub copy: Gains,
    /// Filtered, where the head is.
    pub head: Gains,
    /// Filtered, where the copy is.
    pub cancel: Gains,
}

impl Rest {
    /// The rest of a head that goes on at 1× from frame `index` of its path, if it is on a whole
    /// sample. A head that `is_new` has not been heard yet, so its copy needs no fade in.
    pub fn begin(path: &Path, index: usize, is_new: bool, sample_rate: SampleRate) -> Option<Self> {
        let (position, fade_frames) = (path.positions[index], sample_rate.frames(FADE_MS));
        (position & (ONE - 1) == 0).then_some(Self {
            first_frame: path.origin + whole_frames(position) + 1 - index as i64,
            fade_frames,
            faded_frames: if is_new { fade_frames } else { 0 },
            gone_frames: 0,
            left_at: None,
        })
    }

    /// Notes where in `span` the head leaves 1×, if it does.
    #[inline(always)]
    pub fn watch(&mut self, path: &Path, mut span: Range<usize>) {
        let excess = |index: usize| path.positions[index + 1] - path.positions[index] - ONE;
        if self.left_at.is_none() && span.clone().fold(0, |bits, index| bits | excess(index)) != 0 {
            self.left_at = span.find(|&index| excess(index) != 0);
        }
    }

    /// The rest in the next block, after one of `count` frames. `None` once the copy has faded out.
    pub fn after(self, count: usize) -> Option<Self> {
        let (faded_frames, gone_frames) = self.fades_after(count);
        (gone_frames < self.fade_frames).then_some(Self {
            first_frame: self.first_frame + count as i64,
            faded_frames,
            gone_frames,
            left_at: self.left_at.map(|_| 0),
            ..self
        })
    }

    /// How far the copy has faded in, and out.
    fn fades_after(&self, frames: usize) -> (i64, i64) {
        let gone = self.left_at.map_or(0, |left_at| frames.saturating_sub(left_at));
        ((self.faded_frames + frames as i64).min(self.fade_frames), self.gone_frames + gone as i64)
    }

    /// Whether the block is nothing but the copy.
    pub fn is_complete(&self) -> bool {
        self.faded_frames == self.fade_frames && self.left_at.is_none()
    }

    pub fn gains(&self) -> RestGains {
        let share = |frames: i64| smooth_step(frames as f64 / self.fade_frames as f64);
        let copy: Gains = std::array::from_fn(|index| {
            let (faded, gone) = self.fades_after(index);
            (share(faded) * share(self.fade_frames - gone)) as f32
        });
        // While the two filtered reads are the same they are taken as one, which cancels exactly.
        let has_left = |index: usize| self.fades_after(index).1 > 0;
        RestGains {
            copy,
            head: std::array::from_fn(
                |index| if has_left(index) { 1.0 } else { 1.0 - copy[index] },
            ),
            cancel: std::array::from_fn(|index| if has_left(index) { -copy[index] } else { 0.0 }),
        }
    }
}
