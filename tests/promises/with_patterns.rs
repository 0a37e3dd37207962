//! The promises, with patterns in use.

use crate::common::*;
use polyspeed::Pattern;
use rig::host::Key;
use rig::meter::{self, assert_below, click_db, difference_db, envelope_db, peak, rms};
use rig::signal::{self, drums};
use rig::{Frame, Playhead, Plugin};
use std::f32::consts::FRAC_PI_2;

const CLICKS_ABOVE: f64 = 6000.0 / RATE;

/// It fades in, so that the tape has no click of its own.
fn tone(frames: usize) -> Vec<Frame> {
    let mut tone = signal::tone(220.0 / RATE, frames);
    for (index, frame) in tone.iter_mut().enumerate().take(4800) {
        *frame = frame.map(|sample| sample * (index as f32 / 4800.0 * FRAC_PI_2).sin().powi(2));
    }
    tone
}

fn filled() -> impl Iterator<Item = (String, Pattern)> {
    let numbered = (1..).map(|number: usize| number.to_string()).zip(Pattern::factory());
    numbered.filter(|(_, pattern)| !pattern.name().is_empty())
}

#[test]
fn no_factory_pattern_clicks_on_a_tone_alone_or_under_rate() {
    let input = tone(ms(6000.0));
    for (number, pattern) in filled() {
        for rate in ["1", "2", "4"] {
            let output =
                song(171.0, &[("Pattern", &number), ("Rate", rate)]).run_compensated(&input);
            let output = &output[..ms(5900.0)];
            assert_below(click_db(output, CLICKS_ABOVE), -80.0, (pattern.name(), rate));
            assert!(
                peak(output) < 0.51 && (rate != "1" || rms(output) > 0.1),
                "{}",
                pattern.name()
            );
        }
    }
}

#[test]
fn nothing_done_to_a_playing_pattern_clicks() {
    let names = ["Pattern", "Pattern", "Pattern Start", "Pattern Clock", "Keys", "Keep Bass"];
    let heads = ["Rate", "Hold", "Tape Stop", "Stop Curve", "Delay", "Resync", "Wow", "Mix"];
    for seed in 0..16 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (mut plugin, frames) = (song(150.0, &[("Pattern", "2")]), ms(5000.0));
        automate_randomly(&mut plugin, &names.map(String::from), random, frames, 3000);
        if seed % 2 == 1 {
            automate_randomly(&mut plugin, &heads.map(String::from), random, frames, 12_000);
        }
        for _ in 0..40 {
            let (frame, key) = (random.usize(..frames), random.i16(36..72));
            plugin.key_at(frame, Key::on(key));
            plugin.key_at(frame + random.usize(..6000), Key::off(key));
        }
        for _ in 0..6 {
            let mut playhead = Playhead::playing(80.0 + 100.0 * random.f64());
            playhead.locate([0.0, 30.0 * random.f64()][random.usize(..2)]);
            playhead.playing = random.u8(..4) > 0;
            plugin.move_playhead_at(random.usize(ms(200.0)..frames), playhead);
        }
        let output = plugin.run(&tone(frames));
        assert_below(click_db(&output, CLICKS_ABOVE), -80.0, seed);
        assert!(rms(&output) > 0.05, "{seed}");
    }
}

#[test]
fn a_sudden_change_of_tempo_makes_no_click_at_any_sample_rate() {
    for (sample_rate, pattern) in [(48_000.0, "4"), (44_100.0, "2"), (192_000.0, "1")] {
        let mut plugin = Plugin::new(sample_rate, &[("Pattern", pattern), ("Source", "Sine")]);
        plugin.set("Sine Frequency", "220");
        plugin.playhead = Some(Playhead::playing(120.0));
        let faster = Playhead { seconds: 2.6, beats: 5.2, ..Playhead::playing(180.0) };
        plugin.move_playhead_at(plugin.frames(2.6), faster);
        let output = plugin.run(&signal::silence(plugin.frames(3.4)));
        // The meter's filter is too short for the highest rate.
        let heard = &output[plugin.frames(2.5)..];
        let heard: Vec<_> =
            heard.iter().copied().step_by((sample_rate / 44_000.0) as usize).collect();
        assert_below(click_db(&heard, CLICKS_ABOVE), -80.0, sample_rate);
    }
}

