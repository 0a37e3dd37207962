//! The jumps that keep a head between the newest tape and Max Lag. Each lands where the waveform
//! matches. While hits are kept, none goes back over a hit, or forwards over one, or fades across one.

use super::head::Head;
use super::jump::{
    FADE_MS, Jump, RESYNC_FADE_MS, Reason, SETTLED_MS, SHORTEST_FADE_MS, fade_frames,
};
use super::matcher::{MAX_SEARCH_MS, Matcher, Search};
use super::scene::Scene;
use crate::hits::detector::SHORTEST_SPACING_MS;
use crate::input::visible::Visible;
use crate::settings::Hits;
use crate::units::MAX_FINE_FRAMES;
use polyspeed_resample::internals::{FRACTION_BITS, Fixed, ONE, real, whole_frames};

/// This much of a hit is played before any jump.
pub const ATTACK_MS: f64 = 12.0;
/// A jump back repeats at most this share of the tape since the last hit. More would bring its
/// loud part back. So the splices after a hit are short at first, and grow.
const REPEATED_SHARE: f64 = 0.4;
/// With a larger Max Lag, a head that stopped for every hit would never catch up. This takes in
/// every value that is shown as 100 ms.
const SKIPS_NO_HIT_UP_TO_MS: f64 = 100.5;
/// A shorter jump forwards is not worth its fade.
const SHORTEST_SKIP_MS: f64 = 8.0;

pub struct Splicer {
    pub matcher: Matcher,
    /// The frame since which a splice has waited for the detector.
    waiting_since: Option<i64>,
}

impl Splicer {
    pub fn new(matcher: Matcher) -> Self {
        Self { matcher, waiting_since: None }
    }

    pub fn stop_waiting(&mut self) {
        self.waiting_since = None;
    }

    /// The jump back for a head at more than 1×, if it is about to run out of tape.
    #[inline(always)]
    pub fn back_from_live(&mut self, speed: Fixed, scene: &Scene) -> Option<Jump> {
        let (drift, gain_on_live) = (scene.head.drift, speed - ONE);
        let (room, block_frames) =
            (drift + scene.head.lead, scene.sample_rate.block_frames() as i64);
        // The old head must still be at full speed when its fade ends, even if this is put off by a block.
        let braking_frames = 1 << Head::braking_bits(scene.sample_rate);
        // Nor may it fade out over tape in which a hit could still be found.
        let known =
            scene.keeps_hits().then(|| (scene.hits_known_until() - scene.place()).min(1 << 28));
        let is_due = |fade_frames: i64| {
            let path = whole_frames(speed * fade_frames + gain_on_live * block_frames);
            room < gain_on_live * (fade_frames + braking_frames + block_frames)
                || known.is_some_and(|known| known < path)
        };
        if !is_due(scene.frames(FADE_MS)) {
            self.stop_waiting();
            return None;
        }
        // A head that has been put on a line stays on it if it is about to slow down.
        let waits = scene.head.corner.is_some_and(|corner| scene.now.frame() < corner.line)
            || (drift == 0 && scene.motion.speed_after(scene.frames(SETTLED_MS)) <= ONE);
        let (back, fade_frames) = scene.due(|settings| {
            let back = scene.frames(settings.splice_ms);
            let fade_frames = fade_frames(back as f64 / real(gain_on_live), scene.sample_rate);
            (!waits && is_due(fade_frames)).then_some((back, fade_frames))
        })?;
        // From live there is no room, and the heads part ways during the fade; so it is brief.
        let fade_frames = fade_frames.min(room / gain_on_live - braking_frames);
        let Some(known) = known else {
            return Some(self.matched_jump_back(back, fade_frames, speed, scene));
        };
        let (place, shortest) = (scene.place(), scene.frames(SHORTEST_FADE_MS));
        let next_hit = scene.hits.tape.hits.first_after(place);
        let soon = scene.now.frame() + scene.frames(RESYNC_FADE_MS) + 2 * block_frames;
        let is_next_due = next_hit.is_some_and(|hit| hit + whole_frames(scene.head.delay) < soon);
        if is_next_due && scene.settings.hits == Hits::Resync {
            // The head has been timed to meet that hit, and a jump would make it late.
            return None;
        }
        // Just after one hit there can be no other.
        let known = scene
            .last_hit()
            .map_or(known, |hit| known.max(hit + scene.frames(SHORTEST_SPACING_MS) - place));
        let clear_frames = (next_hit.map_or(known, |hit| hit - place) as f64 / real(speed)) as i64;
        if clear_frames < shortest {
            // Rate often changes on a beat, so a head that sets off from live lets a hit there be found.
            let since = *self.waiting_since.get_or_insert(scene.now.frame());
            if next_hit.is_some() || scene.hits_known_until() < since + scene.frames(2.0) {
                return None;
            }
        }
        let can_wait = room
            >= gain_on_live * (fade_frames.max(shortest) + braking_frames + 2 * block_frames)
            && clear_frames > scene.frames(FADE_MS) + block_frames;
        let back = (!can_wait).then(|| limit_to_last_hit(back, scene))??;
        let fade_frames = fade_frames.min(clear_frames);
        self.stop_waiting();
        let spacing = super::jump::fade_frames(back as f64 / real(gain_on_live), scene.sample_rate);
        Some(self.matched_jump_back(back, fade_frames.min(spacing), speed, scene))
    }

