//! When the head jumps, and where it lands. The policy only looks, and gives orders.

use super::corner::Corner;
use super::head::{Anchor, Head, Moment};
use super::held_loop::{self, Loop, SEAM_SEARCH_MS, Seam};
use super::jump::{
    FADE_MS, Glides, Jump, Order, RESYNC_FADE_MS, Reason, SHORTEST_FADE_MS, fade_frames,
};
use super::matcher::{MAX_SEARCH_MS, Matcher, Search};
use crate::control::crossfade::Fade;
use crate::control::cue::{Restart, Signals};
use crate::input::tape::Tape;
use crate::input::visible::Visible;
use crate::motion::Motion;
use crate::patterns::played::Played;
use crate::patterns::score::Score;
use crate::settings::{DelayChange, Keys, Resync, Settings};
use crate::units::{LOOK_AHEAD, MAX_FINE_FRAMES, SampleRate};
use fearless_simd::Level;
use polyspeed_resample::internals::{FRACTION_BITS, Fixed, ONE, REACH_FRAMES, real, whole_frames};

/// How long speed must stay at 1× for a resync, or near 0 for a standstill.
const SETTLED_MS: f64 = 50.0;
const DELAY_FADE_MS: (f64, f64) = (5.0, 50.0);
/// At this speed the ±4× limit leaves a glide in the same direction almost no room, so it fades instead.
const GLIDE_STALLS_FROM: Fixed = 15 * ONE / 4;
/// A seam moves only if that cuts the mismatch to this share. Music keeps its exact loop length.
const CLEARLY_BETTER: f32 = 0.25;

/// What the head follows. Each change of mode is one arm of [`Policy::next`].
#[derive(Clone, Copy)]
enum Mode {
    Live,
    /// Hold is on, but the tape is silent from this frame on. The head is as in `Live`.
    AwaitingSound {
        since: i64,
    },
    /// Hold is on, but there is not yet a whole loop from this frame. The head is as in `Live`.
    Recording {
        since: i64,
    },
    Holding(Loop),
}

/// All that a decision may depend on.
pub struct Scene<'a> {
    pub settings: &'a Settings,
    /// The settings until now, if their change is the only reason for looking.
    pub earlier: Option<&'a Settings>,
    pub motion: &'a Motion,
    pub tape: &'a Tape,
    /// The heads move over this. With no pattern it is the same as the tape.
    pub score: &'a Score,
    pub head: &'a Head,
    /// How many heads are heard, the current one included.
    pub depth: usize,
    pub now: Moment,
    /// Whether the head has already jumped at this moment.
    pub has_jumped: bool,
}

impl Scene<'_> {
    /// For what falls due gradually, which is looked for once a block. In between, a change of
    /// settings counts only if it is the cause, or a control with no effect would move the jump.
    #[inline(always)]
    fn due<T>(&self, rule: impl Fn(&Settings) -> Option<T>) -> Option<T> {
        rule(self.settings).filter(|_| self.has_jumped || self.earlier.and_then(&rule).is_none())
    }

    fn place(&self) -> i64 {
        self.head.place(self.now).0
    }

    fn played(&self, visible: Visible) -> Played<'_> {
        Played { tape: self.tape, score: self.score, visible }
    }

    /// A jump to where the head is.
    fn same_place(&self, fade_frames: i64) -> Jump {
        let &Head { anchor, drift, visible, corner, .. } = self.head;
        let fade = Fade::Cross(fade_frames);
        Jump { reason: None, anchor, drift, visible, corner, fade, ends: Glides::None }
    }
}

pub struct Policy {
    sample_rate: SampleRate,
    matcher: Matcher,
    mode: Mode,
    /// What has been asked for and not yet done. It may have to wait for a fade to end.
    asked: Signals,
    /// The tape since the host last started. No jump reaches back before it, except within a loop.
    since_start: Visible,
}

impl Policy {
    pub fn new(sample_rate: SampleRate, level: Level) -> Self {
        Self {
            sample_rate,
            matcher: Matcher::new(sample_rate, level),
            mode: Mode::Live,
            asked: Signals::default(),
            since_start: Visible::ALL,
        }
    }

