//! Following the host: beats, bars, starts, stops, loops, relocations, and its faults.

use crate::common::*;
use rig::meter::{assert_close, peak};
use rig::signal::{self, lag_frames, ramp};
use rig::{Frame, Playhead, Plugin};

fn slow(resync: &str, playhead: Playhead) -> Plugin {
    let mut plugin = Plugin::new(RATE, &[("Rate", "0.5"), ("Resync", resync)]);
    plugin.playhead = Some(playhead);
    plugin
}

/// The times in milliseconds at which a head at half speed returned to live, from its lag 10 ms later.
fn returns_ms(output: &[Frame]) -> Vec<f64> {
    let (mut times, mut frame) = (Vec::new(), 200);
    while frame + 1000 < output.len() {
        if lag_frames(output, frame) < lag_frames(output, frame - 1) - 1.0 {
            frame += 480;
            times.push(
                ((frame as f64 + 1.0 - 2.0 * lag_frames(output, frame)) / 4.8).round() / 10.0,
            );
        }
        frame += 1;
    }
    times
}

#[test]
fn beat_and_bar_resync_on_the_hosts_grid_in_any_metre() {
    let cases: [(&str, (u16, u16), &[f64]); 4] = [
        ("Beat", (4, 4), &[500.0, 1000.0, 1500.0, 2000.0]),
        ("Beat", (6, 8), &[250.0, 500.0, 750.0, 1000.0, 1250.0, 1500.0, 1750.0, 2000.0]),
        ("Bar", (4, 4), &[2000.0]),
        ("Bar", (3, 8), &[750.0, 1500.0]),
    ];
    for (resync, time_signature, expected) in cases {
        let mut plugin = slow(resync, Playhead { time_signature, ..Playhead::playing(120.0) });
        assert_eq!(
            returns_ms(&plugin.run_compensated(&ramp(ms(2100.0)))),
            expected,
            "{resync} {time_signature:?}"
        );
    }
}

#[test]
fn a_new_tempo_or_metre_moves_the_grid_and_is_no_relocation() {
    // At a block's edge, and within one; with automation splitting the blocks too.
    for blocks in [vec![480], vec![1000, 777]] {
        let mut plugin =
            slow("Bar", Playhead { time_signature: (2, 4), ..Playhead::playing(120.0) });
        plugin.blocks = blocks;
        (0..ms(5000.0))
            .step_by(301)
            .for_each(|frame| plugin.set_at(frame, "Stop Time", &(100 + frame % 7).to_string()));
        let waltz = Playhead {
            seconds: 1.0,
            beats: 2.0,
            time_signature: (3, 4),
            bar_origin_beats: 2.0,
            ..Playhead::playing(120.0)
        };
        plugin.move_playhead_at(ms(1000.0), waltz);
        plugin.move_playhead_at(
            ms(3000.0),
            Playhead { seconds: 3.0, beats: 6.0, tempo_bpm: Some(60.0), ..waltz },
        );
        let returns = returns_ms(&plugin.run_compensated(&ramp(ms(5200.0))));
        assert_eq!(returns.len(), 3, "{returns:?} {:?}", plugin.blocks);
        returns
            .iter()
            .zip([1000.0, 2500.0, 5000.0])
            .for_each(|(actual, expected)| assert_close(*actual, expected, 0.1, &returns));
    }
}

#[test]
fn a_tempo_edit_that_moves_the_beat_count_or_the_seconds_is_followed() {
    // A minute into the song at 120 BPM. Each edit keeps either the seconds or the beats.
    let song = Playhead { seconds: 60.0, beats: 120.0, ..Playhead::playing(120.0) };
    let edits: [(f64, f64, f64, &str, &[f64]); 5] = [
        (60.0, 61.25, 61.25, "Beat", &[2000.0, 3000.0, 4000.0]),
        (60.0, 61.25, 61.25, "Bar", &[4000.0]),
        (240.0, 61.25, 245.0, "Bar", &[2000.0, 3000.0, 4000.0]),
        (60.0, 122.5, 122.5, "Beat", &[1750.0, 2750.0, 3750.0]),
        (60.0, 122.5, 122.5, "Bar", &[2750.0]),
    ];
    for ((tempo, seconds, beats, resync, expected), block) in
        edits.into_iter().flat_map(|edit| [(edit, 480), (edit, 777)])
    {
        let mut plugin = slow(resync, song);
        plugin.blocks = vec![block];
        plugin.move_playhead_at(
            ms(1250.0),
            Playhead { seconds, beats, tempo_bpm: Some(tempo), ..song },
        );
        let mut returns = returns_ms(&plugin.run_compensated(&ramp(ms(4100.0))));
        returns.retain(|time| *time > 1100.0);
        assert_eq!(returns, expected, "{tempo} {beats} {resync} {block}");
    }
}

