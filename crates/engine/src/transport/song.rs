//! The one follower of the host: its starts, stops and loops, and where the song lies along the
//! tape's beats. It runs on while the host is stopped, and takes no notice of jitter, so that lines
//! and patterns fall on the same frames in any size of block.

use super::report::{Event, JITTER_FRAMES, Timeline, Transport, USUAL_TEMPO_BPM};
use super::tempo_map::TempoMap;
use crate::settings::Resync;
use crate::units::SampleRate;

/// A line that is this little past a whole frame falls on that frame. It is far more than the error
/// in a host's position, and no round number, so that no line at a usual tempo lies just on it.
const ROUNDING_FRAMES: f64 = 0.0137;
/// Two sightings of a line this close together are the same line, moved by jitter.
const SAME_LINE_FRAMES: i64 = 2 * JITTER_FRAMES as i64;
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
    /// The last report that had news in it, and the frame that it describes.
    known: Transport,
    known_frame: i64,
    /// The last tempo and metre that the host gave.
    in_force: Transport,
    /// Where the song's first bar began, by the present metre: by the host's beats, and by the tape's.
    first_bar_beats: f64,
    origin: f64,
    wraps: Option<Wraps>,
    /// The last line that the heads were told to resync on.
    last_resync: Option<i64>,
}

impl Song {
    pub fn new(sample_rate: SampleRate) -> Self {
        Self {
            sample_rate,
            tempo: TempoMap::new(sample_rate),
            known: Transport::default(),
            known_frame: 0,
            in_force: Transport::default(),
            first_bar_beats: 0.0,
            origin: 0.0,
            wraps: None,
            last_resync: None,
        }
    }

    pub fn reset(&mut self) {
        self.tempo.reset(self.sample_rate.hz * 60.0 / USUAL_TEMPO_BPM);
        (self.known, self.in_force, self.last_resync) = Default::default();
        (self.known_frame, self.first_bar_beats, self.origin, self.wraps) = (0, 0.0, 0.0, None);
    }

    pub fn is_playing(&self) -> bool {
        self.known.playing
    }

    /// Whether the host is playing, and says where its beats are.
    pub fn has_grid(&self) -> bool {
        self.known.playing && self.known.beats.is_some() && self.known.tempo_bpm.is_some()
    }

    /// The host's tempo, if its last report had one.
    pub fn hosts_tempo_bpm(&self) -> Option<f64> {
        self.known.tempo_bpm
    }

    pub fn tempo_bpm(&self) -> f64 {
        self.in_force.tempo_bpm.unwrap_or(USUAL_TEMPO_BPM)
    }

    pub fn bar_beats(&self) -> f64 {
        self.in_force.bar_beats()
    }

    pub fn count_beats(&self) -> f64 {
        self.in_force.count_beats()
    }

    pub fn beats_of(&self, frames: f64) -> f64 {
        frames / self.tempo.frames_per_beat()
    }

    /// Takes the report if it has nothing new but the position that was to be expected. That is the
    /// usual case, which a host with small blocks goes through very often.
    #[inline(always)]
    pub fn runs_on_to(&mut self, report: &Transport, frame: i64) -> bool {
        let known = &mut self.known;
        let (Some(was), Some(is), Some(beats), true) =
            (known.seconds, report.seconds, report.beats, known.playing)
        else {
            return false;
        };
        let frames_off = (is - was) * self.sample_rate.hz - (frame - self.known_frame) as f64;
        let beats_off = beats - self.first_bar_beats - (self.tempo.beats_at(frame) - self.origin);
        let runs_on = frames_off.abs() <= JITTER_FRAMES
            && beats_off.abs() * self.tempo.frames_per_beat() <= JITTER_FRAMES
            && is != was
            && known.beats.is_some()
            && Transport { seconds: known.seconds, beats: known.beats, ..*report } == *known;
        if runs_on {
            (known.seconds, known.beats, self.known_frame) = (Some(is), Some(beats), frame);
        }
        runs_on
    }

    /// Takes the host's report for `frame`. Returns what the host has done since the last, and
    /// whether the song is not as it was foreseen.
    pub fn take_report(&mut self, report: &Transport, frame: i64) -> (Option<Event>, bool) {
        let report = report.usable();
        // A caller may give one report for several parts of a block.
        if report == self.known {
            return (None, false);
        }
        let timelines = report.timelines(&self.known, frame - self.known_frame, self.sample_rate);
        let event = self.event(&report, timelines, frame);
        if event == Some(Event::Start) {
            self.last_resync = None;
        }
        let beats_run_on = event.is_none() && timelines[1].is_some_and(|beats| beats.runs_on());
        let carried = || self.carried_bar_start(&report).filter(|_| beats_run_on);
        let bar_start = report.bar_start_beats.or_else(carried).unwrap_or(0.0);
        (event, self.lay_along_tape(report, bar_start, frame, event == Some(Event::Start)))
    }

