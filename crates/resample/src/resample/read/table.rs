//! The loop that runs a baseline: each read looks up its taps, and applies them to each channel.

use crate::design::table::Table;
use crate::kernel::baseline::ROWS;
use crate::resample::simd::{self, MAX_LANES};
use fearless_simd::{Level, Simd, dispatch, prelude::*};

/// One output for each of `first_points`, whose length is a whole number of vectors. `z` runs from
/// −½ to ½ between two samples. From each first point, `input` has the taps and the widest vector.
pub fn interpolate<const CHANNELS: usize>(
    level: Level,
    table: &Table,
    input: &[[f32; CHANNELS]],
    first_points: &[u32],
    z: &[[f32; CHANNELS]],
    out: &mut [[f32; CHANNELS]],
) {
    macro_rules! run {
        ($taps:literal) => {
            dispatch!(level, simd => run::<_, CHANNELS, $taps>(simd, table, input, first_points, z, out))
        };
    }
    match table.taps {
        4 => run!(4),
        8 => run!(8),
        16 => run!(16),
        32 => run!(32),
        _ => run!(64),
    }
}

#[inline(always)]
fn run<S: Simd, const CHANNELS: usize, const TAPS: usize>(
    simd: S,
    table: &Table,
    input: &[[f32; CHANNELS]],
    first_points: &[u32],
    z: &[[f32; CHANNELS]],
    out: &mut [[f32; CHANNELS]],
) {
    let (lanes, loaded) = (S::f32s::LEN / CHANNELS, TAPS.max(2 * MAX_LANES / CHANNELS));
    let Some(last_start) = input.len().checked_sub(loaded) else { return };
    let reads = first_points.chunks_exact(lanes).zip(z.chunks_exact(lanes));
    for ((first_points, z), out) in reads.zip(out.chunks_exact_mut(lanes)) {
        let mut sums = [S::f32s::splat(simd, 0.0); 2 * MAX_LANES];
        for (sum, (&first, z)) in sums.iter_mut().zip(first_points.iter().zip(z)) {
            let place = (z[0] + 0.5) * ROWS as f32;
            let row = (place as usize).min(ROWS - 1);
            // The `min` changes nothing, but spares the bounds checks.
            let frames = &input[(first as usize).min(last_start)..][..loaded];
            let (taps, share) = (table.row::<TAPS>(row), place - row as f32);
            *sum = products::<S, CHANNELS, TAPS>(simd, taps, share, frames);
        }
        // Each round adds up the halves of every vector, and packs two vectors into one.
        for round in 1..=lanes.ilog2() {
            let count = lanes >> round;
            for index in 0..count {
                let [low, high] = simd::interleave::<S, CHANNELS>(sums[index], sums[index + count]);
                sums[index] = low + high;
            }
        }
        simd::store::<S, CHANNELS>(sums[0], out);
    }
}

/// A vector whose frames add up to one read, `share` of the way from this row to the next.
#[inline(always)]
fn products<S: Simd, const CHANNELS: usize, const TAPS: usize>(
    simd: S,
    [taps, slopes]: [&[[f32; 1]]; 2],
    share: f32,
    frames: &[[f32; CHANNELS]],
) -> S::f32s {
    let (lanes, share) = (S::f32s::LEN / CHANNELS, S::f32s::splat(simd, share));
    let mut sums = [S::f32s::splat(simd, 0.0); 2];
    for first in (0..TAPS).step_by(S::f32s::LEN) {
        let taps =
            simd::load(simd, &slopes[first..]).mul_add(share, simd::load(simd, &taps[first..]));
        let parts = if CHANNELS == 2 { simd::interleave::<S, 1>(taps, taps) } else { [taps; 2] };
        for (part, taps) in parts.into_iter().enumerate().take(CHANNELS) {
            let first = first + part * lanes;
            if first < TAPS {
                sums[part] = simd::load(simd, &frames[first..]).mul_add(taps, sums[part]);
            }
        }
    }
    sums[0] + sums[1]
}
