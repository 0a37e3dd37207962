//! Keys play patterns or pitch at their own frame, in both formats, and no note sticks.

use crate::common::*;
use polyspeed::{Engine, Keys, LATENCY_FRAMES, Settings};
use rig::host::Key;
use rig::live::{BLOCK, Event, Format, Library};
use rig::meter::{assert_close, period_frequencies};
use rig::signal::{self, drums, lag_frames, ramp};
use rig::{Frame, Playhead, Plugin};

/// From the output for a ramp.
fn speed(output: &[Frame], frame: usize) -> f64 {
    1.0 - (lag_frames(output, frame + 100) - lag_frames(output, frame)) / 100.0
}

#[test]
fn a_key_plays_its_pattern_as_the_parameter_would_at_its_own_frame_in_both_formats() {
    for format in [Format::Clap, Format::Vst3] {
        let library = Library::load(format);
        let render = |uses_keys: bool| {
            let mut plugin = library.instance();
            let mut processor = plugin.activate(RATE);
            processor.set_processing(true);
            let [id, splice] = ["Pattern", "Splice"].map(|name| plugin.parameter(name).id);
            let change = |frame: u32, is_on: bool| match uses_keys {
                true => Event::Note { frame, channel: 9, key: 39, is_on },
                false => {
                    Event::Value { frame, id, value: plugin.read(id, ["Off", "4"][is_on as usize]) }
                }
            };
            let mut output = Vec::new();
            for (index, input) in signal::noise(1, 200 * BLOCK).chunks(BLOCK).enumerate() {
                let events = match index {
                    0 => vec![plugin.set("Keys", "Patterns")],
                    // A parameter splits this block before the note.
                    100 => {
                        vec![Event::Value { frame: 30, id: splice, value: 0.5 }, change(77, true)]
                    }
                    150 => vec![change(201, false)],
                    _ => vec![],
                };
                let mut audio = [std::array::from_fn(|frame| input[frame][0]); 2];
                processor.process(&events, &mut audio);
                output.extend(audio[0]);
            }
            processor.set_processing(false);
            plugin.deactivate(processor);
            output.split_off(LATENCY_FRAMES)
        };
        let (keyed, dry) = (render(true), signal::noise(1, 200 * BLOCK));
        let first_change = keyed.iter().zip(&dry).position(|(out, dry)| *out != dry[0]);
        assert!(keyed == render(false) && first_change == Some(100 * BLOCK + 77), "{format:?}");
    }
}

#[test]
fn the_last_key_still_held_wins_and_with_none_the_parameters_rule() {
    let mut plugin = song(120.0, &[("Keys", "Pitch"), ("Rate", "0.8")]);
    let steps = [
        (Key::on(48), 0.5),
        (Key::On([5, 36, 7]), 0.25),
        (Key::Midi([0x93, 53, 1]), 0.667_42),
        (Key::Off([2, 53, -1]), 0.667_42),
        (Key::Midi([0x93, 53, 0]), 0.25),
        (Key::off(48), 0.25),
        (Key::on(60), 1.0),
        (Key::Off([-1, -1, 7]), 1.0),
        (Key::off(60), 0.8),
    ];
    // Each comes so soon after the last that automation would take longer than Inertia.
    let at = |index: usize| ms(100.0 + 40.0 * index as f64);
    steps.iter().enumerate().for_each(|(index, (key, _))| plugin.key_at(at(index), *key));
    let output = plugin.run_compensated(&ramp(ms(600.0)));
    for (index, (key, wanted)) in steps.into_iter().enumerate() {
        assert_close(speed(&output, at(index) + ms(20.0)), wanted, 1e-3, key);
    }
}

#[test]
fn keys_outside_the_patterns_and_keys_while_off_play_nothing() {
    let input = signal::noise(1, ms(600.0));
    for (keys, notes) in [("Patterns", [35, 72]), ("Off", [36, 48])] {
        let mut plugin = song(120.0, &[("Keys", keys)]);
        notes.into_iter().for_each(|key| plugin.key_at(100, Key::on(key)));
        assert!(plugin.run_compensated(&input) == input, "{keys}");
    }
}

