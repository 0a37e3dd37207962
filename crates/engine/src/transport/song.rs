//! Where the song lies along the tape's beats. It runs on while the host is stopped, and takes no
//! notice of jitter, so that a pattern is the same in any size of block.

use super::grid::ROUNDING_FRAMES;
use super::report::{JITTER_FRAMES, Transport, USUAL_TEMPO_BPM};
use super::tempo_map::TempoMap;
use crate::units::SampleRate;

/// In a ramp, a host's position gains on the tempo that it gave. Up to this much is made up
/// gradually, and more is a jump.
const RAMP_ERROR_MS: f64 = 5.0;
/// The share by which that may bend the tempo.
const MAX_BEND: f64 = 0.01;
const SHORTEST_LOOP_FRAMES: f64 = 4.0 * JITTER_FRAMES;

/// The host's loop, as it will go if it is left alone.
#[derive(Clone, Copy, PartialEq)]
struct Wraps {
    first_at: f64,
    length_beats: f64,
}

/// All positions here are in the beats of `tempo`.
pub struct Song {
    sample_rate: SampleRate,
    pub tempo: TempoMap,
    /// The last report, with the tempo and metre in force.
    known: Transport,
    known_frame: i64,
    /// Where the song's first bar began, by the present metre: by the host's beats, and by the tape's.
    first_bar_beats: f64,
    origin: f64,
    wraps: Option<Wraps>,
}

impl Song {
    pub fn new(sample_rate: SampleRate) -> Self {
        Self {
            sample_rate,
            tempo: TempoMap::new(sample_rate),
            known: Transport::default(),
            known_frame: 0,
            first_bar_beats: 0.0,
            origin: 0.0,
            wraps: None,
        }
    }

    pub fn reset(&mut self) {
        self.tempo.reset(self.sample_rate.hz * 60.0 / USUAL_TEMPO_BPM);
        self.known = Transport { tempo_bpm: Some(USUAL_TEMPO_BPM), ..Transport::default() };
        (self.known_frame, self.first_bar_beats, self.origin, self.wraps) = (0, 0.0, 0.0, None);
    }

    pub fn tempo_bpm(&self) -> f64 {
        self.known.tempo_bpm.unwrap_or(USUAL_TEMPO_BPM)
    }

    pub fn bar_beats(&self) -> f64 {
        self.known.bar_beats()
    }

    pub fn count_beats(&self) -> f64 {
        self.known.count_beats()
    }

    pub fn beats_of(&self, frames: f64) -> f64 {
        frames / self.tempo.frames_per_beat()
    }

    /// Takes a report that differs from the last only in its position, if that is as expected.
    #[inline(always)]
    pub fn runs_on_to(&mut self, beats: Option<f64>, frame: i64) -> bool {
        let Some(beats) = beats.filter(|_| self.known.playing) else { return true };
        let now = self.tempo.beats_at(frame);
        let error = beats - self.first_bar_beats - (now - self.origin);
        let runs_on = error.abs() * self.tempo.frames_per_beat() <= JITTER_FRAMES;
        if runs_on {
            (self.known.beats, self.known_frame) = (Some(beats), frame);
        }
        runs_on
    }

    /// Takes a usable report for `frame`. Returns whether the song is not as it was foreseen.
    pub fn follow(&mut self, report: &Transport, bar_start: f64, frame: i64, starts: bool) -> bool {
        let (was, elapsed_frames) = (self.known, frame - self.known_frame);
        let (old_origin, old_wraps) = (self.origin, self.wraps);
        self.known = Transport {
            tempo_bpm: report.tempo_bpm.or(was.tempo_bpm),
            time_signature: report.time_signature.or(was.time_signature),
            ..*report
        };
        self.known_frame = frame;
        let changes_tempo = self.known.tempo_bpm != was.tempo_bpm;
        if changes_tempo {
            self.tempo.change(frame, self.sample_rate.hz * 60.0 / self.tempo_bpm());
        }
        let now = self.tempo.beats_at(frame);
        let from_seconds = || report.seconds.unwrap_or(0.0) * self.tempo_bpm() / 60.0;
        match report.beats.or(starts.then(from_seconds)).filter(|_| report.playing) {
            None => (self.origin, self.wraps) = (self.origin_at(now), None),
            Some(beats) => {
                let bars = (bar_start / self.bar_beats() + 1e-6).floor();
                self.first_bar_beats = bar_start - bars * self.bar_beats();
                let origin = now - (beats - self.first_bar_beats);
                let has_jumped = was.beats.is_none_or(|was| beats < was - self.jitter_beats());
                self.origin = match (starts, changes_tempo) {
                    (true, _) => origin,
                    (false, true) if !has_jumped => self.steer(origin, now, elapsed_frames),
                    (false, _) => self.settle(origin, now, has_jumped),
                };
                self.wraps = report.loop_beats.and_then(|looped| self.foresee(looped, beats));
            }
        }
        changes_tempo
            || (self.origin, self.wraps) != (old_origin, old_wraps)
            || self.known.time_signature != was.time_signature
    }

