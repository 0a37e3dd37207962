//! Hold: what it loops, for how long, and what its release leaves.

use crate::common::*;
use rig::meter::{assert_below, assert_close, click_db, difference_db, peak, rms};
use rig::signal::{self, lag_frames, ramp};
use rig::{Playhead, Plugin};

#[test]
fn hold_loops_exactly_the_tape_behind_the_head_for_longer_than_the_tape_is_long() {
    let input = signal::noise(1, ms(45_000.0));
    let mut plugin =
        Plugin::new(RATE, &[("Loop Length", "8000"), ("Max Lag", "50"), ("Resync", "Beat")]);
    plugin.playhead = Some(Playhead::playing(120.0));
    plugin.set_at(ms(9000.0), "Hold", "On");
    plugin.move_playhead_at(ms(20_000.0), Playhead::playing(120.0));
    plugin.set_at(ms(44_000.0), "Hold", "Off");
    let (output, straight) = (plugin.run_compensated(&input), play(&[], &[], &input));
    for pass in [9000.0, 17_000.0, 33_000.0] {
        assert_below(
            difference_db(
                &output[ms(pass + 20.0)..ms(pass + 7980.0)],
                &straight[ms(1020.0)..ms(8980.0)],
            ),
            -120.0,
            pass,
        );
    }
    assert_below(
        difference_db(&output[ms(44_020.0)..], &straight[ms(44_020.0)..]),
        -120.0,
        "released to live",
    );
}

#[test]
fn hold_repeats_at_any_speed_in_either_direction() {
    for speed in [0.5_f64, 4.0, -1.0, -2.0] {
        let changes = [(1000.0, "Hold", "On"), (1000.0, "Rate", &*speed.to_string())];
        let output = play(
            &[("Loop Length", "400"), ("Inertia", "0")],
            &changes,
            &signal::noise(1, ms(4000.0)),
        );
        let (period, from) = (ms(400.0 / speed.abs()), ms(1500.0));
        let errors =
            rig::meter::difference(&output[from..][..period], &output[from + period..][..period]);
        // All but the seam, which begins at the edge of a block.
        let same = errors.iter().filter(|frame| frame[0].abs() < 1e-6).count();
        assert!(
            period - same < ms(17.0) && rms(&output[from..][..period]) > 0.05,
            "{speed}: {same} of {period}"
        );
    }
}

#[test]
fn on_an_empty_tape_hold_first_records_one_loop() {
    for lead_ms in [0.0, 1300.0] {
        let input = [signal::silence(ms(lead_ms)), signal::noise(1, ms(2000.0))].concat();
        let (output, straight) =
            (play(&[("Hold", "On"), ("Loop Length", "500")], &[], &input), play(&[], &[], &input));
        for pass in [0.0, 500.0, 1000.0] {
            let (heard, first) = (ms(lead_ms + pass + 40.0), ms(lead_ms + 40.0));
            assert_below(
                difference_db(&output[heard..][..ms(450.0)], &straight[first..][..ms(450.0)]),
                -120.0,
                (lead_ms, pass),
            );
        }
    }
    let tone = play(
        &[("Hold", "On"), ("Loop Length", "317")],
        &[],
        &signal::tone(220.0 / RATE, ms(3000.0)),
    );
    assert_below(click_db(&tone[ms(50.0)..], 6000.0 / RATE), -80.0, "the seam");
}

#[test]
fn hold_keeps_time_on_a_bass_note_that_does_not_fit_the_loop() {
    // The right channel tells where the head is, and is too quiet to steer the seams.
    let input: Vec<_> = signal::tone(41.2 / RATE, ms(34_000.0))
        .iter()
        .zip(ramp(ms(34_000.0)))
        .map(|(bass, ramp)| [bass[0], ramp[0] / 1024.0])
        .collect();
    let output = play(&[("Loop Length", "500")], &[(4000.0, "Hold", "On")], &input);
    let place: Vec<_> = output.iter().map(|frame| [frame[1] * 1024.0; 2]).collect();
    for pass in 1..59 {
        let lag_ms = lag_frames(&place, ms(3750.0 + 500.0 * f64::from(pass))) / 48.0;
        assert_close(lag_ms, 500.0 * f64::from(pass), 12.6, pass);
    }
}

