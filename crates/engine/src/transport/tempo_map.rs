//! Beats along the tape. They only ever run on, whatever the song does.

use crate::units::SampleRate;
use std::collections::VecDeque;

/// Of changes closer together than this, only the latest is kept.
const FINEST_MS: f64 = 4.0;
/// A pattern plays slower tape faster, to keep it in time. After a step of tempo by more than this
/// factor, that would be too fast to follow, so the older tape counts as if it had the new tempo.
const LEAP: f64 = 2.5;
/// No pattern looks further back.
const MEMORY_MS: f64 = 17_000.0;

#[derive(Clone, Copy)]
struct Mark {
    frame: i64,
    beats: f64,
}

pub struct TempoMap {
    /// Oldest first. The tempo is steady from each to the next, and on to `latest`.
    earlier: VecDeque<Mark>,
    latest: Mark,
    /// From `latest` on.
    frames_per_beat: f64,
    finest_frames: i64,
}

impl TempoMap {
    pub fn new(sample_rate: SampleRate) -> Self {
        Self {
            earlier: VecDeque::with_capacity(2 * (MEMORY_MS / FINEST_MS) as usize),
            latest: Mark { frame: 0, beats: 0.0 },
            frames_per_beat: 1.0,
            finest_frames: sample_rate.frames(FINEST_MS),
        }
    }

    pub fn reset(&mut self, frames_per_beat: f64) {
        self.earlier.clear();
        (self.latest, self.frames_per_beat) = (Mark { frame: 0, beats: 0.0 }, frames_per_beat);
    }

    pub fn frames_per_beat(&self) -> f64 {
        self.frames_per_beat
    }

    /// The frame from which the tempo is the present one.
    pub fn steady_from(&self) -> i64 {
        self.latest.frame
    }

    pub fn is_leap(from_frames_per_beat: f64, to_frames_per_beat: f64) -> bool {
        from_frames_per_beat > LEAP * to_frames_per_beat
    }

    /// Takes a new tempo from `frame` on, and forgets any beats that were still to be gained.
    pub fn change(&mut self, frame: i64, frames_per_beat: f64) {
        let mark = Mark { frame, beats: self.beats_at(frame) };
        while self.latest.frame >= frame
            && let Some(before) = self.earlier.pop_back()
        {
            self.latest = before;
        }
        let is_crowded =
            self.earlier.back().is_some_and(|it| frame - it.frame < self.finest_frames);
        if is_crowded || self.latest.frame >= frame {
            self.latest = mark;
        } else {
            self.add(mark);
        }
        if Self::is_leap(self.frames_per_beat, frames_per_beat) {
            self.earlier.clear();
        }
        self.frames_per_beat = frames_per_beat;
    }

    /// Gains `beats` over the `frames` that follow the last change.
    pub fn gain(&mut self, beats: f64, frames: i64) {
        let frame = self.latest.frame + frames;
        self.add(Mark { frame, beats: self.beats_at(frame) + beats });
    }

    fn add(&mut self, mark: Mark) {
        if self.earlier.len() == self.earlier.capacity() {
            self.earlier.pop_front();
        }
        self.earlier.push_back(std::mem::replace(&mut self.latest, mark));
    }

    /// The last mark that `is_reached`, and the frames in a beat from there.
    #[inline]
    fn stretch(&self, is_reached: impl Fn(&Mark) -> bool) -> (Mark, f64) {
        if is_reached(&self.latest) || self.earlier.is_empty() {
            return (self.latest, self.frames_per_beat);
        }
        let next = self.earlier.partition_point(is_reached).max(1);
        let (from, to) = (self.earlier[next - 1], self.earlier.get(next).unwrap_or(&self.latest));
        (from, (to.frame - from.frame) as f64 / (to.beats - from.beats))
    }

    #[inline]
    pub fn beats_at(&self, frame: i64) -> f64 {
        let (mark, frames_per_beat) = self.stretch(|mark| mark.frame <= frame);
        mark.beats + (frame - mark.frame) as f64 / frames_per_beat
    }

    /// How long after `frame` the tape has these beats.
    pub fn frames_until(&self, beats: f64, frame: i64) -> f64 {
        let (mark, frames_per_beat) = self.stretch(|mark| mark.beats <= beats);
        (mark.frame - frame) as f64 + (beats - mark.beats) * frames_per_beat
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn beats_run_on_through_changes_of_tempo_and_convert_back_to_their_frames() {
        let mut tempo = TempoMap::new(SampleRate::new(48_000.0));
        tempo.reset(24_000.0);
        tempo.change(48_000, 16_000.0);
        tempo.change(96_000, 32_000.0);
        for (frame, beats) in [(12_000, 0.5), (48_000, 2.0), (56_000, 2.5), (112_000, 5.5)] {
            assert_eq!((tempo.beats_at(frame), tempo.frames_until(beats, frame)), (beats, 0.0));
        }
    }
}