    pub fn reset(&mut self) {
        (self.mode, self.asked, self.since_start) = (Mode::Live, Signals::default(), Visible::ALL);
    }

    /// Takes the signals for `frame`.
    #[inline(always)]
    pub fn ask(&mut self, signals: Signals, tape: &Tape, frame: i64) {
        if signals.restart.is_some_and(|restart| restart != Restart::Load) {
            self.since_start = Visible::since(frame, &tape.view(Visible::ALL), self.sample_rate);
            // A start puts the head on a line that falls there.
            let line = signals.line.filter(|&line| line > frame);
            self.asked = Signals { line, ..signals };
        } else {
            self.asked.restart = self.asked.restart.or(signals.restart);
            self.asked.to_live |= signals.to_live;
            self.asked.is_struck |= signals.is_struck;
            self.asked.line = signals.line.or(self.asked.line);
        }
    }

    /// The next thing to do at this moment. Call it again once that is done.
    #[inline(always)]
    pub fn next(&mut self, scene: &Scene) -> Option<Order> {
        if let Some(restart) = self.asked.restart.take()
            && let Some(order) = self.restart(restart, scene)
        {
            return Some(order);
        }
        loop {
            self.mode = match (self.mode, scene.settings.hold) {
                (Mode::Live, false) => return self.follow_live(scene),
                (Mode::Live, true) => match self.loop_behind_head(scene) {
                    Ok((held, jump)) => return self.hold(held, jump),
                    Err(waiting) => waiting,
                },
                (Mode::AwaitingSound { .. } | Mode::Recording { .. }, false) => Mode::Live,
                (Mode::AwaitingSound { since }, true) => {
                    match scene.score.sound().first_from(since) {
                        Some(since) => Mode::Recording { since },
                        None => return self.follow_live(scene),
                    }
                }
                (Mode::Recording { since }, true) => {
                    return match scene.due(|settings| self.recorded_loop(since, settings, scene)) {
                        Some((held, jump)) => self.hold(held, jump),
                        None => self.follow_live(scene),
                    };
                }
                (Mode::Holding(held), true) => return self.wrap(held, scene),
                (Mode::Holding(_), false) => {
                    self.mode = Mode::Live;
                    let jump = self.jump_to_live(self.frames(FADE_MS), scene);
                    return Some(Order::Jump(Jump { ends: Glides::Delay, ..jump }));
                }
            };
        }
    }

    #[inline(always)]
    fn frames(&self, ms: f64) -> i64 {
        self.sample_rate.frames(ms)
    }

    /// A jump to this far behind live.
    fn jump(&self, reason: Reason, drift: Fixed, fade_frames: i64) -> Jump {
        Jump {
            reason: Some(reason),
            anchor: Anchor::Live,
            drift,
            visible: self.since_start,
            corner: None,
            fade: Fade::Cross(fade_frames),
            ends: Glides::None,
        }
    }

    fn jump_to_live(&self, fade_frames: i64, scene: &Scene) -> Jump {
        let motion = scene.motion;
        let stays_clear =
            stays_clear(motion.speed_after(1), motion.delay().max(motion.delay_setting()));
        let visible = if stays_clear { scene.head.visible } else { self.since_start };
        Jump { visible, ..self.jump(Reason::ToLive, 0, fade_frames) }
    }

