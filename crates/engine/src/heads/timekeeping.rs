//! Brings the head to each hit at that hit's own time, so that the pitch changes and the
//! drummer's timing stays.
//!
//! A head that would come late jumps forwards, just before the hit is due. One that would come
//! early, which takes Look Ahead, jumps back just before it would reach the hit.

use super::jump::{Jump, RESYNC_FADE_MS, Reason, SHORTEST_FADE_MS};
use super::scene::Scene;
use super::splice::{ATTACK_MS, Splicer, limit_to_last_hit};
use crate::motion::standstill::FULL_FROM;
use crate::settings::{Hits, Resync};
use polyspeed_resample::internals::{FRACTION_BITS, Fixed, fixed, real, whole_frames};

/// A head that is this near its time is left alone.
const TOLERANCE_MS: f64 = 0.4;
/// Without Look Ahead a hit is found only after it has begun, and a fast head needs tape beyond
/// it. So it may be this late.
const LATEST_MS: f64 = 10.0;
/// A hit that was due longer ago than this is given up.
const STALE_MS: f64 = 15.0;
/// A jump this near the hit is masked by it, so it lands exactly and not where the waveform matches.
const MASKED_MS: f64 = 25.0;

/// `met` is the last hit that has been dealt with.
#[inline(always)]
pub fn meet_hit(scene: &Scene, met: &mut i64, splicer: &mut Splicer) -> Option<Jump> {
    if scene.settings.hits == Hits::Ignore {
        return None;
    }
    if matches!(scene.settings.resync, Resync::Beat | Resync::Bar)
        && scene.head.drift < 0
        && let Some(line) =
            scene.lines.first_after(scene.now.frame() + scene.frames(RESYNC_FADE_MS))
        && let Some(jump) = Approach::to(line, scene).and_then(|it| it.hold_back(scene, splicer))
    {
        // The hit on that line would be heard early, and then again after the resync.
        return Some(jump);
    }
    if scene.settings.hits != Hits::Resync || !scene.is_in_time_with_tape() {
        return None;
    }
    let stale = scene.now.frame() - whole_frames(scene.head.delay) - scene.frames(STALE_MS);
    let after = (*met).max(stale).max(scene.since_start.start - 1);
    let hit = scene.hits.triggers(scene.settings).first_after(after)?;
    let Some(approach) = Approach::to(hit, scene) else {
        // A head that stands or runs backwards cannot play the hit, but returns to live for it.
        let is_due = hit + whole_frames(scene.head.delay) <= scene.now.frame();
        *met = if is_due { hit } else { *met };
        return is_due.then(|| scene.jump_to_live(scene.frames(RESYNC_FADE_MS)));
    };
    if approach.arrival <= 0.0 {
        *met = hit;
        return None;
    }
    let jump = approach.catch_up(scene).inspect(|_| *met = hit);
    jump.or_else(|| approach.hold_back(scene, splicer))
}

/// A head on its way to a frame of the tape. Times are in frames from now.
struct Approach {
    speed: f64,
    arrival: f64,
    /// When that frame is live.
    due: f64,
}

impl Approach {
    fn to(frame: i64, scene: &Scene) -> Option<Self> {
        let speed = scene.motion.speed_after(scene.frames(RESYNC_FADE_MS) / 2);
        let due = (frame + 1 - scene.now.frame()) as f64 + real(scene.head.delay);
        let arrival = || (due + real(scene.head.drift)) / real(speed);
        (speed >= FULL_FROM).then(|| Self { speed: real(speed), arrival: arrival(), due })
    }

    /// The drift from which the head arrives after `frames`.
    fn drift_for(&self, frames: f64, scene: &Scene) -> Fixed {
        fixed(frames * self.speed - self.due).max(-scene.lead)
    }

    #[cold]
    fn catch_up(&self, scene: &Scene) -> Option<Jump> {
        let frames = |ms| scene.sample_rate.exact_frames(ms);
        // A fast head must play the attack, and then fade out, before it runs into live.
        let room = (self.speed - 1.0) * frames(ATTACK_MS / self.speed + 2.0 * SHORTEST_FADE_MS);
        let unforeseen = (frames(LATEST_MS) - real(scene.lead)).max(0.0);
        let wait = (self.due + room.clamp(0.0, unforeseen)).max(frames(SHORTEST_FADE_MS));
        let is_late = self.arrival > wait.max(self.due + unforeseen) + frames(TOLERANCE_MS);
        let is_near = wait < frames(RESYNC_FADE_MS) + scene.sample_rate.block_frames() as f64;
        (is_late && is_near)
            .then(|| scene.jump(Reason::Hit, self.drift_for(wait, scene), wait as i64))
    }

    #[cold]
    fn hold_back(&self, scene: &Scene, splicer: &mut Splicer) -> Option<Jump> {
        let frames = |ms| scene.sample_rate.exact_frames(ms);
        let is_early = self.arrival < self.due - frames(TOLERANCE_MS);
        let is_near =
            self.arrival < frames(RESYNC_FADE_MS) + scene.sample_rate.block_frames() as f64;
        if !is_early || !is_near || self.arrival < frames(1.0) || !scene.keeps_hits() {
            return None;
        }
        let drift = self.drift_for(self.due, scene);
        let back = (drift - scene.head.drift) >> FRACTION_BITS;
        // A matched jump may fall short by a quarter, and should rather be late than early again.
        let allowed = limit_to_last_hit(back * 4 / 3, scene)?;
        let fade_frames = self.arrival.max(frames(SHORTEST_FADE_MS)) as i64;
        let jump = match allowed >= back && self.due < frames(MASKED_MS) {
            true => scene.jump(Reason::Hit, drift, fade_frames),
            false => splicer.matched_jump_back(allowed, fade_frames, fixed(self.speed), scene),
        };
        Some(Jump { reason: Some(Reason::Hit), ..jump })
    }
}
