//! Frames, blocks and positions.

/// One sample for each channel. Mono is carried in both.
pub type Frame = [f32; 2];
pub const SILENCE: Frame = [0.0; 2];

/// A distance in frames, or a speed in frames per frame, with 32 bits of fraction.
/// Fixed point, because a float loses bits of the fraction as a position grows.
pub type Fixed = i64;
pub const FRACTION_BITS: u32 = 32;
pub const ONE: Fixed = 1 << FRACTION_BITS;

/// Audio is read this many frames at a time.
pub const BLOCK: usize = 64;

pub fn fixed(value: f64) -> Fixed {
    (value * ONE as f64 + 0.5_f64.copysign(value)) as Fixed
}

pub fn real(value: Fixed) -> f64 {
    value as f64 / ONE as f64
}

pub fn whole_frames(value: Fixed) -> i64 {
    value >> FRACTION_BITS
}

/// The sample, or silence if it is NaN, so large that a filter would overflow, or below −300 dB,
/// where products turn denormal and slow.
#[inline(always)]
pub(crate) fn audible(sample: f32) -> f32 {
    if (sample.abs() >= 1e-15) & (sample.abs() <= 1e30) { sample } else { 0.0 }
}
