//! High oversampling ratios: computing only the points that the kernel touches (paper, chapter 7).

use crate::design::bank::{LATER_REACH, MAX_POINTS, SparseFir};
use crate::engine::simd;
use crate::engine::units::Frame;
use fearless_simd::{Level, Simd, dispatch, prelude::*};

/// Input frames read before and after the one at or below a kernel's first point.
pub const BEHIND: usize = LATER_REACH - 1;
pub const AHEAD: usize = LATER_REACH + 1;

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
    const TAPS: usize = BEHIND + 1 + AHEAD;
    let lanes = simd::lanes::<S>();
    let doublings = fir.ratio.trailing_zeros();
    for (read, (first_point, out)) in
        first_points.iter_mut().zip(out.chunks_exact_mut(MAX_POINTS)).enumerate()
    {
        let frames = &input[(*first_point >> doublings) as usize - BEHIND..][..TAPS];
        let phase = *first_point as usize & (fir.ratio - 1);
        // Neighbouring points take neighbouring taps, so a vector holds points and needs no shuffle.
        for point in (0..points).step_by(lanes) {
            let taps = &fir.taps[fir.ratio + phase + point..];
            let mut sums = [S::f32s::splat(simd, 0.0); 2];
            for step in 0..TAPS {
                let index = if step % 2 == 0 { TAPS - 1 - step / 2 } else { step / 2 };
                let frame: S::f32s = S::u64s::splat(simd, bytemuck::cast(frames[index])).bitcast();
                sums[step % 2] = frame.mul_add(
                    simd::load(simd, &taps[(TAPS - 1 - index) * fir.ratio..]),
                    sums[step % 2],
                );
            }
            simd::store::<S>(sums[0] + sums[1], &mut out[point..]);
        }
        *first_point = (read * MAX_POINTS) as u32;
    }
}