#[test]
fn jitter_is_no_relocation_and_neither_doubles_nor_drops_a_beat() {
    let jittery = Playhead { jitter_seconds: 6.0 / RATE, ..Playhead::playing(120.0) };
    assert_eq!(returns_ms(&slow("Auto", jittery).run_compensated(&ramp(ms(2100.0)))), [0.0; 0]);
    let mut plugin = slow("Beat", jittery);
    plugin.blocks = vec![240];
    let beats = returns_ms(&plugin.run_compensated(&ramp(ms(2100.0))));
    assert_eq!(
        beats.iter().map(|time| time.round()).collect::<Vec<_>>(),
        [500.0, 1000.0, 1500.0, 2000.0]
    );
}

#[test]
fn a_host_without_tempo_whose_blocks_are_split_is_not_relocating() {
    let mut plugin = slow("Beat", Playhead { tempo_bpm: None, ..Playhead::playing(0.0) });
    (0..ms(1000.0))
        .step_by(100)
        .for_each(|frame| plugin.set_at(frame, "Stop Time", &(100 + frame % 7).to_string()));
    plugin.set_at(ms(1000.0), "Rate", "1");
    let output = plugin.run_compensated(&ramp(ms(1300.0)));
    assert_close(lag_frames(&output, ms(1000.0)), 24_000.0, 1.0, "undisturbed");
    assert_close(lag_frames(&output, ms(1200.0)), 0.0, 0.1, "Beat acts as Auto");
}

const LOOPING: Playhead = Playhead {
    playing: true,
    seconds: 0.0,
    beats: 0.0,
    tempo_bpm: Some(120.0),
    time_signature: (4, 4),
    bar_origin_beats: 0.0,
    loop_beats: Some((0.0, 2.0)),
    jitter_seconds: 0.0,
};

#[test]
fn a_stop_start_loop_or_relocation_returns_to_live_unless_resync_is_off() {
    let stopped = Playhead { playing: false, ..LOOPING };
    let elsewhere = Playhead { seconds: 0.4, beats: 0.8, ..LOOPING };
    for (before, after) in
        [(LOOPING, stopped), (stopped, LOOPING), (LOOPING, LOOPING), (LOOPING, elsewhere)]
    {
        for (resync, lag) in [("Auto", 2400.0), ("Off", 26_400.0)] {
            let mut plugin = slow(resync, before);
            plugin.move_playhead_at(ms(1000.0), after);
            assert_close(
                lag_frames(&plugin.run_compensated(&ramp(ms(1200.0))), ms(1100.0)),
                lag,
                1.0,
                (resync, before, after),
            );
        }
    }
}

#[test]
fn nothing_reaches_back_before_a_relocation_but_a_loop_is_no_barrier() {
    for (settings, block) in [[("Rate", "-1")], [("Rate", "2")], [("Delay", "300")]]
        .into_iter()
        .flat_map(|settings| [(settings, 480), (settings, 700)])
    {
        let heard_after = |jump: Playhead| {
            let mut plugin = Plugin::new(RATE, &settings);
            (plugin.playhead, plugin.blocks) = (Some(LOOPING), vec![block]);
            plugin.move_playhead_at(ms(1000.0), jump);
            peak(
                &plugin.run_compensated(&then_silence(&signal::noise(1, ms(1000.0)), ms(600.0)))
                    [ms(1012.0)..],
            )
        };
        assert_eq!(
            heard_after(Playhead { seconds: 20.0, beats: 40.0, ..LOOPING }),
            0.0,
            "{settings:?}"
        );
        assert!(heard_after(LOOPING) > 0.1, "{settings:?} {block}");
    }
}

#[test]
fn catch_up_on_the_frame_of_a_relocation_is_obeyed_with_resync_off() {
    let (mut plugin, mut elsewhere) =
        (slow("Off", Playhead::playing(120.0)), Playhead::playing(120.0));
    elsewhere.locate(30.0);
    plugin.move_playhead_at(ms(500.0), elsewhere);
    plugin.set_at(ms(500.0), "Catch Up", "On");
    let output = plugin.run_compensated(&ramp(ms(700.0)));
    assert_close(lag_frames(&output, ms(600.0)), ms(50.0) as f64, 2.0, "the lag");
}

#[test]
fn a_start_with_another_output_level_does_not_click_while_a_delayed_head_still_sounds() {
    let (mut plugin, mut elsewhere) =
        (Plugin::new(RATE, &[("Delay", "300")]), Playhead::playing(120.0));
    plugin.playhead = Some(elsewhere);
    elsewhere.locate(30.0);
    plugin.move_playhead_at(ms(601.0), elsewhere);
    plugin.set_at(ms(601.0), "Output", "-24");
    let output =
        plugin.run_compensated(&then_silence(&signal::tone(220.0 / RATE, ms(500.0)), ms(300.0)));
    let click_db = rig::meter::click_db(&output[ms(500.0)..ms(700.0)], 0.125);
    rig::meter::assert_below(click_db, -80.0, "the click");
}
