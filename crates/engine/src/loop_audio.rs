//! A held loop with its audio, apart from any tape. It is what a project stores.

use crate::heads::head::{Anchor, Head, Moment};
use crate::heads::held_loop::Loop;
use crate::input::tape::{KEPT_AFTER_MS, KEPT_BEFORE_MS, Tape, touched};
use crate::input::visible::Visible;
use crate::mix::slot_mixer::SlotMixer;
use crate::motion::{Motion, Movement, SpeedRange};
use crate::patterns::score::Score;
use crate::settings::Settings;
use crate::units::{LIVE_LAG, SampleRate};
use polyspeed_resample::internals::{
    BLOCK, DECIMATOR_REACH, Frame, ONE, REACH_FRAMES, SILENCE, fixed, real, simd,
};
use std::ops::Range;

/// A passage begins with a hit if this time after its start has this many times the energy of as long before.
const HIT_MS: f64 = 5.0;
const HIT_RISE: f32 = 100.0;

#[derive(Clone, Debug, PartialEq)]
pub struct LoopAudio {
    pub shape: LoopShape,
    /// The loop, and what its seams and a longer Loop Length may read on both sides of it.
    pub frames: Vec<Frame>,
}

/// Lengths are in frames.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LoopShape {
    pub sample_rate_hz: f64,
    /// The index of the loop's last frame.
    pub end: i64,
    /// The most that Loop Length can take.
    pub longest: f64,
    /// How far before its end a seam may read.
    pub oldest: f64,
    /// A passage of a file is always `longest`, whatever Loop Length is.
    pub is_passage: bool,
}

impl LoopAudio {
    /// Which of its frames the loop plays at its longest.
    pub fn passage_frames(&self) -> Range<usize> {
        let end = (self.shape.end as usize + 1).min(self.frames.len());
        end.saturating_sub(self.shape.longest as usize)..end
    }

    /// The loop, for a tape that has this audio from `first_frame` on.
    pub(crate) fn placed_at(&self, first_frame: i64) -> Loop {
        let LoopShape { end, longest, oldest, is_passage, .. } = self.shape;
        let visible = Visible { start: first_frame, full_from: first_frame, ..Visible::ALL };
        let (longest, oldest) = (fixed(longest), fixed(oldest));
        let begins_with_hit = is_passage && self.begins_with_hit();
        Loop {
            end: first_frame + end,
            visible,
            slip: 0,
            longest,
            oldest,
            is_passage,
            begins_with_hit,
        }
    }

    /// Judged by level. A conversion of sample rate leaves ringing before a hit, so by its
    /// waveform the start would seem to cut into a note.
    fn begins_with_hit(&self) -> bool {
        let (before, after) = self.frames.split_at(self.passage_frames().start);
        let count = (HIT_MS * self.shape.sample_rate_hz / 1000.0) as usize;
        let energy = |frame: &Frame| frame[0] * frame[0] + frame[1] * frame[1];
        let before: f32 = before.iter().rev().take(count).map(energy).sum();
        after.iter().take(count).map(energy).sum::<f32>() > HIT_RISE * before
    }
}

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