    fn restart(&mut self, restart: Restart, scene: &Scene) -> Option<Order> {
        let (settings, motion, head) = (scene.settings, scene.motion, scene.head);
        let is_asked = restart != Restart::Load && std::mem::take(&mut self.asked.to_live);
        let to_live = match (restart, self.mode) {
            (Restart::Load, _) => false,
            (_, Mode::Holding(_)) if settings.hold => return None,
            (Restart::First, _) | (_, Mode::Holding(_)) => true,
            (Restart::Start { .. }, _) => settings.resync != Resync::Off || is_asked,
        };
        if restart != Restart::Load {
            self.mode = Mode::Live;
        }
        let (speed, delay) = (motion.final_speed(), motion.delay_setting());
        let fade_frames = self.frames(RESYNC_FADE_MS);
        let mut jump = Jump { ends: Glides::All, ..scene.same_place(fade_frames) };
        if to_live {
            // The first frame is read at the start itself. A fast head would splice at once.
            let splice_distance = self.frames(settings.splice_ms) << FRACTION_BITS;
            jump.drift = if speed > ONE { splice_distance } else { speed - ONE };
            (jump.anchor, jump.corner) = (Anchor::Live, None);
            if !stays_clear(speed, delay) {
                jump.visible = self.since_start;
            } else if restart.follows_silence() {
                jump.visible = Visible { full_from: self.since_start.start, ..self.since_start };
            }
            if restart.follows_silence() {
                jump.fade = Fade::Under(fade_frames);
            }
        }
        let is_there = (jump.anchor, jump.drift, delay, speed)
            == (head.anchor, head.drift, head.delay, motion.tape_speed())
            && motion.level.holds(speed, speed)
            && (!to_live || stays_clear(speed, delay));
        Some(if is_there { Order::Arrive } else { Order::Jump(jump) })
    }

    // While no loop is held.

    #[inline(always)]
    fn follow_live(&mut self, scene: &Scene) -> Option<Order> {
        self.asked.is_struck = false;
        if let Some(jump) = self.meet_line(scene) {
            return Some(Order::Jump(jump));
        }
        if let Some(order) = self.resync(scene) {
            return Some(order);
        }
        if scene.head.visible != self.since_start
            && let Some(order) = self.keep_from_old_tape(scene)
        {
            return Some(order);
        }
        let motion = scene.motion;
        let fastest = motion.speed_after(1).max(motion.speed_after(self.frames(FADE_MS)));
        let jump =
            if fastest > ONE { self.splice(fastest, scene) } else { self.leave_max_lag(scene) };
        if let Some(jump) = jump {
            return Some(Order::Jump(jump));
        }
        self.fade_to_delay(scene).map(Order::Jump)
    }

    /// A jump that is over by the coming beat or bar.
    #[inline(always)]
    fn meet_line(&mut self, scene: &Scene) -> Option<Jump> {
        let line = self.asked.line?;
        let frames_left = line - scene.now.frame();
        if frames_left <= 0 {
            (self.asked.line, self.asked.to_live) = (None, true);
            return None;
        }
        let is_live = scene.head.drift == 0 && scene.motion.speed_after(0) == ONE;
        if is_live && scene.motion.speed_is_steady() {
            // It may yet set off before the line.
            return None;
        }
        self.asked.line = None;
        // Between two heads that set off from one place, no fade is too short.
        let shortest = if is_live && scene.depth == 1 { 1 } else { self.frames(SHORTEST_FADE_MS) };
        let corner = Some(Corner::at(line, self.sample_rate));
        Some(Jump { corner, ..self.jump_to_live(frames_left.max(shortest), scene) })
    }

    #[inline(always)]
    fn resync(&mut self, scene: &Scene) -> Option<Order> {
        let (motion, is_asked) = (scene.motion, std::mem::take(&mut self.asked.to_live));
        let settled_frames = self.frames(SETTLED_MS);
        // A head that has just spliced has not settled, though the motion has yet to count that.
        let may_have_settled =
            motion.unity_frames.max(motion.still_frames) >= settled_frames && !scene.has_jumped;
        if scene.head.drift == 0 || !(is_asked || may_have_settled) {
            return None;
        }
        let is_silent = motion.level() == 0.0 && scene.now.index == 0;
        let has_settled = |settings: &Settings| {
            let at_1x = settings.resync == Resync::Auto && motion.unity_frames >= settled_frames;
            let stands = settings.resync != Resync::Off && motion.still_frames >= settled_frames;
            (at_1x || (stands && (is_silent || scene.depth == 1))).then_some(())
        };
        if !is_asked {
            scene.due(has_settled)?;
        }
        Some(match is_silent {
            true => Order::SlipToLive,
            false => Order::Jump(self.jump_to_live(self.frames(RESYNC_FADE_MS), scene)),
        })
    }