#[test]
fn a_held_loop_cannot_grow_past_its_recording() {
    let output = play(
        &[("Hold", "On"), ("Loop Length", "500")],
        &[(2000.0, "Loop Length", "2000")],
        &signal::tone(220.0 / RATE, ms(6000.0)),
    );
    assert_close(
        rig::meter::envelope_db(&output[ms(50.0)..], 220.0 / RATE).0,
        0.0,
        1.0,
        "the lowest level",
    );
}

#[test]
fn turned_on_around_the_first_sound_it_records_one_loop_and_repeats_it() {
    let input = [signal::silence(ms(1000.0)), signal::noise(1, ms(2500.0))].concat();
    // With a delay, the head is still in the silence when the sound is already on the tape.
    for (delay_ms, hold_ms) in [-30.0, -3.0, -0.1, 0.0, 0.1, 5.0]
        .map(|hold_ms| (0.0, hold_ms))
        .into_iter()
        .chain([(300.0, 0.0), (300.0, 200.0)])
    {
        let settings = [("Loop Length", "500"), ("Delay", &*delay_ms.to_string())];
        let output = play(&settings, &[(1000.0 + hold_ms, "Hold", "On")], &input);
        for pass_ms in [0.0, 500.0, 1500.0] {
            let heard = &output[ms(1040.0 + delay_ms + pass_ms)..][..ms(440.0)];
            assert!(heard == &input[ms(1040.0)..][..ms(440.0)], "{delay_ms} {hold_ms} {pass_ms}");
        }
    }
}

#[test]
fn a_lone_hit_is_repeated_with_its_attack_however_far_behind_the_head_was() {
    let input = signal::drums([ms(1000.0)], ms(4000.0));
    let output = play(&[("Loop Length", "300")], &[(1000.0, "Hold", "On")], &input);
    (0..9).for_each(|pass| assert_hit(&output, ms(1000.0) + pass * ms(300.0), "at live"));

    // At 1.7 s the head is at 0.85 s, and live is more than a loop past the hit.
    let changes = [(1700.0, "Hold", "On"), (1700.0, "Rate", "1")];
    let output =
        play(&[("Loop Length", "300"), ("Rate", "0.5"), ("Inertia", "0")], &changes, &input);
    (3..9).for_each(|pass| assert_hit(&output, ms(1000.0) + pass * ms(300.0), "far behind"));
}

#[test]
fn after_a_relocation_its_release_finds_only_new_tape() {
    let old = signal::noise(1, ms(2000.0));
    let input = [&old[..], &signal::silence(ms(150.0)), &signal::noise(2, ms(600.0))].concat();
    for (resync, release_ms) in
        [("Auto", 2000.0), ("Off", 2000.0), ("Auto", 2000.1), ("Bar", 2100.0)]
    {
        let mut plugin =
            Plugin::new(RATE, &[("Delay", "300"), ("Loop Length", "500"), ("Resync", resync)]);
        plugin.playhead = Some(Playhead::playing(120.0));
        plugin.set_at(ms(1000.0), "Hold", "On");
        plugin.move_playhead_at(ms(2000.0), Playhead::playing(120.0));
        plugin.set_at(ms(release_ms), "Hold", "Off");
        let output = plugin.run_compensated(&input);
        assert_eq!(peak(&output[ms(release_ms + 10.0)..ms(2450.0)]), 0.0, "{resync} {release_ms}");
        assert!(output[ms(2450.0)..] == input[ms(2150.0)..ms(2450.0)]);
    }
}
