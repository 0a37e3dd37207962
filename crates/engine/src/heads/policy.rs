//! When the head jumps, and where it lands. The policy only looks, and gives orders.

use super::corner::Corner;
use super::head::{Anchor, Head};
use super::hold::Hold;
use super::jump::{
    FADE_MS, Glides, Jump, Order, RESYNC_FADE_MS, Reason, SETTLED_MS, SHORTEST_FADE_MS,
};
use super::matcher::Matcher;
use super::scene::Scene;
use super::splice::{ATTACK_MS, Splicer};
use super::timekeeping;
use crate::control::cue::{CUT_FADE_MS, Cause, Cut, Signals};
use crate::input::visible::Visible;
use crate::settings::{DelayChange, Resync, Settings};
use crate::units::SampleRate;
use fearless_simd::Level;
use polyspeed_resample::internals::{FRACTION_BITS, Fixed, ONE, REACH_FRAMES, whole_frames};

const DELAY_FADE_MS: (f64, f64) = (5.0, 50.0);
/// At this speed the ±4× limit leaves a glide in the same direction almost no room, so it fades instead.
const GLIDE_STALLS_FROM: Fixed = 15 * ONE / 4;

/// A head this near to live puts off its return while that would skip or repeat a hit.
const WAITS_WITHIN_MS: f64 = 150.0;
const LONGEST_WAIT_MS: f64 = 800.0;

pub struct Policy {
    splicer: Splicer,
    pub hold: Hold,
    /// The last hit for which the head has been brought to live.
    met_hit: i64,
    /// What has been asked for and not yet done. It may have to wait for a fade to end.
    asked: Signals,
}

impl Policy {
    pub fn new(sample_rate: SampleRate, level: Level) -> Self {
        Self {
            splicer: Splicer::new(Matcher::new(sample_rate, level)),
            met_hit: i64::MIN,
            hold: Hold::Off,
            asked: Signals::default(),
        }
    }

    pub fn reset(&mut self) {
        (self.hold, self.asked, self.met_hit) = (Hold::Off, Signals::default(), i64::MIN);
        self.splicer.stop_waiting();
    }

    /// Takes the signals for `frame`.
    #[inline(always)]
    pub fn ask(&mut self, signals: Signals, frame: i64) {
        if signals.start().is_some() {
            // A start puts the head on a line that falls there.
            let line = signals.line.filter(|&line| line > frame);
            let rewinds_loop = signals.rewinds_loop || self.asked.rewinds_loop;
            self.asked = Signals { line, rewinds_loop, ..signals };
        } else {
            self.asked = self.asked.then(signals);
        }
    }

    /// The next thing to do at this moment. Call it again once that is done.
    #[inline(always)]
    pub fn next(&mut self, scene: &Scene) -> Option<Order> {
        if std::mem::take(&mut self.asked.rewinds_loop)
            && let Some(jump) = self.rewind_loop(scene)
        {
            return Some(Order::Jump(jump));
        }
        if let Some(cut) = self.asked.cut.take()
            && let Some(order) = self.obey_cut(cut, scene)
        {
            return Some(order);
        }
        let was_looping = self.hold.is_looping();
        let jump = self.hold.next(scene, self.asked.is_struck, &mut self.splicer.matcher);
        if was_looping && self.hold.is_looping() {
            (self.asked.to_live, self.asked.is_struck) = (false, false);
        }
        match jump {
            None if !self.hold.is_looping() => self.follow_live(scene),
            jump => jump.map(Order::Jump),
        }
    }

    /// Plays the held loop from its start. That takes the place of a cut at the same frame.
    #[cold]
    fn rewind_loop(&mut self, scene: &Scene) -> Option<Jump> {
        let held = self.hold.held().filter(|_| scene.settings.hold)?;
        let jump = self.hold.retrigger(held, scene.motion.final_speed(), scene);
        let is_after_silence = self.asked.cut.take().is_some_and(|cut| cut.is_after_silence);
        let old_tape_ends = if is_after_silence { scene.now.frame() } else { i64::MAX };
        Some(Jump { ends: Glides::All, old_tape_ends, ..jump })
    }