    /// For a head that ran on through a start of the host, and so can still hear what came before.
    fn keep_from_old_tape(&self, scene: &Scene) -> Option<Order> {
        let clear_from = self.since_start.full_from + REACH_FRAMES;
        if scene.place() > clear_from.max(scene.score.start_faded_by) {
            // A block is read as a whole, and its earlier frames may have been near the cut.
            return (scene.now.index == 0).then_some(Order::Hide(self.since_start));
        }
        scene.due(|settings| {
            // With Resync off the head may be deep in the old tape, where a glide is to be heard.
            let glides_back = settings.resync != Resync::Off && scene.motion.tape_speed() < 0;
            (glides_back || scene.motion.speed_after(1) < 0).then_some(())
        })?;
        let jump = scene.same_place(self.frames(FADE_MS));
        Some(Order::Jump(Jump { visible: self.since_start, ..jump }))
    }

    #[inline(always)]
    fn splice(&mut self, speed: Fixed, scene: &Scene) -> Option<Jump> {
        let (drift, gain_on_live) = (scene.head.drift, speed - ONE);
        // The old head must still be at full speed when its fade ends, even if this is put off by a block.
        let braking_frames = 1 << Head::braking_bits(self.sample_rate);
        let room_for = |fade_frames: i64| {
            gain_on_live * (fade_frames + braking_frames + self.sample_rate.block_frames() as i64)
        };
        if drift >= room_for(self.frames(FADE_MS)) {
            return None;
        }
        // A head that has been put on a line stays on it if it is about to slow down.
        let waits = scene.head.corner.is_some_and(|corner| scene.now.frame() < corner.line)
            || (drift == 0 && scene.motion.speed_after(self.frames(SETTLED_MS)) <= ONE);
        let (back, fade_frames) = scene.due(|settings| {
            let back = self.frames(settings.splice_ms);
            let fade_frames = fade_frames(back as f64 / real(gain_on_live), self.sample_rate);
            (!waits && drift < room_for(fade_frames)).then_some((back, fade_frames))
        })?;
        // From live there is no room, and the heads part ways during the fade; so it is brief.
        let fade_frames = fade_frames
            .min(drift / gain_on_live - braking_frames)
            .max(self.frames(SHORTEST_FADE_MS));
        let reach = (back / 4).min(self.frames(MAX_SEARCH_MS) / 2);
        // Compare as much as has been recorded of what the fade will pass over.
        let ahead = whole_frames(speed * fade_frames)
            .min(self.matcher.window_frames())
            .min(scene.now.frame() + MAX_FINE_FRAMES - scene.place());
        let reference = scene.place() + ahead - self.matcher.window_frames();
        let search = Search { reference, preferred: reference - back, shifts: -reach..=reach };
        let back = back - self.best_shift(&search, scene);
        Some(self.jump(Reason::Splice, drift + (back << FRACTION_BITS), fade_frames))
    }

    #[inline(always)]
    fn leave_max_lag(&mut self, scene: &Scene) -> Option<Jump> {
        let drift = scene.head.drift;
        let max_lag = scene.due(|settings| {
            Some(self.frames(settings.max_lag_ms)).filter(|&limit| whole_frames(drift) >= limit)
        })?;
        let reach = (max_lag / 2).min(self.frames(0.8 * MAX_SEARCH_MS));
        let reference = scene.place() - self.matcher.window_frames();
        let search =
            Search { reference, preferred: reference + whole_frames(drift), shifts: -reach..=0 };
        let landing = (drift & (ONE - 1)) - (self.best_shift(&search, scene) << FRACTION_BITS);
        let spacing_frames = real(drift) / real(ONE - scene.motion.speed_after(1)).max(0.01);
        Some(self.jump(Reason::MaxLag, landing, fade_frames(spacing_frames, self.sample_rate)))
    }

