//! The one FIR loop, vectorised across outputs.
//!
//! Taps are applied from both ends inwards. The sums then stay small until the last few steps, which
//! keeps f32 rounding some 15 dB lower than running through the taps in order.

use crate::resample::simd::{self, MAX_LANES};
use crate::resample::units::{BLOCK, Frame};
use fearless_simd::{Level, Simd, dispatch, prelude::*};

/// Outputs are made in whole groups of vectors, so buffers need this many spare input frames, and
/// the outputs that go with them.
pub const SPARE_FRAMES: usize = 4 * MAX_LANES;

/// `out[PHASES·n + p] = Σ taps[k][p]·input[n + k]`, for `n` up to `count` and a little beyond.
pub fn filter<const PHASES: usize>(
    level: Level,
    taps: &[[f32; PHASES]],
    input: &[Frame],
    count: usize,
    out: &mut [Frame],
) {
    dispatch!(level, simd => filter_in_groups(simd, taps, input, count, out));
}

#[inline(always)]
fn filter_in_groups<S: Simd, const PHASES: usize>(
    simd: S,
    taps: &[[f32; PHASES]],
    input: &[Frame],
    count: usize,
    out: &mut [Frame],
) {
    let lanes = simd::lanes::<S>();
    // Enough sums to hide the latency of a multiply-add, and no more than the registers hold.
    let largest_group = if lanes == MAX_LANES || cfg!(target_arch = "aarch64") { 7 } else { 5 };
    let mut vectors = count.div_ceil(lanes);
    let mut done = 0;
    while vectors > 0 {
        let group = vectors.div_ceil(vectors.div_ceil(largest_group)).max(4);
        let (input, out) = (&input[done..], &mut out[done * PHASES..]);
        match group {
            7 => filter_group::<S, PHASES, 7>(simd, taps, input, out),
            6 => filter_group::<S, PHASES, 6>(simd, taps, input, out),
            5 => filter_group::<S, PHASES, 5>(simd, taps, input, out),
            _ => filter_group::<S, PHASES, 4>(simd, taps, input, out),
        }
        vectors = vectors.saturating_sub(group);
        done += group * lanes;
    }
}

#[inline(always)]
fn filter_group<S: Simd, const PHASES: usize, const VECTORS: usize>(
    simd: S,
    taps: &[[f32; PHASES]],
    input: &[Frame],
    out: &mut [Frame],
) {
    let lanes = simd::lanes::<S>();
    let out = &mut out[..VECTORS * PHASES * lanes];
    let mut sums = Sums::<S, PHASES, VECTORS>::new(simd, taps, input);
    sums.apply_ends::<2>(|_, _| {});
    sums.apply_rest();
    for (index, phases) in sums.sums.into_iter().enumerate() {
        let out = &mut out[index * PHASES * lanes..];
        match phases[..] {
            [even, odd] => {
                let [low, high] = simd::interleave_frames::<S>(even, odd);
                simd::store::<S>(low, out);
                simd::store::<S>(high, &mut out[lanes..]);
            }
            _ => simd::store::<S>(phases[0], out),
        }
    }
}

/// Adds one block of `Σ taps[k]·input[n + k]` to `out`.
pub fn add_filtered_block(
    level: Level,
    taps: &[[f32; 1]],
    input: &[Frame],
    out: &mut [Frame; BLOCK],
) {
    dispatch!(level, simd => add_filtered(simd, taps, input, out));
}