/// The phases in a cycle at which a pattern's text has the head jump, or set off, at up to 1× and
/// at full level; each with its lag, and the length of the cycle in beats.
fn landings(pattern: &Pattern) -> (Vec<(f64, f64)>, f64) {
    let text = pattern.to_string();
    let number = |word: &str| match word.split_once('/') {
        Some((above, below)) => above.parse::<f64>().unwrap() / below.parse::<f64>().unwrap(),
        None => word.parse().unwrap(),
    };
    let points = |key: &str| -> Vec<Vec<f64>> {
        let lines = text.lines().filter_map(|line| line.strip_prefix(key));
        lines.map(|it| it.split(' ').filter(|it| *it != "bend").map(number).collect()).collect()
    };
    let length = text.lines().find_map(|line| line.strip_prefix("length: ")).unwrap();
    let beats = 4.0 * number(length.split(' ').next().unwrap());
    let (mut lags, levels) = (points("lag: "), points("level: "));
    if lags.is_empty() {
        lags = vec![vec![0.0, 0.0], vec![1.0, 0.0]];
    }
    let lands = |(index, pair): (usize, &[Vec<f64>])| {
        let (from, width) = (&pair[0], pair[1][0] - pair[0][0]);
        let speed = 1.0 - (pair[1][1] - from[1] + 4.0 * from.get(2).unwrap_or(&0.0)) / width;
        let level = levels.iter().rfind(|it| it[0] <= from[0]).map_or(1.0, |it| it[1]);
        let jumps = index == 0 || lags[index - 1][0] == from[0];
        (jumps && (0.2..1.001).contains(&speed) && level == 1.0).then_some((from[0], from[1]))
    };
    (lags.windows(2).enumerate().filter_map(lands).collect(), beats)
}

#[test]
fn every_factory_pattern_lands_whole_on_the_drum_hit_at_each_of_its_jumps() {
    let (tempo, mut count) = (133.3, 0);
    for (number, pattern) in filled() {
        let (landings, beats) = landings(&pattern);
        let frame = |cycles: f64| ((1.0 + cycles) * beats * RATE * 60.0 / tempo).ceil() as usize;
        let mut hits: Vec<_> = landings.iter().map(|(phase, lag)| frame(phase - lag)).collect();
        hits.dedup_by(|next, last| next.abs_diff(*last) < 2);
        let output = song(tempo, &[("Pattern", &number)]).run_compensated(&drums(hits, frame(1.1)));
        landings.iter().for_each(|it| assert_hit(&output, frame(it.0), (pattern.name(), it)));
        count += landings.len();
    }
    assert!(count > 60, "{count}");
}

#[test]
fn so_it_does_on_a_change_at_its_line_and_round_the_hosts_loop_at_any_smooth() {
    for smooth in ["1", "5", "50"] {
        let mut plugin =
            song(120.0, &[("Pattern", "5"), ("Pattern Start", "Bar"), ("Smooth", smooth)]);
        let looping = Playhead { loop_beats: Some((0.0, 7.0)), ..Playhead::playing(120.0) };
        [0.0, 3500.0].into_iter().for_each(|at| plugin.move_playhead_at(ms(at), looping));
        plugin.set_at(ms(1700.0), "Pattern", "1");
        plugin.set_at(ms(5000.0), "Pattern", "Off");
        let lines = [2000.0, 3500.0, 5500.0].map(ms);
        let output = plugin.run_compensated(&drums(lines, ms(5600.0)));
        lines.into_iter().for_each(|line| assert_hit(&output, line, smooth));
    }
}

