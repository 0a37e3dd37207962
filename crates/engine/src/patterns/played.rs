//! The patterns' result as a recording, with no fades and roughly interpolated: enough to find
//! where a jump matches.

use super::score::Score;
use super::voice::{Sound, Voice};
use crate::input::tape::{Tape, View};
use crate::input::visible::Visible;
use polyspeed_resample::internals::{
    BLOCK, FRACTION_BITS, Frame, ONE, Recording, SILENCE, whole_frames,
};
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

    /// The voice that is loudest at frame `first`, at a steady speed from there. Leaves `out` alone
    /// if that is silent.
    fn copy_piece(&self, first: i64, out: &mut [Frame]) {
        let (score, count) = (self.score, out.len() as i64);
        let is_loudest = |voice: &&Voice| voice.start + voice.fade.frames / 2 <= first;
        let Some(voice) = score.voices_over(first - 1..first).find(is_loudest) else { return };
        let (from, to, start) = match voice.sound {
            Sound::Dry => return self.tape.view(self.visible).copy(first, out),
            Sound::Drawn(..) if voice.start >= self.visible.start => {
                let start = voice.since.max(0);
                (score.near(voice, first), score.near(voice, first + count), start)
            }
            _ => return,
        };
        let speed = ONE - (to.lag - from.lag) / count;
        let lowest = whole_frames((speed * count).min(0) - from.lag);
        let mut stretch = [SILENCE; MAX_STRETCH];
        let length = whole_frames(speed.abs() * count) as usize + 3;
        let Some(stretch) = stretch.get_mut(..length) else { return };
        let tape = self.tape.view(Visible { start, full_from: start, ..self.visible });
        let stretch = tape.borrow_from_tape(first + lowest, length, 0).unwrap_or_else(|| {
            tape.copy(first + lowest, stretch);
            stretch
        });
        let mut place = -from.lag - (lowest << FRACTION_BITS);
        for out in out {
            let (index, share) = (whole_frames(place) as usize, place as u32 as f32 / ONE as f32);
            if let Some([before, after]) = stretch.get(index..).and_then(<[_]>::first_chunk) {
                for channel in 0..2 {
                    let between = before[channel] + share * (after[channel] - before[channel]);
                    out[channel] = from.level * between;
                }
            }
            place += speed;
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
            self.copy_piece(first, out);
        }
    }

    fn borrow(&self, start: i64, count: usize, spare: usize) -> Option<&[Frame]> {
        self.dry(start)?.borrow_from_tape(start, count, spare)
    }

    fn is_silent(&self, frames: Range<i64>) -> bool {
        self.dry(frames.start).is_some_and(|tape| tape.is_silent(frames))
    }
}
