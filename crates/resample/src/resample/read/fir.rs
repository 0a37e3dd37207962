//! The oversampling filters' loop, vectorised across outputs.

use super::sums::Sums;
use crate::design::bank::Fir;
use crate::resample::simd::{self, MAX_LANES};
use fearless_simd::{Level, Simd, dispatch, prelude::*};

/// Outputs are made in whole groups of vectors, so buffers need this many spare input frames, and
/// the outputs that go with them. Mono needs twice as many, in the same room.
pub const SPARE_FRAMES: usize = 4 * MAX_LANES;

/// `out[PHASES·n + p] = Σ taps[k][p]·input[n + k]`, for `n` up to `count` and a little beyond.
pub fn filter<const CHANNELS: usize, const PHASES: usize>(
    level: Level,
    fir: &Fir<PHASES>,
    input: &[[f32; CHANNELS]],
    count: usize,
    out: &mut [[f32; CHANNELS]],
) {
    dispatch!(level, simd => filter_in_groups(simd, fir, input, count, out));
}

#[inline(always)]
fn filter_in_groups<S: Simd, const CHANNELS: usize, const PHASES: usize>(
    simd: S,
    fir: &Fir<PHASES>,
    input: &[[f32; CHANNELS]],
    count: usize,
    out: &mut [[f32; CHANNELS]],
) {
    let lanes = S::f32s::LEN / CHANNELS;
    // Enough sums to hide the latency of a multiply-add, and no more than the registers hold.
    let has_32_registers = simd::lanes::<S>() == MAX_LANES || cfg!(target_arch = "aarch64");
    let largest_group = if has_32_registers { 7 } else { 5 };
    let mut vectors = count.div_ceil(lanes);
    let mut groups = vectors.div_ceil(largest_group);
    let mut done = 0;
    while vectors > 0 {
        // The smallest group that leaves the others no more than they can take.
        let group = vectors.saturating_sub((groups - 1) * largest_group).max(4);
        let (input, out) = (&input[done..], &mut out[done * PHASES..]);
        match group {
            7 if has_32_registers => filter_group::<S, CHANNELS, PHASES, 7>(simd, fir, input, out),
            6 if has_32_registers => filter_group::<S, CHANNELS, PHASES, 6>(simd, fir, input, out),
            5 => filter_group::<S, CHANNELS, PHASES, 5>(simd, fir, input, out),
            _ => filter_group::<S, CHANNELS, PHASES, 4>(simd, fir, input, out),
        }
        (vectors, groups) = (vectors.saturating_sub(group), groups - 1);
        done += group * lanes;
    }
}

#[inline(always)]
fn filter_group<S: Simd, const CHANNELS: usize, const PHASES: usize, const VECTORS: usize>(
    simd: S,
    fir: &Fir<PHASES>,
    input: &[[f32; CHANNELS]],
    out: &mut [[f32; CHANNELS]],
) {
    let lanes = S::f32s::LEN / CHANNELS;
    let out = &mut out[..VECTORS * PHASES * lanes];
    let mut sums = Sums::<S, CHANNELS, PHASES, VECTORS>::new(simd, &fir.taps, input);
    sums.apply_ends::<2>(8);
    sums.apply_rest();
    for (index, phases) in sums.sums.into_iter().enumerate() {
        let out = &mut out[index * PHASES * lanes..];
        match phases[..] {
            [even, odd] => {
                let [low, high] = simd::interleave::<S, CHANNELS>(even, odd);
                simd::store::<S, CHANNELS>(low, out);
                simd::store::<S, CHANNELS>(high, &mut out[lanes..]);
            }
            _ => simd::store::<S, CHANNELS>(phases[0], out),
        }
    }
}
