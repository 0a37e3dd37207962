//! Random scenes, and the shrinking of one that clicks to the few events that matter.

use crate::scene::{Event, LEADING_PATTERN, click, render};
use fastrand::Rng;
use polyspeed_engine::*;

const FRAMES: usize = 60_000;

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

/// One of the usual values, or any between the first two.
fn number(random: &mut Rng, usual: &[f64]) -> f64 {
    let any = usual[0] + random.f64() * (usual[1] - usual[0]);
    if random.bool() { pick(random, usual) } else { (any * 100.0).round() / 100.0 }
}

fn host_event(random: &mut Rng) -> Event {
    match random.u8(..10) {
        0..3 => Event::Play(number(random, &[0.0, 16.0, 4.0, 2.0])),
        3 => Event::Stop,
        4..7 => Event::FadeOut,
        7 => Event::FadeIn,
        8 => Event::Tempo(number(random, &[20.0, 300.0, 200.0, 95.0])),
        _ => Event::Loop(number(random, &[0.25, 2.0, 1.0])),
    }
}

fn user_event(random: &mut Rng) -> Event {
    let is_on = random.u8(..3) > 0;
    match random.u8(..36) {
        0..5 => Event::Rate(number(random, &[-4.0, 4.0, 1.0, 0.5, 2.0, 0.9, 1.04, -1.0, 0.0])),
        5..10 => Event::Pattern(random.usize(..28)),
        10..12 => Event::Delay(number(random, &[0.0, 600.0, 5.0])),
        12..14 => Event::Hold(is_on),
        14 => Event::Pitch(number(random, &[-24.0, 24.0, 0.0])),
        15 => Event::TapeStop(is_on),
        16 => Event::StopCurve(number(random, &[-100.0, 100.0])),
        17 => Event::MaxLag(number(random, &[50.0, 500.0])),
        18 => Event::Splice(number(random, &[40.0, 500.0])),
        19 => Event::Resync(pick(random, &[Resync::Auto, Resync::Beat, Resync::Bar, Resync::Off])),
        20 => Event::CatchUp(is_on),
        21 => Event::Fine(number(random, &[-32.0, 32.0, 0.0])),
        22 => Event::DelayChange(pick(random, &[DelayChange::Glide, DelayChange::Fade])),
        23 => Event::Listen(pick(random, &[Listen::A, Listen::B, Listen::Difference])),
        24 => pick(random, &[Event::AntiAlias(!is_on), Event::Bypass(!is_on)]),
        25 => Event::Mix(number(random, &[0.0, 100.0, 50.0])),
        26 => Event::Output(number(random, &[-24.0, 0.0])),
        27 => Event::LoopLength(number(random, &[50.0, 500.0])),
        28 => Event::Wow(number(random, &[0.0, 100.0])),
        29 => Event::Sync(is_on),
        30 => {
            let starts = [PatternStart::Now, PatternStart::Sixteenth, PatternStart::Beat];
            Event::PatternStart(pick(random, &starts))
        }
        31 => Event::PatternClock(pick(random, &[PatternClock::Song, PatternClock::Trigger])),
        32 => Event::Keys(pick(random, &[Keys::Patterns, Keys::Pitch])),
        33 => Event::KeepBass(number(random, &[0.0, 1000.0, 120.0])),
        _ if is_on => Event::Press(pick(random, &[36, 37, 39, 48, 53, 54, 60, 67])),
        _ => Event::Release(pick(random, &[36, 37, 39, 48, 53, 54, 60, 67])),
    }
}

/// The controls that concern hits, gaps and the tape ahead of live.
fn timing_event(random: &mut Rng) -> Event {
    match random.u8(..12) {
        0..3 => Event::Hits(pick(random, &[Hits::Keep, Hits::Resync, Hits::Ignore])),
        3..6 => Event::Gaps(pick(random, &[Gaps::Live, Gaps::Live, Gaps::Silent])),
        6 => Event::PatternTrigger(pick(random, &[PatternTrigger::Hits, PatternTrigger::Off])),
        7 => Event::PatternPlay(pick(random, &[PatternPlay::Once, PatternPlay::Loop])),
        8 | 9 => Event::LevelPattern(random.usize(..28)),
        10 => Event::Pattern(LEADING_PATTERN),
        _ => Event::Rate(number(random, &[1.0, 2.0, 1.04])),
    }
}

fn head_event(random: &mut Rng) -> Event {
    match random.u8(..12) {
        0 => Event::StopTime(number(random, &[10.0, 600.0])),
        1 => Event::StartTime(number(random, &[10.0, 600.0])),
        2 => Event::TapeStop(random.bool()),
        3 => Event::WowFrequency(number(random, &[0.1, 20.0])),
        4 => Event::Flutter(number(random, &[0.0, 50.0])),
        5 => Event::Delay(number(random, &[0.0, 2000.0])),
        _ => user_event(random),
    }
}

/// Many of the user's changes fall on something that the host does, or just after it.
pub fn random_scene(seed: u64) -> Vec<(usize, Event)> {
    let random = &mut Rng::with_seed(seed);
    let mut scene: Vec<_> =
        (0..random.usize(2..9)).map(|_| (random.usize(..FRAMES), host_event(random))).collect();
    for _ in 0..random.usize(2..16) {
        let near = pick(random, &scene).0;
        let frame = match random.u8(..8) {
            0 | 1 => 0,
            2 => near,
            3 => near + random.usize(1..4),
            4 => near + random.usize(..600),
            _ => random.usize(..FRAMES),
        };
        scene.push((frame, user_event(random)));
    }
    if random.u8(..4) > 0 {
        scene.push((0, Event::LookAhead(pick(random, &[0.0, 0.0, 20.0, 100.0, 500.0]))));
        for _ in 0..random.usize(2..8) {
            let frame =
                if random.bool() { 0 } else { pick(random, &scene).0 + random.usize(..3) * 200 };
            scene.push((frame, timing_event(random)));
        }
    }
    if random.u8(..4) == 0 {
        // Automation: a run of changes of the head, close together.
        let (mut frame, spacing) = (random.usize(..FRAMES), pick(random, &[100, 1000, 4000]));
        for _ in 0..random.usize(4..40) {
            scene.push((frame % FRAMES, head_event(random)));
            frame += random.usize(..spacing);
        }
    }
    scene.sort_by_key(|(frame, _)| *frame);
    scene
}

/// Leaves out every event without which it still clicks above `limit_db`.
pub fn shrink(mut scene: Vec<(usize, Event)>, limit_db: f64) -> Vec<(usize, Event)> {
    loop {
        let count = scene.len();
        for index in (0..count).rev() {
            let removed = scene.remove(index);
            if click(&render(&scene)).1 <= limit_db {
                scene.insert(index, removed);
            }
        }
        if scene.len() == count {
            return scene;
        }
    }
}
