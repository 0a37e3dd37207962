//! The shapes of fades. Each runs from 0 to 1 with no corner, and two that run opposite ways add
//! up to 1, so a crossfade between equal signals changes nothing.

/// For every fade that runs in the listener's time. It is level outside 0 to 1.
pub fn smooth_step(progress: f64) -> f64 {
    let progress = progress.clamp(0.0, 1.0);
    progress * progress * (3.0 - 2.0 * progress)
}

/// For the fades that are written into the score. A fast head shortens those, so they need smoother
/// ends: this is one part of the fifth-order smooth step to three of the seventh-order one.
#[inline(always)]
pub fn smoother_step(progress: f32) -> f32 {
    let x = progress.min(1.0 - progress);
    let share = x * x * x * (2.5 + x * (22.5 + x * (-61.5 + x * (52.5 - 15.0 * x))));
    if progress > 0.5 { 1.0 - share } else { share }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn opposite_fades_add_up_to_one_and_set_off_with_no_slope() {
        let shapes: [fn(f64) -> f64; 2] = [smooth_step, |it| smoother_step(it as f32).into()];
        for shape in shapes {
            assert_eq!([shape(0.0), shape(1.0)], [0.0, 1.0]);
            assert!(shape(1e-3) < 4e-6);
            for progress in (0..=100).map(|step| f64::from(step) / 100.0) {
                assert!((shape(progress) + shape(1.0 - progress) - 1.0).abs() < 1e-6);
            }
        }
    }
}
