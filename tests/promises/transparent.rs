//! Transparent: on whole samples at exactly 1×, a flat slot passes the tape bit for bit.

use crate::common::*;
use polyspeed::{Engine, Kernel, LATENCY_FRAMES, Oversampling};
use rig::meter::{assert_below, assert_close, db, difference, difference_db, line_db, peak};
use rig::signal::{self, lag_frames, ramp};
use rig::{Frame, Playhead, Plugin};

/// As from a limiter: any filter would take it over 0 dBFS.
fn master(frames: usize) -> Vec<Frame> {
    let limit = |frame: &Frame| frame.map(|sample| (4.0 * sample).clamp(-1.0, 1.0));
    signal::noise(1, frames).iter().map(limit).collect()
}

#[test]
fn idle_it_is_the_dry_track_from_the_first_frame_in_every_flat_slot_at_any_mix() {
    let (input, mut plugin) = (master(3000), Plugin::new(RATE, &[]));
    for (index, (kernel, oversampling)) in oversampled_slots().enumerate() {
        plugin.reset();
        use_slot(&mut plugin, kernel, oversampling, true);
        plugin.set("Mix", &(100 - index % 101).to_string());
        assert!(plugin.run_compensated(&input) == input, "{kernel:?} {oversampling:?}");
    }
}

#[test]
fn a_decay_keeps_every_bit_down_to_the_smallest_normal_number() {
    let mut input = signal::tone(1000.0 / RATE, 8000);
    for (index, frame) in input.iter_mut().enumerate() {
        let faded = frame.map(|sample| sample * (-0.012 * index as f32).exp());
        *frame = faded.map(|sample| if sample.is_normal() { sample } else { -0.0 });
    }
    let bits =
        |frames: &[Frame]| frames.iter().map(|frame| frame.map(f32::to_bits)).collect::<Vec<_>>();
    for mix in ["100", "35"] {
        assert!(bits(&play(&[("Mix", mix)], &[], &input)) == bits(&input), "{mix}");
    }
}

#[test]
fn the_library_is_exact_in_mono_at_any_sample_rate() {
    let input: Vec<f32> = master(5000).iter().map(|frame| frame[0]).collect();
    for sample_rate in [8000.0, 44_100.0, 192_000.0] {
        let mut output = input.clone();
        Engine::new(sample_rate).unwrap().process_mono(&mut output);
        assert!(output[LATENCY_FRAMES..] == input[..5000 - LATENCY_FRAMES], "{sample_rate}");
    }
}

#[test]
fn nothing_that_the_host_does_disturbs_it() {
    for resync in ["Auto", "Beat", "Off"] {
        let (input, mut plugin) = (master(ms(3000.0)), Plugin::new(RATE, &[("Resync", resync)]));
        let song = Playhead { loop_beats: Some((0.0, 2.0)), ..Playhead::playing(120.0) };
        plugin.move_playhead_at(1234, song);
        plugin.move_playhead_at(1234 + ms(1000.0), song);
        plugin.move_playhead_at(ms(1600.0), Playhead { seconds: 9.0, ..Playhead::playing(77.0) });
        plugin.move_playhead_at(ms(2500.0), Playhead { playing: false, ..song });
        assert!(plugin.run_compensated(&input) == input, "{resync}");
    }
}

#[test]
fn a_delay_of_whole_samples_is_a_copy_too() {
    let input = master(ms(600.0));
    for change in ["Glide", "Fade"] {
        let changes = [(100.0, "Delay", "10"), (100.0, "Fine", "-3")];
        let output = play(&[("Delay Change", change)], &changes, &input);
        assert!(output[ms(200.0)..] == input[ms(200.0) - 477..ms(600.0) - 477], "{change}");
    }
}

