//! Working out one voice's knots from its pattern.

use super::run::{Run, is_beyond};
use super::score::Score;
use super::voice::{Knot, Sound, Voice};
use crate::control::fade::smooth_step;
use crate::input::tape::{PATTERN_FADE_MS, PATTERN_REACH_MS};
use crate::motion::standstill::level_at;
use crate::pattern::Pattern;
use crate::pattern::curve::{Point, Stretch};
use crate::transport::song::Song;
use crate::units::SampleRate;
use polyspeed_resample::internals::{Fixed, fixed};

/// A head that is back at an audible speed within this time only turns round, and is not faded.
const TURN_MS: f64 = 5.0;

/// A pattern, laid along the tape's beats.
#[derive(Clone, Copy, PartialEq)]
pub struct Cycle {
    /// Counted from 0.
    pub pattern: usize,
    /// Where some cycle begins.
    pub origin: f64,
    pub beats: f64,
}

/// What knots are worked out from.
pub struct Context {
    /// Each has room for the largest pattern, so that an edit never allocates.
    pub patterns: Vec<Pattern>,
    pub song: Song,
    pub sample_rate: SampleRate,
    /// How long after its place in the song the host may send a change.
    pub late_frames: i64,
}

/// What one voice plays.
#[derive(Clone, Copy)]
pub struct Task {
    pub cycle: Cycle,
    run: Run,
    last_start: i64,
    /// The least lag, in frames. `None` if the voice stays at live, and only its level is drawn.
    least_lag: Option<f64>,
}

#[derive(Clone, Copy)]
pub enum Pen {
    /// Before and after its run, it goes straight on.
    Drawing { task: Task, ruler: Option<Ruler> },
    /// Its pattern has been edited, so it goes straight on until it has faded out.
    Coasting { least_lag: Fixed },
    /// Its voice has no knots.
    Idle,
}

/// How a pattern is played.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    /// Where it wants tape that is not there, live is heard at its level.
    FillsGaps,
    LeavesGaps,
    /// Its lag curve is ignored.
    LevelOnly,
}

/// The next knots lie on a straight line. That is quicker to follow, and exact.
#[derive(Clone, Copy)]
pub struct Ruler {
    slope: Fixed,
    until_frame: i64,
}

impl Pen {
    /// The pen for the run that plays at `beats`, its voice's sound, and the beats at which it ends.
    pub fn begin(
        cycle: Cycle,
        beats: f64,
        last_start: i64,
        mode: Mode,
        context: &Context,
    ) -> (Self, Sound, f64) {
        let (pattern, cycles) =
            (&context.patterns[cycle.pattern], (beats - cycle.origin) / cycle.beats);
        let cycle = Cycle { origin: cycle.origin + cycles.floor() * cycle.beats, ..cycle };
        let lead_frames =
            if pattern.lag.leads() { context.sample_rate.look_ahead_frames as f64 } else { 0.0 };
        let (phase, lead) =
            (cycles - cycles.floor(), context.song.beats_of(lead_frames) / cycle.beats);
        let run = Run::around(pattern, phase, (mode != Mode::LevelOnly).then_some(lead));
        let is_gap = is_beyond(pattern.lag.value(run.nearest(phase).rem_euclid(1.0)), lead);
        let (speeds, least_lag) = match (mode, is_gap) {
            (Mode::LevelOnly, _) | (Mode::FillsGaps, true) => (Some((1.0, 1.0)), None),
            (Mode::LeavesGaps, true) => (None, None),
            (_, false) => (run.speeds(pattern), Some(-lead_frames)),
        };
        let end = cycle.origin + run.to * cycle.beats;
        let Some((slowest, fastest)) = speeds else { return (Self::Idle, Sound::Silent, end) };
        let task = Task { cycle, run, last_start, least_lag };
        (Self::Drawing { task, ruler: None }, Sound::Drawn(slowest as f32, fastest as f32), end)
    }

    /// The least lag that it writes. That is below 0 if its voice may go ahead of live.
    pub fn least_lag(&self) -> Fixed {
        match *self {
            Self::Drawing { task, .. } => fixed(task.least_lag.unwrap_or(0.0)),
            Self::Coasting { least_lag } => least_lag,
            Self::Idle => 0,
        }
    }

    /// Call when the tempo has changed.
    pub fn drop_ruler(&mut self) {
        if let Self::Drawing { ruler, .. } = self {
            *ruler = None;
        }
    }

