//! High oversampling ratios: computing only the points that the kernel touches (paper, chapter 7).

use crate::design::bank::{GROUP_POINTS, SparseFir};
use crate::resample::simd;
use crate::resample::units::Frame;
use fearless_simd::{Level, Simd, dispatch, prelude::*};

/// Replaces each first point, counted at the filter's ratio from `input[0]`, with the place in `out`
/// where that point and its neighbours now are.
pub fn gather(
    level: Level,
    fir: &SparseFir,
    points: usize,
    input: &[Frame],
    first_points: &mut [u32],
    out: &mut [Frame],
) {
    if points <= GROUP_POINTS {
        dispatch!(level, simd => gather_with::<_, 1>(simd, fir, points, input, first_points, out));
    } else {
        dispatch!(level, simd => gather_with::<_, 2>(simd, fir, points, input, first_points, out));
    }
}

#[inline(always)]
fn gather_with<S: Simd, const GROUPS: usize>(
    simd: S,
    fir: &SparseFir,
    points: usize,
    input: &[Frame],
    first_points: &mut [u32],
    out: &mut [Frame],
) {
    let outs = out.chunks_exact_mut(GROUPS * GROUP_POINTS);
    for (read, (first_point, out)) in first_points.iter_mut().zip(outs).enumerate() {
        for skipped in (0..GROUPS).map(|group| group * GROUP_POINTS) {
            let first = *first_point as usize + skipped;
            gather_group(simd, fir, points - skipped, input, first, &mut out[skipped..]);
        }
        *first_point = (read * GROUPS * GROUP_POINTS) as u32;
    }
}

#[inline(always)]
fn gather_group<S: Simd>(
    simd: S,
    fir: &SparseFir,
    points: usize,
    input: &[Frame],
    first: usize,
    out: &mut [Frame],
) {
    const TAPS: usize = SparseFir::TAPS;
    let lanes = simd::lanes::<S>();
    let frames = &input[(first >> fir.doublings()) - SparseFir::BEHIND..][..TAPS];
    let taps = &fir.phases[first & (fir.phases.len() - 1)];
    // A vector holds neighbouring points, so nothing needs shuffling or summing across it.
    for point in (0..GROUP_POINTS / lanes).map(|part| part * lanes).filter(|point| *point < points)
    {
        let mut sums = [S::f32s::splat(simd, 0.0); 2];
        for step in 0..TAPS / 2 {
            for (sum, index) in sums.iter_mut().zip([step, TAPS - 1 - step]) {
                let frame = simd::splat_frame(simd, frames[index]);
                *sum = frame.mul_add(simd::load(simd, &taps[index].0[point..]), *sum);
            }
        }
        simd::store::<S, 2>(sums[0] + sums[1], &mut out[point..]);
    }
}
