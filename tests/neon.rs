//! On ARM the plugin and the program take the NEON path, and it agrees with the plain one.
//! It is a program of its own, because it sets a variable that every later instance would see.
#![cfg(target_arch = "aarch64")]

mod common;

use common::program::Desk;
use common::*;
use rig::meter::{assert_below, db, difference, peak};
use rig::{Frame, signal};

const CAP_VARIABLE: &str = "POLYSPEED_SIMD";
/// Between them they run each filter, the anti-alias bus, the search for a splice, and a pattern.
const SETTINGS: [&[(&str, &str)]; 5] = [
    &[("Rate", "0.84")],
    &[("Rate", "1.7")],
    &[("Rate", "0.61"), ("A Kernel", "Optimal 6p5o"), ("A Oversampling", "4x"), ("Wow", "10")],
    &[("Rate", "3.1"), ("A Kernel", "Optimal 4p4o"), ("A Oversampling", "32x")],
    &[("Pattern", "1"), ("Mix", "70"), ("Keep Bass", "120")],
];

fn everything_played() -> Vec<Vec<Frame>> {
    let (input, desk) = (signal::chord(24_000), Desk::new());
    desk.put_wav("in.wav", 48_000, &input);
    let rendered = desk.render("in.wav --rate 0.84 --bits 24");
    SETTINGS.iter().map(|settings| play(settings, &[], &input)).chain([rendered]).collect()
}

/// This processor has two paths. NEON fuses each multiply and add, and the plain path rounds in
/// between, so output that differs from the plain path's in its last bits has come through NEON.
#[test]
fn neon_is_the_path_taken_and_sounds_as_the_plain_one_does() {
    assert!(fearless_simd::Level::new().as_neon().is_some());
    let usual = everything_played();
    // SAFETY: this is the only test here, and no plugin is alive, so nothing else is running.
    unsafe { std::env::set_var(CAP_VARIABLE, "plain") };
    let (plain, plain_again) = (everything_played(), everything_played());
    assert!(plain == plain_again, "only the path may make a difference");
    for (case, (usual, plain)) in usual.iter().zip(&plain).enumerate() {
        assert!(peak(plain) > 0.05, "case {case} is silent");
        assert!(usual != plain, "case {case} took the plain path");
        assert_below(db(peak(&difference(usual, plain))), -114.0, case);
    }
}
