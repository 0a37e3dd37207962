//! The song's beats and bars, laid over the engine's frames.

use super::report::JITTER_FRAMES;

/// A line at a whole frame, give or take rounding, falls on that frame in every block size.
pub const ROUNDING_FRAMES: f64 = 0.0137;

/// True for as long as the host plays on at one tempo.
#[derive(Clone, Copy)]
pub struct Grid {
    /// A frame, and the song position there.
    pub frame: i64,
    pub beats: f64,
    pub frames_per_beat: f64,
    /// Where some bar of the present metre began.
    pub bar_origin_beats: f64,
    pub loop_beats: Option<(f64, f64)>,
}

impl Grid {
    /// The first frame at or after a song position.
    fn frame_of(&self, beats: f64) -> i64 {
        let frames = ((beats - self.beats) * self.frames_per_beat - ROUNDING_FRAMES).ceil();
        self.frame.saturating_add(frames as i64)
    }

    /// The line at this position, give or take jitter, of those that are `spacing_beats` apart.
    pub fn line_at(&self, beats: f64, spacing_beats: f64) -> Option<f64> {
        let lines = ((beats - self.bar_origin_beats) / spacing_beats).round();
        let nearest = self.bar_origin_beats + lines * spacing_beats;
        ((nearest - beats).abs() * self.frames_per_beat <= JITTER_FRAMES).then_some(nearest)
    }

    /// The frame of the first line from frame `earliest` on. Where the host's loop will go back to
    /// a line, its end is one.
    pub fn next_line(&self, earliest: i64, spacing_beats: f64) -> i64 {
        let from = self.beats + (earliest - self.frame) as f64 / self.frames_per_beat;
        let lines = ((from - self.bar_origin_beats) / spacing_beats).ceil();
        let line = self.bar_origin_beats + lines * spacing_beats;
        let wrap = self.loop_beats.filter(|&(start, end)| {
            (from..line).contains(&end) && self.line_at(start, spacing_beats).is_some()
        });
        self.frame_of(wrap.map_or(line, |(_, end)| end))
    }
}
