//! When and where a live head jumps: splices, Max Lag, resyncs and faded changes of delay.

use super::matcher::{MAX_SEARCH_MS, Search};
use super::{Anchor, Heads, Jump, Moment, RESYNC_FADE_MS};
use crate::engine::input::tape::Tape;
use crate::engine::settings::{DelayChange, Resync, Settings};
use crate::engine::units::{LOOK_AHEAD, MAX_FINE_FRAMES};
use crate::resample::units::{FRACTION_BITS, Fixed, ONE, real, whole_frames};

const FADE_MS: f64 = 10.0;
/// Any shorter would click.
const SHORTEST_FADE_MS: f64 = 4.0;
/// A crossfade takes at most this share of the time between jumps.
const MAX_FADE_SHARE: f64 = 0.4;
/// How long speed must rest at 1× for a resync, or near 0 for a standstill.
const REST_MS: f64 = 50.0;
const DELAY_FADE_MS: (f64, f64) = (5.0, 50.0);
/// At this speed the ±4× limit leaves a glide in the same direction almost no room, so it fades instead.
const GLIDE_STALLS_FROM: Fixed = 15 * ONE / 4;

impl Heads {
    pub(super) fn steer_live(&mut self, settings: &Settings, tape: &Tape, now: Moment) {
        self.resync(settings, now);
        let speed = self.motion.speed_after(1);
        if speed < 0 && self.current().visible.start < self.floor {
            // The same place, but deaf to what came before the host's start.
            self.jump(
                Jump::Splice,
                Anchor::Live,
                self.current().drift,
                self.sample_rate.frames(FADE_MS),
                now,
            );
        }
        if !self.stack.has_room() {
            return;
        }
        let fastest = speed.max(self.motion.speed_after(self.sample_rate.frames(FADE_MS)));
        if fastest > ONE {
            self.splice_if_due(settings, tape, fastest, now);
        } else if whole_frames(self.current().drift) >= self.sample_rate.frames(settings.max_lag_ms)
        {
            self.leave_max_lag(settings, tape, now);
        }
        // A host may step the delay on every block, so these leave room for jumps that cannot wait.
        let to_go = self.motion.delay_to_go();
        let stalls = speed * -to_go.signum() >= GLIDE_STALLS_FROM;
        let fades = to_go != 0 && (settings.delay_change == DelayChange::Fade || stalls);
        if (fades || self.motion.wobble_is_due()) && self.stack.depth() <= 2 {
            let drift = self.current().drift;
            self.cut_to_delay();
            let fade_frames = self
                .sample_rate
                .frames(settings.inertia_ms.clamp(DELAY_FADE_MS.0, DELAY_FADE_MS.1));
            self.jump(Jump::NewDelay, Anchor::Live, drift, fade_frames, now);
        }
    }

    fn resync(&mut self, settings: &Settings, now: Moment) {
        let rest_frames = self.sample_rate.frames(REST_MS);
        let rested = settings.resync == Resync::Auto && self.motion.rested_frames >= rest_frames;
        let stands_still =
            settings.resync != Resync::Off && self.motion.still_frames >= rest_frames;
        if !(self.wants_live || rested || stands_still) || !self.stack.has_room() {
            return;
        }
        self.wants_live = false;
        if self.motion.level() == 0.0 && now.index == 0 {
            // Nothing is heard, so there is nothing to crossfade.
            let head = self.stack.current_mut();
            let position = head.path.positions[0] + std::mem::take(&mut head.drift);
            (head.path.positions[0], head.path.lowest, head.path.highest) =
                (position, position, position);
        } else if self.current().drift != 0 && (!stands_still || self.stack.depth() == 1) {
            self.jump(Jump::ToLive, Anchor::Live, 0, self.sample_rate.frames(RESYNC_FADE_MS), now);
        }
    }

    pub(super) fn splice_distance(&self, settings: &Settings) -> Fixed {
        self.sample_rate.frames(settings.splice_ms) << FRACTION_BITS
    }

    /// For jumps that come `spacing_frames` apart.
    pub(super) fn fade_frames(&self, spacing_frames: f64) -> i64 {
        ((MAX_FADE_SHARE * spacing_frames) as i64)
            .clamp(self.sample_rate.frames(SHORTEST_FADE_MS), self.sample_rate.frames(FADE_MS))
    }

    fn splice_if_due(&mut self, settings: &Settings, tape: &Tape, speed: Fixed, now: Moment) {
        let (drift, gain_on_live) = (self.current().drift, speed - ONE);
        // The old head must still be at full speed when its fade ends, even if this is put off by a block.
        let braking_frames = 1 << self.braking_bits;
        let room_for = |fade_frames: i64| {
            gain_on_live * (fade_frames + braking_frames + self.sample_rate.block_frames() as i64)
        };
        if drift >= room_for(self.sample_rate.frames(FADE_MS)) {
            return;
        }
        let distance = self.splice_distance(settings);
        let fade_frames = self.fade_frames(real(distance) / real(gain_on_live));
        if drift >= room_for(fade_frames) {
            return;
        }
        // From live there is no room, and the heads part ways during the fade; so it is brief.
        let fade_frames = fade_frames
            .min(drift / gain_on_live - braking_frames)
            .max(self.sample_rate.frames(SHORTEST_FADE_MS));
        let (frame, _) = self.current().place(now);
        let back = whole_frames(distance);
        let reach = (back / 4).min(self.sample_rate.frames(MAX_SEARCH_MS) / 2);
        // Compare as much as has been recorded of what the fade will pass over.
        let ahead = whole_frames(speed * fade_frames)
            .min(self.matcher.window_frames())
            .min(now.frame() + MAX_FINE_FRAMES - frame);
        let reference = frame + ahead - self.matcher.window_frames();
        let search = Search { reference, preferred: reference - back, shifts: -reach..=reach };
        let shift = self
            .matcher
            .find(&tape.view(self.floor..now.frame() + LOOK_AHEAD), &search)
            .map_or(0, |found| found.shift);
        self.jump(
            Jump::Splice,
            Anchor::Live,
            drift + ((back - shift) << FRACTION_BITS),
            fade_frames,
            now,
        );
    }

    fn leave_max_lag(&mut self, settings: &Settings, tape: &Tape, now: Moment) {
        let drift = self.current().drift;
        let reach = (self.sample_rate.frames(settings.max_lag_ms) / 2)
            .min(self.sample_rate.frames(0.8 * MAX_SEARCH_MS));
        let reference = self.current().place(now).0 - self.matcher.window_frames();
        let search =
            Search { reference, preferred: reference + whole_frames(drift), shifts: -reach..=0 };
        let shift = self
            .matcher
            .find(&tape.view(self.floor..now.frame() + LOOK_AHEAD), &search)
            .map_or(0, |found| found.shift);
        let spacing_frames = real(drift) / real(ONE - self.motion.speed_after(1)).max(0.01);
        self.jump(
            Jump::MaxLag,
            Anchor::Live,
            (drift & (ONE - 1)) - (shift << FRACTION_BITS),
            self.fade_frames(spacing_frames),
            now,
        );
    }
}