    #[cold]
    fn obey_cut(&mut self, cut: Cut, scene: &Scene) -> Option<Order> {
        let (settings, motion, head) = (scene.settings, scene.motion, scene.head);
        let starts = cut.cause != Cause::Load;
        let is_asked = starts && std::mem::take(&mut self.asked.to_live);
        if starts && settings.hold && self.hold.is_looping() {
            return None;
        }
        self.splicer.stop_waiting();
        let was_looping = starts && std::mem::replace(&mut self.hold, Hold::Off).is_looping();
        let to_live = match cut.cause {
            Cause::Load => false,
            Cause::Start => settings.resync != Resync::Off || is_asked || was_looping,
            Cause::Reset => true,
        };
        let (speed, delay) = (motion.final_speed(), motion.delay_setting());
        let (stays_clear, since_start) = (scene.stays_clear(speed, delay), scene.since_start);
        // Even in silence the old head fades out, as it may be about to reach a sound.
        let mut jump = Jump { ends: Glides::All, ..scene.same_place(scene.frames(CUT_FADE_MS)) };
        if to_live {
            // The first frame is read at the start itself. A fast head would splice at once.
            let splice_distance = scene.frames(settings.splice_ms) << FRACTION_BITS;
            jump.drift = match (scene.starts_behind(speed), scene.lead) {
                (true, _) => splice_distance,
                (false, 0) => (speed - ONE).min(0),
                (false, _) => speed - ONE,
            };
            (jump.anchor, jump.corner) = (Anchor::Live, None);
            if !stays_clear {
                jump.visible = since_start;
            } else if cut.is_after_silence {
                jump.visible = Visible { full_from: since_start.start, ..since_start };
            }
            if cut.is_after_silence {
                // The new head is at full level at once, so the old ones must not play the same tape.
                (jump.fade.keeps_attack, jump.old_tape_ends) = (true, scene.now.frame());
            }
        }
        let is_there = (jump.anchor, jump.drift, delay, speed)
            == (head.anchor, head.drift, head.delay, motion.tape_speed())
            && motion.level.holds(speed, speed)
            && (!to_live || stays_clear);
        Some(if is_there { Order::Arrive } else { Order::Jump(jump) })
    }

    /// The order that is due while no loop is held. If several are, the first here wins.
    #[inline(always)]
    fn follow_live(&mut self, scene: &Scene) -> Option<Order> {
        self.asked.is_struck = false;
        if scene.head.lead != scene.lead {
            return Some(change_lead(scene));
        }
        if let Some(jump) = self.meet_line(scene) {
            return Some(Order::Jump(jump));
        }
        if let Some(order) = self.resync(scene) {
            return Some(order);
        }
        if scene.head.visible != scene.since_start
            && let Some(order) = keep_from_old_tape(scene)
        {
            return Some(order);
        }
        let motion = scene.motion;
        let fastest = motion.speed_after(1).max(motion.speed_after(scene.frames(FADE_MS)));
        if let Some(jump) = timekeeping::meet_hit(scene, &mut self.met_hit, &mut self.splicer) {
            return Some(Order::Jump(jump));
        }
        let splice = match fastest > ONE {
            true => self.splicer.back_from_live(fastest, scene),
            false => self.splicer.up_from_max_lag(scene),
        };
        splice.or_else(|| fade_to_delay(scene)).map(Order::Jump)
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
        let shortest = if is_live && scene.depth == 1 { 1 } else { scene.frames(SHORTEST_FADE_MS) };
        let corner = Some(Corner::at(line, scene.sample_rate));
        Some(Jump { corner, ..scene.jump_to_live(frames_left.max(shortest)) })
    }