#[inline(always)]
fn add_filtered<S: Simd>(simd: S, taps: &[[f32; 1]], input: &[Frame], out: &mut [Frame; BLOCK]) {
    const VECTORS: usize = BLOCK / MAX_LANES;
    const MIDDLE_TAPS: usize = 65;
    let lanes = simd::lanes::<S>();
    for (group, out) in out.chunks_exact_mut(VECTORS * lanes).enumerate() {
        let mut sums = Sums::<S, 1, VECTORS>::new(simd, taps, &input[group * VECTORS * lanes..]);
        // Near the cutoff, the middle taps add up to a lot before the centre cancels them. Moving
        // their sums out in instalments keeps the rounding 6 dB lower.
        sums.apply_ends::<4>(
            #[inline(always)]
            |sums, step| {
                if sums.taps.len() <= MIDDLE_TAPS && step % 2 == 1 {
                    sums.move_to(out);
                }
            },
        );
        sums.apply_rest();
        sums.move_to(out);
    }
}

/// A group of output vectors, with the taps still to be applied and their input.
struct Sums<'a, S: Simd, const PHASES: usize, const VECTORS: usize> {
    simd: S,
    sums: [[S::f32s; PHASES]; VECTORS],
    taps: &'a [[f32; PHASES]],
    input: &'a [Frame],
}

impl<'a, S: Simd, const PHASES: usize, const VECTORS: usize> Sums<'a, S, PHASES, VECTORS> {
    #[inline(always)]
    fn new(simd: S, taps: &'a [[f32; PHASES]], input: &'a [Frame]) -> Self {
        Self { simd, sums: [[S::f32s::splat(simd, 0.0); PHASES]; VECTORS], taps, input }
    }

    /// Applies tiles of taps from both ends for as long as two more fit.
    #[inline(always)]
    fn apply_ends<const SHARED: usize>(&mut self, mut after_step: impl FnMut(&mut Self, usize)) {
        let lanes = simd::lanes::<S>();
        let tile = SHARED * lanes;
        while self.taps.len() >= 2 * tile {
            let far = self.taps.len() - tile;
            let reach = tile + VECTORS * lanes - 1;
            let near_tile = (&self.taps[..tile], &self.input[..reach]);
            let far_tile = (&self.taps[far..][..tile], &self.input[far..][..reach]);
            for step in 0..lanes {
                self.apply::<SHARED>(&near_tile.0[step..], &near_tile.1[step..]);
                self.apply::<SHARED>(
                    &far_tile.0[lanes - 1 - step..],
                    &far_tile.1[lanes - 1 - step..],
                );
                after_step(self, step);
            }
            (self.taps, self.input) = (&self.taps[tile..far], &self.input[tile..]);
        }
    }

    #[inline(always)]
    fn move_to(&mut self, out: &mut [Frame]) {
        for (out, sums) in out.chunks_exact_mut(simd::lanes::<S>()).zip(&mut self.sums) {
            let sum = std::mem::replace(&mut sums[0], S::f32s::splat(self.simd, 0.0));
            simd::store::<S>(simd::load(self.simd, out) + sum, out);
        }
    }

    #[inline(always)]
    fn apply_rest(&mut self) {
        let (taps, input) = (self.taps, self.input);
        for near in 0..taps.len() / 2 {
            let far = taps.len() - 1 - near;
            self.apply::<1>(&taps[near..], &input[near..]);
            self.apply::<1>(&taps[far..], &input[far..]);
        }
        if taps.len() % 2 == 1 {
            self.apply::<1>(&taps[taps.len() / 2..], &input[taps.len() / 2..]);
        }
    }

    /// Applies `SHARED` taps that lie a vector apart. They need the same input vectors, for
    /// neighbouring outputs, so that unaligned loads stop being the limit.
    #[inline(always)]
    fn apply<const SHARED: usize>(&mut self, taps: &[[f32; PHASES]], input: &[Frame]) {
        let lanes = simd::lanes::<S>();
        let input = &input[..(VECTORS + SHARED - 1) * lanes];
        for shared in 0..SHARED {
            let tap = taps[shared * lanes];
            for index in 0..VECTORS {
                let frames = simd::load(self.simd, &input[(index + shared) * lanes..]);
                for (sum, tap) in self.sums[index].iter_mut().zip(tap) {
                    *sum = frames.mul_add(tap, *sum);
                }
            }
        }
    }
}
