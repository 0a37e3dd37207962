//! Sample-accurate: a change at input frame t is heard from output frame t + latency.

use crate::common::*;
use rig::meter::{assert_below, difference, difference_db};
use rig::{Frame, Plugin, signal};

/// Not at the edge of any block.
const CHANGE: usize = 30_011;

/// The first frame, relative to the change, at which it makes a difference above `threshold`.
fn first_heard(settings: &[(&str, &str)], (name, value): (&str, &str), threshold: f32) -> isize {
    let input = signal::chord(CHANGE + 8000);
    let mut plugin = Plugin::new(RATE, settings);
    plugin.set_at(CHANGE, name, value);
    let changed = difference(&plugin.run_compensated(&input), &play(settings, &[], &input));
    let first = changed.iter().position(|frame| frame[0].abs().max(frame[1].abs()) > threshold);
    first.unwrap_or_else(|| panic!("{name} made no difference")) as isize - CHANGE as isize
}

#[test]
fn each_control_is_heard_from_its_own_frame() {
    let slow = [("Rate", "0.7"), ("Inertia", "0")];
    let changes = [
        ("Rate", "0.5"),
        ("Pitch", "-3"),
        ("Tape Stop", "On"),
        ("Catch Up", "On"),
        ("Max Lag", "50"),
        ("Delay", "0.01"),
        ("Fine", "0.5"),
        ("A Kernel", "Drop-sample"),
        ("A Oversampling", "1x"),
        ("Listen", "B"),
        ("Listen", "Difference"),
        ("Mix", "0"),
        ("Output", "-24"),
        ("Bypass", "On"),
    ];
    for change in changes {
        // A fade starts with no slope, so its first step can be below what f32 shows.
        let frame = first_heard(&slow, change, 0.0);
        assert!((0..=1).contains(&frame), "{change:?} is heard from {frame}");
    }
    assert_eq!(first_heard(&[("Mix", "0")], ("Source", "Noise"), 0.0), 0);
}

#[test]
fn a_step_of_rate_bends_the_head_at_that_very_frame() {
    let output = play(
        &[("Inertia", "0")],
        &[(CHANGE as f64 / 48.0, "Rate", "0.5")],
        &signal::chord(CHANGE + 3000),
    );
    let position = |frame: usize| frame as f64 - 0.5 * (frame + 1).saturating_sub(CHANGE) as f64;
    let wanted: Vec<Frame> =
        (1000..CHANGE + 2000).map(|frame| signal::chord_at(position(frame))).collect();
    assert_below(difference_db(&output[1000..CHANGE + 2000], &wanted), -110.0, "the error");
}

#[test]
fn through_the_anti_alias_filter_only_its_faint_ringing_comes_early() {
    for (rate, change) in [("1", ("Rate", "2")), ("1.5", ("Rate", "2")), ("1", ("Delay", "100"))] {
        for other in [("Hits", "Ignore"), ("Look Ahead", "100 ms")] {
            let frame = first_heard(&[("Rate", rate), other], change, 1e-4);
            assert!((0..=12).contains(&frame), "{change:?}, {rate}, {other:?}: from {frame}");
        }
    }
}

/// It must splice to speed up, and cannot know sooner whether it would cut into a hit.
#[test]
fn a_head_that_keeps_hits_with_no_look_ahead_sets_off_from_live_within_10_ms() {
    let frame = first_heard(&[], ("Rate", "2"), 1e-4);
    assert!((0..ms(10.0) as isize).contains(&frame), "{frame}");
}
