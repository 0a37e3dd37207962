//! Following the host's transport: starts, stops, loops, relocations, beats and bars.

use crate::engine::units::SampleRate;

/// Where the host is at the first frame of a block. Start from [`Transport::default`], and leave
/// out what the host does not know. Beats are quarter notes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Transport {
    /// Whether the host is playing.
    pub playing: bool,
    /// The position in seconds.
    pub seconds: Option<f64>,
    /// The position in beats.
    pub beats: Option<f64>,
    /// Beats per minute.
    pub tempo_bpm: Option<f64>,
    /// Numerator and denominator.
    pub time_signature: Option<(u32, u32)>,
    /// Where the current bar began, in beats.
    pub bar_start_beats: Option<f64>,
    /// The start and end of the host's loop in beats, while it is on.
    pub loop_beats: Option<(f64, f64)>,
    /// The same in seconds, for a host that has no beats.
    pub loop_seconds: Option<(f64, f64)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// A start or a relocation.
    Start,
    /// A stop or a loop.
    Break,
}

/// Hosts round their position, and some drift and correct it.
const JITTER_FRAMES: f64 = 32.0;
/// A beat at a whole frame, give or take rounding, falls on that frame in every block size.
const BEAT_ROUNDING_FRAMES: f64 = 0.0137;

pub struct Clock {
    sample_rate: SampleRate,
    /// The last report that had news in it, and the frame that it describes.
    known: Transport,
    known_frame: i64,
    /// After a change in the middle of a host block, the position can be off by up to one block.
    slack_frames: i64,
    slack_until_frame: i64,
    bar_origin_beats: f64,
    last_pulse_beats: f64,
}

impl Clock {
    pub fn new(sample_rate: SampleRate, slack_frames: i64) -> Self {
        Self {
            sample_rate,
            known: Transport::default(),
            known_frame: 0,
            slack_frames,
            slack_until_frame: i64::MIN,
            bar_origin_beats: 0.0,
            last_pulse_beats: f64::NEG_INFINITY,
        }
    }

    pub fn reset(&mut self) {
        *self = Self::new(self.sample_rate, self.slack_frames);
    }

    pub fn tempo_bpm(&self) -> Option<f64> {
        self.known.tempo_bpm
    }

    pub fn has_pulse(&self) -> bool {
        self.known.playing && self.known.tempo_bpm.is_some() && self.known.beats.is_some()
    }

    pub fn follow(&mut self, report: &Transport, frame: i64) -> Option<Event> {
        // A block that is split for automation may repeat its position for every part.
        if *report == self.known || self.simply_runs_on(report, frame) {
            return None;
        }
        let mut report = usable(report);
        let regridded = (report.tempo_bpm, report.time_signature)
            != (self.known.tempo_bpm, self.known.time_signature);
        if (regridded && self.known.playing) || (report.playing && !self.known.playing && frame > 0)
        {
            self.slack_until_frame = frame + self.slack_frames;
        }
        let event = match (self.known.playing, report.playing) {
            (false, false) => None,
            (false, true) => Some(Event::Start),
            (true, false) => Some(Event::Break),
            (true, true) => self.jump(&report, frame),
        };
        if event.is_some() {
            self.last_pulse_beats = f64::NEG_INFINITY;
        } else if report.playing && frame <= self.slack_until_frame {
            self.remove_overshoot(&mut report, frame);
        }
        let new_metre = report.time_signature != self.known.time_signature;
        let bar_line_now = report
            .beats
            .filter(|_| new_metre && event.is_none())
            .and_then(|beats| self.bar_line_at(beats));
        (self.known, self.known_frame) = (report, frame);
        self.bar_origin_beats = bar_line_now.unwrap_or(self.bar_origin_beats);
        self.follow_bars(event.is_some() || (new_metre && bar_line_now.is_none()));
        event
    }

    /// After a transport event within a block, the framework adds the event's own offset to the position.
    fn remove_overshoot(&self, report: &mut Transport, frame: i64) {
        let (Some(was), Some(is), Some(beats), Some(tempo_bpm)) =
            (self.known.seconds, &mut report.seconds, &mut report.beats, report.tempo_bpm)
        else {
            return;
        };
        let overshoot_frames =
            (*is - was) * self.sample_rate.hz - (frame - self.known_frame) as f64;
        if (0.5..=self.slack_frames as f64).contains(&overshoot_frames) {
            *is -= overshoot_frames / self.sample_rate.hz;
            *beats -= overshoot_frames / self.sample_rate.hz * tempo_bpm / 60.0;
        }
    }

    /// The bar line at this position, if there is one.
    fn bar_line_at(&self, beats: f64) -> Option<f64> {
        let bar_beats = self.beats_per(true);
        let nearest = self.bar_origin_beats
            + ((beats - self.bar_origin_beats) / bar_beats).round() * bar_beats;
        ((nearest - beats).abs() * self.frames_per_beat()? <= JITTER_FRAMES).then_some(nearest)
    }

