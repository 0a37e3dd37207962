//! A head or a pattern ahead of live.

use crate::song::*;
use polyspeed_engine::internals::EngineInternals;
use polyspeed_engine::{Gaps, Hits, LATENCY_FRAMES, Resync};
use rig::meter::{assert_below, assert_close, difference_db, peak};
use rig::signal::{self, chord_at, lag_frames, ramp};

#[test]
fn at_rest_it_nulls_at_any_mix_and_in_bypass() {
    let input = signal::noise(1, ms(700.0));
    for (mix_percent, bypass) in [(100.0, false), (37.0, false), (100.0, true)] {
        let mut song = Song::new(RATE, 500.0, |it| {
            (it.mix_percent, it.bypass, it.gaps, it.hits) =
                (mix_percent, bypass, Gaps::Live, Hits::Resync)
        });
        assert_eq!(song.engine.latency_frames(), LATENCY_FRAMES + ms(500.0));
        assert!(song.play(&input) == input);
    }
}

#[test]
fn four_percent_fast_for_eight_bars_is_the_input_played_faster_with_no_splice() {
    let (frames, input) = (ms(16_000.0), signal::chord(ms(17_000.0)));
    let output =
        Song::new(RATE, 2000.0, |it| (it.rate, it.hits, it.gaps) = (1.04, Hits::Keep, Gaps::Live))
            .play(&input);
    // The speed is kept to an even number of 2⁻³² frames.
    let speed = ((1.04 * 2.0_f64.powi(32)).round() as i64 & !1) as f64 / 2.0_f64.powi(32);
    let expected: Vec<_> = (ms(10.0)..frames).map(|frame| chord_at(speed * frame as f64)).collect();
    assert_below(
        difference_db(&output[ms(10.0)..frames], &expected),
        -80.0,
        "against the exact chord",
    );
}

#[test]
fn a_head_splices_only_once_its_lead_is_used_up_and_resync_returns_to_live() {
    let mut song = Song::new(RATE, 500.0, |it| it.rate = 1.5);
    let input = ramp(ms(4000.0));
    let mut output = song.run(&input[..ms(3000.0)]);
    song.settings.rate = 1.0;
    output.extend(song.run(&input[ms(3000.0)..]));
    let lag_ms = |at| lag_frames(&output[song.engine.latency_frames()..], ms(at)) / 48.0;
    assert_close(lag_ms(900.0), -450.0, 0.1, "before the first splice");
    assert!((1100..2900).step_by(7).all(|at| (-501.0..-380.0).contains(&lag_ms(at.into()))));
    assert_close(lag_ms(3200.0), 0.0, 0.1, "after resting at 1×");
}

#[test]
fn changes_meet_their_own_audio_however_dense_they_are() {
    let input = signal::noise(1, ms(5000.0));
    let [without, with] = [0.0, 4000.0].map(|look_ahead_ms| {
        let mut song = Song::new(RATE, look_ahead_ms, |it| {
            (it.resync, it.max_lag_ms) = (Resync::Off, 16_000.0)
        });
        let mut output = Vec::new();
        for (index, block) in input.chunks(16).enumerate() {
            let wave = (index as f64 / 300.0).sin();
            (song.settings.rate, song.settings.output_db) = (0.7 + 0.2 * wave, -6.0 + wave);
            song.settings.bypass = wave > 0.95;
            output.extend(song.run(block));
        }
        let latency = song.engine.latency_frames();
        output.extend(song.run(&signal::silence(latency)));
        output.split_off(latency)
    });
    assert!(peak(&with) > 0.1);
    assert_below(difference_db(&with, &without), -120.0, "with Look Ahead");
}

#[test]
fn a_leading_head_does_not_play_the_song_before_it_starts() {
    let mut song = Song::new(RATE, 1000.0, |it| it.rate = 2.0);
    song.run(&signal::silence(ms(3000.0)));
    song.beats = 40.0;
    let output = song.run(&signal::noise(1, ms(1500.0)));
    assert_eq!(peak(&output[..ms(1000.0)]), 0.0);
    assert!(peak(&output[ms(1010.0)..]) > 0.3);
}

#[test]
fn a_pattern_reverses_this_bar_in_time_and_is_a_gap_where_look_ahead_is_too_short() {
    let text = "Polyspeed pattern 2\nname: \nlength: 1 bar\nlag: 0 -1\nlag: 1 1\n";
    let pattern: polyspeed_engine::Pattern = text.parse().unwrap();
    assert_eq!(pattern.to_string(), text);
    let play = |look_ahead_ms, gaps| {
        let mut song = Song::new(RATE, look_ahead_ms, |it| (it.pattern, it.gaps) = (1, gaps));
        song.engine.set_pattern(1, &pattern);
        song.play(&ramp(ms(6500.0)))
    };
    let (whole, short) = (play(2000.0, Gaps::Silent), play(1000.0, Gaps::Live));
    for at in (2010..3990).step_by(33).map(|at| ms(at.into())) {
        let lag = 2.0 * (at - ms(2000.0)) as f64 - ms(2000.0) as f64;
        assert_close(lag_frames(&whole, at), lag, 2.0, at);
        if !(ms(2490.0)..ms(2510.0)).contains(&at) {
            assert_close(lag_frames(&short, at), if at < ms(2500.0) { 0.0 } else { lag }, 2.0, at);
        }
    }
    assert_eq!(peak(&play(1000.0, Gaps::Silent)[ms(2010.0)..ms(2490.0)]), 0.0);
}

#[test]
fn in_a_host_that_times_changes_at_the_output_they_still_meet_their_audio() {
    let mut song = Song { beats: -2.0, ..Song::new(RATE, 1000.0, |_| {}) };
    song.engine.expect_changes_late();
    let input = ramp(ms(8000.0));
    let mut output = song.run(&input[..ms(2000.0)]);
    (song.settings.rate, song.settings.inertia_ms) = (1.25, 0.0);
    output.extend(song.run(&input[ms(2000.0)..ms(5000.0)]));
    (song.settings.rate, song.settings.pattern) = (1.0, 1);
    output.extend(song.run(&input[ms(5000.0)..]));
    let lag_ms = |at| lag_frames(&output[song.engine.latency_frames()..], ms(at)) / 48.0;
    assert_close(lag_ms(990.0), 0.0, 0.1, "before the lane");
    assert_close(lag_ms(3000.0), -500.0, 0.1, "two seconds into it");
    assert_close(lag_ms(5000.0), 500.0, 0.1, "halfway through a bar of half time");
}