    /// A jump back by `back` frames, give or take a quarter, to where the waveform matches.
    #[cold]
    pub fn matched_jump_back(
        &mut self,
        back: i64,
        fade_frames: i64,
        speed: Fixed,
        scene: &Scene,
    ) -> Jump {
        let fade_frames = fade_frames.max(scene.frames(SHORTEST_FADE_MS));
        let reach = (back / 4).min(scene.frames(MAX_SEARCH_MS) / 2);
        // Compare as much as has been recorded of what the fade will pass over.
        let newest = scene.now.frame() + whole_frames(scene.head.lead) + MAX_FINE_FRAMES;
        let ahead = whole_frames(speed * fade_frames)
            .min(self.matcher.window_frames())
            .min(newest - scene.place());
        let reference = scene.place() + ahead - self.matcher.window_frames();
        let search = Search { reference, preferred: reference - back, shifts: -reach..=reach };
        let back = back - self.best_shift(&search, scene);
        scene.jump(Reason::Splice, scene.head.drift + (back << FRACTION_BITS), fade_frames)
    }

    /// The jump forwards for a slow or reversed head, if it has fallen Max Lag behind.
    #[inline(always)]
    pub fn up_from_max_lag(&mut self, scene: &Scene) -> Option<Jump> {
        self.stop_waiting();
        let (drift, speed) = (scene.head.drift, scene.motion.speed_after(1));
        let max_lag = scene.due(|settings| {
            Some(scene.frames(settings.max_lag_ms)).filter(|&limit| whole_frames(drift) >= limit)
        })?;
        let spacing_frames = real(drift) / real(ONE - speed).max(0.01);
        let fade_frames = fade_frames(spacing_frames, scene.sample_rate);
        let mut reach = (max_lag / 2).min(scene.frames(0.8 * MAX_SEARCH_MS));
        let mut ahead = whole_frames(drift);
        if scene.keeps_hits() && scene.settings.max_lag_ms <= SKIPS_NO_HIT_UP_TO_MS {
            let place = scene.place();
            let next_hit = scene.hits.tape.hits.first_after(place - scene.frames(ATTACK_MS));
            let clear_until = next_hit.unwrap_or(scene.hits_known_until());
            ahead = ahead.min(clear_until - place - whole_frames(speed * fade_frames));
            reach = reach.min(ahead * 2 / 3);
            if ahead < scene.frames(SHORTEST_SKIP_MS) {
                return None;
            }
        }
        let reference = scene.place() - self.matcher.window_frames();
        let search = Search { reference, preferred: reference + ahead, shifts: -reach..=0 };
        let landing = drift - ((ahead + self.best_shift(&search, scene)) << FRACTION_BITS);
        Some(scene.jump(Reason::MaxLag, landing, fade_frames))
    }

    #[cold]
    fn best_shift(&mut self, search: &Search, scene: &Scene) -> i64 {
        let end = scene.now.frame() + scene.sample_rate.live_lag();
        let recorded = Visible { end, ..scene.since_start };
        self.matcher.find(&scene.played(recorded), search).map_or(0, |found| found.shift)
    }
}

/// As much of a matched jump of `back` frames as stays clear of the last hit. `None` while the
/// head is still in that hit's attack.
pub fn limit_to_last_hit(back: i64, scene: &Scene) -> Option<i64> {
    let Some(hit) = scene.last_hit() else { return Some(back) };
    let since = scene.place() - hit;
    (since >= scene.frames(ATTACK_MS)).then(|| back.min((REPEATED_SHARE * since as f64) as i64))
}
