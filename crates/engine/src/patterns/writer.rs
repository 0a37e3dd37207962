//! Writes one score as the input comes in: it decides when each voice begins, and what it plays.

use super::choices::Choices;
use super::part::is_clear_of;
use super::pen::{Context, Cycle, Mode, Pen};
use super::score::Score;
use super::selector::{Prompts, Selector};
use super::spline::REACH_KNOTS;
use super::voice::{Knot, LANES, Sound, Voice};
use crate::control::cue::{CUT_FADE_MS, Cause, Cut};
use crate::control::fade::Fade;
use crate::settings::{PatternClock, Settings};
use crate::transport::report::JITTER_FRAMES;
use crate::units::{LIVE_LAG, MAX_FINE_FRAMES};
use polyspeed_resample::internals::{ONE, whole_frames};

/// With Look Ahead, a pattern that a hit restarts is written this far into the past, at most, so
/// that its fade is over by the hit. Heads keep that far from the newest tape.
pub const HINDSIGHT_MS: f64 = 60.0;
/// Jumps that come close together shorten their fades. Below this, a head at 4× would click.
const SHORTEST_FADE_MS: f64 = 3.0;
/// How long a voice that sets off from live at a start may hear the tape with no edge there.
const OPEN_MS: f64 = 50.0;
/// The nearest that any head comes to the newest input.
const HEAD_MARGIN_FRAMES: i64 = LIVE_LAG - MAX_FINE_FRAMES - 8;

/// Why a new voice is needed. If there are two reasons, the one further down this list counts.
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
    /// Whether the voice is for a change that came before the last fade was over.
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

pub struct Writer {
    choices: Choices,
    pub selector: Selector,
    prompts: Prompts,
    need: Need,
    plan: Plan,
    /// For each lane that is in use, its pen and the number of its voice.
    pens: [Option<(Pen, u64)>; LANES],
    last_start: i64,
    /// The frame of the next decision.
    due: i64,
}

impl Writer {
    /// A writer for a score that has only its first voice.
    pub fn new() -> Self {
        let mut pens = [None; LANES];
        pens[Voice::FIRST.lane] = Some((Pen::Idle, Voice::FIRST.number));
        Self {
            choices: Choices::of_level(&Settings::default()),
            selector: Selector::default(),
            prompts: Prompts::default(),
            need: Need::None,
            plan: Plan::DRY,
            pens,
            last_start: 0,
            due: i64::MAX,
        }
    }

    // In each of these methods, `now` is the frame up to which the score has been written.

    /// The voices that play these cycles go straight on, and a new one fades in over them.
    pub fn redraw(&mut self, is_outdated: impl Fn(&Cycle) -> bool, now: i64) {
        for (pen, _) in self.pens.iter_mut().flatten() {
            if matches!(pen, Pen::Drawing { task, .. } if is_outdated(&task.cycle)) {
                *pen = Pen::Coasting { least_lag: pen.least_lag() };
            }
        }
        if self.plan.cycle.as_ref().is_some_and(is_outdated) {
            self.require(Need::Recovery);
            self.due = now;
        }
    }

    /// Decides again at `now`, since the song has not gone as it was foreseen.
    pub fn look_again(&mut self, now: i64, has_new_tempo: bool) {
        self.due = now;
        if has_new_tempo {
            self.pens.iter_mut().flatten().for_each(|(pen, _)| pen.drop_ruler());
        }
    }

    /// `picked` is a pattern, counted from 1, that a key or a change of Pattern has asked for.
    #[inline(always)]
    pub fn cue(
        &mut self,
        choices: Choices,
        cut: Option<Cut>,
        (is_struck, picked): (bool, Option<usize>),
        now: i64,
        context: &Context,
    ) {
        let picked = picked.filter(|_| choices.plays_once).and_then(|number| number.checked_sub(1));
        if choices == self.choices && !is_struck && picked.is_none() && cut.is_none() {
            return;
        }
        if choices.mode != self.choices.mode {
            self.require(Need::Recovery);
        }
        (self.choices, self.due) = (choices, now);
        self.prompts = Prompts { is_struck, picked, hit: self.prompts.hit };
        let Some(cut) = cut else { return };
        let starts = cut.cause != Cause::Load;
        self.selector.force(&choices, starts, context.song.tempo.beats_at(now));
        self.prompts.picked = None;
        if starts {
            (self.last_start, self.prompts) = (now, Prompts::default());
            // A level also scales the tape that is still sounding, so it must not step.
            let may_step = choices.mode != Mode::LevelOnly || cut.cause == Cause::Reset;
            self.need =
                Need::Start { is_after_silence: cut.is_after_silence && may_step, frame: now };
        }
    }

