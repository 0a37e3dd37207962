//! Exporting the saved session, and checking the audio against the recording.

use super::Ardour;
use anyhow::{Result, ensure};
use rig::{Frame, meter};
use std::f64::consts::PI;

/// Frames before the lane leaves 1×, and after it has come to rest at half speed.
const AT_UNITY: std::ops::Range<usize> = 1000..22_000;
const AT_HALF_SPEED: std::ops::Range<usize> = 56_000..62_000;
/// The lane covers 42,000 frames of tape in its first second.
const TAPE_AT_HALF_SPEED: f64 = 42_000.0 + 0.5 * (AT_HALF_SPEED.start - 48_000) as f64;
/// Ardour steps the lane once per block, and Inertia follows each step.
const TIMING_ALLOWANCE_FRAMES: f64 = 1100.0;

/// The export opens the session afresh, so the settings in it are those that Ardour restored.
pub fn check(ardour: &Ardour, recording: &[Frame]) -> Result<()> {
    let exported = ardour.export()?;
    ensure!(exported.len() >= AT_HALF_SPEED.end, "the export is too short");

    // The saved Output.
    let gain = 10_f64.powf(-6.0 / 20.0);
    let error_db = |frames: std::ops::Range<usize>, expected: &dyn Fn(usize) -> f64| {
        let errors: Vec<Frame> = frames
            .clone()
            .map(|frame| [(f64::from(exported[frame][0]) - gain * expected(frame)) as f32; 2])
            .collect();
        meter::db(meter::rms(&errors) / meter::rms(&exported[frames]))
    };
    let in_time_db = error_db(AT_UNITY, &|frame| recording[frame][0].into());
    ensure!(
        in_time_db < -60.0,
        "at 1× the export is not the recording, in time and at the saved level: its error is {in_time_db:.1} dB"
    );

    let error_at = |offset: f64, read: fn(&[Frame], f64) -> f64| {
        error_db(AT_HALF_SPEED, &|frame| {
            read(
                recording,
                TAPE_AT_HALF_SPEED + offset + 0.5 * (frame - AT_HALF_SPEED.start) as f64,
            )
        })
    };
    let best = |centre: f64, step: f64, steps: i32, read| {
        let offsets = (-steps..=steps).map(|index| centre + step * f64::from(index));
        offsets
            .map(|offset| (offset, error_at(offset, read)))
            .fold((0.0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
    };
    let (mut offset, mut slowed_db) =
        best(0.0, 1.0, TIMING_ALLOWANCE_FRAMES as i32, |frames, at| {
            frames[at.round() as usize][0].into()
        });
    for step in [0.1, 0.01, 0.001, 0.0001] {
        (offset, slowed_db) = best(offset, step, 10, between_frames);
    }
    ensure!(
        slowed_db < -60.0,
        "the export is not the recording at half speed: its error is {slowed_db:.1} dB"
    );
    println!(
        "Export after save and reopen: error {in_time_db:.0} dB at 1×, and {slowed_db:.0} dB at half speed, {offset:.0} frames from the lane's integral."
    );
    Ok(())
}

/// Windowed-sinc interpolation, as a reference that shares nothing with the plugin.
fn between_frames(frames: &[Frame], at: f64) -> f64 {
    const REACH: usize = 48;
    let term = |index: usize| {
        let distance = index as f64 - at;
        let sinc = if distance == 0.0 { 1.0 } else { (PI * distance).sin() / (PI * distance) };
        f64::from(frames[index][0]) * sinc * (PI * distance / (2 * REACH + 2) as f64).cos().powi(6)
    };
    (at as usize - REACH..=at as usize + REACH).map(term).sum()
}