    fn best_shift(&mut self, search: &Search, scene: &Scene) -> i64 {
        let recorded = Visible { end: scene.now.frame() + LOOK_AHEAD, ..self.since_start };
        self.matcher.find(&scene.played(recorded), search).map_or(0, |found| found.shift)
    }

    #[inline(always)]
    fn fade_to_delay(&self, scene: &Scene) -> Option<Jump> {
        let (motion, to_go) = (scene.motion, scene.motion.delay_to_go());
        scene.due(|settings| {
            let stalls = || motion.speed_after(1) * -to_go.signum() >= GLIDE_STALLS_FROM;
            let fades = to_go != 0 && (settings.delay_change == DelayChange::Fade || stalls());
            // A host may step the delay on every block, so these leave room for jumps that cannot wait.
            ((fades || motion.wobble_is_due()) && scene.depth <= 2).then_some(())
        })?;
        let fade_ms = scene.settings.inertia_ms.clamp(DELAY_FADE_MS.0, DELAY_FADE_MS.1);
        let jump = self.jump(Reason::NewDelay, scene.head.drift, self.frames(fade_ms));
        Some(Jump { corner: scene.head.corner, ends: Glides::Delay, ..jump })
    }

    // Hold.

    /// The loop to hold and the way into it, or else the mode in which to wait for one.
    fn loop_behind_head(&self, scene: &Scene) -> Result<(Loop, Jump), Mode> {
        let (place, start) = (scene.head.place(scene.now), self.since_start.start);
        let length = held_loop::length(scene.settings, self.sample_rate);
        let since = (place.0 - whole_frames(length)).max(start);
        match scene.score.sound().first_from(since) {
            None => Err(Mode::AwaitingSound { since }),
            // The seam would swallow a sound that has only just begun.
            Some(since) if since > place.0 - self.frames(SEAM_SEARCH_MS) => {
                Err(Mode::Recording { since })
            }
            _ if place.0 - start < self.recording_needed(scene.settings) => {
                Err(Mode::Recording { since: start })
            }
            _ => Ok(self.loop_up_to(place, start, length)),
        }
    }

    /// With room for a seam to move, unless Sync keeps it on its line.
    fn recording_needed(&self, settings: &Settings) -> i64 {
        let room = if settings.sync { 0 } else { self.frames(SEAM_SEARCH_MS) + 2 };
        whole_frames(held_loop::length(settings, self.sample_rate)) + room
    }

    fn loop_up_to(&self, (end, fraction): (i64, Fixed), start: i64, length: Fixed) -> (Loop, Jump) {
        let held = Loop::within((start, end), length, self.since_start, self.sample_rate);
        (held, self.jump(Reason::Loop, -fraction, self.frames(RESYNC_FADE_MS)))
    }

    /// The loop recorded from frame `start` and the way into it, once it is time for that.
    fn recorded_loop(
        &self,
        start: i64,
        settings: &Settings,
        scene: &Scene,
    ) -> Option<(Loop, Jump)> {
        let behind_now = -ONE - scene.motion.delay();
        let (live, fraction) =
            (scene.now.frame() + whole_frames(behind_now), behind_now & (ONE - 1));
        let length = held_loop::length(settings, self.sample_rate);
        let (end, seam) = (start + whole_frames(length - 1), self.frames(SEAM_SEARCH_MS));
        let (fade_frames, sound) = (self.frames(RESYNC_FADE_MS), scene.score.sound());
        let last_call = end - fade_frames - self.sample_rate.block_frames() as i64;
        let to_end = ((end - live).max(-1 << 28) << FRACTION_BITS) - fraction;
        let drift = if !settings.hold || live < last_call {
            return None;
        } else if live <= end {
            // A sound that goes on is given time for a matching seam, unless the grid forbids it.
            if !settings.sync && sound.has_sound(last_call - seam..last_call) {
                return None;
            }
            // Whatever its speed, the head is at the loop's start just as the recording ends.
            match scene.motion.tape_speed() {
                speed @ 1.. => length + (real(speed) * to_end as f64) as Fixed,
                _ => to_end,
            }
        } else if sound.has_sound(live - whole_frames(length)..live - seam) {
            let is_whole = live - start >= self.recording_needed(settings);
            return is_whole.then(|| self.loop_up_to((live, fraction), start, length));
        } else {
            // The head was so far behind that the sound is over.
            to_end.rem_euclid(length)
        };
        let held = Loop::whole(end, length, self.since_start, self.sample_rate);
        Some((held, self.jump(Reason::Loop, drift, fade_frames)))
    }

