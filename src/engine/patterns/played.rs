//! The patterns' result as a recording, roughly interpolated: enough to find where a jump matches.

use super::part::{Part, frames_of};
use super::score::Score;
use crate::engine::input::tape::{Tape, View};
use crate::engine::input::visible::Visible;
use crate::resample::read::Path;
use crate::resample::recording::Recording;
use crate::resample::units::{BLOCK, Frame, ONE, SILENCE, real, whole_frames};
use std::ops::Range;

/// What a block covers at any speed that is heard.
const MAX_STRETCH: usize = 5 * BLOCK;

pub struct Played<'a> {
    pub tape: &'a Tape,
    pub score: &'a Score,
    pub visible: Visible,
}

impl Played<'_> {
    /// The tape itself, if no pattern plays from this frame on.
    fn dry(&self, frame: i64) -> Option<View<'_>> {
        self.score.is_dry_from(frame).then(|| self.tape.view(self.visible))
    }

    fn add(&self, part: &Part, path: &Path, out: &mut [Frame]) {
        let (frames, mut stretch) = (frames_of(path), [SILENCE; MAX_STRETCH]);
        let Some(stretch) = stretch.get_mut(..(frames.end + 1 - frames.start) as usize) else {
            return;
        };
        self.tape.view(part.visible).copy(frames.start, stretch);
        let gains = part.gains.as_ref().unwrap_or(&[1.0; BLOCK]);
        for ((out, place), gain) in out.iter_mut().zip(&path.positions[1..]).zip(gains) {
            let index = (path.origin + whole_frames(*place) - frames.start) as usize;
            let share = real(place & (ONE - 1)) as f32;
            if let Some([before, after]) = stretch.get(index..).and_then(<[_]>::first_chunk) {
                for channel in 0..2 {
                    let between = before[channel] + share * (after[channel] - before[channel]);
                    out[channel] += gain * between;
                }
            }
        }
    }
}

impl Recording for Played<'_> {
    fn copy(&self, start: i64, out: &mut [Frame]) {
        if let Some(tape) = self.dry(start) {
            return tape.copy(start, out);
        }
        out.fill(SILENCE);
        let block_frames = self.score.sample_rate.block_frames();
        for (first, out) in (start..).step_by(block_frames).zip(out.chunks_mut(block_frames)) {
            let mut over = Path::steady(first, 0, ONE);
            over.park(out.len());
            over.highest = over.positions[out.len()];
            self.score.each_part(self.tape, &over, self.visible, |part| {
                self.add(&part, part.path.as_ref().unwrap_or(&over), out);
            });
        }
    }

    fn borrow(&self, start: i64, count: usize, spare: usize) -> Option<&[Frame]> {
        self.dry(start)?.borrow_from_tape(start, count, spare)
    }

    fn is_silent(&self, frames: Range<i64>) -> bool {
        self.dry(frames.start).is_some_and(|tape| tape.is_silent(frames))
    }
}
