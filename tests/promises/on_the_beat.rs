//! On the beat: a jump that the grid schedules is over by its line, so the hit there is whole.

use crate::common::*;
use polyspeed::{Engine, LATENCY_FRAMES, Resync, Settings, Transport};
use rig::Playhead;
use rig::meter::{assert_close, db, peak};
use rig::signal::{self, drums, lag_frames, ramp};

fn beat(tempo_bpm: f64, beat: usize) -> usize {
    (beat as f64 * RATE * 60.0 / tempo_bpm).ceil() as usize
}

#[test]
fn the_hit_on_each_line_keeps_its_peak_and_time_at_any_slow_speed() {
    for (tempo, rate) in [(120.0, "0.5"), (133.3, "0.25"), (174.0, "0.9"), (97.0, "0.7")] {
        for (resync, spacing) in [("Beat", 1), ("Bar", 4)] {
            let lines = [1, 2, 3].map(|line| beat(tempo, line * spacing));
            let output = song(tempo, &[("Rate", rate), ("Resync", resync)])
                .run_compensated(&drums(lines, lines[2] + ms(50.0)));
            lines.into_iter().for_each(|line| assert_hit(&output, line, (tempo, rate, resync)));
        }
    }
}

#[test]
fn so_does_the_downbeat_after_a_dive_and_the_track_is_dry_from_there() {
    let input = drums((0..8).map(|index| beat(120.0, index)), ms(3000.0));
    // Rate is back well before the line, or on it with and without Inertia.
    for (dive, back_ms, inertia) in [
        ("0.3", 1500.0, "20"),
        ("-2", 1900.0, "20"),
        ("0.5", 2000.0, "0"),
        ("2", 2000.0, "0"),
        ("2", 2000.0, "20"),
    ] {
        let mut plugin = song(120.0, &[("Resync", "Bar"), ("Inertia", inertia)]);
        plugin.set_at(ms(1100.0), "Rate", dive);
        plugin.set_at(ms(back_ms), "Rate", "1");
        let output = plugin.run_compensated(&input);
        assert_hit(&output, ms(2000.0), (dive, back_ms));
        assert!(output[ms(2100.0)..] == input[ms(2100.0)..], "{dive} {back_ms} {inertia}");
    }
}

#[test]
fn half_time_that_comes_in_just_before_the_line_starts_from_the_line() {
    for early_ms in [0.0, 0.5, 3.0, 4.9, 8.0] {
        let mut plugin = song(120.0, &[("Resync", "Bar"), ("Inertia", "0")]);
        plugin.set_at(ms(2000.0 - early_ms), "Rate", "0.5");
        let output = plugin.run_compensated(&ramp(ms(2200.0)));
        assert_close(lag_frames(&output, ms(2100.0)), ms(50.0) as f64, 0.6, early_ms);
        assert_close(lag_frames(&output, ms(2000.0)), 0.0, ms(0.2) as f64, early_ms);
    }
}

#[test]
fn a_start_on_a_line_reads_its_first_frame_there() {
    let output = song(120.0, &[("Rate", "0.5"), ("Resync", "Bar")]).run_compensated(&ramp(5000));
    assert_close(lag_frames(&output, 4000), 2000.0, 0.01, "the lag");
}

#[test]
fn the_hosts_loop_is_met_as_a_line() {
    for block in [480, 777] {
        let mut plugin = song(120.0, &[("Rate", "0.5"), ("Resync", "Bar")]);
        // Three beats, so that no bar line lies at its end.
        let looping = Playhead { loop_beats: Some((0.0, 3.0)), ..Playhead::playing(120.0) };
        let passes = [1500.0, 3000.0].map(ms);
        (plugin.playhead, plugin.blocks) = (Some(looping), vec![block]);
        passes.into_iter().for_each(|frame| plugin.move_playhead_at(frame, looping));
        let output = plugin.run_compensated(&drums(passes, ms(3100.0)));
        passes.into_iter().for_each(|frame| assert_hit(&output, frame, block));
    }
}

#[test]
fn hold_with_sync_repeats_the_hit_on_every_line_over_a_bass_note() {
    // Hold comes on at the end of the bar, during its recording, or before the song.
    for (tempo, first_beat, hold_beat) in
        [(120.0, 4, 8), (133.3, 4, 8), (120.0, 0, 4), (133.3, 0, 1), (120.0, 0, 0)]
    {
        let frames = beat(tempo, first_beat + 28);
        let mut input = drums([beat(tempo, first_beat)], frames);
        // The bass is on the right, and loud enough to steer a seam that is free to move.
        input
            .iter_mut()
            .zip(signal::tone(41.2 / RATE, frames))
            .for_each(|(to, bass)| to[1] = bass[1]);
        let bar_ms = (240_000.0 / tempo).to_string();
        let mut plugin = song(tempo, &[("Sync", "On"), ("Loop Length", &bar_ms)]);
        plugin.set_at(beat(tempo, hold_beat), "Hold", "On");
        let left: Vec<_> =
            plugin.run_compensated(&input).iter().map(|frame| [frame[0]; 2]).collect();
        // A Hold that comes on the line itself cannot fade before it.
        let first_pass = if hold_beat == first_beat + 4 { 2 } else { 1 };
        for pass in first_pass..7 {
            assert_hit(&left, beat(tempo, first_beat + 4 * pass), (tempo, hold_beat, pass));
        }
    }
}

#[test]
fn a_held_bar_at_half_speed_lands_on_every_other_line() {
    let mut plugin = song(120.0, &[("Sync", "On"), ("Loop Length", "500"), ("Inertia", "0")]);
    plugin.set_at(ms(1500.0), "Hold", "On");
    plugin.set_at(ms(1500.0), "Rate", "0.5");
    let output = plugin.run_compensated(&drums([ms(1000.0)], ms(5000.0)));
    [2500.0, 3500.0, 4500.0].into_iter().for_each(|at| assert_hit(&output, ms(at), "half speed"));
}

#[test]
fn the_library_meets_the_line_at_sample_rates_where_the_fade_is_longer_than_the_latency() {
    for sample_rate in [44_100.0, 192_000.0] {
        let (mut engine, line) = (Engine::new(sample_rate).unwrap(), sample_rate as usize / 2);
        let (mut settings, mut transport) = (Settings::default(), Transport::default());
        (settings.rate, settings.resync) = (0.5, Resync::Beat);
        (transport.playing, transport.beats, transport.tempo_bpm) = (true, Some(0.0), Some(120.0));
        engine.set(&settings);
        engine.set_transport(&transport);
        let input = drums([line], line + 2000);
        let mut samples: Vec<f32> = input.iter().map(|frame| frame[0]).collect();
        engine.process_mono(&mut samples);
        let heard: Vec<_> =
            samples[line + LATENCY_FRAMES..][..50].iter().map(|&it| [it; 2]).collect();
        assert_close(db(peak(&heard) / peak(&input)), 0.0, 0.1, sample_rate);
    }
}