#[test]
fn a_flat_pattern_passes_the_tape_bit_for_bit() {
    let input = signal::noise(1, ms(4500.0));
    assert!(song(133.3, &[("Pattern", "36")]).run_compensated(&input) == input, "empty");
    // An eighth is 10802.7 frames, so the head is on the nearest whole sample.
    let output = song(133.3, &[("Pattern", "4")]).run_compensated(&input);
    let eighth = RATE * 30.0 / 133.3;
    for slice in 0..16 {
        let start = (f64::from(slice) * eighth).ceil() as usize;
        let (lag, frames) = ((f64::from(slice % 8) * eighth).round() as usize, 10_802 - ms(5.0));
        // The tape's own start is faded in when it is played again.
        let skip = if (1..8).contains(&slice) { ms(10.0) } else { 0 };
        let heard = start + skip..start + frames;
        assert!(output[heard.clone()] == input[heard.start - lag..heard.end - lag], "{slice}");
    }
    let output = play(&[("Pattern", "18")], &[(1000.0, "Pattern", "Off")], &input);
    assert!(output[ms(1010.0)..] == input[ms(1010.0)..], "after Off");
}

#[test]
fn a_pattern_that_comes_on_at_live_sounds_as_if_it_had_always_played() {
    // Stop at the end leaves live after three beats. At the latest, that is in the handover's block.
    for (bend, latest) in [(24_009, 105), (24_063, 95)] {
        let (tempo, input) = (180.0 * RATE / bend as f64, signal::noise(1, bend + 500));
        let expected = song(tempo, &[("Pattern", "3")]).run_compensated(&input);
        for frame in (bend - latest - 150..=bend - latest).step_by(10) {
            let mut plugin = song(tempo, &[]);
            plugin.set_at(frame, "Pattern", "3");
            let (output, heard) = (plugin.run_compensated(&input), bend - 500..bend + 100);
            let error = difference_db(&output[heard.clone()], &expected[heard]);
            assert_below(error, -120.0, (bend, frame));
        }
    }
}

#[test]
fn a_steady_stretch_of_a_pattern_is_clean() {
    let cases = [("1", "1", 0.5), ("2", "1", 1.0), ("5", "1", 2.0), ("5", "0.7", 1.4)];
    for (pattern, rate, speed) in cases {
        for frequency in [0.02_f64, 0.21, 0.44] {
            let mut plugin = song(133.3, &[("Pattern", pattern), ("Rate", rate)]);
            let output = plugin.run(&signal::tone(frequency, ms(3400.0)));
            let line = Some(frequency * speed).filter(|line| *line < 0.5);
            let (_, worst) = meter::strongest_line(&output[output.len() - SPECTRUM_FRAMES..], line);
            assert_below(worst, -140.0, (pattern, rate, frequency));
        }
    }
}

#[test]
fn a_splice_over_a_pattern_keeps_a_tones_level() {
    let output = song(60.0, &[("Pattern", "1"), ("Rate", "1.5")]).run(&tone(ms(3900.0)));
    let (low, high) = envelope_db(&output[ms(1000.0)..], 165.0 / RATE);
    assert!(low > -1.0 && high < 1.0, "{low} {high}");
}

#[test]
fn a_change_of_pattern_is_heard_from_its_own_frame() {
    let input = signal::noise(1, ms(800.0));
    for frame in [30_000, 30_001, 30_063] {
        let mut plugin = song(120.0, &[]);
        plugin.set_at(frame, "Pattern", "4");
        let output = plugin.run_compensated(&input);
        assert_eq!(output.iter().zip(&input).position(|(out, dry)| out != dry), Some(frame));
    }
}