    fn jitter_beats(&self) -> f64 {
        self.beats_of(JITTER_FRAMES)
    }

    /// The foreseen origin that is nearest to the host's, and how many frames the host is ahead.
    fn compare(&self, hosts_origin: f64, now: f64) -> (f64, f64) {
        let [before, after] = [-1.0, 1.0].map(|side| {
            let origin = self.origin_at(now + side * self.jitter_beats());
            (origin, (origin - hosts_origin) * self.tempo.frames_per_beat())
        });
        if before.1.abs() <= after.1.abs() { before } else { after }
    }

    /// The origin at a steady tempo. Jitter only pushes it as far as it must go.
    fn settle(&self, hosts_origin: f64, now: f64, has_jumped: bool) -> f64 {
        let (origin, frames_ahead) = self.compare(hosts_origin, now);
        match frames_ahead.abs() {
            ..=ROUNDING_FRAMES => origin,
            off if has_jumped || off > 2.0 * JITTER_FRAMES => hosts_origin,
            ..=JITTER_FRAMES => origin,
            _ => hosts_origin + self.jitter_beats().copysign(frames_ahead),
        }
    }

    /// The origin at a change of tempo.
    fn steer(&mut self, hosts_origin: f64, now: f64, elapsed_frames: i64) -> f64 {
        let (origin, frames_ahead) = self.compare(hosts_origin, now);
        let limit = self.sample_rate.frames(RAMP_ERROR_MS);
        if frames_ahead.abs() > limit as f64 {
            return hosts_origin;
        }
        if frames_ahead.abs() > ROUNDING_FRAMES {
            let frames = elapsed_frames.clamp(limit, 20 * limit);
            let frames = frames.max((frames_ahead.abs() / MAX_BEND) as i64);
            self.tempo.gain(self.beats_of(frames_ahead), frames);
        }
        origin
    }

    fn foresee(&self, (start, end): (f64, f64), beats: f64) -> Option<Wraps> {
        let length_beats = end - start;
        let is_usable = (self.beats_of(SHORTEST_LOOP_FRAMES)..1e9).contains(&length_beats);
        (is_usable && beats < end)
            .then_some(Wraps { first_at: self.origin + end - self.first_bar_beats, length_beats })
    }

    /// Where the song's first bar began, as seen from a position.
    pub fn origin_at(&self, beats: f64) -> f64 {
        self.origin + self.wraps.map_or(0.0, |wraps| wraps.beats_undone_by(beats))
    }

    /// Where the host will next go round its loop.
    pub fn next_wrap(&self, beats: f64) -> Option<f64> {
        self.wraps.map(|wraps| wraps.first_at + wraps.beats_undone_by(beats))
    }

    /// The first of the lines that are `spacing_beats` apart, from just before `frame` on.
    pub fn next_line(&self, frame: i64, spacing_beats: f64) -> f64 {
        let first_from = |beats: f64| {
            let origin = self.origin_at(beats);
            origin + ((beats - origin) / spacing_beats - 1e-6).ceil() * spacing_beats
        };
        let from = self.tempo.beats_at(frame) - self.jitter_beats();
        let (line, rounding) = (first_from(from), self.beats_of(ROUNDING_FRAMES));
        match self.next_wrap(from) {
            Some(wrap) if wrap < line + rounding => {
                let line = first_from(wrap + rounding / 100.0);
                // In a loop that holds no line, its start serves as one.
                let is_in_loop =
                    self.next_wrap(wrap + rounding).is_none_or(|it| it >= line + rounding);
                if is_in_loop { line } else { wrap }
            }
            _ => line,
        }
    }

    /// The first frame at or after a position.
    pub fn frame_of(&self, beats: f64) -> i64 {
        (self.tempo.frames_until(beats, 0) - ROUNDING_FRAMES).ceil().min(1e18) as i64
    }

    /// A position just within `frame`, so that it is past any line that falls on that frame.
    pub fn within(&self, frame: i64) -> f64 {
        self.tempo.beats_at(frame) + self.beats_of(2.0 * ROUNDING_FRAMES)
    }
}

impl Wraps {
    fn beats_undone_by(self, beats: f64) -> f64 {
        (((beats - self.first_at) / self.length_beats).floor() + 1.0).max(0.0) * self.length_beats
    }
}