    #[inline(always)]
    fn resync(&mut self, scene: &Scene) -> Option<Order> {
        let (motion, is_asked) = (scene.motion, std::mem::take(&mut self.asked.to_live));
        let settled_frames = scene.frames(SETTLED_MS);
        // A head that has just spliced has not settled, though the motion has yet to count that.
        let may_have_settled =
            motion.unity_frames.max(motion.still_frames) >= settled_frames && !scene.has_jumped;
        if scene.head.drift == 0 || !(is_asked || may_have_settled) {
            return None;
        }
        let is_silent = motion.level() == 0.0 && scene.now.index == 0;
        let has_settled = |settings: &Settings| {
            let at_1x = settings.resync == Resync::Auto
                && motion.unity_frames >= settled_frames
                && !waits_for_hit(scene);
            let stands = settings.resync != Resync::Off && motion.still_frames >= settled_frames;
            (at_1x || (stands && (is_silent || scene.depth == 1))).then_some(())
        };
        if !is_asked {
            scene.due(has_settled)?;
        }
        Some(match is_silent {
            true => Order::SlipToLive,
            false => Order::Jump(scene.jump_to_live(scene.frames(RESYNC_FADE_MS))),
        })
    }
}

/// A head that may not lead as far as before must come back, or at least brake in time. One that is
/// braking, and may now lead further, would leap to full speed, so it fades to a new head too.
#[cold]
fn change_lead(scene: &Scene) -> Order {
    let (head, motion) = (scene.head, scene.motion);
    let gain_on_live = motion.speed_after(1).max(motion.final_speed()) - ONE;
    let is_unaffected = match scene.lead > head.lead {
        true => (head.drift + head.lead) >> Head::braking_bits(scene.sample_rate) >= gain_on_live,
        false => gain_on_live <= 0 && head.drift >= -scene.lead,
    };
    if is_unaffected {
        return Order::Lead(scene.lead);
    }
    let jump = scene.same_place(scene.frames(FADE_MS));
    Order::Jump(Jump {
        drift: head.drift.max(-scene.lead),
        old_tape_ends: scene.silent_start.unwrap_or(i64::MAX),
        ..jump
    })
}

/// Whether a return to live would skip or repeat a hit, and a moment without one may soon come.
#[cold]
fn waits_for_hit(scene: &Scene) -> bool {
    let (place, distance) = (scene.place(), whole_frames(scene.head.drift));
    let (first, last) = (place.min(place + distance), place.max(place + distance));
    let hit = scene.hits.tape.hits.first_after(first - scene.frames(ATTACK_MS));
    scene.keeps_hits()
        && distance.abs() < scene.frames(WAITS_WITHIN_MS)
        && scene.motion.unity_frames < scene.frames(LONGEST_WAIT_MS)
        && hit.is_some_and(|hit| hit < last + scene.frames(RESYNC_FADE_MS))
}

/// Hides the tape from before the host's start, from a head that ran on through that start.
#[cold]
fn keep_from_old_tape(scene: &Scene) -> Option<Order> {
    let (Visible { start, full_from, .. }, place) = (scene.since_start, scene.place());
    if place > full_from + REACH_FRAMES && !scene.score.lingers_past(start, place) {
        // A block is read as a whole, and its earlier frames may have been near the cut.
        return (scene.now.index == 0).then_some(Order::Hide(scene.since_start));
    }
    scene.due(|settings| {
        // With Resync off the head may be deep in the old tape, where a glide is to be heard.
        let glides_back = settings.resync != Resync::Off && scene.motion.tape_speed() < 0;
        (glides_back || scene.motion.speed_after(1) < 0).then_some(())
    })?;
    let jump = scene.same_place(scene.frames(FADE_MS));
    Some(Order::Jump(Jump { visible: scene.since_start, ..jump }))
}

#[inline(always)]
fn fade_to_delay(scene: &Scene) -> Option<Jump> {
    let (motion, to_go) = (scene.motion, scene.motion.delay_to_go());
    scene.due(|settings| {
        let stalls = || motion.speed_after(1) * -to_go.signum() >= GLIDE_STALLS_FROM;
        let fades = to_go != 0 && (settings.delay_change == DelayChange::Fade || stalls());
        // A host may step the delay on every block, so these leave room for jumps that cannot wait.
        ((fades || motion.wobble_is_due()) && scene.depth <= 2).then_some(())
    })?;
    let fade_ms = scene.settings.inertia_ms.clamp(DELAY_FADE_MS.0, DELAY_FADE_MS.1);
    let jump = scene.jump(Reason::NewDelay, scene.head.drift, scene.frames(fade_ms));
    Some(Jump { corner: scene.head.corner, ends: Glides::Delay, ..jump })
}
