//! Changes that wait for their frame.

use crate::units::LATENCY_FRAMES;
use std::collections::VecDeque;
use std::ops::Range;

/// Changes waiting for their frame. Controls pass through the same delay as the audio, so each
/// stage of the engine has one of these.
pub struct CueQueue<T> {
    cues: VecDeque<(i64, T)>,
}

impl<T> CueQueue<T> {
    /// There is at most one cue for each frame in flight, so the queue never grows.
    pub fn new() -> Self {
        Self { cues: VecDeque::with_capacity(LATENCY_FRAMES + 1) }
    }

    pub fn clear(&mut self) {
        self.cues.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.cues.is_empty()
    }

    /// `frame` is later than that of any cue before.
    pub fn push(&mut self, frame: i64, cue: T) {
        if self.cues.is_empty() {
            // Rewinds the ring, so that occasional changes stay in the same cache lines.
            self.cues.clear();
        }
        self.cues.push_back((frame, cue));
    }

    pub fn at(&mut self, frame: i64) -> Option<&mut T> {
        self.cues.iter_mut().find(|(at, _)| *at == frame).map(|(_, cue)| cue)
    }

    /// The oldest cue, if it is for this frame or an earlier one.
    #[inline(always)]
    pub fn take_due(&mut self, frame: i64) -> Option<T> {
        self.cues.pop_front_if(|(at, _)| *at <= frame).map(|(_, cue)| cue)
    }

    /// For a block of `count` frames from frame `start`, of which `done` are done: its frames from
    /// here to the next cue. Call `take_due` for the present frame before this.
    #[inline(always)]
    pub fn next_span(&self, start: i64, done: usize, count: usize) -> Range<usize> {
        done..self
            .cues
            .front()
            .map_or(count, |(frame, _)| (frame - start).min(count as i64) as usize)
    }
}
