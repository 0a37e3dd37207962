//! Keep Bass and Stop Curve.

use crate::common::*;
use rig::meter::{assert_below, assert_close, click_db, db, line_db};
use rig::signal::{self, lag_frames, ramp};

#[test]
fn keep_bass_crosses_from_the_dry_signal_to_the_tape_at_24_db_an_octave() {
    let warped = |hz: f64| (std::f64::consts::PI * hz / RATE).tan();
    for hz in [100.0, 200.0, 400.0, 800.0, 1600.0] {
        let input = signal::tone(hz / RATE, ms(1900.0));
        let output = song(120.0, &[("Pattern", "1"), ("Keep Bass", "200")]).run(&input);
        // Linkwitz–Riley, of the fourth order. The tape is an octave down.
        let [dry, tape] = [hz, hz / 2.0].map(|hz| (warped(hz) / warped(200.0)).powi(4));
        let heard = |hz: f64| line_db(&output[ms(500.0)..], hz / RATE);
        assert_close(heard(hz), db(1.0 / (1.0 + dry)), 0.05, ("dry", hz));
        assert_close(heard(hz / 2.0), db(tape / (1.0 + tape)), 0.05, ("tape", hz));
    }
}

#[test]
fn with_keep_bass_a_half_wet_mix_has_no_notch_and_an_idle_plugin_still_nulls() {
    let settings = [("Keep Bass", "200"), ("Mix", "50")];
    let tone = signal::tone(200.0 / RATE, ms(1000.0));
    let output = play(&settings, &[(0.0, "Pattern", "36")], &tone);
    assert_close(line_db(&output[ms(300.0)..], 200.0 / RATE), 0.0, 0.01, "at the crossover");

    let input = signal::noise(1, ms(2500.0));
    let output = play(&settings, &[(500.0, "Rate", "0.5"), (1000.0, "Rate", "1")], &input);
    assert!(
        output[..ms(500.0)] == input[..ms(500.0)] && output[ms(2000.0)..] == input[ms(2000.0)..]
    );
}

#[test]
fn keep_bass_is_whole_for_a_hit_after_a_silence_of_any_length() {
    let hit = signal::noise(1, ms(50.0));
    let second_hit = |gap_ms: f64| {
        let input = [then_silence(&hit, ms(gap_ms)), then_silence(&hit, ms(50.0))].concat();
        play(&[("Keep Bass", "200"), ("Delay", "10")], &[], &input).split_off(ms(50.0 + gap_ms))
    };
    for gap_ms in [700.0, 780.0, 1500.0] {
        let error = rig::meter::difference_db(&second_hit(gap_ms), &second_hit(400.0));
        rig::meter::assert_below(error, -120.0, gap_ms);
    }
}

#[test]
fn stop_curve_shapes_the_stop_and_the_start_and_keeps_their_times() {
    for (curve, halfway) in [("0", 0.5), ("100", 5.0 / 6.0), ("-100", 1.0 / 6.0)] {
        let settings = [("Stop Curve", curve), ("Start Time", "600"), ("Resync", "Off")];
        let changes = [(100.0, "Tape Stop", "On"), (800.0, "Tape Stop", "Off")];
        let output = play(&settings, &changes, &ramp(ms(1500.0)));
        let speed = |at: f64| {
            1.0 - (lag_frames(&output, ms(at) + 50) - lag_frames(&output, ms(at) - 50)) / 100.0
        };
        assert_close(speed(400.0), halfway, 1e-3, ("stopping", curve));
        assert_close(speed(1100.0), halfway, 1e-3, ("starting", curve));
        assert_close(speed(1402.0), 1.0, 1e-3, ("running", curve));
        assert_eq!(output[ms(740.0)], [0.0; 2]);
    }
}

#[test]
fn neither_clicks_when_it_is_moved_in_the_middle_of_a_stop() {
    let changes = [
        (100.0, "Tape Stop", "On"),
        (200.0, "Keep Bass", "1000"),
        (250.0, "Stop Curve", "100"),
        (300.0, "Keep Bass", "20"),
        (350.0, "Stop Curve", "-100"),
        (400.0, "Keep Bass", "1000"),
        (450.0, "Keep Bass", "Off"),
    ];
    let output = play(&[], &changes, &signal::tone(220.0 / RATE, ms(700.0)));
    assert_below(click_db(&output[ms(50.0)..ms(650.0)], 6000.0 / RATE), -80.0, "the changes");
}
