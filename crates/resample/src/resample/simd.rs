//! Choosing the vector instructions, once, at run time.

use super::units::BLOCK;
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

/// The most stereo frames that a vector holds on any path.
pub const MAX_LANES: usize = 8;

/// How many stereo frames a vector holds.
#[inline(always)]
pub fn lanes<S: Simd>() -> usize {
    S::f32s::LEN / 2
}

#[inline(always)]
pub fn load<S: Simd, const CHANNELS: usize>(_: S, frames: &[[f32; CHANNELS]]) -> S::f32s {
    const { assert!(size_of::<S::f32s>() == 4 * S::f32s::LEN && CHANNELS <= 2) };
    // SAFETY: the slice is as long as the vector, which is plain floats and a token that the caller
    // holds too. The safe `from_slice` leaves checks in the FIR's loop that cost a tenth of its time.
    unsafe { frames[..S::f32s::LEN / CHANNELS].as_ptr().cast::<S::f32s>().read_unaligned() }
}

#[inline(always)]
pub fn store<S: Simd, const CHANNELS: usize>(vector: S::f32s, frames: &mut [[f32; CHANNELS]]) {
    vector.store_slice(frames[..S::f32s::LEN / CHANNELS].as_flattened_mut());
}

/// Alternates the frames of two vectors.
#[inline(always)]
pub fn interleave<S: Simd, const CHANNELS: usize>(first: S::f32s, second: S::f32s) -> [S::f32s; 2] {
    if CHANNELS == 1 {
        return first.interleave(second).into();
    }
    let (low, high) = first.bitcast::<S::f64s>().interleave(second.bitcast::<S::f64s>());
    [low.bitcast(), high.bitcast()]
}

/// Asks for the first block of these frames to be brought into the cache.
#[inline(always)]
pub fn prefetch(frames: &[[f32; 2]]) {
    for line in frames.chunks_exact(MAX_LANES).take(BLOCK / MAX_LANES) {
        prefetch_line(line.as_ptr());
    }
}

/// The same for the cache line at an address, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch_line<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch reads nothing.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// One frame in every lane.
#[inline(always)]
pub fn splat_frame<S: Simd>(simd: S, frame: [f32; 2]) -> S::f32s {
    S::f64s::splat(simd, bytemuck::cast(frame)).bitcast()
}
