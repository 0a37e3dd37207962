//! How the head moves: speed, inertia, splices, standstill and resync.

use crate::common::*;
use rig::meter::{
    assert_below, assert_close, difference_db, line_db, peak, period_frequencies, strongest_line,
};
use rig::signal::{self, lag_frames, ramp};

fn lag_ms(output: &[rig::Frame], at_ms: f64) -> f64 {
    lag_frames(output, ms(at_ms)) * 1000.0 / RATE
}

#[test]
fn half_speed_plays_an_octave_down() {
    let output = play(&[("Rate", "0.5")], &[], &signal::tone(1000.0 / RATE, 20_000));
    assert_close(strongest_line(&output[2000..], None).0 * RATE, 500.0, 0.01, "the pitch");
}

#[test]
fn a_rate_within_0_0005_of_1_is_1() {
    let lag =
        |rate| lag_ms(&play(&[("Rate", rate), ("Resync", "Off")], &[], &ramp(ms(2100.0))), 2000.0);
    assert_close(lag("0.9996"), 0.0, 0.001, "inside");
    assert_close(lag("0.9994"), 1.2, 0.001, "outside");
}

#[test]
fn a_lone_change_takes_inertia() {
    let output = play(&[("Inertia", "400")], &[(500.0, "Rate", "0.5")], &ramp(ms(1500.0)));
    // Under a straight ramp, the lag grows with the square of time.
    for (at, lag) in [(500.0, 0.0), (700.0, 25.0), (900.0, 100.0), (1100.0, 200.0)] {
        assert_close(lag_ms(&output, at), lag, 0.02, at);
    }
}

#[test]
fn a_run_of_steps_becomes_a_line() {
    let rates: Vec<String> =
        (1..=10).map(|step| (1.0 - 0.05 * f64::from(step)).to_string()).collect();
    let changes: Vec<_> = rates
        .iter()
        .zip(0..)
        .map(|(rate, step)| (500.0 + 80.0 * f64::from(step), "Rate", rate.as_str()))
        .collect();
    let output = play(&[], &changes, &ramp(ms(1500.0)));
    for at in [700.0, 720.0, 760.0, 1000.0, 1230.0] {
        let speed = 1.0 - (lag_ms(&output, at + 5.0) - lag_ms(&output, at - 5.0)) / 10.0;
        assert_close(speed, 1.0 - 0.05 * (at - 500.0) / 80.0, 0.001, at);
    }
}

#[test]
fn a_fast_head_splices_back_by_about_splice_and_never_passes_live() {
    let settings = [("Splice", "200"), ("Hits", "Ignore")];
    let output = play(&settings, &[(1000.0, "Rate", "1.5")], &ramp(ms(4000.0)));
    let lags: Vec<f64> = (1100..3900).map(|at| lag_ms(&output, at.into())).collect();
    let (least, most) = lags
        .iter()
        .fold((f64::MAX, 0.0), |(least, most): (f64, f64), &lag| (least.min(lag), most.max(lag)));
    assert!((0.0..10.0).contains(&least) && (170.0..230.0).contains(&most), "{least} to {most}");
}

#[test]
fn setting_off_from_live_is_one_splice_of_4_ms() {
    let output = play(&[("Hits", "Ignore")], &[(1003.0, "Rate", "1.01")], &ramp(ms(1100.0)));
    assert_close(lag_ms(&output, 1005.0) / lag_ms(&output, 1008.0), 0.5, 0.02, "halfway");
}

#[test]
fn a_slow_or_reversed_head_jumps_to_live_at_max_lag() {
    for (rate, jump_ms) in [("0.5", 3000.0), ("-1", 2250.0)] {
        let output = play(
            &[("Max Lag", "500"), ("Inertia", "0")],
            &[(2000.0, "Rate", rate)],
            &ramp(ms(3200.0)),
        );
        assert_close(lag_ms(&output, jump_ms - 1.0), 499.0, 1.1, rate);
        assert_below(lag_ms(&output, jump_ms + 15.0), 70.0, rate);
    }
}

#[test]
fn both_channels_jump_to_one_place() {
    let input: Vec<_> =
        signal::noise(1, ms(1000.0)).iter().map(|frame| [frame[0], -0.5 * frame[0]]).collect();
    assert!(play(&[("Rate", "1.7")], &[], &input).iter().all(|frame| frame[1] == -0.5 * frame[0]));
}

#[test]
fn near_standstill_it_fades_to_silence_and_holds_no_dc() {
    let level = |rate| {
        peak(&play(&[], &[(200.0, "Rate", rate)], &vec![[0.5; 2]; ms(600.0)])[ms(400.0)..ms(500.0)])
    };
    assert_eq!(["0", "0.015", "-0.01"].map(level), [0.0; 3]);
    ["0.0625", "-0.0625"].into_iter().for_each(|rate| assert_close(level(rate), 0.5, 1e-6, rate));
}

#[test]
fn auto_resyncs_once_speed_has_rested_for_50_ms_and_off_never_does() {
    let changes = [(100.0, "Rate", "0.5"), (500.0, "Rate", "1")];
    let auto = play(&[("Inertia", "0")], &changes, &ramp(ms(1500.0)));
    assert_close(lag_ms(&auto, 549.0), 200.0, 0.01, "resting");
    assert_close(lag_ms(&auto, 560.0), 0.0, 0.001, "resynced");
    let off = play(
        &[("Inertia", "0"), ("Resync", "Off")],
        &[changes[0], changes[1], (1200.0, "Catch Up", "On")],
        &ramp(ms(1500.0)),
    );
    assert_close(lag_ms(&off, 1199.0), 200.0, 0.01, "left alone");
    assert_close(lag_ms(&off, 1206.0), 0.0, 0.001, "caught up");
}

