//! Repeatable: the output does not depend on block sizes, nor on whether the render is live.

use crate::common::*;
use rig::meter::{assert_below, difference_db, rms};
use rig::{Frame, Playhead, Plugin, signal};

fn render(seed: u64, blocks: &[usize], offline: bool) -> Vec<Frame> {
    let mut plugin = Plugin::new(RATE, &[]);
    if offline {
        plugin.go_offline();
    }
    (plugin.blocks, plugin.playhead) = (blocks.to_vec(), Some(Playhead::playing(173.0)));
    let names = plugin.names();
    automate_randomly(&mut plugin, &names, &mut fastrand::Rng::with_seed(seed), ms(3000.0), 700);
    plugin.run(&signal::noise(seed, ms(3000.0)))
}

#[test]
fn any_block_sizes_give_the_same_output_with_every_parameter_moving() {
    for seed in 0..10 {
        let expected = render(seed, &[256], false);
        assert!(rms(&expected) > 0.01);
        for blocks in [&[1][..], &[63], &[4096], &[7, 0, 480, 1, 0, 0, 1023, 64]] {
            assert!(render(seed, blocks, false) == expected, "{seed}, {blocks:?}");
        }
        assert!(render(seed, &[1024], true) == expected, "{seed}, offline");
    }
}

#[test]
fn a_bounce_equals_playback_whatever_was_played_before() {
    let song = signal::noise(1, ms(1500.0));
    let setups: [&[(&str, &str)]; 7] = [
        &[],
        &[("Rate", "1.5")],
        &[("Rate", "0.5"), ("Resync", "Beat")],
        &[("Rate", "-1"), ("Max Lag", "300")],
        &[("Delay", "200"), ("Mix", "50")],
        &[("Wow", "40"), ("Flutter", "20"), ("Rate", "0.9")],
        &[("Source", "Demo"), ("Rate", "3")],
    ];
    for settings in setups {
        let mut bounce = Plugin::new(RATE, settings);
        bounce.go_offline();
        bounce.playhead = Some(Playhead::playing(140.0));
        let bounced = bounce.run_compensated(&song);
        // The last start comes one frame into a block of the engine's.
        for (frames_before, stops_first) in [(33_333, false), (33_333, true), (33_345, false)] {
            let mut live = Plugin::new(RATE, settings);
            live.playhead =
                Some(Playhead { seconds: 30.0, beats: 70.0, ..Playhead::playing(140.0) });
            live.run(&signal::noise(2, frames_before));
            if stops_first {
                live.playhead.as_mut().unwrap().playing = false;
                live.run(&signal::silence(7777));
            }
            live.playhead = Some(Playhead::playing(140.0));
            // What played before fades out over the first 5 ms, and rings in the filters for 5 more.
            let (played, from) = (live.run_compensated(&song), ms(10.0));
            assert_below(
                difference_db(&played[from..], &bounced[from..]),
                -120.0,
                (settings, frames_before, stops_first),
            );
        }
    }
}

#[test]
fn a_control_with_no_effect_at_present_changes_no_sample() {
    let never_heard =
        ["Sine Frequency", "Difference Gain", "B Kernel", "B Oversampling", "Wow Frequency"];
    // Each with what else is idle there. Rate and these settings arrive while the song plays.
    let situations: [(&str, &[_], &[_]); 7] = [
        ("1.5", &[], &["Stop Time", "Start Time", "Loop Length", "Delay Change", "Sync"]),
        ("0.6", &[("Max Lag", "90")], &["Stop Time", "Splice", "Anti-alias", "Loop Length"]),
        ("3", &[("Flutter", "20"), ("Inertia", "900")], &["Stop Time", "Start Time"]),
        ("-2", &[("Resync", "Beat"), ("Mix", "70")], &["Splice", "Loop Length"]),
        ("2", &[("Tape Stop", "On")], &["Start Time", "Loop Length"]),
        ("1.3", &[("Hold", "On"), ("Loop Length", "170")], &["Catch Up", "Resync", "Max Lag"]),
        ("1", &[], &["A Kernel", "Mix", "Inertia", "Catch Up", "Max Lag", "Anti-alias", "Bypass"]),
    ];
    let song = signal::noise(1, ms(2500.0));
    for (rate, settings, also_idle) in situations {
        let render = |names: &[&str]| {
            let mut plugin = Plugin::new(RATE, &[]);
            plugin.playhead = Some(Playhead::playing(140.0));
            let mut output = plugin.run(&song[..ms(403.0)]);
            plugin.set("Rate", rate);
            plugin.set_all(settings);
            let names: Vec<String> = names.iter().map(|name| name.to_string()).collect();
            if !names.is_empty() {
                let random = &mut fastrand::Rng::with_seed(1);
                automate_randomly(&mut plugin, &names, random, ms(2000.0), 20);
            }
            output.extend(plugin.run(&song[ms(403.0)..]));
            output
        };
        let expected = render(&[]);
        assert!(rms(&expected[ms(500.0)..]) > 0.01);
        for names in [&never_heard[..]].into_iter().chain(also_idle.chunks(1)) {
            assert!(render(names) == expected, "{names:?} at {rate}");
        }
    }
}
