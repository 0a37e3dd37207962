//! Following the host from report to report: starts, stops, loops, relocations and the grid.

use super::grid::Grid;
use super::report::{JITTER_FRAMES, Transport};
use crate::settings::Resync;
use crate::units::SampleRate;

/// Two sightings of a line this close together are the same line, moved by jitter.
const SAME_LINE_FRAMES: i64 = 2 * JITTER_FRAMES as i64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// A start or a relocation.
    Start,
    /// A stop, or a loop that was not foreseen as a line.
    Break,
}

pub struct Clock {
    sample_rate: SampleRate,
    /// The last report that had news in it, and the frame that it describes.
    known: Transport,
    known_frame: i64,
    bar_origin_beats: f64,
    /// In frames, which unlike beats never go back when the tempo is edited.
    last_line: Option<i64>,
}

impl Clock {
    pub fn new(sample_rate: SampleRate) -> Self {
        Self {
            sample_rate,
            known: Transport::default(),
            known_frame: 0,
            bar_origin_beats: 0.0,
            last_line: None,
        }
    }

    pub fn is_playing(&self) -> bool {
        self.known.playing
    }

    pub fn tempo_bpm(&self) -> Option<f64> {
        self.known.tempo_bpm
    }

    /// The last report, if it was new at `frame`, and where its bars count from.
    pub fn news(&self, frame: i64) -> Option<(&Transport, f64)> {
        (self.known_frame == frame).then_some((&self.known, self.bar_origin_beats))
    }

    /// `None` while the host is stopped or has no tempo.
    #[inline]
    pub fn grid(&self) -> Option<Grid> {
        Some(Grid {
            frame: self.known_frame,
            beats: self.known.beats.filter(|_| self.known.playing)?,
            frames_per_beat: self.known.frames_per_beat(self.sample_rate)?,
            bar_origin_beats: self.bar_origin_beats,
            loop_beats: self.known.loop_beats,
        })
    }

    /// Takes the report if it has nothing new but the position that was to be expected. That is the
    /// usual case, which a host that splits its blocks goes through very often.
    #[inline(always)]
    pub fn runs_on_to(&mut self, report: &Transport, frame: i64) -> bool {
        let known = &mut self.known;
        let (Some(was), Some(is), Some(was_beats), Some(beats)) =
            (known.seconds, report.seconds, known.beats, report.beats)
        else {
            return false;
        };
        let expected_frames = if known.playing { frame - self.known_frame } else { 0 };
        let frames_off = (is - was) * self.sample_rate.hz - expected_frames as f64;
        let runs_on = frames_off.abs() <= JITTER_FRAMES
            && (is != was || !known.playing)
            && (beats - was_beats).abs() < 1.0
            && Transport { seconds: known.seconds, beats: known.beats, ..*report } == *known;
        if runs_on {
            (known.seconds, known.beats, self.known_frame) = (Some(is), Some(beats), frame);
        }
        runs_on
    }

    /// Takes the host's report for `frame`, and says what has happened since the last.
    pub fn take_report(&mut self, report: &Transport, frame: i64) -> Option<Event> {
        let report = report.usable();
        // A caller may give one report for several parts of a block.
        if report == self.known {
            return None;
        }
        let elapsed_frames = frame - self.known_frame;
        let timelines = report.timelines(&self.known, elapsed_frames, self.sample_rate);
        let mut given = timelines.into_iter().flatten().peekable();
        let event = match (self.known.playing, report.playing) {
            (false, false) => None,
            (false, true) => Some(Event::Start),
            (true, false) => Some(Event::Break),
            // A tempo edit moves the seconds in some hosts, and the beats in others.
            _ if given.peek().is_none() || given.clone().any(|timeline| timeline.runs_on()) => None,
            _ => match given.find_map(|timeline| timeline.wrap(elapsed_frames)) {
                Some(frames_ago) if self.was_line(frame - frames_ago) => None,
                Some(_) => Some(Event::Break),
                None => Some(Event::Start),
            },
        };
        if event == Some(Event::Start) {
            self.last_line = None;
        }
        let beats_run_on = event.is_none() && timelines[1].is_some_and(|beats| beats.runs_on());
        self.bar_origin_beats = report
            .bar_start_beats
            .or_else(|| self.carried_bar_origin(&report).filter(|_| beats_run_on))
            .unwrap_or(0.0);
        (self.known, self.known_frame) = (report, frame);
        event
    }

    /// For a report that does not say where its bar began. A new metre begins on a bar line.
    fn carried_bar_origin(&self, report: &Transport) -> Option<f64> {
        if report.time_signature == self.known.time_signature {
            return Some(self.bar_origin_beats);
        }
        self.grid()?.line_at(report.beats?, self.known.bar_beats())
    }

    fn was_line(&self, frame: i64) -> bool {
        self.last_line.is_some_and(|line| (line - frame).abs() <= SAME_LINE_FRAMES)
    }

    /// The frame, `frame` or later, of the next beat or bar to resync on that is not yet taken.
    #[inline]
    pub fn next_line(&self, frame: i64, resync: Resync) -> Option<i64> {
        let spacing_beats = match resync {
            Resync::Beat => self.known.count_beats(),
            Resync::Bar => self.known.bar_beats(),
            Resync::Auto | Resync::Off => return None,
        };
        let grid = self.grid()?;
        let apart =
            SAME_LINE_FRAMES.min((spacing_beats * grid.frames_per_beat / 2.0) as i64).max(1);
        let untaken = self.last_line.map_or(i64::MIN, |line| line + apart);
        // Jitter may have carried the position just past a line.
        let earliest = untaken.max(frame - JITTER_FRAMES as i64);
        Some(grid.next_line(earliest, spacing_beats).max(untaken).max(frame))
    }

    pub fn take_line(&mut self, frame: i64) {
        self.last_line = Some(frame);
    }
}
