//! Which speeds make a comparison unfair.
//!
//! A kernel's error depends on the *phase*: where between two points it reads. At a simple ratio
//! such as 0.5× the head keeps to a few phases, so the error is that of wherever it happens to be.
//! On one phase a kernel is a fixed filter, and even Drop-sample adds no images at all.

use crate::Oversampling;
use polyspeed_resample::internals::TOP_SPEED;

/// With this many, the strongest images no longer fall on each other or on their tone.
const ENOUGH_PHASES: usize = 8;
/// A phase that drifts by less than this in each round stays put for as long as one measurement.
const LEAST_DRIFT: f64 = 1.0 / 4096.0;

/// How many phases a slot visits at a steady speed, if they are too few.
pub fn too_few(speed: f64, oversampling: Oversampling, anti_alias: bool) -> Option<usize> {
    let speed = speed.abs().min(TOP_SPEED);
    // The anti-alias filter takes two reads for each frame.
    let reads = if anti_alias && speed > 1.0 { 2.0 } else { 1.0 };
    let step = speed * oversampling.ratio() as f64 / reads;
    (1..ENOUGH_PHASES).find(|&phases| {
        let round = phases as f64 * step;
        round >= 0.5 && (round - round.round()).abs() < LEAST_DRIFT
    })
}

/// The fewest phases that any slot visits, if they are too few.
pub fn too_few_for_any(speed: f64) -> Option<usize> {
    Oversampling::ALL.into_iter().filter_map(|ratio| too_few(speed, ratio, false)).min()
}

/// Speeds in hundredths that are fair to every slot, the nearest first. They keep to the same side
/// of 1×, since above it other filters are in use.
pub fn fair_speeds_near(speed: f64) -> impl Iterator<Item = f64> {
    let speed = speed.abs().min(TOP_SPEED);
    let side = if speed <= 1.0 { 0.01..=1.0 } else { 1.0..=TOP_SPEED };
    let offsets = (1..50).flat_map(|hundredths| [hundredths, -hundredths]);
    offsets
        .map(move |offset| ((100.0 * speed).round() + f64::from(offset)) / 100.0)
        .filter(move |near| side.contains(near) && too_few_for_any(*near).is_none())
}

/// Such as "only 2 phases".
pub fn print(phases: usize) -> String {
    format!("only {phases} phase{}", if phases == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;
    use Oversampling::{X1, X2, X32};

    #[test]
    fn the_phases_are_the_denominator_of_the_step_between_reads() {
        for (speed, ratio, anti_alias, phases) in [
            (0.5, X2, true, Some(1)),
            (-0.5, X1, true, Some(2)),
            (1.5, X2, false, Some(1)),
            (1.5, X2, true, Some(2)),
            (f64::from(0.8_f32), X32, true, Some(5)),
            (1.0 / 3.0, X2, true, Some(3)),
            (0.51, X32, true, None),
            (0.84, X2, true, None),
            (0.0, X2, true, None),
        ] {
            assert_eq!(too_few(speed, ratio, anti_alias), phases, "{speed} at {ratio:?}");
        }
    }

    #[test]
    fn every_speed_has_a_fair_one_close_by() {
        for speed in (1..=960).map(|it| f64::from(it) / 240.0) {
            let near = fair_speeds_near(speed).next().unwrap();
            assert!((near - speed).abs() < 0.026 && (near > 1.0) == (speed > 1.0), "{speed}");
            assert!(Oversampling::ALL.iter().all(|it| too_few(near, *it, true).is_none()));
        }
    }
}
