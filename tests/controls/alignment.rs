//! Polarity, and the units that Delay reads.

use crate::common::*;
use rig::meter::{assert_below, assert_close, click_db, rms};
use rig::{Plugin, signal};

#[test]
fn polarity_inverts_the_tape_exactly_and_leaves_the_dry_signal_and_bypass_alone() {
    let input = signal::noise(1, ms(200.0));
    let with =
        |setting| Plugin::new(RATE, &[("Polarity", "Inverted"), setting]).run_compensated(&input);
    let inverted: Vec<_> = input.iter().map(|frame| frame.map(|sample| -sample)).collect();
    assert!(with(("Mix", "100")) == inverted);
    assert!(with(("Mix", "0")) == input && with(("Bypass", "On")) == input);
    assert!(with(("Mix", "50")).as_flattened().iter().all(|sample| *sample == 0.0));
}

#[test]
fn turning_polarity_over_does_not_click() {
    let changes = [(200.3, "Inverted"), (400.9, "Normal"), (404.0, "Inverted")];
    let changes = changes.map(|(at_ms, value)| (at_ms, "Polarity", value));
    let tone = signal::tone(220.0 / RATE, ms(600.0));
    let output = play(&[], &changes, &tone);
    let heard = ms(100.0)..ms(550.0);
    assert!(rms(&rig::meter::difference(&output[heard.clone()], &tone[heard.clone()])) > 0.3);
    assert_below(click_db(&output[heard], 6000.0 / RATE), -80.0, "the switch");
}

#[test]
fn delay_reads_samples_at_the_hosts_rate_and_distances_at_343_metres_a_second() {
    for hz in [44_100.0, 96_000.0] {
        let per_metre = hz / 343.0;
        for (typed, frames) in [
            ("100 samples", 100.0),
            ("12,25smp", 12.25),
            ("34 cm", 0.34 * per_metre),
            ("3,43 M", 3.43 * per_metre),
            ("250mm", 0.25 * per_metre),
            ("10 in", 0.254 * per_metre),
            ("6\"", 0.1524 * per_metre),
            ("5 ft", 1.524 * per_metre),
            ("3'6\"", 1.0668 * per_metre),
            ("1 ft 2 in", 0.3556 * per_metre),
            ("2", 0.002 * hz),
        ] {
            let mut plugin = Plugin::inactive(2);
            assert!(plugin.activate(hz));
            plugin.set("Delay", typed);
            let output = plugin.run_compensated(&signal::chord(8000));
            let wanted: Vec<_> =
                (7000..7500).map(|it| signal::chord_at(f64::from(it) - frames)).collect();
            // That is what an error of 0.001 sample would leave.
            assert_below(
                rig::meter::difference_db(&output[7000..7500], &wanted),
                -75.0,
                (typed, hz),
            );
        }
    }
    let mut plugin = Plugin::inactive(2);
    assert_close(plugin.read("Delay", "1e9 samples").unwrap(), 1.0, 0.0, "clamped");
    assert_eq!(
        [("Inertia", "34 cm"), ("Splice", "9 samples")].map(|(it, typed)| plugin.read(it, typed)),
        [None; 2]
    );
}
