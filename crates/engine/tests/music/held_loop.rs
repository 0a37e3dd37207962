//! A held loop is copied off one tape, and plays on another.

use crate::song::*;
use polyspeed_engine::Settings;
use polyspeed_engine::internals::{EngineInternals, LoopAudio, LoopCopier};
use rig::meter::{assert_below, difference_db, rms};
use rig::{Frame, signal};
use std::sync::Arc;

const BAR: usize = 96_000;

/// Holds the third bar, and plays on for `bars`. Also gives one pass of the loop.
fn freeze(pattern: usize, bars: usize) -> (Song, Vec<Frame>) {
    let mut song = Song::new(RATE, 0.0, |it| (it.sync, it.pattern) = (true, pattern));
    song.run(&signal::noise(1, 3 * BAR));
    song.settings.hold = true;
    let heard = song.play(&signal::noise(2, bars * BAR));
    (song, heard[BAR..2 * BAR].to_vec())
}

fn copy(song: &Song) -> Arc<LoopAudio> {
    let mut copier = LoopCopier::new(song.engine.recorded_loop().unwrap());
    while !song.engine.copy_loop(&mut copier, 1000) {}
    Arc::new(copier.finish().unwrap())
}

fn reopened(settings: Settings, look_ahead_ms: f64, audio: &Arc<LoopAudio>) -> Song {
    let mut song = Song::new(RATE, look_ahead_ms, |it| *it = settings);
    song.engine.hold_loop(Arc::clone(audio));
    song
}

#[test]
fn a_copied_loop_plays_bit_for_bit_from_the_first_frame_however_old_it_was() {
    for (bars, look_ahead_ms) in [(2, 0.0), (20, 100.0)] {
        let (song, pass) = freeze(0, bars);
        let output =
            reopened(song.settings, look_ahead_ms, &copy(&song)).play(&signal::noise(3, 2 * BAR));
        assert!(rms(&pass) > 0.2 && output[..BAR] == pass && output[BAR..] == pass);
    }
}

#[test]
fn a_loop_over_a_pattern_is_copied_as_it_sounded() {
    for pattern in [1, 2, 4] {
        let (song, pass) = freeze(pattern, 2);
        let output = reopened(song.settings, 0.0, &copy(&song)).play(&signal::noise(3, 2 * BAR));
        assert!(rms(&pass) > 0.1);
        assert_below(
            difference_db(&output[BAR + 500..2 * BAR - 500], &pass[500..BAR - 500]),
            -100.0,
            pattern,
        );
    }
}

#[test]
fn a_reset_that_spares_the_loop_plays_it_from_its_start_and_a_plain_one_erases_it() {
    let (mut song, pass) = freeze(0, 2);
    song.run(&signal::silence(12_345));
    song.engine.reset_but_for_loop();
    assert!(song.play(&signal::silence(BAR))[ms(5.0)..] == pass[ms(5.0)..]);
    song.engine.reset();
    assert_eq!(rms(&song.play(&signal::silence(BAR))), 0.0);
}