    /// Restarts the pattern, if it follows hits, for one that began at frame `hit`.
    pub fn take_hit(&mut self, hit: i64, now: i64, score: &Score) {
        if self.choices.follows_hits && hit >= self.last_start {
            let frames = |ms| score.sample_rate.frames(ms);
            let written_ahead =
                if score.stops_at_live { 0 } else { score.sample_rate.look_ahead_frames };
            let hindsight = frames(HINDSIGHT_MS).min(written_ahead);
            // No head hears a voice from before the host's last start.
            let after = self.last_start.max(score.newest().start + 1);
            let earliest = (now - hindsight).max(after).min(now);
            self.prompts.hit = Some(hit);
            self.due = (hit - frames(self.choices.smooth_ms)).clamp(earliest, now);
        }
    }

    fn require(&mut self, need: Need) {
        if need > self.need {
            self.need = need;
        }
    }

    /// Writes the score for the input before frame `until`.
    #[inline(always)]
    pub fn advance(&mut self, score: &mut Score, until: i64, context: &Context) {
        while self.due < until {
            self.write(score, self.due, context);
            self.due = self.decide(score, self.due, context).max(self.due + 1);
        }
        if !score.is_dry_from(until - LIVE_LAG - 2 * score.reach_frames()) {
            self.write(score, until, context);
        }
    }

    fn write(&mut self, score: &mut Score, now: i64, context: &Context) {
        // Only at high sample rates does a head need knots from beyond the input.
        let until = now + (score.reach_frames() - HEAD_MARGIN_FRAMES).max(0);
        for (pen, number) in self.pens.iter_mut().flatten() {
            let end = score.voice(*number).end.saturating_add(score.reach_frames() + 1);
            pen.write(*number, until.min(end), score, context);
        }
    }

