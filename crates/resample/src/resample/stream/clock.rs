//! Where in the input each output frame lies.
//!
//! It is all integer sums, so it does not matter how the output is cut into chunks.

use crate::resample::units::{FRACTION_BITS, Fixed};

/// A position or a speed in input frames: a [`Fixed`], and 64 more bits of fraction. With those, a
/// ratio of two sample rates gives the exact number of frames for any length of input.
pub type Fine = i128;
const EXTRA_BITS: u32 = 64;
pub const FRAME: Fine = 1 << (FRACTION_BITS + EXTRA_BITS);

/// Rounded up, so that an output frame that lies just on the input's end is not counted as within it.
pub fn speed_between(from_hz: u32, to_hz: u32) -> Fine {
    (u128::from(from_hz) * FRAME as u128).div_ceil(to_hz.into()) as Fine
}

pub fn fine(frames: f64) -> Fine {
    (frames * FRAME as f64) as Fine
}

pub fn frames_in(value: Fine) -> f64 {
    value as f64 / FRAME as f64
}

#[derive(Clone, Copy)]
pub struct Clock {
    /// Of the next output frame.
    pub position: Fine,
    speed: Fine,
    /// What each frame of a glide adds to the speed, how many are left, and where it ends.
    slope: Fine,
    glide_frames: usize,
    target: Fine,
}

impl Clock {
    pub fn new(speed: Fine) -> Self {
        Self { position: 0, speed, slope: 0, glide_frames: 0, target: speed }
    }

    pub fn glide_to(&mut self, target: Fine, frames: usize) {
        let speed = if self.glide_frames == 0 { self.target } else { self.speed };
        let slope = (target - speed) / frames.max(1) as Fine;
        *self = Self { speed, slope, glide_frames: frames, target, ..*self };
    }

    /// Fills `positions` with those of the next frames that lie before frame `end`, or with fewer if
    /// a glide ends first. Returns how many.
    #[inline(always)]
    pub fn walk(&mut self, end: usize, positions: &mut [Fixed]) -> usize {
        if self.glide_frames == 0 {
            self.speed = self.target;
            return self.walk_with_slope(0, end, positions);
        }
        let most = positions.len().min(self.glide_frames);
        let count = self.walk_with_slope(self.slope, end, &mut positions[..most]);
        self.glide_frames -= count;
        count
    }

    #[inline(always)]
    fn walk_with_slope(&mut self, slope: Fine, end: usize, positions: &mut [Fixed]) -> usize {
        let (Self { mut position, mut speed, .. }, mut count) = (*self, 0);
        for out in positions {
            *out = (position >> EXTRA_BITS) as Fixed;
            if *out >= (end as Fixed) << FRACTION_BITS {
                break;
            }
            speed += slope;
            position += speed;
            count += 1;
        }
        (self.position, self.speed) = (position, speed);
        count
    }
}
