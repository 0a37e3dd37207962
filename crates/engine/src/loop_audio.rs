//! A held loop with its audio, apart from any tape. It is what a project stores.

use polyspeed_resample::internals::Frame;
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

    /// Judged by level. A conversion of sample rate leaves ringing before a hit, so by its
    /// waveform the start would seem to cut into a note.
    pub(crate) fn begins_with_hit(&self) -> bool {
        let (before, after) = self.frames.split_at(self.passage_frames().start);
        let count = (HIT_MS * self.shape.sample_rate_hz / 1000.0) as usize;
        let energy = |frame: &Frame| frame[0] * frame[0] + frame[1] * frame[1];
        let before: f32 = before.iter().rev().take(count).map(energy).sum();
        after.iter().take(count).map(energy).sum::<f32>() > HIT_RISE * before
    }
}
