//! Remembers: saved state restores everything, a reset forgets the tape, and the tail covers it.

use crate::common::*;
use polyspeed::Pattern;
use rig::meter::{assert_below, assert_close, difference_db, line_db, peak};
use rig::{Plugin, signal};

/// What `fixtures/state-format-1.json` holds: every parameter away from its default.
const SAVED: [(&str, &str); 33] = [
    ("Rate", "0.75×"),
    ("Inertia", "1500 ms"),
    ("Tape Stop", "On"),
    ("Stop Time", "1200 ms"),
    ("Start Time", "90 ms"),
    ("Max Lag", "3000 ms"),
    ("Splice", "120 ms"),
    ("Resync", "Bar"),
    ("Catch Up", "On"),
    ("Delay", "12.345 ms"),
    ("Fine", "-3.25 samples"),
    ("Delay Change", "Fade"),
    ("A Kernel", "Hermite 6p3o"),
    ("A Oversampling", "16x"),
    ("A Pre-emphasis", "Off"),
    ("B Kernel", "Minimax 6p5o"),
    ("B Oversampling", "8x"),
    ("B Pre-emphasis", "On"),
    ("Anti-alias", "Off"),
    ("Listen", "Difference"),
    ("Difference Gain", "60 dB"),
    ("Source", "Demo"),
    ("Sine Frequency", "440 Hz"),
    ("Mix", "80 %"),
    ("Output", "-4.5 dB"),
    ("Bypass", "On"),
    ("Pitch", "-7 st"),
    ("Hold", "On"),
    ("Loop Length", "500 ms"),
    ("Wow", "15 ct"),
    ("Wow Frequency", "2.5 Hz"),
    ("Flutter", "8 ct"),
    ("Sync", "On"),
];

/// What `fixtures/state-format-2.json` holds besides, with [`DRAWN`] as pattern 7, and
/// [`KERNEL`] in slot B.
const SAVED_SINCE_2: [(&str, &str); 9] = [
    ("Pattern", "7"),
    ("Pattern Start", "1/16"),
    ("Pattern Clock", "Trigger"),
    ("Smooth", "12 ms"),
    ("Keys", "Pitch"),
    ("Keep Bass", "120 Hz"),
    ("Stop Curve", "-40 %"),
    ("A Custom", "On"),
    ("B Custom", "On"),
];
/// What `fixtures/state-format-3.json` holds besides, with a loop. Then the value with which older
/// formats sound as they did.
const SAVED_SINCE_3: [(&str, &str, &str); 13] = [
    ("Look Ahead", "20 ms", "Off"),
    ("Hits", "Resync", "Ignore"),
    ("Hit Source", "Sidechain", "Input"),
    ("Hit Band", "Low", "Full"),
    ("Hit Threshold", "-20 dB", "-36 dB"),
    ("Gaps", "Silent", "Silent"),
    ("Pattern Trigger", "Hits", "Off"),
    ("Pattern Play", "Once", "Loop"),
    ("Level Pattern", "30", "Off"),
    ("Loop Note", "1 bar", "Nearest"),
    ("Delay Note", "Free", "Nearest"),
    ("Stop Note", "1/2", "Nearest"),
    ("Start Note", "1/8 triplet", "Nearest"),
];
/// The same for `fixtures/state-format-4.json`.
const SAVED_SINCE_4: &[(&str, &str, &str)] = &[
    ("A Baseline", "Sinc 32", "Off"),
    ("B Baseline", "Gaussian 4", "Off"),
    ("A Anti-alias", "Off", "Shared"),
    ("B Anti-alias", "Off", "Shared"),
    ("Polarity", "Inverted", "Normal"),
];
const DRAWN: &str = "Polyspeed pattern 1\nname: Café \"2\"\nlength: 1/4 dotted\nlag: 0 1/3 bend 0.1\n\
    lag: 1 1/2\nlevel: 0 1\nlevel: 1 1/4\n";
const KERNEL: &str = r#"{"oversampling":3,"z_form":[[0.45,0.05],[0.7,0.1]]}"#;

fn state_with(settings: &[(&str, &str)]) -> Vec<u8> {
    let mut plugin = Plugin::new(RATE, settings);
    plugin.run(&signal::silence(1));
    plugin.save()
}

fn stored_kernels(plugin: &mut Plugin) -> [Option<String>; 2] {
    let state = saved_json(plugin);
    ["a-custom-kernel", "b-custom-kernel"].map(|it| state["fields"][it].as_str().map(str::to_owned))
}

