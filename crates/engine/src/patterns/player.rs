//! Writes the score as the input comes in: it decides when each voice begins, and what it plays.

use super::part::is_clear_of;
use super::pen::{Context, Cycle, Pen};
use super::score::Score;
use super::selector::Selector;
use super::spline::REACH_KNOTS;
use super::voice::{Knot, LANES, Sound, Voice};
use crate::control::cue::{CUT_FADE_MS, Cue};
use crate::pattern::Pattern;
use crate::settings::{Keys, PatternClock, Settings};
use crate::transport::report::{Event, JITTER_FRAMES, Transport};
use crate::transport::song::Song;
use crate::transport::tempo_map::TempoMap;
use crate::units::{LOOK_AHEAD, MAX_FINE_FRAMES, SampleRate};
use polyspeed_resample::internals::{ONE, whole_frames};

/// Jumps that come close together shorten their fades, but not below this.
const SHORTEST_FADE_MS: f64 = 2.5;
/// How long a voice that sets off from live at a start may hear the tape with no edge there.
const OPEN_MS: f64 = 50.0;
const SETTLED_MS: f64 = 10.0;
/// No head comes nearer to the input.
const HEAD_MARGIN_FRAMES: i64 = LOOK_AHEAD - MAX_FINE_FRAMES - 8;

/// Why a new voice is needed. The later of these go first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Need {
    None,
    /// The pattern, or the song, is no longer what the newest voice follows.
    Recovery,
    /// A change of pattern.
    Change,
    Start {
        is_after_silence: bool,
        frame: i64,
    },
}

/// What the newest voice follows.
#[derive(Clone, Copy)]
struct Plan {
    cycle: Option<Cycle>,
    /// The frame at which its run was chosen, and where that ends, in the tape's beats.
    chosen_at: i64,
    ends_at: f64,
    /// The next fade should not begin before this frame.
    calm_until: i64,
    /// The frame at which to hand over to a voice that knows of the last start.
    renew_at: i64,
    /// Whether it is for a change that came before the last fade was over.
    is_hurried: bool,
}

impl Plan {
    const DRY: Self = Self {
        cycle: None,
        chosen_at: 0,
        ends_at: f64::INFINITY,
        calm_until: 0,
        renew_at: i64::MAX,
        is_hurried: false,
    };
}

pub struct Player {
    sample_rate: SampleRate,
    /// Each has room for any pattern.
    patterns: Vec<Pattern>,
    pub song: Song,
    settings: Settings,
    pub selector: Selector,
    /// Whether a key has been struck since the last decision.
    is_struck: bool,
    need: Need,
    plan: Plan,
    /// For each lane that is in use, its pen and the number of its voice.
    pens: [Option<(Pen, u64)>; LANES],
    last_start: i64,
    /// The frame of the next decision.
    due: i64,
}

impl Player {
    pub fn new(sample_rate: SampleRate) -> Self {
        let mut patterns = Pattern::factory();
        patterns.iter_mut().for_each(Pattern::make_room);
        Self {
            sample_rate,
            patterns,
            song: Song::new(sample_rate),
            settings: Settings::default(),
            selector: Selector::default(),
            is_struck: false,
            need: Need::None,
            plan: Plan::DRY,
            pens: [None; LANES],
            last_start: 0,
            due: i64::MAX,
        }
    }

    /// For a score that has been reset too.
    pub fn reset(&mut self) {
        self.song.reset();
        self.selector.reset();
        (self.need, self.plan) = (Need::None, Plan::DRY);
        self.pens = [None; LANES];
        self.pens[Voice::FIRST.lane] = Some((Pen::Idle, Voice::FIRST.number));
        (self.is_struck, self.due) = (false, i64::MAX);
    }

    // Each of these is for the frame up to which the score has been written.

