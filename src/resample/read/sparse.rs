//! High oversampling ratios: computing only the points that the kernel touches (paper, chapter 7).

use crate::design::bank::{MAX_POINTS, SparseFir};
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
    dispatch!(level, simd => gather_with(simd, fir, points, input, first_points, out));
}

#[inline(always)]
fn gather_with<S: Simd>(
    simd: S,
    fir: &SparseFir,
    points: usize,
    input: &[Frame],
    first_points: &mut [u32],
    out: &mut [Frame],
) {
    const TAPS: usize = SparseFir::TAPS;
    let (lanes, doublings) = (simd::lanes::<S>(), fir.doublings());
    for (read, (first_point, out)) in
        first_points.iter_mut().zip(out.chunks_exact_mut(MAX_POINTS)).enumerate()
    {
        let frames = &input[(*first_point >> doublings) as usize - SparseFir::BEHIND..][..TAPS];
        let taps = &fir.phases[*first_point as usize & (fir.phases.len() - 1)];
        // A vector holds neighbouring points, so nothing needs shuffling or summing across it.
        for point in
            (0..MAX_POINTS / lanes).map(|part| part * lanes).filter(|point| *point < points)
        {
            let mut sums = [S::f32s::splat(simd, 0.0); 2];
            for step in 0..TAPS / 2 {
                for (sum, index) in sums.iter_mut().zip([step, TAPS - 1 - step]) {
                    let frame = simd::splat_frame(simd, frames[index]);
                    *sum = frame.mul_add(simd::load(simd, &taps[index].0[point..]), *sum);
                }
            }
            simd::store::<S>(sums[0] + sums[1], &mut out[point..]);
        }
        *first_point = (read * MAX_POINTS) as u32;
    }
}
