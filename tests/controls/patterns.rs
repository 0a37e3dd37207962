//! Patterns: the head is where the drawing says, whatever the host does.

use crate::common::*;
use rig::host::Key;
use rig::meter::{assert_below, assert_close, db, peak};
use rig::signal::{lag_frames, ramp};
use rig::{Frame, Playhead, Plugin};

/// The lag of the first five, in cycles.
const FORMULAS: [fn(f64) -> f64; 5] = [
    |u| u / 2.0,
    |u| 2.0 * u,
    |u| 2.0 * (u - 0.75).max(0.0).powi(2),
    |u| (8.0 * u).floor() / 8.0,
    |u| 1.0 - u,
];

/// With a steady level on the right, which shows any gain that would pass for lag.
fn ruler(frames: usize) -> Vec<Frame> {
    ramp(frames).iter().map(|frame| [frame[0], 0.25]).collect()
}

/// Compares the output for a [`ruler`] with `place`, the tape frame that should be read at each frame.
/// It leaves out crossfades, standstills, and tape from before the start.
#[track_caller]
fn assert_follows(output: &[Frame], place: impl Fn(f64) -> f64, what: impl std::fmt::Debug) {
    let is_smooth = |frame: f64| {
        let steps = (-3..8).map(|at| frame + ms(1.0) as f64 * f64::from(at));
        let speeds: Vec<f64> = steps.map(|at| (place(at + 48.0) - place(at)) / 48.0).collect();
        speeds.iter().all(|speed| (speed - speeds[0]).abs() < 0.1 && speed.abs() > 0.07)
    };
    let frames = (0..output.len() - ms(10.0)).step_by(97);
    let compared = frames
        .filter(|&frame| place(frame as f64) > ms(20.0) as f64 && is_smooth(frame as f64))
        .inspect(|&frame| {
            let gain = 4.0 * output[frame][1];
            assert_close(gain.into(), 1.0, 1e-3, ("the level", frame, &what));
            let read = -lag_frames(&[[output[frame][0] / gain; 2]], 0);
            assert_close(read, place(frame as f64), 1.0, (frame, &what));
        });
    assert!(compared.count() * 97 > output.len() / 4, "{what:?}: too little was compared");
}

/// For a cycle of `length` frames, of which one begins at frame `origin`.
fn placed(pattern: usize, origin: f64, length: f64) -> impl Fn(f64) -> f64 {
    move |frame| frame - length * FORMULAS[pattern - 1](((frame - origin) / length).rem_euclid(1.0))
}

#[test]
fn the_head_follows_the_drawing_from_any_point_of_the_song_in_any_metre() {
    let songs =
        [(120.0, (4, 4), 0.0, 0.0), (133.3, (3, 4), 0.0, 101.37), (171.0, (7, 8), 1.0, 6.2)];
    for (tempo, time_signature, bar_origin_beats, seconds) in songs {
        for pattern in 1..=5 {
            let mut playhead =
                Playhead { time_signature, bar_origin_beats, ..Playhead::playing(tempo) };
            playhead.locate(seconds);
            let mut plugin = Plugin::new(RATE, &[("Pattern", &pattern.to_string())]);
            plugin.playhead = Some(playhead);
            let beat = RATE * 60.0 / tempo;
            let bar = beat * 4.0 * f64::from(time_signature.0) / f64::from(time_signature.1);
            let place = placed(pattern, bar_origin_beats * beat - seconds * RATE, bar);
            let output = plugin.run_compensated(&ruler((3.0 * bar) as usize));
            assert_follows(&output, place, (pattern, tempo));
        }
    }
}

#[test]
fn with_no_host_or_a_stopped_one_patterns_run_on_at_the_last_tempo_or_120() {
    let output = play(&[("Pattern", "1")], &[], &ruler(ms(5000.0)));
    assert_follows(&output, placed(1, 0.0, 96_000.0), "no transport");
    let mut plugin = song(150.0, &[("Pattern", "1")]);
    let stopped = Playhead { playing: false, tempo_bpm: None, ..Playhead::playing(150.0) };
    plugin.move_playhead_at(ms(700.0), stopped);
    assert_follows(
        &plugin.run_compensated(&ruler(ms(5000.0))),
        placed(1, 0.0, 76_800.0),
        "stopped",
    );
}

