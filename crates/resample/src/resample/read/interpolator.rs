//! The one loop that runs every kernel, vectorised across reads.

use crate::design::bank::{GROUP_POINTS, MAX_PAIRS, Weights};
use crate::resample::simd::{self, MAX_LANES};
use crate::resample::units::{Fixed, ONE, whole_frames};
use fearless_simd::{Level, Simd, dispatch, prelude::*};

/// The points of the longest kernel, in whole groups.
pub const MAX_LOADED: usize = (2 * MAX_PAIRS).next_multiple_of(GROUP_POINTS);

/// The point at which a kernel starts for a position among the points, with the distance from there
/// to it. An odd count of points, which is one point, rounds to the nearest.
#[inline(always)]
pub fn first_point_of(position: Fixed, points: usize) -> Fixed {
    position - (points as i64 - 2) * (ONE / 2)
}

/// What [`first_point_of`] gives, as that point and `z`, which runs from −½ to ½.
#[inline(always)]
pub fn split(located: Fixed) -> (u32, f32) {
    (whole_frames(located) as u32, (located as i32 ^ i32::MIN) as f32 / ONE as f32)
}

/// Evaluates the z-form for a vector of reads. `points[p]` holds each read's `p`th point.
#[inline(always)]
fn evaluate<S: Simd, V: SimdFloat<S>, const POINTS: usize>(
    weights: &Weights<V::Element>,
    points: &[V; MAX_LOADED],
    z: V,
) -> V {
    let pairs = POINTS / 2;
    let (mut sums, mut differences) = ([z; MAX_PAIRS], [z; MAX_PAIRS]);
    for pair in 0..pairs {
        let (later, earlier) = (points[pairs + pair], points[pairs - 1 - pair]);
        (sums[pair], differences[pair]) = (later + earlier, later - earlier);
    }
    // Even and odd powers as two chains in z², which run side by side.
    let (sums, differences, square) = (&sums[..pairs], &differences[..pairs], z * z);
    let (powers, highest) = weights.z_form.as_chunks::<2>();
    let (mut evens, mut odds, lower) = match (highest, powers) {
        ([even], [lower @ .., [next_even, odd]]) => (
            coefficient(even, sums).mul_add(square, coefficient(next_even, sums)),
            coefficient(odd, differences),
            lower,
        ),
        (_, [lower @ .., [even, odd]]) => {
            (coefficient(even, sums), coefficient(odd, differences), lower)
        }
        ([constant], []) => return coefficient(constant, sums),
        _ => return points[0],
    };
    for [even, odd] in lower.iter().rev() {
        evens = evens.mul_add(square, coefficient(even, sums));
        odds = odds.mul_add(square, coefficient(odd, differences));
    }
    odds.mul_add(z, evens)
}

/// The outer pair, whose weight is smallest, goes first.
#[inline(always)]
fn coefficient<S: Simd, V: SimdFloat<S>>(weights: &[V::Element; MAX_PAIRS], pairs: &[V]) -> V {
    let outer = pairs.len() - 1;
    let mut sum = pairs[outer] * weights[outer];
    for pair in (0..outer).rev() {
        sum = pairs[pair].mul_add(V::splat(sum.token(), weights[pair]), sum);
    }
    sum
}

/// One output for each of `first_points`, whose length is a whole number of vectors. `input` has
/// whole vectors of frames from each of them.
pub fn interpolate<const CHANNELS: usize>(
    level: Level,
    weights: &Weights<f32>,
    input: &[[f32; CHANNELS]],
    first_points: &[u32],
    z: &[[f32; CHANNELS]],
    out: &mut [[f32; CHANNELS]],
) {
    match weights.points {
        1 => {
            out.iter_mut().zip(first_points).for_each(|(out, &point)| *out = input[point as usize])
        }
        2 => {
            dispatch!(level, simd => run::<_, CHANNELS, 2>(simd, weights, input, first_points, z, out))
        }
        4 => {
            dispatch!(level, simd => run::<_, CHANNELS, 4>(simd, weights, input, first_points, z, out))
        }
        6 => {
            dispatch!(level, simd => run::<_, CHANNELS, 6>(simd, weights, input, first_points, z, out))
        }
        8 => {
            dispatch!(level, simd => run::<_, CHANNELS, 8>(simd, weights, input, first_points, z, out))
        }
        _ => {
            dispatch!(level, simd => run::<_, CHANNELS, 10>(simd, weights, input, first_points, z, out))
        }
    }
}

#[inline(always)]
fn run<S: Simd, const CHANNELS: usize, const POINTS: usize>(
    simd: S,
    weights: &Weights<f32>,
    input: &[[f32; CHANNELS]],
    first_points: &[u32],
    z: &[[f32; CHANNELS]],
    out: &mut [[f32; CHANNELS]],
) {
    let lanes = S::f32s::LEN / CHANNELS;
    let loaded = POINTS.next_multiple_of(lanes);
    let Some(last_start) = input.len().checked_sub(loaded) else { return };
    let reads = first_points.chunks_exact(lanes).zip(z.chunks_exact(lanes));
    for ((first_points, z), out) in reads.zip(out.chunks_exact_mut(lanes)) {
        let z = simd::load(simd, z);
        let mut points = [z; MAX_LOADED];
        for part in 0..POINTS.div_ceil(lanes) {
            let rows = &mut points[part * lanes..][..lanes];
            for (row, &first) in rows.iter_mut().zip(first_points) {
                // The `min` changes nothing, but spares the bounds checks.
                let frames = &input[(first as usize).min(last_start)..][..loaded];
                *row = simd::load(simd, &frames[part * lanes..]);
            }
            transpose::<S, CHANNELS>(rows);
        }
        simd::store::<S, CHANNELS>(evaluate::<S, _, POINTS>(weights, &points, z), out);
    }
}

/// Turns a vector for each read into a vector for each point. The compiler drops the shuffles for
/// points that the kernel does not use.
#[inline(always)]
fn transpose<S: Simd, const CHANNELS: usize>(rows: &mut [S::f32s]) {
    let lanes = S::f32s::LEN / CHANNELS;
    for _ in 0..lanes.ilog2() {
        let mut shuffled = [rows[0]; 2 * MAX_LANES];
        for row in 0..lanes / 2 {
            [shuffled[2 * row], shuffled[2 * row + 1]] =
                simd::interleave::<S, CHANNELS>(rows[row], rows[row + lanes / 2]);
        }
        rows.copy_from_slice(&shuffled[..lanes]);
    }
}

/// The same arithmetic in f64 for one read, to measure a kernel below the f32 noise floor.
pub fn interpolate_f64(weights: &Weights<f64>, points: &[f64], z: f64) -> f64 {
    use fearless_simd::{Fallback, f64x2};
    let splat = |value| f64x2::splat(Fallback::new(), value);
    let (vectors, z) =
        (std::array::from_fn(|point| splat(points.get(point).copied().unwrap_or(0.0))), splat(z));
    match weights.points {
        1 => points[0],
        2 => evaluate::<_, _, 2>(weights, &vectors, z)[0],
        4 => evaluate::<_, _, 4>(weights, &vectors, z)[0],
        6 => evaluate::<_, _, 6>(weights, &vectors, z)[0],
        8 => evaluate::<_, _, 8>(weights, &vectors, z)[0],
        _ => evaluate::<_, _, 10>(weights, &vectors, z)[0],
    }
}