#[test]
fn it_is_exact_again_within_a_second_of_the_return_to_live() {
    let trips = [
        ("Rate", "0.3", "1"),
        ("Rate", "2.7", "1"),
        ("Rate", "-1", "1"),
        ("Tape Stop", "On", "Off"),
        ("Wow", "40", "0"),
        ("Flutter", "30", "0"),
        ("Delay", "77.77", "0"),
        ("Hold", "On", "Off"),
    ];
    // The second ends Wow at the bottom of its swing.
    for (resync, back_ms) in [("Auto", 1403.0), ("Auto", 2150.0), ("Bar", 1403.0)] {
        for (name, away, back) in trips {
            let render = |input: &[Frame]| {
                let settings = [("Resync", resync), ("Mix", "70"), ("Loop Length", "200")];
                let mut plugin = Plugin::new(RATE, &settings);
                plugin.playhead = Some(Playhead::playing(120.0));
                plugin.set_at(ms(500.0), name, away);
                plugin.set_at(ms(back_ms), name, back);
                plugin.run_compensated(input)
            };
            let (input, places) = (master(ms(5000.0)), render(&ramp(ms(5000.0))));
            let is_live = |frame: &usize| lag_frames(&places, *frame).abs() < 0.5;
            let returned = (ms(back_ms)..ms(3900.0)).find(is_live).unwrap();
            let (output, from) = (render(&input), returned + ms(1000.0));
            assert!(output[from..] == input[from..] && output != input, "{name} {away} {resync}");
        }
    }
}

#[test]
fn with_resync_off_it_stays_behind() {
    let changes = [(100.0, "Rate", "0.5"), (300.0, "Rate", "1")];
    let output = play(&[("Resync", "Off")], &changes, &ramp(ms(2000.0)));
    assert_close(lag_frames(&output, ms(1900.0)), ms(100.0) as f64, 0.1, "the lag");
}

#[test]
fn going_into_and_out_of_rest_makes_no_click_even_of_a_tone_that_only_the_copy_passes() {
    // A 220 Hz tone is the same either way. This one is above the passband, so a hard switch
    // would spread it down the spectrum, where the average of 16 frames finds it.
    let mut tone = signal::tone(0.495, ms(700.0));
    tone.iter_mut().zip(0..2000).for_each(|(frame, index)| frame[0] *= index as f32 / 2000.0);
    for (name, away, back) in [("Fine", "0.5", "0"), ("Rate", "0.99", "1"), ("Rate", "1.01", "1")] {
        let output = play(&[], &[(200.3, name, away), (400.0, name, back)], &tone);
        let mut low: Vec<f32> = output.iter().map(|frame| frame[0]).collect();
        for _ in 0..16 {
            low = low.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect();
        }
        let click = low[ms(100.0)..ms(650.0)].iter().fold(0.0, |peak, low| low.abs().max(peak));
        assert_below(db(click.into()), -80.0, (name, away));
        assert!(
            peak(&output[ms(300.0)..ms(310.0)]) < 0.1 && output[ms(600.0)..] == tone[ms(600.0)..]
        );
    }
}

#[test]
fn other_slots_keep_their_colour_and_the_difference_is_what_listen_plays() {
    let tone = signal::tone(0.25, SPECTRUM_FRAMES + 2000);
    for (oversampling, pre_emphasis) in [(Oversampling::X1, false), (Oversampling::X2, false)] {
        let mut plugin = Plugin::new(RATE, &[]);
        use_slot(&mut plugin, Kernel::BSpline4p3o, oversampling, pre_emphasis);
        // On whole samples, the cubic B-spline is the filter 1/6, 2/3, 1/6.
        let radians = std::f64::consts::TAU * 0.25 / oversampling.ratio() as f64;
        let level = line_db(&plugin.run(&tone)[2000..], 0.25);
        assert_close(level, db((2.0 + radians.cos()) / 3.0), 0.005, oversampling);
    }

    let input: Vec<Frame> =
        master(ms(300.0)).iter().map(|frame| frame.map(|it| it / 8.0)).collect();
    let [a, b, heard] = ["A", "B", "Difference"].map(|listen| {
        let settings = [("B Kernel", "B-spline 4p3o"), ("Listen", listen)];
        play(&settings, &[(100.0, "Rate", "0.9"), (150.0, "Rate", "1")], &input)
    });
    assert!(peak(&heard[..ms(90.0)]) > 0.01);
    assert_below(difference_db(&heard, &difference(&a, &b)), -130.0, "A − B");
    let both_flat =
        [&CLEAN_B[..], &[("Listen", "Difference"), ("Difference Gain", "140")]].concat();
    assert_eq!(peak(&play(&both_flat, &[], &input)), 0.0);
}
