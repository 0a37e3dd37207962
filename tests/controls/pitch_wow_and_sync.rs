//! Pitch, Wow, Flutter and Sync.

use crate::common::*;
use rig::meter::{assert_below, assert_close, period_frequencies, strongest_line};
use rig::signal::{self, lag_frames, ramp};
use rig::{Playhead, Plugin};

#[test]
fn pitch_multiplies_rate_up_to_4x() {
    for (rate, pitch, speed) in [("1", "-12", 0.5), ("0.5", "7", 0.749_153_5), ("2", "24", 4.0)] {
        let mut plugin = Plugin::new(RATE, &[("Pitch", pitch)]);
        let output = between_jumps(
            &mut plugin,
            rate.parse().unwrap(),
            &signal::tone(0.05, BETWEEN_JUMPS_FRAMES),
        );
        assert_close(strongest_line(&output, None).0 / 0.05, speed, 1e-5, (rate, pitch));
    }
}

fn swing_cents(settings: &[(&str, &str)], speed: f64) -> (f64, f64) {
    let output =
        play(settings, &[(0.0, "Rate", &speed.to_string())], &signal::tone(0.02, ms(6000.0)));
    let cents = period_frequencies(&output[ms(100.0)..ms(5900.0)])
        .into_iter()
        .map(|frequency| 1200.0 * (frequency / 0.02 / speed).log2());
    cents.fold((0.0, 0.0), |(low, high), cents| (cents.min(low), cents.max(high)))
}

#[test]
fn wow_and_flutter_swing_by_their_cents_at_any_rate() {
    for (hz, speed) in [("0.6", 1.0), ("20", 1.0), ("2", 0.5)] {
        let (low, high) = swing_cents(&[("Wow", "40"), ("Wow Frequency", hz)], speed);
        assert_close(high, 40.0, 0.6, (hz, speed));
        assert_close(low, -40.0, 0.6, (hz, speed));
    }
    let (low, high) = swing_cents(&[("Flutter", "30")], 1.0);
    assert!((26.0..30.5).contains(&high) && (-30.5..-26.0).contains(&low), "{low} to {high}");
}

#[test]
fn wow_only_adds_delay_from_zero_to_twice_its_swing() {
    let output = play(&[("Wow", "100"), ("Wow Frequency", "1")], &[], &ramp(ms(5100.0)));
    let twice_the_swing = 2.0 * (2_f64.powf(1.0 / 12.0) - 1.0) / std::f64::consts::TAU * RATE;
    for second in 1..5 {
        assert_close(lag_frames(&output, ms(1000.0) * second), 0.0, 0.1, second);
        assert_close(
            lag_frames(&output, ms(1000.0) * second + ms(500.0)) / twice_the_swing,
            1.0,
            0.04,
            second,
        );
    }
}

#[test]
fn a_much_quicker_wow_takes_over_at_once_and_never_swings_the_pitch_wildly() {
    let output = play(
        &[("Wow", "100"), ("Wow Frequency", "0.1")],
        &[(4000.0, "Wow Frequency", "20")],
        &signal::tone(0.02, ms(12_000.0)),
    );
    // A crossfade of 20 ms drops the old delay, which would take many seconds to unwind.
    for stretch in [ms(100.0)..ms(4000.0), ms(4025.0)..ms(4500.0)] {
        let swing = period_frequencies(&output[stretch])
            .iter()
            .map(|frequency| (frequency / 0.02 - 1.0).abs())
            .fold(0.0, f64::max);
        assert_close(swing, 2_f64.powf(1.0 / 12.0) - 1.0, 0.003, "a semitone");
    }
}

#[test]
fn sync_snaps_to_straight_dotted_and_triplet_notes_if_there_is_a_tempo() {
    let cases = [
        ("480", Some(120.0), 500.0),
        ("380", Some(120.0), 375.0),
        ("325", Some(120.0), 1000.0 / 3.0),
        ("480", Some(100.0), 450.0),
        ("0", Some(120.0), 0.0),
        ("480", None, 480.0),
    ];
    for (delay, tempo_bpm, expected_ms) in cases {
        let mut plugin = Plugin::new(RATE, &[("Sync", "On"), ("Delay", delay)]);
        plugin.playhead = Some(Playhead { tempo_bpm, ..Playhead::playing(0.0) });
        assert_close(
            lag_frames(&plugin.run_compensated(&ramp(ms(900.0))), ms(800.0)) / 48.0,
            expected_ms,
            0.001,
            (delay, tempo_bpm),
        );
    }
    let mut plugin =
        Plugin::new(RATE, &[("Sync", "On"), ("Stop Time", "950"), ("Loop Length", "260")]);
    plugin.playhead = Some(Playhead::playing(120.0));
    plugin.set_at(ms(100.0), "Tape Stop", "On");
    assert_close(
        lag_frames(&plugin.run_compensated(&ramp(ms(900.0))), ms(600.0)) / 48.0,
        500.0 * 500.0 / 2000.0,
        0.02,
        "Stop Time",
    );
}

#[test]
fn changing_wow_bends_the_pitch_little_more_than_wow_does() {
    for (cents, hz, change, most) in [
        ("10", "2", ("Wow Frequency", "0.1"), 10.0),
        ("5", "0.1", ("Wow", "10"), 10.0),
        ("20", "0.6", ("Wow", "0"), 20.0),
    ] {
        let output = play(
            &[("Wow", cents), ("Wow Frequency", hz)],
            &[(3900.0, change.0, change.1)],
            &signal::tone(0.02, ms(12_000.0)),
        );
        let swings = period_frequencies(&output[ms(100.0)..ms(11_900.0)])
            .into_iter()
            .map(|frequency| 1200.0 * (frequency / 0.02).log2().abs());
        assert_below(swings.fold(0.0, f64::max), 1.3 * most, change);
    }
}
