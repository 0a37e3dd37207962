//! Patterns that a hit or a key fires, and Level Pattern.

use crate::song::*;
use polyspeed_engine::internals::HitSource;
use polyspeed_engine::{Keys, Pattern, PatternPlay, PatternTrigger, Settings};
use rig::meter::{assert_below, assert_close, difference_db};
use rig::{Frame, signal};

/// Silent for the first half of an eighth note, which is 125 ms at 120 BPM.
fn gate() -> Pattern {
    "Polyspeed pattern 1\nlength: 1/8\nlevel: 0 0\nlevel: 1/2 0\nlevel: 1/2 1\nlevel: 1 1"
        .parse()
        .unwrap()
}

fn gated(look_ahead_ms: f64, set: impl FnOnce(&mut Settings)) -> Song {
    let mut song = Song::new(RATE, look_ahead_ms, set);
    song.engine.set_pattern(1, &gate());
    song
}

fn steady(frames: usize) -> Vec<Frame> {
    vec![[0.25; 2]; frames]
}

/// The times in ms at which a steady input has become silent.
fn closings(output: &[Frame]) -> Vec<f64> {
    let closes = |frame: &usize| output[frame - 1][0] >= 1e-4 && output[*frame][0] < 1e-4;
    (1..output.len()).filter(closes).map(|frame| frame as f64 / 48.0).collect()
}

#[test]
fn a_kick_on_the_sidechain_fires_one_cycle_on_the_hit_or_soon_after() {
    let kicks_ms = [333.0, 810.0, 1001.0, 1777.0];
    for (look_ahead_ms, late_ms, tolerance_ms) in
        [(0.0, 6.0, 6.0), (20.0, 0.0, 1.5), (1000.0, 0.0, 1.5)]
    {
        let mut song = gated(look_ahead_ms, |it| {
            (it.pattern, it.pattern_trigger, it.pattern_play) =
                (1, PatternTrigger::Hits, PatternPlay::Once);
            it.internal.hit_source = HitSource::Sidechain;
        });
        song.sidechain =
            Some(signal::drums(kicks_ms.map(ms), ms(2500.0)).iter().map(|it| it[0]).collect());
        let output = song.play(&steady(ms(2500.0)));
        let closings = closings(&output);
        assert_eq!(closings.len(), kicks_ms.len(), "{closings:?}");
        closings
            .iter()
            .zip(kicks_ms)
            .for_each(|(at, kick)| assert_close(*at, kick + late_ms, tolerance_ms, look_ahead_ms));
        assert!(output[ms(2050.0)..] == steady(ms(450.0)), "it is live again");
        assert_eq!(closings.len(), kicks_ms.len());
    }
}

#[test]
fn with_no_sidechain_nothing_is_fired() {
    let mut song = gated(0.0, |it| {
        (it.pattern, it.pattern_trigger, it.pattern_play) =
            (1, PatternTrigger::Hits, PatternPlay::Once);
        it.internal.hit_source = HitSource::Sidechain;
    });
    let input = signal::drums([1000, 20_000], 40_000);
    assert!(song.play(&input) == input);
}

#[test]
fn once_plays_a_whole_cycle_for_the_shortest_note_or_a_change_of_pattern() {
    for by_key in [true, false] {
        let mut song =
            gated(0.0, |it| (it.keys, it.pattern_play) = (Keys::Patterns, PatternPlay::Once));
        let mut output = song.run(&steady(ms(300.0)));
        if by_key {
            song.engine.note_on(36);
            song.engine.note_off(36);
        } else {
            song.settings.pattern = 1;
        }
        output.extend(song.run(&steady(ms(1000.0))));
        let output = &output[320..];
        assert_eq!(closings(output).len(), 1);
        assert!(output[ms(306.0)..ms(419.0)].iter().all(|frame| *frame == [0.0; 2]));
        assert!(output[ms(560.0)..].iter().all(|frame| *frame == [0.25; 2]));
    }
}

#[test]
fn a_level_pattern_multiplies_any_time_pattern_by_its_level_alone() {
    let input = signal::noise(1, ms(3000.0));
    let levels = gated(0.0, |it| it.pattern = 1).play(&steady(input.len()));
    let reversed = gated(0.0, |it| it.pattern = 5).play(&input);
    let expected: Vec<_> = reversed
        .iter()
        .zip(&levels)
        .map(|(frame, level)| frame.map(|it| 4.0 * level[0] * it))
        .collect();
    for by_key in [false, true] {
        let mut song = gated(0.0, |it| {
            (it.pattern, it.keys, it.level_pattern) = (5, Keys::Patterns, usize::from(!by_key))
        });
        song.engine.set(&song.settings);
        song.engine.note_on(if by_key { 72 } else { 127 });
        assert_below(difference_db(&song.play(&input), &expected), -120.0, by_key);
    }
    // Half time has no level curve.
    assert!(Song::new(RATE, 0.0, |it| it.level_pattern = 1).play(&input) == input);
}

#[test]
fn a_key_that_is_pressed_twice_holds_until_its_second_release() {
    let mut song = gated(0.0, |it| it.keys = Keys::Patterns);
    song.run(&steady(1000));
    let mut is_gated_after = |action: fn(&mut polyspeed_engine::Engine, u8)| {
        action(&mut song.engine, 36);
        !closings(&song.run(&steady(ms(1000.0)))[ms(100.0)..]).is_empty()
    };
    let (press, release) = (polyspeed_engine::Engine::note_on, polyspeed_engine::Engine::note_off);
    assert_eq!(
        [press, press, release, release].map(&mut is_gated_after),
        [true, true, true, false]
    );
}
