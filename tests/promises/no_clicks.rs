//! No clicks: nothing that happens to a 220 Hz tone adds a peak above −80 dBFS beyond 6 kHz.

use crate::common::*;
use rig::meter::{assert_below, assert_close, click_db, envelope_db};
use rig::{Playhead, Plugin, signal};

const TONE: f64 = 220.0 / RATE;
const CUTOFF: f64 = 6000.0 / RATE;
const LIMIT_DB: f64 = -80.0;

/// A plugin whose tape is full of the tone, which `continue_tone` then carries on.
fn warmed_up(settings: &[(&str, &str)], seconds: f64) -> Plugin {
    let mut plugin = Plugin::new(RATE, &CLEAN_B);
    plugin.playhead = Some(Playhead::playing(133.0));
    continue_tone(&mut plugin, seconds);
    plugin.set_all(settings);
    plugin
}

/// Where the host relocates to.
fn elsewhere() -> Playhead {
    Playhead { seconds: 31.0, beats: 67.7, ..Playhead::playing(133.0) }
}

fn continue_tone(plugin: &mut Plugin, seconds: f64) -> Vec<rig::Frame> {
    let start = plugin.frame;
    let tone =
        |frame: usize| [(0.5 * (std::f64::consts::TAU * TONE * frame as f64).sin()) as f32; 2];
    plugin.run(&(start..start + plugin.frames(seconds)).map(tone).collect::<Vec<_>>())
}

#[test]
fn no_parameter_clicks_from_one_end_of_its_range_to_the_other() {
    // Any other goes to its top, its bottom and its middle. The promise is for clean kernels, the
    // default Inertia and Smooth, and a tone of 220 Hz at −6 dBFS, so some have only those values.
    let chosen: [(&str, &[&str]); 32] = [
        ("Rate", &["4", "-4", "0", "1", "0.5", "2", "-1", "1.01", "1"]),
        ("Pitch", &["24", "-24", "0"]),
        ("Tape Stop", &["On", "Off"]),
        ("Max Lag", &["50", "16000"]),
        ("Splice", &["40", "2000", "40"]),
        ("Resync", &["Beat", "Bar", "Off", "Auto"]),
        ("Catch Up", &["On", "Off", "On"]),
        ("Delay", &["0.01", "0", "5", "2000", "0", "100"]),
        ("Fine", &["32", "-32", "0"]),
        ("A Kernel", &["Optimal 6p5o", "Minimax 6p5o"]),
        ("A Oversampling", &["32x", "8x", "2x"]),
        ("A Pre-emphasis", &["Off", "On"]),
        ("B Kernel", &["Minimax 6p5o", "Optimal 6p5o"]),
        ("B Oversampling", &["32x", "8x", "2x"]),
        ("Inertia", &["2000", "20"]),
        ("Smooth", &["50", "5"]),
        ("Difference Gain", &["20", "0"]),
        ("Sine Frequency", &["20", "220"]),
        ("Pattern", &["1", "19", "30", "Off"]),
        ("Anti-alias", &["Off", "On"]),
        ("Listen", &["B", "Difference", "A"]),
        ("Source", &["Sine", "Sweep", "Input"]),
        ("Mix", &["0", "100"]),
        ("Output", &["-24", "12", "-24"]),
        ("Bypass", &["On", "Off"]),
        ("Hold", &["On", "Off"]),
        ("Loop Length", &["50", "777", "2000"]),
        ("Wow", &["100", "0"]),
        ("Wow Frequency", &["20", "0.1", "20"]),
        ("Flutter", &["50", "0"]),
        ("Sync", &["On", "Off"]),
        ("Delay Change", &["Fade", "Glide"]),
    ];
    let situations: [&[(&str, &str)]; 5] = [
        &[],
        &[("Rate", "0.7"), ("Delay", "33")],
        &[("Rate", "1.9"), ("Delay Change", "Fade")],
        &[("Rate", "-0.6"), ("Wow", "50"), ("Max Lag", "400")],
        &[("Hold", "On"), ("Loop Length", "333"), ("Stop Time", "10"), ("Start Time", "10")],
    ];
    let mut table = Plugin::inactive(2);
    let with_values = |name: String| {
        let values: Vec<String> = match chosen.iter().find(|(its, _)| *its == name) {
            Some((_, values)) => values.iter().map(|value| value.to_string()).collect(),
            None => {
                let top = table.parameter(&name).max;
                [top, 0.0, top / 2.0].map(|value| table.print(&name, value)).into()
            }
        };
        (name, values)
    };
    let changes: Vec<_> = Plugin::inactive(2).names().into_iter().map(with_values).collect();
    let mut worst = f64::NEG_INFINITY;
    for (situation, (name, values)) in situations
        .into_iter()
        .flat_map(|situation| changes.iter().map(move |change| (situation, change)))
    {
        let mut plugin = warmed_up(situation, 5.0);
        for (index, value) in values.iter().enumerate() {
            plugin.set_at(plugin.frame + ms(101.3 + 251.7 * index as f64), name, value);
        }
        let click = click_db(&continue_tone(&mut plugin, 0.4 + 0.26 * values.len() as f64), CUTOFF);
        assert_below(click, LIMIT_DB, (situation, name));
        worst = worst.max(click);
    }
    println!("worst click: {worst:.1} dBFS");
}