#[test]
fn lag_is_in_beats_through_a_tempo_ramp() {
    // From 100 to 160 BPM in six seconds. The host gives the tempo at the start of each block.
    let beats_at = |frame: f64| (100.0 + 5.0 * frame / RATE) * frame / RATE / 60.0;
    let frame_at = |beats: f64| ((100.0 * 100.0 + 1200.0 * beats).sqrt() - 100.0) / 10.0 * RATE;
    for pattern in 1..=5 {
        let mut plugin = song(100.0, &[("Pattern", &pattern.to_string())]);
        for frame in (0..ms(6100.0)).step_by(256) {
            let (seconds, beats) = (frame as f64 / RATE, beats_at(frame as f64));
            let playhead = Playhead { seconds, beats, ..Playhead::playing(100.0 + 10.0 * seconds) };
            plugin.move_playhead_at(frame, playhead);
        }
        let place = |frame: f64| {
            let beats = beats_at(frame);
            frame_at(beats - 4.0 * FORMULAS[pattern - 1]((beats / 4.0).rem_euclid(1.0)))
        };
        assert_follows(&plugin.run_compensated(&ruler(ms(6000.0))), place, pattern);
    }
}

#[test]
fn the_head_follows_the_drawing_round_the_hosts_loop() {
    // From the second beat to the eighth, so that neither end is on a bar.
    let mut looping = Playhead { loop_beats: Some((1.0, 7.5)), ..Playhead::playing(120.0) };
    looping.locate(0.5);
    let pass = ms(3250.0);
    for pattern in 1..=5 {
        let mut plugin = Plugin::new(RATE, &[("Pattern", &pattern.to_string())]);
        (0..3).for_each(|index| plugin.move_playhead_at(index * pass, looping));
        let place = |frame: f64| {
            let pass_start = (frame / pass as f64).floor() * pass as f64;
            placed(pattern, pass_start - 24_000.0, 96_000.0)(frame)
        };
        assert_follows(&plugin.run_compensated(&ruler(3 * pass)), place, pattern);
    }
}

#[test]
fn a_change_waits_for_its_line_and_trigger_counts_from_there() {
    let cases = [
        ("Now", 1111.0, 1111.0),
        ("1/16", 1111.0, 1125.0),
        ("Beat", 1111.0, 1500.0),
        ("Bar", 1111.0, 2000.0),
        ("Bar", 1997.0, 2000.0),
        ("Bar", 2000.0, 2000.0),
        ("Beat", 1002.0, 1500.0),
    ];
    for (start, asked_ms, line_ms) in cases {
        for (clock, origin) in [("Song", 0), ("Trigger", ms(line_ms))] {
            let mut plugin = song(120.0, &[("Pattern Start", start), ("Pattern Clock", clock)]);
            plugin.set_at(ms(asked_ms), "Pattern", "1");
            let (input, what) = (ruler(ms(4500.0)), (start, asked_ms, clock));
            let output = plugin.run_compensated(&input);
            let fade_from = ms(asked_ms.max(line_ms - 5.0));
            assert!(output[..fade_from] == input[..fade_from], "{what:?}");
            let place = |frame: f64| match frame < (fade_from + ms(5.0)) as f64 {
                // Nothing is compared before the fade is over.
                true => 0.0,
                false => placed(1, origin as f64, 96_000.0)(frame),
            };
            assert_follows(&output, place, what);
        }
    }
}

#[test]
fn a_key_restarts_the_cycle_under_trigger_even_for_the_pattern_that_is_playing() {
    let settings = [("Pattern", "1"), ("Keys", "Patterns"), ("Pattern Clock", "Trigger")];
    let mut plugin = song(120.0, &settings);
    plugin.key_at(ms(700.0), Key::on(36));
    plugin.key_at(ms(900.0), Key::off(36));
    let output = plugin.run_compensated(&ruler(ms(1500.0)));
    assert_close(lag_frames(&output, ms(600.0)), ms(300.0) as f64, 1.0, "before");
    assert_close(lag_frames(&output, ms(1400.0)), ms(350.0) as f64, 1.0, "after");
}

