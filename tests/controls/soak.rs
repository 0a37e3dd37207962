//! A long run under random automation and transport. `cargo xtask soak` makes it 24 hours.

use crate::common::*;
use rig::meter::{assert_below, difference_db, peak, strongest_line};
use rig::{Playhead, Plugin, signal};

const ROUND_MS: f64 = 20_000.0;

#[test]
fn after_hours_of_random_automation_it_is_still_clean_and_in_time() {
    let hours: f64 =
        std::env::var("POLYSPEED_SOAK_HOURS").map_or(0.05, |hours| hours.parse().unwrap());
    let (mut plugin, mut random) = (Plugin::new(RATE, &[]), fastrand::Rng::with_seed(24));
    let (names, noise, chord) =
        (plugin.names(), signal::noise(1, ms(ROUND_MS)), signal::chord(ms(3000.0)));
    let mut loudest = 0.0_f64;
    for round in 0..(hours * 3.6e6 / ROUND_MS).ceil() as usize {
        plugin.blocks = (0..4).map(|_| random.usize(1..=1024)).collect();
        let playhead = Playhead {
            playing: random.u8(..4) > 0,
            seconds: 100.0 * random.f64(),
            ..Playhead::playing(40.0 + 200.0 * random.f64())
        };
        plugin.move_playhead_at(plugin.frame + random.usize(..noise.len()), playhead);
        let spacing = 64 << random.usize(..12);
        automate_randomly(&mut plugin, &names, &mut random, noise.len(), spacing);
        let level = peak(&plugin.run(&noise));
        // Pre-emphasis at 1x lifts the top of the band by up to 20 dB, and Output by 12 more.
        assert_below(level, 40.0, round);
        loudest = loudest.max(level);
    }

    for index in 0..plugin.parameters.len() {
        plugin.automate(
            plugin.frame,
            plugin.parameters[index].id,
            plugin.parameters[index].default,
        );
    }
    plugin.run(&noise);
    let output = plugin.run_compensated(&chord);
    let error_db = difference_db(&output[ms(100.0)..ms(2900.0)], &chord[ms(100.0)..ms(2900.0)]);
    plugin.set("Rate", "0.75");
    let (_, spur_db) = strongest_line(
        &plugin.run(&signal::tone(0.41, 20_000))[20_000 - SPECTRUM_FRAMES..],
        Some(0.41 * 0.75),
    );
    println!(
        "{:.2} hours; loudest sample {loudest:.1}; then an error of {error_db:.1} dBFS at 1×, and a worst spur of {spur_db:.1} dB",
        plugin.frame as f64 / RATE / 3600.0
    );
    assert_below(error_db, -120.0, "in time");
    assert_below(spur_db, -140.0, "clean");
}