#[test]
fn the_sine_source_glides_to_a_new_frequency() {
    let output = play(
        &[("Source", "Sine"), ("Sine Frequency", "220")],
        &[(100.0, "Sine Frequency", "1000"), (200.0, "Sine Frequency", "20")],
        &signal::silence(ms(300.0)),
    );
    assert_below(click_db(&output[ms(50.0)..], CUTOFF), LIMIT_DB, "Sine Frequency");
}

#[test]
fn a_host_that_steps_delay_or_rate_once_per_block_causes_no_buzz() {
    for (name, from, to) in
        [("Delay", 0.0, 60.0), ("Delay", 300.0, 0.0), ("Rate", 1.0, 0.2), ("Rate", 0.8, 2.5)]
    {
        for (block, delay_change) in
            [(32, "Glide"), (512, "Glide"), (2048, "Glide"), (4096, "Glide"), (128, "Fade")]
        {
            let mut plugin = warmed_up(&[("Delay Change", delay_change)], 1.0);
            for frame in (0..ms(1000.0)).step_by(block) {
                plugin.set_at(
                    plugin.frame + frame,
                    name,
                    &(from + (to - from) * frame as f64 / RATE).to_string(),
                );
            }
            assert_below(
                click_db(&continue_tone(&mut plugin, 1.2), CUTOFF),
                LIMIT_DB,
                (name, from, block, delay_change),
            );
        }
    }
}

#[test]
fn jumps_that_fall_due_during_crossfades_do_not_click() {
    let names = [
        "Rate",
        "Catch Up",
        "Delay",
        "Delay Change",
        "Max Lag",
        "Splice",
        "Resync",
        "Hold",
        "Listen",
        "Anti-alias",
        "Tape Stop",
    ]
    .map(str::to_owned);
    for seed in 0..40 {
        let mut plugin = warmed_up(&[("Loop Length", "120")], 12.0);
        automate_randomly(
            &mut plugin,
            &names,
            &mut fastrand::Rng::with_seed(seed),
            ms(2000.0),
            100,
        );
        assert_below(click_db(&continue_tone(&mut plugin, 2.0), CUTOFF), LIMIT_DB, seed);
    }
}

#[test]
fn a_jump_moves_a_steady_tones_level_by_less_than_1_db() {
    let setups: [(f64, &[(&str, &str)]); 8] = [
        (1.06, &[("Splice", "40")]),
        (1.5, &[]),
        (4.0, &[("Splice", "40")]),
        (0.5, &[("Max Lag", "50")]),
        (-1.0, &[("Max Lag", "300")]),
        (1.0, &[("Hold", "On"), ("Loop Length", "50")]),
        (2.5, &[("Hold", "On"), ("Loop Length", "213")]),
        (-0.7, &[("Hold", "On"), ("Loop Length", "101")]),
    ];
    for (hz, (speed, settings)) in
        [55.0, 220.0, 997.0, 4567.0].into_iter().flat_map(|hz| setups.map(|setup| (hz, setup)))
    {
        let mut changes: Vec<_> =
            settings.iter().map(|(name, value)| (1000.0, *name, *value)).collect();
        let rate = speed.to_string();
        changes.push((1000.0, "Rate", &rate));
        let output = play(&[], &changes, &signal::tone(hz / RATE, ms(3100.0)));
        let (lowest, highest) =
            envelope_db(&output[ms(1100.0)..ms(3000.0)], hz * speed.abs() / RATE);
        assert_close(lowest, 0.0, 1.0, (hz, speed, settings));
        assert_close(highest, 0.0, 1.0, (hz, speed, settings));
    }
}

