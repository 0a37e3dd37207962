//! The law that every crossfade follows, whether of heads, slots or a pattern's voices.
//!
//! A newcomer fades in over all that sounded before it, together. So a change that falls due during
//! a crossfade need not wait for it or cut it short. The shapes run from 0 to 1 with no corner, and
//! the gains add up to 1, so a crossfade between equal signals changes nothing.

#[derive(Clone, Copy)]
pub struct Fade {
    /// The last of these is at full level, so 1 is a cut.
    pub frames: i64,
    /// Whether the newcomer is at full level at once, while the rest still fade out.
    pub keeps_attack: bool,
}

impl Fade {
    pub const CUT: Self = Self { frames: 1, keeps_attack: false };

    pub fn over(frames: i64) -> Self {
        Self { frames: frames.max(1), keeps_attack: false }
    }

    /// Writes the newcomer's `gains` at each of these times since the frame before its first.
    /// `left` is what later newcomers have left of the full level, and it takes its share of that.
    #[inline(always)]
    pub fn take_share(
        self,
        shape: impl Fn(f32) -> f32,
        elapsed_frames: impl Iterator<Item = f32>,
        gains: &mut [f32],
        left: &mut [f32],
    ) {
        let (length, step) = (self.frames as f32, (self.frames as f32).recip());
        for ((gain, left), elapsed) in gains.iter_mut().zip(left).zip(elapsed_frames) {
            let share = shape(if elapsed >= length { 1.0 } else { (elapsed * step).max(0.0) });
            *gain = *left * if self.keeps_attack && elapsed > 0.0 { 1.0 } else { share };
            *left *= 1.0 - share;
        }
    }
}

/// The usual shape. It is level outside 0 to 1.
#[inline(always)]
pub fn smooth_step(progress: f64) -> f64 {
    let progress = progress.clamp(0.0, 1.0);
    progress * progress * (3.0 - 2.0 * progress)
}

/// For a short fade that may be hurried, as a fast head hurries those in a pattern. It has smoother
/// ends: it is one part of the fifth-order smooth step to three of the seventh-order one.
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
