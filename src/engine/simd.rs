//! Choosing the vector instructions, once, at run time.

use fearless_simd::{Level, Simd, prelude::*};

/// Caps the instructions used, for benchmarks and for ruling out a fault in one path.
const CAP_VARIABLE: &str = "POLYSPEED_SIMD";

pub fn chosen_level() -> Level {
    let cap = std::env::var(CAP_VARIABLE).unwrap_or_default();
    let named = available_levels().into_iter().find(|(name, _)| name.eq_ignore_ascii_case(&cap));
    named.map_or_else(Level::new, |(_, level)| level)
}

/// Every path that this processor can run, the plain one first.
pub fn available_levels() -> Vec<(&'static str, Level)> {
    let mut levels = vec![("plain", Level::fallback()), ("baseline", Level::baseline())];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        levels.extend(Level::new().as_sse4_2().map(|simd| ("sse4.2", simd.level())));
        levels.extend(Level::new().as_avx2().map(|simd| ("avx2", simd.level())));
        levels.extend(Level::new().as_avx512().map(|simd| ("avx512", simd.level())));
    }
    #[cfg(target_arch = "aarch64")]
    levels.extend(Level::new().as_neon().map(|simd| ("neon", simd.level())));
    levels
}

/// The most frames that a vector holds on any path.
pub const MAX_LANES: usize = 8;

/// How many stereo frames a vector holds.
#[inline(always)]
pub fn lanes<S: Simd>() -> usize {
    S::f32s::LEN / 2
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, frames: &[[f32; 2]]) -> S::f32s {
    S::f32s::from_slice(simd, frames[..lanes::<S>()].as_flattened())
}

#[inline(always)]
pub fn store<S: Simd>(vector: S::f32s, frames: &mut [[f32; 2]]) {
    vector.store_slice(frames[..lanes::<S>()].as_flattened_mut());
}

/// Alternates the frames of two vectors.
#[inline(always)]
pub fn interleave_frames<S: Simd>(first: S::f32s, second: S::f32s) -> [S::f32s; 2] {
    let (low, high) = first.bitcast::<S::f64s>().interleave(second.bitcast::<S::f64s>());
    [low.bitcast(), high.bitcast()]
}
