//! On time: one latency, exact delays, and no loss of precision as the tape runs.

use crate::common::*;
use polyspeed::{Engine, Kernel, LATENCY_FRAMES, Oversampling, Settings};
use rig::meter::{assert_below, assert_close, difference_db, line};
use rig::{Frame, Plugin, signal};
use std::f64::consts::TAU;

/// How far `output` is behind the tone `input` beyond `expected` frames, from their phases.
fn delay_error(input: &[Frame], output: &[Frame], frequency: f64, expected: f64) -> f64 {
    let [input, output] =
        [input, output].map(|frames| line(&frames[frames.len() - SPECTRUM_FRAMES..], frequency));
    let turns = (input / output).arg() / TAU - expected * frequency;
    (turns - turns.round()) / frequency
}

#[test]
fn the_reported_latency_is_the_measured_one_for_every_setting() {
    let mut impulse = signal::silence(2000);
    impulse[1000] = [1.0; 2];
    for sample_rate in [8000.0, 44_100.0, 192_000.0] {
        let mut plugin = Plugin::new(sample_rate, &[]);
        let latency = plugin.latency();
        // Off whole samples, or most slots would copy the tape and not run their filters.
        plugin.set("Fine", "0.01");
        assert!(latency <= 320 && latency == LATENCY_FRAMES);
        for (kernel, oversampling) in Kernel::ALL
            .into_iter()
            .flat_map(|kernel| Oversampling::ALL.map(|ratio| (kernel, ratio)))
        {
            plugin.reset();
            use_slot(&mut plugin, kernel, oversampling, true);
            let output = plugin.run(&impulse);
            let centre = (0..output.len())
                .max_by(|&first, &second| output[first][0].total_cmp(&output[second][0]));
            assert_eq!(
                (centre, plugin.latency()),
                (Some(1000 + latency), latency),
                "{kernel:?} {oversampling:?}"
            );
        }
    }
}

#[test]
fn delay_and_fine_are_right_to_a_thousandth_of_a_sample() {
    for (delay_ms, fine) in [
        (0.0, 0.0),
        (0.0, 0.001),
        (0.0, -32.0),
        (0.0, -7.253),
        (0.01, 0.0),
        (3.217, 31.5),
        (333.33, -0.5),
        (1999.99, 0.25),
        (2000.0, 32.0),
    ] {
        let expected = delay_ms * RATE / 1000.0 + fine;
        let settings = [("Delay", &*delay_ms.to_string()), ("Fine", &*fine.to_string())];
        let input = signal::tone(0.2113, ms(2400.0));
        let mut output = play(&settings, &[], &input);
        output.truncate(ms(2300.0));
        assert_close(
            delay_error(&input[..output.len()], &output, 0.2113, expected),
            0.0,
            0.001,
            settings,
        );
        // The whole frames too, which a tone's phase cannot tell.
        let wanted: Vec<Frame> = (ms(2100.0)..ms(2200.0))
            .map(|frame| signal::chord_at(frame as f64 - expected))
            .collect();
        assert_below(
            difference_db(
                &play(&settings, &[], &signal::chord(ms(2300.0)))[ms(2100.0)..ms(2200.0)],
                &wanted,
            ),
            -100.0,
            settings,
        );
    }
}

#[test]
fn the_dry_path_is_in_line_so_half_mix_does_not_comb() {
    let input = signal::chord(ms(300.0));
    for mix in ["0 %", "50 %"] {
        let output = play(&[("Mix", mix)], &[], &input);
        assert_below(difference_db(&output[500..ms(250.0)], &input[500..ms(250.0)]), -120.0, mix);
    }
}

#[test]
fn after_25_hours_the_position_is_as_precise_as_at_first() {
    let mut settings = Settings::default();
    settings.rate = 0.8409;
    let mut engine = Engine::new(RATE).unwrap();
    engine.set(&settings);
    let mut block = vec![0.0; ms(1000.0)];
    // More frames than 32 bits can count.
    for _ in 0..25 * 3600 {
        engine.process_mono(&mut block);
    }
    (settings.rate, settings.fine_samples) = (1.0, 0.371);
    engine.set(&settings);
    let input = signal::tone(0.2113, block.len());
    block.iter_mut().zip(&input).for_each(|(sample, frame)| *sample = frame[0]);
    engine.process_mono(&mut block);
    let output: Vec<Frame> = block.iter().map(|&sample| [sample; 2]).collect();
    assert_close(
        delay_error(&input, &output, 0.2113, LATENCY_FRAMES as f64 + 0.371),
        0.0,
        1e-5,
        "the delay",
    );
}