    /// The usual case, which a host that splits its blocks goes through very often. Takes the new position.
    #[inline(always)]
    fn simply_runs_on(&mut self, report: &Transport, frame: i64) -> bool {
        let known = &mut self.known;
        let (Some(was), Some(is), Some(beats)) = (known.seconds, report.seconds, report.beats)
        else {
            return false;
        };
        let runs_on = report.playing
            && known.playing
            && ((is - was) * self.sample_rate.hz - (frame - self.known_frame) as f64).abs()
                <= JITTER_FRAMES
            && is_plausible(&beats)
            && known.beats.is_some()
            && (report.tempo_bpm, report.time_signature, report.bar_start_beats)
                == (known.tempo_bpm, known.time_signature, known.bar_start_beats);
        if runs_on {
            (known.seconds, known.beats, self.known_frame) = (Some(is), Some(beats), frame);
        }
        runs_on
    }

    fn jump(&mut self, report: &Transport, frame: i64) -> Option<Event> {
        let elapsed = (frame - self.known_frame) as f64;
        let slack = if frame <= self.slack_until_frame { self.slack_frames as f64 } else { 0.0 };
        // Each timeline that the host gives: its last and present position, and its loop, in frames.
        let in_frames =
            |scale: f64, was: Option<f64>, is: Option<f64>, looped: Option<(f64, f64)>| {
                Some((
                    was? * scale + elapsed,
                    is? * scale,
                    looped.map(|(start, end)| (start * scale, end * scale)),
                ))
            };
        let timelines = [
            in_frames(self.sample_rate.hz, self.known.seconds, report.seconds, report.loop_seconds),
            self.frames_per_beat().and_then(|scale| {
                in_frames(scale, self.known.beats, report.beats, report.loop_beats)
            }),
        ];
        let timelines = || timelines.iter().flatten();
        // A tempo change moves the seconds in some hosts and the beats in others.
        let runs_on = timelines()
            .any(|(expected, actual, _)| (actual - expected).abs() <= JITTER_FRAMES + slack);
        if runs_on || timelines().next().is_none() {
            return None;
        }
        self.slack_until_frame = frame + self.slack_frames;
        let near = |first: f64, second: f64| {
            (first - second).abs() <= JITTER_FRAMES + elapsed.max(self.slack_frames as f64)
        };
        let looped = timelines().any(|&(expected, actual, looped)| {
            looped.is_some_and(|(start, end)| near(expected, end) && near(actual, start))
        });
        Some(if looped { Event::Break } else { Event::Start })
    }

    fn follow_bars(&mut self, start_afresh: bool) {
        let bar_start = self.known.bar_start_beats.unwrap_or(0.0);
        // For a split block the framework guesses, counting bars of the present metre from zero.
        let bars = bar_start / self.beats_per(true);
        if start_afresh || (bars - (bars + 0.5_f64.copysign(bars)) as i64 as f64).abs() > 1e-6 {
            self.bar_origin_beats = bar_start;
        }
    }

    fn frames_per_beat(&self) -> Option<f64> {
        Some(self.sample_rate.hz * 60.0 / self.known.tempo_bpm?)
    }

    fn beats_per(&self, bar: bool) -> f64 {
        let (numerator, denominator) = self.known.time_signature.unwrap_or((4, 4));
        4.0 / f64::from(denominator) * if bar { f64::from(numerator) } else { 1.0 }
    }

    /// The frame, `frame` or later, and the position of the next beat or bar not yet taken.
    pub fn next_pulse(&self, frame: i64, bars: bool) -> Option<(i64, f64)> {
        let (frames_per_beat, known_beats) = (self.frames_per_beat()?, self.known.beats?);
        let spacing = self.beats_per(bars);
        // Jitter may have carried the position just past a pulse.
        let earliest =
            known_beats + ((frame - self.known_frame) as f64 - JITTER_FRAMES) / frames_per_beat;
        let from = earliest.max(self.last_pulse_beats + spacing / 4.0) - self.bar_origin_beats;
        let pulse = self.bar_origin_beats + (from / spacing).ceil() * spacing;
        let after_known = ((pulse - known_beats) * frames_per_beat - BEAT_ROUNDING_FRAMES).ceil();
        self.known
            .playing
            .then_some((self.known_frame.saturating_add(after_known as i64).max(frame), pulse))
    }

    pub fn take_pulse(&mut self, beats: f64) {
        self.last_pulse_beats = beats;
    }
}

fn is_plausible(position: &f64) -> bool {
    position.abs() < 1e9
}

/// The report without whatever in it makes no sense.
fn usable(report: &Transport) -> Transport {
    Transport {
        seconds: report.seconds.filter(is_plausible),
        beats: report.beats.filter(is_plausible),
        bar_start_beats: report.bar_start_beats.filter(is_plausible),
        tempo_bpm: report.tempo_bpm.filter(|tempo| (1.0..=10_000.0).contains(tempo)),
        time_signature: report
            .time_signature
            .filter(|(above, below)| (1..=1024).contains(above) && (1..=128).contains(below)),
        ..*report
    }
}