fn stored_patterns(plugin: &mut Plugin) -> Vec<Pattern> {
    let state = saved_json(plugin);
    assert_eq!(state["fields"]["format"], "4");
    let text = |number: usize| state["fields"][format!("pattern-{number:02}")].as_str().unwrap();
    (1..=36).map(|number| text(number).parse().unwrap()).collect()
}

#[test]
fn every_setting_and_pattern_comes_back_from_todays_state_and_from_formats_2_to_4() {
    let held_by = |format: usize| {
        let mut values = [&SAVED[..], &SAVED_SINCE_2].concat();
        for (since, newer) in [(3, &SAVED_SINCE_3[..]), (4, SAVED_SINCE_4)] {
            let value =
                |&(name, saved, before)| (name, if format < since { before } else { saved });
            values.extend(newer.iter().map(value));
        }
        values
    };
    let all = held_by(4);
    let mut today = Plugin::new(RATE, &all);
    today.run(&signal::silence(1));
    draw(&mut today, 7, DRAWN);
    put_field(&mut today, "b-custom-kernel", KERNEL);
    for (state, expected) in [
        (today.save(), &all),
        (clap_state(include_str!("../fixtures/state-format-4.json")), &all),
        (clap_state(include_str!("../fixtures/state-format-3.json")), &held_by(3)),
        (clap_state(include_str!("../fixtures/state-format-2.json")), &held_by(2)),
    ] {
        let mut plugin = Plugin::inactive(2);
        assert_eq!(plugin.parameters.len(), all.len());
        assert!(all.iter().all(|(name, value)| plugin.shown(name) != *value));
        assert!(plugin.load(&state));
        expected.iter().for_each(|(name, value)| assert_eq!(plugin.shown(name), *value, "{name}"));
        assert_eq!(stored_patterns(&mut plugin)[6].to_string(), DRAWN);
        assert_eq!(stored_kernels(&mut plugin), [None, Some(KERNEL.to_owned())]);
    }
}

/// Each fixture's loop is a tone with a period of 16 frames, whose phase is 0 at the loop's start.
#[track_caller]
fn assert_plays_the_fixtures_tone(plugin: &mut Plugin) {
    let output = plugin.run_compensated(&signal::silence(2000));
    let error_db = difference_db(&output[100..], &signal::tone(1.0 / 16.0, 2000)[100..]);
    assert_below(error_db, -120.0, "the tone");
}

#[test]
fn the_loop_in_format_3_plays_as_it_was_stored() {
    let fixture: serde_json::Value =
        serde_json::from_str(include_str!("../fixtures/state-format-3.json")).unwrap();
    let mut plugin = Plugin::new(8000.0, &[("Hold", "On"), ("Loop Length", "50")]);
    plugin.run(&signal::silence(1));
    put_field(&mut plugin, "loop", fixture["fields"]["loop"].as_str().unwrap());
    assert_plays_the_fixtures_tone(&mut plugin);
}

#[test]
fn the_passage_in_format_4_plays_without_its_file_and_is_saved_again_unchanged() {
    let fixture = include_str!("../fixtures/state-format-4-passage.json");
    let mut plugin = Plugin::new(8000.0, &[]);
    assert!(plugin.load(&clap_state(fixture)));
    assert_plays_the_fixtures_tone(&mut plugin);

    let states = [serde_json::from_str(fixture).unwrap(), saved_json(&mut plugin)];
    let [stored, saved_again] = states.map(|state| {
        ["loop", "loop-file"].map(|field| state["fields"][field].as_str().unwrap().to_owned())
    });
    assert!(stored[0].contains(" passage "), "the fixture holds no passage");
    assert!(saved_again == stored, "the passage or its origin has changed");
}

#[test]
fn format_1_opens_whole_and_puts_all_that_is_newer_at_its_default() {
    let (mut plugin, mut fresh) = (Plugin::inactive(2), Plugin::inactive(2));
    assert!(plugin.load(&clap_state(include_str!("../fixtures/state-format-2.json"))));
    assert!(plugin.load(&clap_state(include_str!("../fixtures/state-format-1.json"))));
    SAVED.iter().for_each(|(name, value)| assert_eq!(plugin.shown(name), *value, "{name}"));
    SAVED_SINCE_3.iter().for_each(|(name, _, value)| assert_eq!(plugin.shown(name), *value));
    SAVED_SINCE_2.iter().for_each(|(name, _)| assert_eq!(plugin.shown(name), fresh.shown(name)));
    assert_eq!(stored_patterns(&mut plugin), Pattern::factory());
    assert_eq!(stored_kernels(&mut plugin), [None, None]);
}