#[test]
fn no_head_clicks_where_a_start_or_relocation_has_cut_the_tape() {
    let setups: [&[(&str, &str)]; 11] = [
        &[("Delay", "100")],
        &[("Delay", "1")],
        &[("Rate", "1.5")],
        &[("Rate", "4"), ("Resync", "Off")],
        &[("Rate", "-1"), ("Max Lag", "300")],
        &[("Rate", "-4"), ("Resync", "Beat")],
        &[("Rate", "0.5"), ("Resync", "Beat"), ("Wow", "50")],
        &[("Hold", "On"), ("Loop Length", "250"), ("Sync", "On")],
        &[("Source", "Sine"), ("Sine Frequency", "220")],
        &[("Source", "Sine"), ("Sine Frequency", "220"), ("Delay", "100"), ("Mix", "50")],
        &[],
    ];
    // Each sends a head back over the cut, soon after it or much later.
    let changes =
        [("Mix", "99"), ("Rate", "-2"), ("Delay", "700"), ("Hold", "On"), ("Hold", "Off")];
    for (index, (settings, (name, value))) in
        setups.into_iter().flat_map(|setup| changes.map(|change| (setup, change))).enumerate()
    {
        for (was_playing, after_ms) in [(false, 0.0), (true, 1.0), (true, 130.0)] {
            let mut plugin = warmed_up(settings, 2.5);
            plugin.playhead.as_mut().unwrap().playing = was_playing;
            // The first is at a zero crossing of the tone.
            let start = plugin.frame + ms(500.0) + 7 * index;
            plugin.move_playhead_at(start, elsewhere());
            plugin.set_at(start + ms(after_ms), name, value);
            let click = click_db(&continue_tone(&mut plugin, 1.4), CUTOFF);
            assert_below(click, LIMIT_DB, (settings, name, value, was_playing, after_ms));
        }
    }
}

#[test]
fn a_start_in_the_middle_of_a_note_fades_in_and_one_on_a_hit_keeps_its_attack() {
    let note = &signal::tone(TONE, ms(400.0))[50..];
    let delayed = play(&[("Delay", "100")], &[], note);
    assert_below(click_db(&delayed[..ms(300.0)], CUTOFF), LIMIT_DB, "the note");

    for before in [signal::silence(ms(300.0)), signal::tone(TONE, ms(301.0))] {
        let mut plugin = Plugin::new(RATE, &[("Delay", "100")]);
        plugin.playhead = Some(Playhead::playing(120.0));
        plugin.run(&before);
        plugin.playhead = Some(Playhead::playing(120.0));
        assert_hit(&plugin.run_compensated(&signal::drums([0], ms(200.0))), ms(100.0), "the hit");
    }
}

#[test]
fn meeting_a_line_does_not_click_whenever_the_speed_changes() {
    for (from, to) in
        [("0.5", "1"), ("1", "0.5"), ("-4", "4"), ("1", "-4"), ("4", "0"), ("0", "-2")]
    {
        for change_ms in [-30.0, -6.0, -3.0, -1.0, -0.3, 0.0, 0.5, 2.0] {
            let mut plugin = warmed_up(&[("Rate", from), ("Resync", "Beat")], 5.0);
            let line = plugin.frame + ms(12.0 * 60_000.0 / 133.0 - 5000.0);
            plugin.set_at(line - ms(50.0) + ms(50.0 + change_ms), "Rate", to);
            let click = click_db(&continue_tone(&mut plugin, 1.0), CUTOFF);
            assert_below(click, LIMIT_DB, (from, to, change_ms));
        }
    }
}

#[test]
fn a_relocation_during_a_fade_does_not_click_at_any_frame_of_a_block() {
    for offset in 0..64 {
        let mut plugin = warmed_up(&[("Rate", "3"), ("Splice", "2000")], 2.0);
        // The heads trail the input by 160 frames, so the cut reaches them halfway through this.
        plugin.set_at(plugin.frame + 6400, "Listen", "Difference");
        plugin.move_playhead_at(plugin.frame + 6720 + offset, elsewhere());
        assert_below(click_db(&continue_tone(&mut plugin, 0.2), CUTOFF), LIMIT_DB, offset);
    }
}

#[test]
fn nothing_clicks_just_after_a_delay_has_glided_to_its_end() {
    for after in (0..3000).step_by(50) {
        // The head has only just come to rest, or its level is still rising from a standstill.
        for (from, to, relocates) in [("10", "0", false), ("0", "150", true)] {
            let mut plugin = warmed_up(&[("Resync", "Off"), ("Delay", from)], 0.3);
            continue_tone(&mut plugin, 0.3);
            let change = plugin.frame + 1000;
            plugin.set_at(change, "Delay", to);
            match relocates {
                true => plugin.move_playhead_at(change + after, elsewhere()),
                false => plugin.set_at(change + after + 1, "Delay", "2000"),
            }
            let click = click_db(&continue_tone(&mut plugin, 0.15), CUTOFF);
            assert_below(click, LIMIT_DB, (from, to, after));
        }
    }
}
