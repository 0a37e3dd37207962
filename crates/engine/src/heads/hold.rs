//! Hold: which stretch of tape becomes the loop, and the jumps into it, round it and out of it.

use super::attack::needs_no_fade_in;
use super::head::Anchor;
use super::held_loop::{self, Loop, SEAM_SEARCH_MS, Seam};
use super::jump::{FADE_MS, Glides, Jump, RESYNC_FADE_MS, Reason};
use super::matcher::{Matcher, Search};
use super::scene::Scene;
use crate::settings::{Keys, Settings};
use polyspeed_resample::internals::{FRACTION_BITS, Fixed, ONE, real, whole_frames};

/// A seam moves only if that cuts the mismatch to this share. Music keeps its exact loop length.
const CLEARLY_BETTER: f32 = 0.25;

/// In all but the last state, the head follows live as usual.
#[derive(Clone, Copy)]
pub enum Hold {
    Off,
    /// Hold is on, but the tape is silent from this frame on.
    AwaitingSound {
        since: i64,
    },
    /// Hold is on, but there is not yet a whole loop from this frame.
    Recording {
        since: i64,
    },
    Looping(Loop),
}

impl Hold {
    pub fn held(&self) -> Option<Loop> {
        if let Self::Looping(held) = self { Some(*held) } else { None }
    }

    pub fn is_looping(&self) -> bool {
        self.held().is_some()
    }

    /// The jump that Hold calls for now, if any. `is_struck` says that a key has gone down.
    #[inline(always)]
    pub fn next(&mut self, scene: &Scene, is_struck: bool, matcher: &mut Matcher) -> Option<Jump> {
        if !scene.settings.hold {
            let to_live =
                || Jump { ends: Glides::Delay, ..scene.jump_to_live(scene.frames(FADE_MS)) };
            return std::mem::replace(self, Self::Off).is_looping().then(to_live);
        }
        loop {
            *self = match *self {
                Self::Off => match loop_behind_head(scene) {
                    Ok(found) => return Some(self.enter(found)),
                    Err(waiting) => waiting,
                },
                Self::AwaitingSound { since } => {
                    Self::Recording { since: scene.score.sound().first_from(since)? }
                }
                Self::Recording { since } => {
                    let found = scene.due(|settings| recorded_loop(since, settings, scene))?;
                    return Some(self.enter(found));
                }
                Self::Looping(held) if is_struck && scene.settings.keys == Keys::Pitch => {
                    return Some(self.retrigger(held, scene.motion.speed_after(1), scene));
                }
                Self::Looping(held) => return self.wrap(held, scene, matcher),
            };
        }
    }

    fn enter(&mut self, (held, jump): (Loop, Jump)) -> Jump {
        *self = Self::Looping(held);
        Jump { anchor: Anchor::Held(held.end), visible: held.visible, ..jump }
    }

    /// A key plays the loop from its start, as on a sampler. An attack there is not faded in.
    #[cold]
    pub fn retrigger(&mut self, mut held: Loop, speed: Fixed, scene: &Scene) -> Jump {
        let drift = held.start(scene.settings, speed, scene.sample_rate);
        let first_frame = held.end - whole_frames(drift - speed + ONE / 2);
        let mut jump = scene.jump(Reason::Loop, drift, scene.frames(RESYNC_FADE_MS));
        jump.fade.keeps_attack =
            held.begins_with_hit || needs_no_fade_in(first_frame, held.visible, scene);
        held.slip = 0;
        self.enter((held, jump))
    }