#[test]
fn a_damaged_pattern_is_the_factorys_and_spares_the_others() {
    let mut plugin = Plugin::inactive(2);
    draw(&mut plugin, 7, DRAWN);
    draw(&mut plugin, 2, DRAWN);
    draw(&mut plugin, 2, "Polyspeed pattern 1\nlag: 0 0\nlag: 1/2");
    let patterns = stored_patterns(&mut plugin);
    assert!(patterns[1] == Pattern::factory()[1] && patterns[6].to_string() == DRAWN);
}

#[test]
fn a_saved_pattern_plays_from_the_first_frame_whenever_it_is_loaded() {
    let mut saved = Plugin::new(RATE, &[("Pattern", "7"), ("Pattern Start", "Bar")]);
    saved.run(&signal::silence(1));
    draw(&mut saved, 7, "Polyspeed pattern 1\nlevel: 0 1/2\nlevel: 1 1/2");
    let (mut early, mut late) = (Plugin::inactive(2), Plugin::new(RATE, &[]));
    assert!(early.load(&saved.save()) && early.activate(RATE) && late.load(&saved.save()));
    let input = signal::noise(1, 2000);
    let halved: Vec<_> = input.iter().map(|frame| frame.map(|sample| sample / 2.0)).collect();
    assert!(early.run_compensated(&input) == halved && late.run_compensated(&input) == halved);
}

#[test]
fn the_tail_covers_a_slow_head_over_a_pattern_at_its_reach() {
    let mut plugin = Plugin::new(8000.0, &[("Pattern", "1"), ("Max Lag", "16000")]);
    draw(&mut plugin, 1, "Polyspeed pattern 1\nlength: 8 bars\nlag: 0 1\nlag: 1 1");
    // The head falls behind from just as the pattern comes to the sound.
    plugin.set_at(plugin.frames(16.0), "Rate", "0.1");
    plugin.run(&signal::noise(1, plugin.frames(1.6)));
    let tail = plugin.tail().unwrap();
    let output = plugin.run(&signal::silence(tail + plugin.frames(10.0)));
    let last = output.iter().rposition(|frame| frame[0] != 0.0).unwrap();
    assert!((plugin.frames(24.0)..tail).contains(&last), "{last} {tail}");
}