    fn hold(&mut self, held: Loop, jump: Jump) -> Option<Order> {
        self.mode = Mode::Holding(held);
        Some(Order::Jump(Jump { anchor: Anchor::Held(held.end), visible: held.visible, ..jump }))
    }

    /// A key plays the loop from its start, as on a sampler. An attack there is not faded in.
    fn retrigger(&mut self, mut held: Loop, scene: &Scene) -> Option<Order> {
        let speed = scene.motion.speed_after(1);
        let drift = held.start(scene.settings, speed, self.sample_rate);
        let first_frame = held.end - whole_frames(drift - speed + ONE / 2);
        let edge = Visible::since(first_frame, &scene.played(held.visible), self.sample_rate);
        let fade_frames = self.frames(RESYNC_FADE_MS);
        let mut jump = self.jump(Reason::Loop, drift, fade_frames);
        // The edge was judged by one voice alone, which is not enough within a pattern's fade.
        let mut voices = scene.score.voices_over(first_frame + 2..first_frame + 2);
        let is_fading = voices.next().is_some_and(|it| !it.is_under) && voices.next().is_some();
        if edge.full_from == edge.start && !is_fading {
            jump.fade = Fade::Under(fade_frames);
        }
        held.slip = 0;
        self.hold(held, jump)
    }

    fn wrap(&mut self, mut held: Loop, scene: &Scene) -> Option<Order> {
        self.asked.to_live = false;
        if std::mem::take(&mut self.asked.is_struck) && scene.settings.keys == Keys::Pitch {
            return self.retrigger(held, scene);
        }
        let (drift, speed) = (scene.head.drift, scene.motion.tape_speed());
        // Backwards, a seam may land just after the loop, which at first is not yet recorded.
        let room = |seam: &Seam| match speed {
            ..0 => scene.now.frame() - held.end + whole_frames(seam.drift),
            _ => i64::MAX,
        };
        let seam = scene.due(|settings| {
            held.seam(settings, drift, speed, self.sample_rate).filter(|seam| room(seam) >= 0)
        })?;
        let room = room(&seam);
        held.slip = 0;
        if !scene.settings.sync {
            let (reach, window) = (self.frames(SEAM_SEARCH_MS), self.matcher.window_frames());
            let (place, back) = (scene.place(), whole_frames(seam.drift - drift + ONE / 2));
            let recorded = scene.tape.written() - place.max(place - back + 2 * reach);
            let reference = place - window + if speed > 0 { window.min(recorded) } else { 0 };
            let shifts = -reach..=reach.min(room);
            let search = Search { reference, preferred: reference - back, shifts };
            let found = self.matcher.find(&scene.played(held.visible), &search);
            let better = found.filter(|found| {
                found.mismatch < CLEARLY_BETTER * found.mismatch_unshifted
                    && found.mismatch_unshifted > 0.01
            });
            held.slip = better.map_or(0, |found| found.shift);
        }
        let landing = seam.drift - (held.slip << FRACTION_BITS);
        self.hold(held, self.jump(Reason::Loop, landing, seam.fade_frames))
    }
}

/// Whether a head that sets off from live moves away from a start of the host just behind it. It
/// then need not be cut off from the old tape, nor hear the new fade in.
fn stays_clear(speed: Fixed, delay: Fixed) -> bool {
    (0..=ONE).contains(&speed) && delay <= MAX_FINE_FRAMES << FRACTION_BITS
}
