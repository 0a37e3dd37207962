//! Copying a recorded loop off the tape, so that a project can store it.

use crate::heads::head::{Anchor, Head, Moment};
use crate::heads::held_loop::Loop;
use crate::input::tape::{KEPT_AFTER_MS, KEPT_BEFORE_MS, Tape, touched};
use crate::loop_audio::{LoopAudio, LoopShape};
use crate::mix::slot_mixer::SlotMixer;
use crate::motion::{Motion, Movement, SpeedRange};
use crate::patterns::score::Score;
use crate::settings::Settings;
use crate::units::{LIVE_LAG, SampleRate};
use polyspeed_resample::internals::{
    BLOCK, DECIMATOR_REACH, ONE, REACH_FRAMES, SILENCE, real, simd,
};
use std::ops::Range;

/// Where a held loop lies on an engine's tape.
#[derive(Clone, Copy)]
pub struct RecordedLoop(pub(crate) Loop, pub(crate) SampleRate);

impl RecordedLoop {
    /// Tells it from any other on that tape.
    pub fn end_frame(&self) -> i64 {
        self.0.end
    }
}

/// Copies a loop off the tape, a little at a time. Over a pattern, it plays the loop at 1× through
/// the default slot. Making one allocates, but copying does not.
pub struct LoopCopier {
    /// The frames of the score that are still to be read.
    unread: Range<i64>,
    /// The mixer's output is late by this many frames still.
    late_frames: usize,
    head: Head,
    mixer: SlotMixer,
    audio: LoopAudio,
}

impl LoopCopier {
    /// Makes room for the whole loop, and for what its seams may read.
    pub fn new(RecordedLoop(held, sample_rate): RecordedLoop) -> Self {
        let reach = sample_rate.frames(KEPT_BEFORE_MS) + REACH_FRAMES;
        let first = (held.end - reach).max(held.visible.start);
        let end = held.end + sample_rate.frames(KEPT_AFTER_MS) + REACH_FRAMES;
        let shape = LoopShape {
            sample_rate_hz: sample_rate.hz,
            end: held.end - first,
            longest: real(held.longest),
            oldest: real(held.oldest),
            is_passage: false,
        };
        let (motion, now) = (Motion::new(sample_rate), Moment { block_start: end, index: 0 });
        let drift = (held.end - first + 1) * ONE;
        let mut head =
            Head::new(Anchor::Held(held.end), drift, held.visible, &motion, now, sample_rate);
        // This head's own clock stands still, so it must never brake for getting near live.
        head.lead = ONE << 24;
        let mut mixer = SlotMixer::new(sample_rate, simd::chosen_level());
        mixer.reset(&Settings::default());
        let mut frames = touched((end - first) as usize + BLOCK);
        frames.clear();
        let unread = first..end + DECIMATOR_REACH as i64;
        Self {
            unread,
            late_frames: DECIMATOR_REACH,
            head,
            mixer,
            audio: LoopAudio { shape, frames },
        }
    }

    /// Copies about this many frames more, as far as they have been recorded. Returns whether it is whole.
    pub(crate) fn copy(&mut self, tape: &Tape, score: &Score, frames: usize) -> bool {
        let (settings, unity) = (Settings::default(), SpeedRange { slowest: 1.0, fastest: 1.0 });
        for _ in 0..frames.div_ceil(BLOCK) {
            if self.unread.is_empty()
                || self.unread.start + BLOCK as i64 > tape.written() - LIVE_LAG
            {
                break;
            }
            let now = Moment { block_start: self.unread.end, index: 0 };
            self.head.advance(Movement::Line { speed: ONE, slope: 0, level: 1.0 }, now, BLOCK);
            let speeds = score.speeds(&self.head.path, unity);
            self.mixer.advance(&settings, (unity, speeds), None, 0..BLOCK);
            self.head.read((tape, score), None, BLOCK, |reading| self.mixer.add(tape, reading));
            self.head.begin_block(now.block_start, BLOCK);
            let block = self.mixer.finish(BLOCK, tape.is_mono).slots.unwrap_or(&[SILENCE; BLOCK]);
            let skipped = self.late_frames.min(BLOCK);
            self.audio.frames.extend_from_slice(&block[skipped..]);
            (self.late_frames, self.unread.start) =
                (self.late_frames - skipped, self.unread.start + BLOCK as i64);
        }
        self.unread.is_empty()
    }

    /// What has been copied, unless that stops short of the loop's own last blocks.
    pub fn finish(self) -> Option<LoopAudio> {
        Some(self.audio).filter(|it| (it.frames.len() + 2 * BLOCK) as i64 > it.shape.end)
    }
}