#[test]
fn the_window_size_is_kept() {
    let mut plugin = Plugin::inactive(2);
    assert!(plugin.load(&clap_state(include_str!("../fixtures/state-format-1.json"))));
    assert!(String::from_utf8_lossy(&plugin.save()).contains(r#""window":"1400x975""#));
}

#[test]
fn missing_values_take_their_defaults_and_wild_ones_are_clamped() {
    let mut plugin = Plugin::new(RATE, &[("Mix", "10")]);
    plugin.run(&signal::silence(1));
    let params = r#"{"rate":{"f32":1e30},"a-kernel":{"i32":999},"listen":{"i32":-5},"output":{"string":"loud"},"unknown":{"bool":true}}"#;
    assert!(plugin.load(&clap_state(&format!(
        r#"{{"version":"9","params":{params},"fields":{{"window":"x"}}}}"#
    ))));
    assert_eq!(
        ["Mix", "Rate", "A Kernel", "Listen", "Output"].map(|name| plugin.shown(name)),
        ["100 %", "4×", "Minimax 8p7o", "A", "0 dB"]
    );
    assert!(!plugin.load(b"") && !plugin.load(&clap_state("{\"version\":")));
    assert_eq!(plugin.shown("Rate"), "4×");
}

const SLOW_TO_ARRIVE: [(&str, &str); 4] =
    [("Rate", "0.5"), ("Inertia", "2000"), ("Output", "-12"), ("Delay", "1")];

#[test]
fn loaded_settings_are_in_force_from_the_first_frame() {
    let mut plugin = Plugin::new(RATE, &[]);
    assert!(plugin.load(&state_with(&SLOW_TO_ARRIVE)));
    let output = plugin.run_compensated(&signal::chord(3000));
    let wanted: Vec<_> = (400..3000)
        .map(|frame| {
            signal::chord_at(0.5 * f64::from(frame) - 48.0).map(|sample| sample * 10_f32.powf(-0.6))
        })
        .collect();
    assert_below(difference_db(&output[400..], &wanted), -110.0, "the error");
}

#[test]
fn state_loaded_during_playback_does_not_glide_in() {
    let (mut plugin, input) = (Plugin::new(RATE, &[]), signal::tone(0.1, 20_000));
    plugin.run(&input[..10_000]);
    assert!(plugin.load(&state_with(&SLOW_TO_ARRIVE)));
    // Past a crossfade of 5 ms.
    let output = &plugin.run_compensated(&input[10_000..])[ms(5.0)..][..200];
    assert_close(rig::meter::envelope_db(output, 0.05).1, -12.0, 0.01, "the new level");
    assert_close(line_db(output, 0.05), -12.0, 0.01, "the new pitch");
}

#[test]
fn no_old_audio_survives_a_reset_or_a_new_sample_rate() {
    let setups: [&[(&str, &str)]; 5] = [
        &[("Rate", "-4")],
        &[("Delay", "2000")],
        &[("Rate", "3"), ("Mix", "50")],
        &[("Pattern", "2")],
        &[("Bypass", "On")],
    ];
    for (settings, new_rate) in
        setups.into_iter().flat_map(|settings| [(settings, None), (settings, Some(44_100.0))])
    {
        let mut plugin = Plugin::new(RATE, settings);
        plugin.run(&signal::noise(1, ms(2500.0)));
        match new_rate {
            Some(sample_rate) => assert!(plugin.activate(sample_rate)),
            None => plugin.reset(),
        }
        assert_eq!(
            peak(&plugin.run(&signal::silence(ms(2500.0)))),
            0.0,
            "{settings:?} {new_rate:?}"
        );
    }
}

#[test]
fn bypass_is_bit_exact_and_the_tape_keeps_recording() {
    let mut input = signal::noise(1, ms(600.0));
    input[5000] = [f32::NAN, 1e-42];
    let settings = [
        ("Delay", "100"),
        ("Output", "-6"),
        ("A Kernel", "Linear"),
        ("A Oversampling", "1x"),
        ("A Pre-emphasis", "Off"),
    ];
    let output = play(&settings, &[(0.0, "Bypass", "On"), (400.0, "Bypass", "Off")], &input);
    let bits = |frames: &[rig::Frame]| {
        frames.as_flattened().iter().map(|sample| sample.to_bits()).collect::<Vec<_>>()
    };
    assert!(bits(&output[..ms(400.0)]) == bits(&input[..ms(400.0)]));
    assert_eq!(
        difference_db(&output[ms(410.0)..], &play(&settings, &[], &input)[ms(410.0)..]),
        -600.0
    );
}

#[test]
fn the_reported_tail_covers_all_that_the_tape_can_still_play() {
    let settings = [
        ("Max Lag", "16000"),
        ("Delay", "2000"),
        ("Rate", "0.1"),
        ("Wow", "100"),
        ("Wow Frequency", "0.1"),
    ];
    let mut plugin = Plugin::new(RATE, &settings);
    let mut longest = 0;
    for rate in ["0.15", "0.2"] {
        plugin.reset();
        plugin.set("Rate", rate);
        plugin.run(&signal::noise(1, ms(600.0)));
        let tail = plugin.tail().unwrap();
        let output = plugin.run(&signal::silence(tail + ms(20_000.0)));
        longest = longest.max(output.iter().rposition(|frame| frame[0] != 0.0).unwrap());
        assert!(longest < tail, "{longest} {tail}");
    }
    assert!(longest > ms(16_000.0), "{longest}");
    for endless in [("Hold", "On"), ("Source", "Sine")] {
        let mut plugin = Plugin::new(RATE, &[endless]);
        plugin.run(&signal::silence(1));
        assert_eq!(plugin.tail(), None);
    }
}

#[test]
fn after_bypass_the_head_is_heard_as_if_it_had_been_read_all_along() {
    let input = signal::noise(2, ms(900.0));
    for rate in ["0.6", "1.5"] {
        let moves = [(100.0, "Bypass", "On"), (400.0, "Bypass", "Off")];
        let [bypassed, wet] = [&moves[..], &[]].map(|moves| play(&[("Rate", rate)], moves, &input));
        assert_eq!(bypassed[ms(411.0)..], wet[ms(411.0)..], "{rate}");
        // Its fade is a mix of the two from its first frame.
        for frame in ms(400.0)..ms(411.0) {
            let [heard, dry, wet] = [&bypassed, &input, &wet].map(|frames| frames[frame][0]);
            assert!(
                (dry.min(wet) - 1e-6..=dry.max(wet) + 1e-6).contains(&heard),
                "{rate}: {frame}"
            );
        }
    }
}