    fn event(
        &self,
        report: &Transport,
        timelines: [Option<Timeline>; 2],
        frame: i64,
    ) -> Option<Event> {
        let mut given = timelines.into_iter().flatten().peekable();
        let was_resync = |frame: i64| {
            self.last_resync.is_some_and(|line| (line - frame).abs() <= SAME_LINE_FRAMES)
        };
        match (self.known.playing, report.playing) {
            (false, false) => None,
            (false, true) => Some(Event::Start),
            (true, false) => Some(Event::Break),
            // A tempo edit moves the seconds in some hosts, and the beats in others.
            _ if given.peek().is_none() || given.clone().any(|timeline| timeline.runs_on()) => None,
            _ => match given.find_map(|timeline| timeline.wrap(frame - self.known_frame)) {
                Some(frames_ago) if was_resync(frame - frames_ago) => None,
                Some(_) => Some(Event::Break),
                None => Some(Event::Start),
            },
        }
    }

    /// Works out where a bar began, for a report that does not say. A new metre begins on a bar line.
    fn carried_bar_start(&self, report: &Transport) -> Option<f64> {
        if report.time_signature == self.known.time_signature {
            return Some(self.first_bar_beats);
        }
        let bars = ((report.beats? - self.first_bar_beats) / self.bar_beats()).round();
        let line = self.first_bar_beats + bars * self.bar_beats();
        ((line - report.beats?).abs() <= self.jitter_beats()).then_some(line)
    }

    /// Puts the report in force at `frame`. Returns whether the song is not as it was foreseen.
    fn lay_along_tape(
        &mut self,
        report: Transport,
        bar_start: f64,
        frame: i64,
        starts: bool,
    ) -> bool {
        let (was, elapsed_frames) = (self.known, frame - self.known_frame);
        let (old_origin, old_wraps) = (self.origin, self.wraps);
        let (old_tempo_bpm, old_metre) = (self.tempo_bpm(), self.in_force.time_signature);
        (self.known, self.known_frame) = (report, frame);
        self.in_force.tempo_bpm = report.tempo_bpm.or(self.in_force.tempo_bpm);
        self.in_force.time_signature = report.time_signature.or(old_metre);
        let changes_tempo = self.tempo_bpm() != old_tempo_bpm;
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
            || self.in_force.time_signature != old_metre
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

    /// The frame, `frame` or later, of the next beat or bar to resync on that is not yet taken.
    #[inline]
    pub fn next_resync(&self, frame: i64, resync: Resync) -> Option<i64> {
        let spacing_beats = match resync {
            Resync::Beat if self.has_grid() => self.count_beats(),
            Resync::Bar if self.has_grid() => self.bar_beats(),
            _ => return None,
        };
        let apart = SAME_LINE_FRAMES.min((spacing_beats / self.beats_of(2.0)) as i64).max(1);
        let untaken = self.last_resync.map_or(i64::MIN, |line| line + apart);
        let from = frame.max(untaken + JITTER_FRAMES as i64);
        let line = self.line_before_second_wrap(from, spacing_beats).ok()?;
        Some(self.frame_of(line).max(untaken).max(frame))
    }

    pub fn take_resync(&mut self, frame: i64) {
        self.last_resync = Some(frame);
    }

    /// The first of the lines that are `spacing_beats` apart, from just before `frame` on. In a loop
    /// that holds no line, its start serves as one.
    pub fn next_line(&self, frame: i64, spacing_beats: f64) -> f64 {
        self.line_before_second_wrap(frame, spacing_beats).unwrap_or_else(|wrap| wrap)
    }

    /// As [`Song::next_line`]. In a loop that holds no line, the error is where the host next goes round.
    fn line_before_second_wrap(&self, frame: i64, spacing_beats: f64) -> Result<f64, f64> {
        let first_from = |beats: f64| {
            let origin = self.origin_at(beats);
            origin + ((beats - origin) / spacing_beats - 1e-6).ceil() * spacing_beats
        };
        let from = self.tempo.beats_at(frame) - self.jitter_beats();
        let (line, rounding) = (first_from(from), self.beats_of(ROUNDING_FRAMES));
        match self.next_wrap(from) {
            Some(wrap) if wrap < line + rounding => {
                let line = first_from(wrap + rounding / 100.0);
                let is_in_loop =
                    self.next_wrap(wrap + rounding).is_none_or(|it| it >= line + rounding);
                if is_in_loop { Ok(line) } else { Err(wrap) }
            }
            _ => Ok(line),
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