#[test]
fn no_note_sticks() {
    type Release = fn(&mut Plugin);
    let releases: [(&str, Release); 10] = [
        ("a release for each strike", |it| {
            (0..2).for_each(|_| it.key_at(0, Key::Off([3, 36, -1])))
        }),
        ("a choke", |it| it.key_at(0, Key::Choke([3, 36, -1]))),
        ("a wildcard", |it| it.key_at(0, Key::Off([-1, -1, -1]))),
        ("a channel's choke", |it| it.key_at(0, Key::Choke([3, -1, -1]))),
        ("All Notes Off", |it| it.key_at(0, Key::Midi([0xb3, 123, 0]))),
        ("a flush", |it| (8..=9).for_each(|id| it.flush_key(Key::Off([3, 36, id])))),
        ("a stop", |it| it.playhead = Some(Playhead { playing: false, ..it.playhead.unwrap() })),
        ("a reset", Plugin::reset),
        ("a flood", |it| {
            (8..=9).for_each(|id| it.key_at(0, Key::Off([3, 36, id])));
            (0..2000).for_each(|_| it.key_at(0, Key::off(1)));
        }),
        ("a change of Keys", |it| {
            let keys = it.shown("Keys");
            it.set("Keys", "Off");
            it.set_at(it.frame + 1, "Keys", &keys);
        }),
    ];
    let input = signal::noise(1, ms(300.0));
    for keys in ["Patterns", "Pitch"] {
        for (what, release) in releases {
            let mut plugin = song(120.0, &[("Keys", keys)]);
            plugin.key_at(10, Key::On([3, 36, 8]));
            plugin.key_at(20, Key::On([3, 36, 9]));
            assert!(plugin.run_compensated(&input)[ms(200.0)..] != input[ms(200.0)..]);
            release(&mut plugin);
            assert!(
                plugin.run_compensated(&input)[ms(200.0)..] == input[ms(200.0)..],
                "{keys}: {what}"
            );
        }
    }
}

#[test]
fn with_hold_each_key_plays_the_loop_from_its_start_at_its_pitch() {
    let settings = [("Keys", "Pitch"), ("Hold", "On"), ("Loop Length", "500"), ("Inertia", "0")];
    let (mut plugin, strikes) =
        (song(120.0, &settings), [(1234.0, 60), (1456.0, 55), (1777.0, 48)]);
    strikes.iter().for_each(|(at, key)| plugin.key_at(ms(*at), Key::on(*key)));
    let output = plugin.run_compensated(&drums([ms(100.0)], ms(2000.0)));
    strikes.iter().for_each(|(at, key)| assert_hit(&output, ms(*at), key));

    let mut plugin = song(120.0, &settings);
    plugin.key_at(ms(1000.0), Key::on(67));
    let output =
        plugin.run_compensated(&then_silence(&signal::tone(440.0 / RATE, ms(700.0)), ms(600.0)));
    for frequency in period_frequencies(&output[ms(1020.0)..ms(1250.0)]) {
        assert_close(frequency * RATE, 440.0 * (7.0_f64 / 12.0).exp2(), 0.1, "a fifth up");
    }
}

#[test]
fn a_key_keeps_the_attack_of_a_patterns_loop_that_begins_with_the_song() {
    let held = [("Hold", "On"), ("Sync", "On"), ("Loop Length", "500"), ("Pattern", "1")];
    let mut plugin = song(120.0, &held);
    plugin.set("Keys", "Pitch");
    plugin.key_at(ms(1234.0), Key::on(60));
    assert_hit(&plugin.run_compensated(&drums([0], ms(1500.0))), ms(1234.0), "the key");
}

#[test]
fn the_library_plays_a_pattern_of_its_own_from_a_key() {
    let (mut engine, mut settings) = (Engine::new(RATE).unwrap(), Settings::default());
    settings.keys = Keys::Patterns;
    engine.set(&settings);
    engine.set_pattern(36, &"Polyspeed pattern 1\nlag: 0 0\nlag: 1 1/4".parse().unwrap());
    let mut samples: Vec<f32> = ramp(30_000).iter().map(|frame| frame[0]).collect();
    let (first, rest) = samples.split_at_mut(20_000);
    engine.note_on(71);
    engine.process_mono(first);
    engine.note_off(71);
    engine.process_mono(rest);
    let output: Vec<Frame> = samples[LATENCY_FRAMES..].iter().map(|&it| [it; 2]).collect();
    assert_close(lag_frames(&output, 16_000), 4000.0, 0.1, "held");
    assert_close(lag_frames(&output, 25_000), 0.0, 0.1, "released");
}