    /// Writes its voice's knots up to frame `until`.
    #[inline]
    pub fn write(&mut self, number: u64, until: i64, score: &mut Score, context: &Context) {
        let least_lag = self.least_lag();
        while !matches!(self, Self::Idle) {
            let voice = score.voice(number);
            let frame = score.knot_frame(voice, voice.next_knot);
            if frame >= until {
                return;
            }
            let knot = match self {
                Self::Drawing { ruler: Some(ruler), .. } if frame < ruler.until_frame => {
                    let lag = voice.last.lag + ruler.slope * score.knot_frames;
                    Knot { lag: lag.max(least_lag), ..voice.last }
                }
                Self::Drawing { task, ruler } => {
                    let knot;
                    (knot, *ruler) = draw(task, frame, context);
                    knot
                }
                _ => self.foresee(voice, voice.next_knot, score, context),
            };
            score.add_knot(number, knot);
        }
    }

    /// A knot of `voice` that has not been written.
    pub fn foresee(&self, voice: &Voice, knot: i64, score: &Score, context: &Context) -> Knot {
        match self {
            Self::Drawing { task, .. } => draw(task, score.knot_frame(voice, knot), context).0,
            Self::Coasting { least_lag } => {
                let reach = fixed(context.sample_rate.exact_frames(PATTERN_REACH_MS));
                let lag = voice.in_line(knot).lag;
                Knot { lag: lag.clamp(*least_lag, reach.max(voice.last.lag)), ..voice.last }
            }
            Self::Idle => voice.last,
        }
    }
}

fn draw(task: &Task, frame: i64, context: &Context) -> (Knot, Option<Ruler>) {
    let Task { cycle, run, last_start, least_lag } = *task;
    let Context { song: Song { tempo, .. }, sample_rate, .. } = context;
    let (pattern, beats) = (&context.patterns[cycle.pattern], tempo.beats_at(frame));
    let cycles = (beats - cycle.origin) / cycle.beats;
    let nearest = run.nearest(cycles);
    let phase = (nearest - nearest.floor()).min(1.0_f64.next_down());
    let [lags, levels] = [&pattern.lag, &pattern.level].map(|curve| curve.stretch_at(phase).1);
    let at_live = Stretch { from: Point::new(0.0, 0.0), to: Point::new(1.0, 0.0) };
    let (lags, least_lag) = least_lag.map_or((at_live, 0.0), |least| (lags, least));
    let slope = lags.slope(phase);
    // Where going straight on would read tape that is not yet recorded, the voice waits.
    let least = least_lag / tempo.frames_per_beat() / cycle.beats;
    let lag_beats = (lags.value(phase) + slope * (cycles - nearest)).max(least) * cycle.beats;

    let cycle_frames = cycle.beats * tempo.frames_per_beat();
    let mut lag = lag_beats * tempo.frames_per_beat();
    // The tape from before a start is not heard, and its tempo must make no difference either.
    let steady_frames = match tempo.steady_from() {
        change if change > last_start => (frame - change) as f64 - lag.max(0.0),
        _ => f64::INFINITY,
    };
    if steady_frames < 0.0 && lag != 0.0 {
        lag = -tempo.frames_until(beats - lag_beats, frame);
    } else if slope == 0.0 && lags.from.bend == 0.0 {
        // On a whole sample the tape can be copied.
        lag = lag.round();
    }

    let acceleration = 8.0 * lags.from.bend / (lags.width() * lags.width() * cycle_frames);
    let turning = acceleration.abs() * sample_rate.exact_frames(TURN_MS);
    let heard_speed = (1.0 - slope).abs().max(turning).min(1.0);
    let [reach, fade] = [PATTERN_REACH_MS, PATTERN_FADE_MS].map(|ms| sample_rate.exact_frames(ms));
    let level = levels.value(phase).clamp(0.0, 1.0)
        * level_at(fixed(heard_speed))
        * (1.0 - smooth_step((lag - reach) / fade));
    let knot = Knot { lag: fixed(lag.min(reach + fade).max(least_lag)), level: level as f32 };

    let is_straight = cycles == nearest
        && (lags.from.bend, levels.from.bend, levels.rise()) == (0.0, 0.0, 0.0)
        && steady_frames >= 0.0
        && lag <= reach;
    let ruler = is_straight.then(|| {
        let mut frames = (lags.to.phase.min(levels.to.phase) - phase) * cycle_frames;
        if slope > 0.0 {
            frames = frames.min((reach - lag) / slope);
        }
        if slope > 1.0 {
            frames = frames.min(steady_frames / (slope - 1.0));
        }
        Ruler { slope: fixed(slope), until_frame: frame + frames as i64 }
    });
    (knot, ruler)
}
