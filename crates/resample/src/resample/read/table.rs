//! The loop that runs a baseline: each read looks up its taps, and applies them to both channels.

use crate::design::table::Table;
use crate::kernel::baseline::ROWS;
use crate::resample::simd::{self, MAX_LANES};
use crate::resample::units::Frame;
use fearless_simd::{Level, Simd, dispatch, prelude::*};

/// One output for each of `first_points`, whose length is a whole number of vectors. `z` runs from
/// −½ to ½ between two samples, and `input` has [`Table::loaded_frames`] from each first point.
pub fn interpolate(
    level: Level,
    table: &Table,
    input: &[Frame],
    first_points: &[u32],
    z: &[Frame],
    out: &mut [Frame],
) {
    match table.taps {
        4 => dispatch!(level, simd => run::<_, 4>(simd, table, input, first_points, z, out)),
        8 => dispatch!(level, simd => run::<_, 8>(simd, table, input, first_points, z, out)),
        16 => dispatch!(level, simd => run::<_, 16>(simd, table, input, first_points, z, out)),
        32 => dispatch!(level, simd => run::<_, 32>(simd, table, input, first_points, z, out)),
        _ => dispatch!(level, simd => run::<_, 64>(simd, table, input, first_points, z, out)),
    }
}

#[inline(always)]
fn run<S: Simd, const TAPS: usize>(
    simd: S,
    table: &Table,
    input: &[Frame],
    first_points: &[u32],
    z: &[Frame],
    out: &mut [Frame],
) {
    let (lanes, loaded) = (simd::lanes::<S>(), TAPS.max(MAX_LANES));
    let Some(last_start) = input.len().checked_sub(loaded) else { return };
    let reads = first_points.chunks_exact(lanes).zip(z.chunks_exact(lanes));
    for ((first_points, z), out) in reads.zip(out.chunks_exact_mut(lanes)) {
        let mut sums = [S::f32s::splat(simd, 0.0); MAX_LANES];
        for (sum, (&first, [z, _])) in sums.iter_mut().zip(first_points.iter().zip(z)) {
            let place = (z + 0.5) * ROWS as f32;
            let row = (place as usize).min(ROWS - 1);
            // The `min` changes nothing, but spares the bounds checks.
            let frames = &input[(first as usize).min(last_start)..][..loaded];
            *sum = products::<S, TAPS>(simd, table.row::<TAPS>(row), place - row as f32, frames);
        }
        // Each round adds up the halves of every vector, and packs two vectors into one.
        for round in 1..=lanes.ilog2() {
            let count = lanes >> round;
            for index in 0..count {
                let [low, high] = simd::interleave::<S, 2>(sums[index], sums[index + count]);
                sums[index] = low + high;
            }
        }
        simd::store::<S, 2>(sums[0], out);
    }
}

/// A vector whose frames add up to one read, `share` of the way from this row to the next.
#[inline(always)]
fn products<S: Simd, const TAPS: usize>(
    simd: S,
    [taps, slopes]: [&[[f32; 1]]; 2],
    share: f32,
    frames: &[Frame],
) -> S::f32s {
    let (lanes, share) = (simd::lanes::<S>(), S::f32s::splat(simd, share));
    let mut sums = [S::f32s::splat(simd, 0.0); 2];
    for first in (0..TAPS).step_by(2 * lanes) {
        let taps =
            simd::load(simd, &slopes[first..]).mul_add(share, simd::load(simd, &taps[first..]));
        for (half, taps) in simd::interleave::<S, 1>(taps, taps).into_iter().enumerate() {
            let first = first + half * lanes;
            if first < TAPS {
                sums[half] = simd::load(simd, &frames[first..]).mul_add(taps, sums[half]);
            }
        }
    }
    sums[0] + sums[1]
}