#[test]
fn any_block_size_and_any_jitter_within_reason_gives_the_same_sound() {
    let render = |pattern: &str, blocks: &[usize]| {
        let mut plugin =
            song(133.3, &[("Pattern", pattern), ("Keys", "Patterns"), ("Keep Bass", "90")]);
        plugin.blocks = blocks.to_vec();
        plugin.set_at(ms(900.0), "Pattern Start", "1/16");
        plugin.key_at(ms(1234.5), Key::on(54));
        plugin.key_at(ms(2000.1), Key::off(54));
        plugin.run(&signal::noise(1, ms(3000.0)))
    };
    for pattern in ["1", "16", "23"] {
        for blocks in [&[1, 7, 64, 1000][..], &[4096]] {
            assert!(render(pattern, &[256]) == render(pattern, blocks), "{pattern}, {blocks:?}");
        }
    }
    let [steady, jittery] = [0.0, 10.0 / RATE].map(|jitter_seconds| {
        let mut plugin = song(120.0, &[("Pattern", "18")]);
        plugin.run(&signal::silence(256));
        plugin.playhead.iter_mut().for_each(|playhead| playhead.jitter_seconds = jitter_seconds);
        plugin.run(&signal::noise(1, ms(1500.0)))
    });
    assert!(steady == jittery);
}

#[test]
fn a_bounce_equals_playback_whatever_played_before() {
    let input = signal::noise(1, ms(2500.0));
    for (pattern, seconds) in [("1", 0.0), ("2", 3.1), ("4", 0.0), ("18", 2.0), ("20", 1.3)] {
        let mut from = Playhead::playing(133.3);
        from.locate(seconds);
        let [bounce, playback] = [0, 12_345].map(|before| {
            let mut plugin = song(97.0, &[("Pattern", pattern)]);
            if before > 0 {
                plugin.run(&signal::noise(2, before));
                plugin.playhead = Some(Playhead { playing: false, ..from });
                plugin.run(&signal::silence(777));
            }
            plugin.playhead = Some(from);
            plugin.run_compensated(&input).split_off(ms(10.0))
        });
        assert_below(difference_db(&bounce, &playback), -120.0, pattern);
    }
}

#[test]
fn a_control_with_no_effect_on_the_pattern_changes_no_sample() {
    let input = signal::noise(1, ms(2500.0));
    for (pattern, idle) in [
        ("Off", &["Pattern Start", "Pattern Clock", "Smooth", "Keys", "Stop Curve"][..]),
        ("18", &["Pattern Start", "Keys", "Stop Curve", "Splice", "Loop Length"]),
    ] {
        let settings = [("Pattern", pattern), ("Rate", "0.8")];
        let (mut moved, idle) = (song(133.3, &settings), idle.iter().map(|it| it.to_string()));
        let random = &mut fastrand::Rng::with_seed(1);
        automate_randomly(&mut moved, &idle.collect::<Vec<_>>(), random, input.len(), 50);
        assert!(moved.run(&input) == song(133.3, &settings).run(&input), "{pattern}");
    }
}

#[test]
fn the_densest_patterns_at_absurd_tempos_and_sample_rates_stay_bounded() {
    let mut random = fastrand::Rng::with_seed(1);
    for (sample_rate, tempo) in
        [(48_000.0, 999.0), (8000.0, 1.0), (100.0, 10_000.0), (384_000.0, 120.0)]
    {
        for length in ["1/16", "1 bar", "8 bars"] {
            let mut text = format!("Polyspeed pattern 1\nlength: {length}\n");
            for (key, top) in [("lag", 2.0), ("level", 1.0)] {
                let scale = top * random.f64().powi(8);
                for index in 0..512 {
                    let (phase, value) = (f64::from((index + 1) / 2) / 256.0, scale * random.f64());
                    text += &format!("{key}: {phase} {value} bend {}\n", scale * random.f64());
                }
            }
            let mut plugin =
                Plugin::new(sample_rate, &[("Pattern", "1"), ("Rate", "-3"), ("Max Lag", "50")]);
            plugin.playhead = Some(Playhead::playing(tempo));
            draw(&mut plugin, 1, &text);
            plugin.set_at(20_000, "Rate", "1");
            assert_below(peak(&plugin.run(&signal::noise(1, 60_000))), 2.0, (sample_rate, length));
        }
    }
}
