//! Muting the places at which both recordings were cut.
//!
//! Where the host starts, stops or loops, or two tracks were edited together, both click at the same
//! moment, whatever their delay. In a bass or a held note that click is all the treble there is, and
//! it would argue for a delay of 0.

use std::f64::consts::FRAC_PI_2;

/// To each side of a cut, and at both ends.
const FADE_SECONDS: f64 = 0.05;
/// Two clicks are at the same moment if they fall in one step of this many frames.
const STEP_FRAMES: usize = 4;
/// A click is this many times as rough as all the steps before it, or all those after it.
const CLICK_RATIO: f32 = 8.0;
const STEPS_COMPARED: usize = 64;
/// Not 0, since the clicks may be all that there is, in two recordings that are in line already.
const MUTED_GAIN: f64 = 1e-3;

/// A gain for each frame that both have.
pub fn gains(recordings: [&[f32]; 2], sample_rate_hz: f64) -> Vec<f64> {
    let frames = recordings[0].len().min(recordings[1].len());
    let fade_frames = (FADE_SECONDS * sample_rate_hz) as usize + 1;
    // It is smooth enough to spread no bass into the treble.
    let fade_in =
        |frame: usize| (FRAC_PI_2 * (frame as f64 + 0.5) / fade_frames as f64).sin().powi(4);
    let fade: Vec<f64> = (0..fade_frames).map(fade_in).collect();
    let fade_at = |distance: usize| fade.get(distance).copied().unwrap_or(1.0);
    let mut gains: Vec<f64> = (0..frames).map(|at| fade_at(at.min(frames - 1 - at))).collect();

    let roughness = recordings.map(|samples| roughness(&samples[..frames]));
    let is_cut = |step: &usize| roughness.iter().all(|steps| is_click(steps, *step));
    for cut in (0..roughness[0].len()).filter(is_cut).map(|step| step * STEP_FRAMES) {
        let near = cut.saturating_sub(fade_frames)..frames.min(cut + fade_frames);
        for (frame, gain) in near.clone().zip(&mut gains[near]) {
            *gain = gain.min(MUTED_GAIN + (1.0 - MUTED_GAIN) * fade_at(frame.abs_diff(cut)));
        }
    }
    gains
}

/// The largest third difference in each step. A low note has almost none.
fn roughness(samples: &[f32]) -> Vec<f32> {
    let third_difference = |four: &[f32]| (four[3] - four[0] + 3.0 * (four[1] - four[2])).abs();
    let differences: Vec<f32> = samples.windows(4).map(third_difference).collect();
    differences.chunks(STEP_FRAMES).map(|step| step.iter().copied().fold(0.0, f32::max)).collect()
}

fn is_click(roughness: &[f32], step: usize) -> bool {
    // A click may spread into the steps next to it, so those are left out.
    let before = step.checked_sub(STEPS_COMPARED + 1).map(|first| &roughness[first..step - 1]);
    let after = roughness.get(step + 2..step + 2 + STEPS_COMPARED);
    let is_calm = |steps: &[f32]| steps.iter().all(|it| CLICK_RATIO * it < roughness[step]);
    before.is_some_and(is_calm) || after.is_some_and(is_calm)
}
