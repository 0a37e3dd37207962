//! Clean: between jumps, slot A adds no line above −140 dB, at any speed in either direction.

use crate::common::*;
use rig::meter::{assert_below, assert_close, line_db, strongest_line};
use rig::{Plugin, signal};

/// With some whose period is a few frames, so that rounding errors gather in a few lines too.
const TONES: [f64; 14] = [
    0.001,
    1.0 / 48.0,
    0.0977,
    0.125,
    0.1661,
    0.25,
    0.3119,
    1.0 / 3.0,
    0.375,
    0.4161,
    PASSBAND_EDGE,
    0.47,
    0.4911,
    0.4999,
];
/// With simple ratios, where images add up, and both sides of every change of filter.
const SPEEDS: [f64; 35] = [
    0.0625,
    0.125,
    1.0 / 6.0,
    1.0 / 3.0,
    2.5,
    0.25,
    0.5,
    0.75,
    0.8409,
    0.999,
    1.0,
    1.001,
    1.0595,
    1.069,
    1.071,
    1.149,
    1.15,
    1.169,
    1.171,
    1.349,
    1.351,
    1.399,
    1.4,
    1.5,
    1.801,
    1.9,
    2.0,
    2.199,
    2.201,
    2.6,
    3.0,
    3.001,
    3.601,
    3.7,
    4.0,
];

fn worst_spur_db(settings: &[(&str, &str)], tones: &[f64], speeds: &[f64]) -> (f64, f64, f64) {
    let mut plugin = Plugin::new(44_100.0, settings);
    let mut worst = (f64::NEG_INFINITY, 0.0, 0.0);
    for &frequency in tones {
        let input = signal::tone(frequency, BETWEEN_JUMPS_FRAMES);
        for speed in speeds.iter().flat_map(|&speed| [speed, -speed]) {
            let (output, played) =
                (between_jumps(&mut plugin, speed, &input), frequency * speed.abs());
            if (0.002..=PASSBAND_EDGE).contains(&played) && frequency <= PASSBAND_EDGE {
                assert_close(line_db(&output, played), 0.0, 0.005, (frequency, speed));
            }
            let (_, spur_db) = strongest_line(&output, Some(played).filter(|played| *played < 0.5));

            worst = if spur_db > worst.0 { (spur_db, frequency, speed) } else { worst };
        }
    }
    worst
}

#[test]
fn the_default_slot_adds_nothing_above_minus_140_db() {
    let worst = worst_spur_db(&[], &TONES, &SPEEDS);
    println!("worst spur in dB, with its tone and speed: {worst:?}");
    assert_below(worst.0, -140.0, worst);
}

#[test]
fn so_does_the_papers_best_kernel_at_4x() {
    let worst = worst_spur_db(
        &[("A Kernel", "Optimal 6p5o"), ("A Oversampling", "4x")],
        &TONES,
        &[0.75, 1.06, 1.5, 2.19, 3.9],
    );
    assert_below(worst.0, -140.0, worst);
}

#[test]
fn a_tone_sped_up_to_just_past_nyquist_is_removed() {
    for speed in [1.02, 1.15, 1.2, 1.4, 1.9, 2.6, 3.0, 3.5, 4.0] {
        let worst =
            worst_spur_db(&[], &[0.5001, 0.503, 0.51].map(|played| played / speed), &[speed]);
        assert_below(worst.0, -140.0, worst);
    }
}

#[test]
fn without_anti_alias_it_folds_back_at_full_level() {
    let mut plugin = Plugin::new(RATE, &[("Anti-alias", "Off")]);
    let output = between_jumps(&mut plugin, 2.0, &signal::tone(0.35, BETWEEN_JUMPS_FRAMES));
    assert_close(line_db(&output, 0.3), 0.0, 0.005, "the alias");
}

#[test]
fn the_sine_source_is_pure_and_at_its_frequency() {
    let output = play(
        &[("Source", "Sine"), ("Sine Frequency", "9973 Hz"), ("Mix", "0")],
        &[],
        &signal::silence(SPECTRUM_FRAMES),
    );
    assert_close(line_db(&output, 9973.0 / RATE), 0.0, 1e-4, "its level");
    assert_below(strongest_line(&output, Some(9973.0 / RATE)).1, -160.0, "its worst spur");
}

#[test]
fn the_meter_reads_a_lines_true_amplitude_at_both_ends_and_between() {
    for frequency in [0.0, 0.1234, 0.5] {
        let cosine = |frame: usize| {
            [(0.5 * (std::f64::consts::TAU * frequency * frame as f64).cos()) as f32; 2]
        };
        let frames: Vec<_> = (0..SPECTRUM_FRAMES).map(cosine).collect();
        assert_close(strongest_line(&frames, None).1, 0.0, 0.02, frequency);
    }
}