    /// Begins a voice if one is due. Returns when to look again.
    fn decide(&mut self, score: &mut Score, now: i64, context: &Context) -> i64 {
        let smooth = context.sample_rate.frames(self.choices.smooth_ms);
        let prompts = std::mem::take(&mut self.prompts);
        if self.selector.follow(&self.choices, prompts, context, (now, smooth)) {
            self.require(Need::Change);
        }
        if !self.follows_plan(now, context) || now >= self.plan.renew_at {
            self.require(Need::Recovery);
        }
        if self.selector.playing.is_none() && self.plan.cycle.is_none() {
            self.need = Need::None;
        }
        let shortest = smooth.min(context.sample_rate.frames(SHORTEST_FADE_MS));
        let recovery = context.sample_rate.frames(CUT_FADE_MS);
        let (jump_due, line) = self.next_jump(smooth, shortest, context);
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
                Ok(lane) => {
                    self.begin_voice(score, lane, now, fade_frames, now >= jump_due, context)
                }
                Err(free_at) => return free_at.min(self.selector.due()),
            }
        }
        self.next_jump(smooth, shortest, context).0.min(self.selector.due()).min(self.plan.renew_at)
    }

    /// The pattern in force at a frame.
    pub fn cycle_at(&self, frame: i64, context: &Context) -> Option<Cycle> {
        let pattern = self.selector.playing?;
        let origin = match self.choices.clock {
            PatternClock::Song => context.song.origin_at(context.song.within(frame)),
            PatternClock::Trigger => self.selector.triggered_at,
        };
        let beats = context.patterns[pattern].length.beats(context.song.bar_beats());
        Some(Cycle { pattern, origin, beats })
    }

    fn follows_plan(&self, now: i64, context: &Context) -> bool {
        match (self.plan.cycle, self.cycle_at(now.max(self.plan.chosen_at), context)) {
            (Some(planned), Some(wanted)) => {
                // The next jump makes up for jitter.
                let is_near = |origin: f64| {
                    (origin - wanted.origin).abs() <= context.song.beats_of(2.0 * JITTER_FRAMES)
                };
                is_near(planned.origin) && wanted == Cycle { origin: wanted.origin, ..planned }
            }
            (planned, wanted) => planned == wanted,
        }
    }

    /// The frames at which the fade for the next jump begins, and of its line.
    fn next_jump(&self, smooth: i64, shortest: i64, context: &Context) -> (i64, i64) {
        let follows_song = self.plan.cycle.is_some() && self.choices.clock == PatternClock::Song;
        let wrap = context.song.next_wrap(context.song.within(self.plan.chosen_at));
        let ends_at = self.plan.ends_at.min(wrap.filter(|_| follows_song).unwrap_or(f64::INFINITY));
        let line = context.song.frame_of(ends_at);
        ((line - smooth).max(self.plan.calm_until).min(line - shortest), line)
    }

    /// A lane that is free at `now`, or else the frame at which one will be.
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

    fn begin_voice(
        &mut self,
        score: &mut Score,
        lane: usize,
        now: i64,
        fade: i64,
        is_jump: bool,
        context: &Context,
    ) {
        let need = std::mem::replace(&mut self.need, Need::None);
        let start = match need {
            Need::Start { is_after_silence, frame } if frame == now => Some(is_after_silence),
            _ => None,
        };
        // A jump within the fade is part of it.
        let chosen_at = if start.is_some() { now } else { now + fade };
        let cycle = self.cycle_at(chosen_at, context);
        let (pen, sound, ends_at) = cycle.map_or((Pen::Idle, Sound::Dry, f64::INFINITY), |cycle| {
            Pen::begin(
                cycle,
                context.song.within(chosen_at),
                self.last_start,
                self.choices.mode,
                context,
            )
        });
        let older = *score.newest();
        let mut voice = Voice {
            number: older.number + 1,
            family: older.number + 1,
            lane,
            sound,
            start: now,
            fade: Fade { keeps_attack: start == Some(true), ..Fade::over(fade) },
            since: if sound == Sound::Dry { i64::MIN } else { self.last_start },
            fills_gaps: self.choices.mode == Mode::FillsGaps,
            knot_offset: chosen_at.rem_euclid(score.knot_frames),
            last: Knot { lag: 0, level: (sound != Sound::Silent).into() },
            ..Voice::FIRST
        };
        let mut renew_at = i64::MAX;
        if start.is_some() {
            // Ahead of live it may begin in the middle of a note, and must fade in.
            let knot = score.first_knot(&voice, now) + REACH_KNOTS;
            voice.fade.keeps_attack &=
                pen.foresee(&voice, knot, score, context).lag >= -score.knot_frames * ONE;
            if self.sets_off_from_live(&pen, &voice, score, context) {
                (voice.since, renew_at) = (older.since, now + context.sample_rate.frames(OPEN_MS));
            }
        }
        let same_knots = Voice { knot_offset: older.knot_offset, ..voice };
        if !voice.fade.keeps_attack && self.continues(&older, (&pen, &same_knots), score, context) {
            voice = Voice { fade: Fade::CUT, family: older.family, ..same_knots };
        }
        voice.next_knot = score.first_knot(&voice, now - 1);
        if !matches!(pen, Pen::Idle) {
            voice.straight_from = voice.next_knot;
            voice.last = pen.foresee(&voice, voice.next_knot - 1, score, context);
        }
        score.add_voice(voice, pen.least_lag() < 0 || (score.stops_at_live && sound != Sound::Dry));
        self.pens[lane] = Some((pen, voice.number));
        let calm_until = if is_jump { chosen_at } else { now };
        let is_hurried =
            matches!(need, Need::Change | Need::Recovery) && now <= older.full_from() + 1;
        self.plan = Plan { cycle, chosen_at, ends_at, calm_until, renew_at, is_hurried };
    }

    /// Whether a voice moves away from the start just behind it, and so needs no edge there.
    fn sets_off_from_live(
        &self,
        pen: &Pen,
        voice: &Voice,
        score: &Score,
        context: &Context,
    ) -> bool {
        let knot = score.first_knot(voice, voice.start) + REACH_KNOTS - 1;
        let [first, second] =
            [knot, knot + 1].map(|knot| pen.foresee(voice, knot, score, context).lag);
        voice.sound != Sound::Dry && first < ONE && second - first <= score.knot_frames * ONE
    }

    /// Whether a voice is where the one before it is, so that it can take over with no fade.
    fn continues(
        &self,
        older: &Voice,
        (pen, voice): (&Pen, &Voice),
        score: &Score,
        context: &Context,
    ) -> bool {
        let Some((older_pen, _)) = &self.pens[older.lane] else { return false };
        let is_same = |knot: i64| {
            let old = match knot < older.next_knot {
                true => score.knot(older, knot),
                false => older_pen.foresee(older, knot, score, context),
            };
            let Knot { lag, level } = pen.foresee(voice, knot, score, context);
            let place = score.knot_frame(voice, knot) - whole_frames(lag);
            (old.lag - lag).abs() <= ONE >> 12
                && (old.level - level).abs() <= 1e-6
                && ((older.since, older.fills_gaps) == (voice.since, voice.fills_gaps)
                    || is_clear_of(self.last_start, place, context.sample_rate))
        };
        let first = score.first_knot(voice, voice.start - 1);
        older.full_from() < voice.start && (first..=first + 2 * REACH_KNOTS).all(is_same)
    }
}