    pub fn set_pattern(&mut self, index: usize, pattern: &Pattern, now: i64) {
        let Some(own) = self.patterns.get_mut(index).filter(|own| !own.sounds_like(pattern)) else {
            return;
        };
        own.copy_sound(pattern);
        self.redraw(|cycle| cycle.pattern == index, now);
    }

    /// The voices that play these cycles go straight on, and a new one fades in over them.
    fn redraw(&mut self, is_outdated: impl Fn(&Cycle) -> bool, now: i64) {
        for (pen, _) in self.pens.iter_mut().flatten() {
            if matches!(pen, Pen::Drawing { cycle, .. } if is_outdated(cycle)) {
                *pen = Pen::Coasting;
            }
        }
        if self.plan.cycle.as_ref().is_some_and(is_outdated) {
            self.require(Need::Recovery);
            self.due = now;
        }
    }

    /// Takes the host's report, and says what the host has done.
    pub fn follow_host(&mut self, report: &Transport, now: i64) -> Option<Event> {
        let frames_per_beat = self.song.tempo.frames_per_beat();
        let (event, is_unforeseen) = self.song.take_report(report, now);
        if is_unforeseen {
            self.due = now;
        }
        if TempoMap::is_leap(frames_per_beat, self.song.tempo.frames_per_beat()) {
            self.redraw(|_| true, now);
        }
        if frames_per_beat != self.song.tempo.frames_per_beat() {
            self.pens.iter_mut().flatten().for_each(|(pen, _)| pen.drop_ruler());
        }
        event
    }

    #[inline(always)]
    pub fn cue(&mut self, cue: &Cue, now: i64) {
        let concerns =
            |it: &Settings| (it.pattern, it.pattern_start, it.pattern_clock, it.smooth_ms);
        self.is_struck |= cue.signals.is_struck && cue.settings.keys == Keys::Patterns;
        if concerns(&self.settings) == concerns(&cue.settings)
            && !self.is_struck
            && cue.signals.cut.is_none()
        {
            return;
        }
        (self.settings, self.due) = (cue.settings, now);
        if cue.signals.cut.is_some() {
            let starts = cue.signals.start().is_some();
            self.selector.force(&self.settings, starts, self.song.tempo.beats_at(now));
        }
        if let Some(cut) = cue.signals.start() {
            (self.last_start, self.is_struck) = (now, false);
            self.need = Need::Start { is_after_silence: cut.is_after_silence, frame: now };
        }
    }

    fn require(&mut self, need: Need) {
        if need > self.need {
            self.need = need;
        }
    }

    /// Writes the score for the input before frame `until`.
    #[inline(always)]
    pub fn advance(&mut self, score: &mut Score, until: i64) {
        while self.due < until {
            self.write(score, self.due);
            self.due = self.decide(score, self.due).max(self.due + 1);
        }
        if !score.is_dry_from(until - LOOK_AHEAD - 2 * score.reach_frames()) {
            self.write(score, until);
        }
    }

    fn write(&mut self, score: &mut Score, now: i64) {
        // Only at high sample rates does a head need knots from beyond the input.
        let until = now + (score.reach_frames() - HEAD_MARGIN_FRAMES).max(0);
        let context =
            Context { patterns: &self.patterns, song: &self.song, sample_rate: self.sample_rate };
        for (pen, number) in self.pens.iter_mut().flatten() {
            let end = score.voice(*number).end.saturating_add(score.reach_frames() + 1);
            pen.write(*number, until.min(end), score, context);
        }
    }

