//! The jumps that keep a head between live and Max Lag. Each lands where the waveform matches.

use super::head::Head;
use super::jump::{FADE_MS, Jump, Reason, SETTLED_MS, SHORTEST_FADE_MS, fade_frames};
use super::matcher::{MAX_SEARCH_MS, Matcher, Search};
use super::scene::Scene;
use crate::input::visible::Visible;
use crate::units::{LOOK_AHEAD, MAX_FINE_FRAMES};
use polyspeed_resample::internals::{FRACTION_BITS, Fixed, ONE, real, whole_frames};

#[inline(always)]
pub fn back_from_live(speed: Fixed, scene: &Scene, matcher: &mut Matcher) -> Option<Jump> {
    let (drift, gain_on_live) = (scene.head.drift, speed - ONE);
    // The old head must still be at full speed when its fade ends, even if this is put off by a block.
    let braking_frames = 1 << Head::braking_bits(scene.sample_rate);
    let room_for = |fade_frames: i64| {
        gain_on_live * (fade_frames + braking_frames + scene.sample_rate.block_frames() as i64)
    };
    if drift >= room_for(scene.frames(FADE_MS)) {
        return None;
    }
    // A head that has been put on a line stays on it if it is about to slow down.
    let waits = scene.head.corner.is_some_and(|corner| scene.now.frame() < corner.line)
        || (drift == 0 && scene.motion.speed_after(scene.frames(SETTLED_MS)) <= ONE);
    let (back, fade_frames) = scene.due(|settings| {
        let back = scene.frames(settings.splice_ms);
        let fade_frames = fade_frames(back as f64 / real(gain_on_live), scene.sample_rate);
        (!waits && drift < room_for(fade_frames)).then_some((back, fade_frames))
    })?;
    // From live there is no room, and the heads part ways during the fade; so it is brief.
    let fade_frames =
        fade_frames.min(drift / gain_on_live - braking_frames).max(scene.frames(SHORTEST_FADE_MS));
    let reach = (back / 4).min(scene.frames(MAX_SEARCH_MS) / 2);
    // Compare as much as has been recorded of what the fade will pass over.
    let ahead = whole_frames(speed * fade_frames)
        .min(matcher.window_frames())
        .min(scene.now.frame() + MAX_FINE_FRAMES - scene.place());
    let reference = scene.place() + ahead - matcher.window_frames();
    let search = Search { reference, preferred: reference - back, shifts: -reach..=reach };
    let back = back - best_shift(&search, scene, matcher);
    Some(scene.jump(Reason::Splice, drift + (back << FRACTION_BITS), fade_frames))
}

#[inline(always)]
pub fn up_from_max_lag(scene: &Scene, matcher: &mut Matcher) -> Option<Jump> {
    let drift = scene.head.drift;
    let max_lag = scene.due(|settings| {
        Some(scene.frames(settings.max_lag_ms)).filter(|&limit| whole_frames(drift) >= limit)
    })?;
    let reach = (max_lag / 2).min(scene.frames(0.8 * MAX_SEARCH_MS));
    let reference = scene.place() - matcher.window_frames();
    let search =
        Search { reference, preferred: reference + whole_frames(drift), shifts: -reach..=0 };
    let landing = (drift & (ONE - 1)) - (best_shift(&search, scene, matcher) << FRACTION_BITS);
    let spacing_frames = real(drift) / real(ONE - scene.motion.speed_after(1)).max(0.01);
    Some(scene.jump(Reason::MaxLag, landing, fade_frames(spacing_frames, scene.sample_rate)))
}

fn best_shift(search: &Search, scene: &Scene, matcher: &mut Matcher) -> i64 {
    let recorded = Visible { end: scene.now.frame() + LOOK_AHEAD, ..scene.since_start };
    matcher.find(&scene.played(recorded), search).map_or(0, |found| found.shift)
}