    /// The jump over the loop's seam, if that is due.
    fn wrap(&mut self, mut held: Loop, scene: &Scene, matcher: &mut Matcher) -> Option<Jump> {
        let (drift, speed) = (scene.head.drift, scene.motion.tape_speed());
        // Backwards, a seam may land just after the loop, which at first is not yet recorded.
        let room = |seam: &Seam| match speed {
            ..0 => scene.now.frame() - held.end + whole_frames(seam.drift + scene.head.lead),
            _ => i64::MAX,
        };
        let seam = scene.due(|settings| {
            held.seam(settings, drift, speed, scene.sample_rate).filter(|seam| room(seam) >= 0)
        })?;
        let room = room(&seam);
        held.slip = 0;
        // A seam that moved would cut into the hit.
        if !scene.settings.sync && !held.begins_with_hit {
            let (reach, window) = (scene.frames(SEAM_SEARCH_MS), matcher.window_frames());
            let (place, back) = (scene.place(), whole_frames(seam.drift - drift + ONE / 2));
            let recorded = scene.tape.written() - place.max(place - back + 2 * reach);
            let reference = place - window + if speed > 0 { window.min(recorded) } else { 0 };
            let shifts = -reach..=reach.min(room);
            let search = Search { reference, preferred: reference - back, shifts };
            let found = matcher.find(&scene.played(held.visible), &search);
            let better = found.filter(|found| {
                found.mismatch < CLEARLY_BETTER * found.mismatch_unshifted
                    && found.mismatch_unshifted > 0.01
            });
            held.slip = better.map_or(0, |found| found.shift);
        }
        let landing = seam.drift - (held.slip << FRACTION_BITS);
        Some(self.enter((held, scene.jump(Reason::Loop, landing, seam.fade_frames))))
    }
}

/// The loop to hold and the way into it, or else the state in which to wait for one.
#[cold]
fn loop_behind_head(scene: &Scene) -> Result<(Loop, Jump), Hold> {
    let (place, start) = (scene.head.place(scene.now), scene.since_start.start);
    let length = held_loop::length(scene.settings, scene.sample_rate);
    let since = (place.0 - whole_frames(length)).max(start);
    match scene.score.sound().first_from(since) {
        None => Err(Hold::AwaitingSound { since }),
        // The seam would swallow a sound that has only just begun.
        Some(since) if since > place.0 - scene.frames(SEAM_SEARCH_MS) => {
            Err(Hold::Recording { since })
        }
        _ if place.0 - start < recording_needed(scene.settings, scene) => {
            Err(Hold::Recording { since: start })
        }
        _ => Ok(loop_up_to(place, start, length, scene)),
    }
}

/// The frames that a loop needs: its length, and room for its seam to move unless Sync fixes that.
fn recording_needed(settings: &Settings, scene: &Scene) -> i64 {
    let room = if settings.sync { 0 } else { scene.frames(SEAM_SEARCH_MS) + 2 };
    whole_frames(held_loop::length(settings, scene.sample_rate)) + room
}

fn loop_up_to(
    (end, fraction): (i64, Fixed),
    start: i64,
    length: Fixed,
    scene: &Scene,
) -> (Loop, Jump) {
    let held = Loop::within((start, end), length, scene.since_start, scene.sample_rate);
    (held, scene.jump(Reason::Loop, -fraction, scene.frames(RESYNC_FADE_MS)))
}

/// The loop recorded from frame `start` and the way into it, once it is time for that.
#[cold]
fn recorded_loop(start: i64, settings: &Settings, scene: &Scene) -> Option<(Loop, Jump)> {
    let behind_now = -ONE - scene.motion.delay();
    let (live, fraction) = (scene.now.frame() + whole_frames(behind_now), behind_now & (ONE - 1));
    let length = held_loop::length(settings, scene.sample_rate);
    let (end, seam) = (start + whole_frames(length - 1), scene.frames(SEAM_SEARCH_MS));
    let (fade_frames, sound) = (scene.frames(RESYNC_FADE_MS), scene.score.sound());
    let last_call = end - fade_frames - scene.sample_rate.block_frames() as i64;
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
        let is_whole = live - start >= recording_needed(settings, scene);
        return is_whole.then(|| loop_up_to((live, fraction), start, length, scene));
    } else {
        // The head was so far behind that the sound is over.
        to_end.rem_euclid(length)
    };
    let held = Loop::whole(end, length, scene.since_start, scene.sample_rate);
    Some((held, scene.jump(Reason::Loop, drift, fade_frames)))
}
