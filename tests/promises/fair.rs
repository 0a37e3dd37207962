//! Fair: two slots differ only in what was chosen to differ, and the baselines are what they claim.

use crate::common::*;
use rig::meter::{assert_below, assert_close, db, difference_db, line_db, strongest_line};
use rig::{Plugin, signal};
use std::f64::consts::TAU;

/// Each sinc, the top of its clean band, and the rejection that Kaiser's formula gives it there.
const SINCS: [(&str, f64, f64); 4] = [
    ("Sinc 8", 0.25, 65.4),
    ("Sinc 16", 0.35, 76.9),
    ("Sinc 32", 0.41, 90.7),
    ("Sinc 64", 0.4535, 93.4),
];

#[test]
fn each_sinc_is_flat_and_clean_over_its_band_in_either_slot_and_direction() {
    let mut plugin = Plugin::new(RATE, &[]);
    for (name, band, rejection_db) in SINCS {
        for (slot, speed, share) in [("A", 0.7371, 1.0), ("B", -0.9113, 0.6), ("A", 1.3137, 0.7)] {
            plugin.set_all(&[(&format!("{slot} Baseline"), name), ("Listen", slot)]);
            let frequency = band * share;
            let output =
                between_jumps(&mut plugin, speed, &signal::tone(frequency, BETWEEN_JUMPS_FRAMES));
            let heard = frequency * f64::abs(speed);
            assert_close(line_db(&output, heard), 0.0, 0.03, (name, speed));
            assert_below(strongest_line(&output, Some(heard)).1, 4.0 - rejection_db, (name, speed));
        }
    }
}

#[test]
fn the_gaussian_dulls_a_tone_as_a_gaussian_does_whatever_else_its_slot_holds() {
    let settings = [("A Baseline", "Gaussian 4"), ("A Oversampling", "8x"), ("A Custom", "On")];
    let (mut plugin, speed) = (Plugin::new(RATE, &settings), 0.7371);
    for frequency in [0.05, 0.2, 0.3] {
        let output =
            between_jumps(&mut plugin, speed, &signal::tone(frequency, BETWEEN_JUMPS_FRAMES));
        let expected = db((-0.5 * (TAU * frequency * 0.63).powi(2)).exp());
        assert_close(line_db(&output, frequency * speed), expected, 0.3, frequency);
    }
}

#[test]
fn a_sinc_lines_up_with_a_kernel_on_both_channels() {
    let input = signal::chord(ms(400.0));
    for (name, _, rejection_db) in SINCS {
        let [kernel, sinc] = ["Off", name]
            .map(|it| play(&[("Rate", "0.83"), ("Fine", "0.3"), ("A Baseline", it)], &[], &input));
        let settled = ms(50.0)..ms(350.0);
        assert_below(
            difference_db(&kernel[settled.clone()], &sinc[settled]),
            4.0 - rejection_db,
            name,
        );
    }
}

#[test]
fn one_slot_can_alias_while_the_other_stays_clean() {
    // At this speed the tone is past Nyquist, and folds to 1 − 0.4·1.51.
    let (input, folded) = (signal::tone(0.4, BETWEEN_JUMPS_FRAMES), 1.0 - 0.4 * 1.51);
    let mut plugin = Plugin::new(RATE, &[("B Baseline", "Sinc 64"), ("B Anti-alias", "Off")]);
    let mut heard_db = |settings: &[(&str, &str)]| {
        plugin.set_all(settings);
        line_db(&between_jumps(&mut plugin, 1.51, &input), folded)
    };
    assert_close(heard_db(&[("Listen", "B")]), 0.0, 0.01, "B aliases");
    assert_below(heard_db(&[("Listen", "A")]), -140.0, "A does not");
    assert_close(heard_db(&[("Listen", "Difference")]), 0.0, 0.1, "so that is their difference");
    assert_close(heard_db(&[("Listen", "A"), ("Anti-alias", "Off")]), 0.0, 0.01, "Shared follows");
}

#[test]
fn the_slot_that_is_not_heard_changes_no_sample() {
    let input = signal::noise(1, ms(600.0));
    let changes = [(200.0, "B Anti-alias", "Off"), (300.0, "B Baseline", "Sinc 16")];
    let [still, moved] = [&[][..], &changes].map(|it| play(&[("Rate", "1.19")], it, &input));
    assert!(still == moved && rig::meter::rms(&still) > 0.01);
}
