//! Where on the tape there is sound, so that nothing has to search the audio for it.

use crate::units::SampleRate;
use std::collections::VecDeque;
use std::ops::Range;

/// A shorter silence counts as sound. No loop fits into one.
const SHORTEST_GAP_MS: f64 = 10.0;

pub struct SoundMap {
    latest: Range<i64>,
    /// Oldest first, with room for as many as the tape can hold.
    earlier: VecDeque<Range<i64>>,
    gap_frames: i64,
}

impl SoundMap {
    const NONE: Range<i64> = i64::MIN..i64::MIN;

    pub fn new(sample_rate: SampleRate, tape_frames: i64) -> Self {
        let gap_frames = sample_rate.frames(SHORTEST_GAP_MS);
        let earlier = VecDeque::with_capacity((tape_frames / gap_frames) as usize + 1);
        Self { latest: Self::NONE, earlier, gap_frames }
    }

    pub fn clear(&mut self) {
        self.latest = Self::NONE;
        self.earlier.clear();
    }

    /// Notes sound that is later than any before.
    #[inline]
    pub fn add(&mut self, frames: Range<i64>) {
        let first = frames.start;
        if first >= self.latest.end + self.gap_frames {
            if self.earlier.len() == self.earlier.capacity() {
                self.earlier.pop_front();
            }
            self.earlier.push_back(std::mem::replace(&mut self.latest, first..first));
        }
        self.latest.end = frames.end;
    }

    /// The frame from which the tape is silent.
    pub fn end(&self) -> i64 {
        self.latest.end
    }

    /// The first frame with sound, from `frame` on.
    pub fn first_from(&self, frame: i64) -> Option<i64> {
        let index = self.earlier.partition_point(|sound| sound.end <= frame);
        let sound = self.earlier.get(index).unwrap_or(&self.latest);
        (sound.end > frame).then(|| sound.start.max(frame))
    }

    #[inline]
    pub fn has_sound(&self, frames: Range<i64>) -> bool {
        frames.start < self.end()
            && self.first_from(frames.start).is_some_and(|first| first < frames.end)
    }
}