    /// Begins a voice if one is due. Returns when to look again.
    fn decide(&mut self, score: &mut Score, now: i64) -> i64 {
        let smooth = self.sample_rate.frames(self.settings.smooth_ms);
        let is_struck = std::mem::take(&mut self.is_struck);
        if self.selector.follow(&self.settings, is_struck, &self.song, (now, smooth)) {
            self.require(Need::Change);
        }
        if !self.follows_plan(now) || now >= self.plan.renew_at {
            self.require(Need::Recovery);
        }
        if self.selector.playing.is_none() && self.plan.cycle.is_none() {
            self.need = Need::None;
        }
        let shortest = smooth.min(self.sample_rate.frames(SHORTEST_FADE_MS));
        let recovery = self.sample_rate.frames(CUT_FADE_MS);
        let (jump_due, line) = self.next_jump(smooth, shortest);
        let fade_frames = match self.need {
            Need::Start { .. } => Some(recovery),
            Need::Change => Some(smooth),
            // Mending the voice must not make a jump late for its line.
            _ if now >= jump_due => Some((line - now).max(shortest)),
            Need::Recovery => Some(smooth.max(recovery)),
            Need::None => None,
        };
        if let Some(fade_frames) = fade_frames {
            // Each voice is another read, so in a stream of changes each waits for the last.
            let calm_from = score.newest().full_from() + 1;
            if self.plan.is_hurried
                && now < calm_from
                && matches!(self.need, Need::Change | Need::Recovery)
            {
                return calm_from.min(self.selector.due());
            }
            match self.free_lane(score, now) {
                Ok(lane) => self.begin_voice(score, lane, now, fade_frames, now >= jump_due),
                Err(free_at) => return free_at.min(self.selector.due()),
            }
        }
        self.next_jump(smooth, shortest).0.min(self.selector.due()).min(self.plan.renew_at)
    }

    /// The pattern in force at a frame.
    pub fn cycle_at(&self, frame: i64) -> Option<Cycle> {
        let pattern = self.selector.playing?;
        let origin = match self.settings.pattern_clock {
            PatternClock::Song => self.song.origin_at(self.song.within(frame)),
            PatternClock::Trigger => self.selector.triggered_at,
        };
        let beats = self.patterns[pattern].length.beats(self.song.bar_beats());
        Some(Cycle { pattern, origin, beats })
    }

    fn follows_plan(&self, now: i64) -> bool {
        match (self.plan.cycle, self.cycle_at(now.max(self.plan.chosen_at))) {
            (Some(planned), Some(wanted)) => {
                // The next jump makes up for jitter.
                let is_near = |origin: f64| {
                    (origin - wanted.origin).abs() <= self.song.beats_of(2.0 * JITTER_FRAMES)
                };
                is_near(planned.origin) && wanted == Cycle { origin: wanted.origin, ..planned }
            }
            (planned, wanted) => planned == wanted,
        }
    }

    /// The frames at which the fade for the next jump begins, and of its line.
    fn next_jump(&self, smooth: i64, shortest: i64) -> (i64, i64) {
        let follows_song =
            self.plan.cycle.is_some() && self.settings.pattern_clock == PatternClock::Song;
        let wrap = self.song.next_wrap(self.song.within(self.plan.chosen_at));
        let ends_at = self.plan.ends_at.min(wrap.filter(|_| follows_song).unwrap_or(f64::INFINITY));
        let line = self.song.frame_of(ends_at);
        ((line - smooth).max(self.plan.calm_until).min(line - shortest), line)
    }

    /// Or else the frame at which one will be.
    fn free_lane(&mut self, score: &Score, now: i64) -> Result<usize, i64> {
        // The last knots of one voice must not meet the first of the next.
        let gap_frames = 2 * (score.reach_frames() + score.knot_frames);
        let free_at = |lane: &usize| match self.pens[*lane] {
            Some((_, number)) => score.voice(number).end.saturating_add(gap_frames),
            None => i64::MIN,
        };
        let lane = (0..LANES).min_by_key(free_at).unwrap_or(0);
        if free_at(&lane) <= now { Ok(lane) } else { Err(free_at(&lane)) }
    }