#[test]
fn rate_and_delay_act_on_the_patterns_result() {
    for pattern in 1..=5 {
        for (rate, delay_ms) in [(0.5, 0.0), (1.0, 333.3), (0.75, 20.0)] {
            let [number, speed, delay] = [pattern as f64, rate, delay_ms].map(|it| it.to_string());
            let settings = [("Pattern", &*number), ("Rate", &speed), ("Delay", &delay)];
            let output = song(240.0, &settings).run_compensated(&ruler(ms(5000.0)));
            let place = |frame: f64| match rate * frame - delay_ms * 48.0 {
                ..0.0 => 0.0,
                // The pattern's crossfades last longer too.
                over if (over + 260.0) % 6000.0 < 400.0 => 0.0,
                over => placed(pattern, 0.0, 48_000.0)(over),
            };
            assert_follows(&output, place, (pattern, rate));
        }
    }
}

#[test]
fn hold_loops_the_patterns_result_long_after_the_tape_has_run_on() {
    let mut plugin = Plugin::new(8000.0, &[("Pattern", "2"), ("Sync", "On")]);
    plugin.playhead = Some(Playhead::playing(60.0));
    // Two bars backwards, so that the loop lies up to 12 s before the frames that it was played in.
    draw(&mut plugin, 2, "Polyspeed pattern 1\nlength: 2 bars\nlag: 0 0\nlag: 1 2");
    plugin.set_at(14 * 8000, "Hold", "On");
    plugin.set_at(20 * 8000, "Pattern", "4");
    // The input before Hold is silent, though the pattern's result is not.
    let output = plugin.run_compensated(&then_silence(&ramp(8 * 8000), 62 * 8000));
    for frame in (14 * 8000..70 * 8000).step_by(1000).filter(|frame| frame % 16_000 != 0) {
        let place = 4.0 * 8000.0 - (frame % 16_000) as f64;
        assert_close(lag_frames(&output, frame), frame as f64 - place, 1.0, frame);
    }
}

#[test]
fn what_is_too_fast_or_beyond_the_tape_is_silent() {
    let mut plugin = song(120.0, &[("Pattern", "1")]);
    draw(&mut plugin, 1, "Polyspeed pattern 1\nlag: 0 0\nlag: 1/2 0\nlag: 5/8 3/4\nlag: 1 3/4");
    let output = plugin.run_compensated(&ramp(ms(4000.0)));
    assert_eq!(peak(&output[ms(3000.0)..ms(3245.0)]), 0.0);
    assert_close(lag_frames(&output, ms(3252.0)), ms(1500.0) as f64, 1.0, "after it");

    let settings = [("Pattern", "5"), ("Rate", "3"), ("Splice", "400")];
    let output = song(240.0, &settings).run_compensated(&ramp(ms(3000.0)));
    assert_below(db(peak(&output[ms(2000.0)..])), -180.0, "three times double time");

    // Eight bars backwards are 16 s behind after 8 s.
    let mut plugin = Plugin::new(8000.0, &[("Pattern", "1")]);
    draw(&mut plugin, 1, "Polyspeed pattern 1\nlength: 8 bars\nlag: 0 0\nlag: 1 2");
    let output = plugin.run_compensated(&ramp(32 * 8000));
    assert_close(lag_frames(&output, 24 * 8000 - 10), 16.0 * 8000.0 - 20.0, 1.0, "the reach");
    assert_eq!(peak(&output[24 * 8000 + 800..32 * 8000 - 100]), 0.0);
}

#[test]
fn a_change_that_waits_for_a_bar_takes_the_start_of_a_loop_that_holds_no_bar_line() {
    let mut plugin = Plugin::new(RATE, &[("Pattern Start", "Bar")]);
    let mut playhead =
        rig::Playhead { loop_beats: Some((1.0, 3.0)), ..rig::Playhead::playing(120.0) };
    playhead.locate(0.5);
    (0..3).for_each(|pass| plugin.move_playhead_at(ms(1000.0) * pass, playhead));
    plugin.set_at(ms(300.0), "Pattern", "30");
    let output = plugin.run_compensated(&vec![[0.5; 2]; ms(2000.0)]);
    // The gate is shut in the second half of each sixteenth.
    assert_eq!([ms(593.0), ms(1593.0)].map(|frame| output[frame][0]), [0.5, 0.0]);
}