#[test]
fn a_standstill_returns_to_live_but_passing_through_zero_does_not() {
    let lag_after = |resync, via| {
        lag_ms(
            &play(
                &[("Resync", resync)],
                &[(1000.0, "Rate", via), (1300.0, "Rate", "0.9")],
                &ramp(ms(1600.0)),
            ),
            1400.0,
        )
    };
    assert_below(lag_after("Auto", "0"), 25.0, "after a standstill");
    assert_close(lag_after("Off", "0"), 309.0, 1.0, "with Resync off");
    assert_close(lag_after("Auto", "-1"), 609.0, 1.0, "through zero");
}

#[test]
fn tape_stop_winds_down_and_up_in_its_times_and_is_then_back_in_time() {
    let output =
        play(&[], &[(500.0, "Tape Stop", "On"), (1500.0, "Tape Stop", "Off")], &ramp(ms(2000.0)));
    assert_close(lag_ms(&output, 800.0), 300.0 * 300.0 / 1200.0, 0.02, "halfway down");
    assert_eq!(peak(&output[ms(1150.0)..ms(1500.0)]), 0.0);
    assert_close(lag_ms(&output, 1720.0), 100.0, 4.0, "wound up");
    assert_close(lag_ms(&output, 1770.0), 0.0, 0.001, "resynced");
}

#[test]
fn a_delay_glides_over_inertia_within_4x_or_fades() {
    let output = play(&[("Inertia", "200")], &[(500.0, "Delay", "50")], &ramp(ms(1000.0)));
    [(500.0, 0.0), (600.0, 25.0), (701.0, 50.0)]
        .into_iter()
        .for_each(|(at, lag)| assert_close(lag_ms(&output, at), lag, 0.02, at));

    let (tone, changes) =
        (signal::tone(0.01, ms(4500.0)), [(2500.0, "Delay", "2000"), (3300.0, "Delay", "0")]);
    let fastest = period_frequencies(&play(&[], &changes, &tone)[ms(2400.0)..ms(4400.0)])
        .into_iter()
        .fold(0.0, f64::max);
    assert_close(fastest / 0.01, 4.0, 0.01, "the fastest glide");
    let faded = play(&[("Delay Change", "Fade")], &changes, &ramp(ms(3000.0)));
    assert_close(lag_ms(&faded, 2521.0), 2000.0, 0.001, "after a fade");
}

#[test]
fn listen_switches_at_once_on_audio_already_on_the_tape() {
    let (settings, input) = ([("Rate", "0.6"), ("Delay", "500")], signal::noise(1, ms(2000.0)));
    let [a, b, difference] =
        ["A", "B", "Difference"].map(|listen| play(&settings, &[(0.0, "Listen", listen)], &input));
    let switched = play(&settings, &[(1500.0, "Listen", "B")], &input);
    assert!(
        switched[..ms(1500.0)] == a[..ms(1500.0)]
            && switched[ms(1510.0)..] == b[ms(1510.0)..]
            && a != b
    );
    let quiet = |frames: &[rig::Frame]| {
        frames.iter().map(|frame| frame.map(|sample| sample / 4.0)).collect::<Vec<_>>()
    };
    let unlimited = play(&settings, &[(0.0, "Listen", "Difference")], &quiet(&input));
    assert!(peak(&difference) > 0.1);
    assert_below(
        difference_db(&unlimited, &quiet(&rig::meter::difference(&a, &b))),
        -130.0,
        "A − B",
    );
}

#[test]
fn the_noise_source_is_pink_and_every_source_leaves_headroom() {
    let source =
        |name| play(&[("Source", name), ("Mix", "0")], &[], &signal::silence(ms(16_000.0)));
    let noise = source("Noise");
    let power_db = |hz: f64| {
        10.0 * noise
            .chunks_exact(2048)
            .map(|part| 10_f64.powf(line_db(part, hz / RATE) / 10.0))
            .sum::<f64>()
            .log10()
    };
    for hz in [1000.0, 4000.0, 12_000.0] {
        assert_close(power_db(hz) - power_db(250.0), -10.0 * (hz / 250.0_f64).log10(), 1.2, hz);
    }
    for name in ["Sine", "Sweep", "Noise", "Demo"] {
        assert!(
            (0.3..0.9).contains(&peak(&source(name))),
            "{name} peaks at {}",
            peak(&source(name))
        );
    }
}

#[test]
fn at_full_speed_a_delay_that_cannot_glide_still_arrives() {
    for (rate, from, to, least_ms, most_ms) in
        [("-4", "0", "1500", 1500.0, 1710.0), ("4", "1500", "0", 0.0, 150.0)]
    {
        let output = play(
            &[("Max Lag", "200"), ("Delay", from)],
            &[(3000.0, "Rate", rate), (3500.0, "Delay", to)],
            &ramp(ms(4000.0)),
        );
        assert!(
            (least_ms..most_ms).contains(&lag_ms(&output, 3600.0)),
            "{rate}: {}",
            lag_ms(&output, 3600.0)
        );
    }
}