    fn begin_voice(&mut self, score: &mut Score, lane: usize, now: i64, fade: i64, is_jump: bool) {
        let need = std::mem::replace(&mut self.need, Need::None);
        let start = match need {
            Need::Start { is_after_silence, frame } if frame == now => Some(is_after_silence),
            _ => None,
        };
        // A jump within the fade is part of it.
        let chosen_at = if start.is_some() { now } else { now + fade };
        let cycle = self.cycle_at(chosen_at);
        let (pen, sound, ends_at) = cycle.map_or((Pen::Idle, Sound::Dry, f64::INFINITY), |cycle| {
            Pen::begin(
                cycle,
                &self.patterns[cycle.pattern],
                self.song.within(chosen_at),
                self.last_start,
            )
        });
        let older = *score.newest();
        let mut voice = Voice {
            number: older.number + 1,
            family: older.number + 1,
            lane,
            sound,
            start: now,
            fade_frames: fade,
            is_under: start == Some(true),
            since: if sound == Sound::Dry { i64::MIN } else { self.last_start },
            knot_offset: chosen_at.rem_euclid(score.knot_frames),
            ..Voice::FIRST
        };
        let mut renew_at = i64::MAX;
        if start.is_some() {
            score.start_faded_by = now + fade;
            if self.sets_off_from_live(&pen, &voice, score) {
                (voice.since, renew_at) = (older.since, now + self.sample_rate.frames(OPEN_MS));
            }
        }
        let same_knots = Voice { knot_offset: older.knot_offset, ..voice };
        if !voice.is_under && self.continues(&older, (&pen, &same_knots), score) {
            voice = Voice { fade_frames: 1, family: older.family, ..same_knots };
        }
        voice.next_knot = score.first_knot(&voice, now - 1);
        voice.straight_from = voice.next_knot;
        score.add_voice(voice);
        self.pens[lane] = Some((pen, voice.number));
        let calm_until = if is_jump { chosen_at } else { now };
        let is_hurried =
            matches!(need, Need::Change | Need::Recovery) && now <= older.full_from() + 1;
        self.plan = Plan { cycle, chosen_at, ends_at, calm_until, renew_at, is_hurried };
    }

    fn context(&self) -> Context<'_> {
        Context { patterns: &self.patterns, song: &self.song, sample_rate: self.sample_rate }
    }

    /// Whether a voice moves away from the start just behind it, and so needs no edge there.
    fn sets_off_from_live(&self, pen: &Pen, voice: &Voice, score: &Score) -> bool {
        let knot = score.first_knot(voice, voice.start) + REACH_KNOTS - 1;
        let [first, second] =
            [knot, knot + 1].map(|knot| pen.foresee(voice, knot, score, self.context()).lag);
        voice.sound != Sound::Dry && first < ONE && second - first <= score.knot_frames * ONE
    }

    /// Whether a voice is where the one before it is, so that it can take over with no fade.
    fn continues(&self, older: &Voice, (pen, voice): (&Pen, &Voice), score: &Score) -> bool {
        let Some((older_pen, _)) = &self.pens[older.lane] else { return false };
        let is_same = |knot: i64| {
            let old = match older.sound {
                Sound::Drawn(..) if knot < older.next_knot => score.knot(older, knot),
                _ => older_pen.foresee(older, knot, score, self.context()),
            };
            let Knot { lag, level } = pen.foresee(voice, knot, score, self.context());
            let place = score.knot_frame(voice, knot) - whole_frames(lag);
            (old.lag - lag).abs() <= ONE >> 12
                && (old.level - level).abs() <= 1e-6
                && (older.since == voice.since
                    || is_clear_of(self.last_start, place, self.sample_rate))
        };
        let first = score.first_knot(voice, voice.start - 1);
        // The dry voice takes over a drawn one's rest, which must by then be complete and at live.
        let has_settled = voice.sound != Sound::Dry
            || score.knot_frame(older, older.straight_from) + self.sample_rate.frames(SETTLED_MS)
                < voice.start;
        older.full_from() < voice.start
            && has_settled
            && (first..=first + 2 * REACH_KNOTS).all(is_same)
    }
}
