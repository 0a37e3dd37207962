//! The inside of every FIR loop: a group of output vectors, to which taps are applied.
//!
//! Taps are applied from both ends inwards. The sums then stay small until the last few steps, which
//! keeps f32 rounding some 15 dB lower than running through the taps in order.

use crate::resample::simd;
use fearless_simd::{Simd, prelude::*};

/// `sums[n][p] = Σ taps[k][p]·input[n + STRIDE·k]`, with the taps still to be applied and their input.
pub struct Sums<
    'a,
    S: Simd,
    const CHANNELS: usize,
    const PHASES: usize,
    const VECTORS: usize,
    const STRIDE: usize = 1,
> {
    simd: S,
    pub sums: [[S::f32s; PHASES]; VECTORS],
    taps: &'a [[f32; PHASES]],
    input: &'a [[f32; CHANNELS]],
}

impl<
    'a,
    S: Simd,
    const CHANNELS: usize,
    const PHASES: usize,
    const VECTORS: usize,
    const STRIDE: usize,
> Sums<'a, S, CHANNELS, PHASES, VECTORS, STRIDE>
{
    const LANES: usize = S::f32s::LEN / CHANNELS;
    /// Taps this far apart need the same input vectors, for neighbouring outputs. Applying several
    /// such together shares their loads, which would otherwise be the limit.
    const GAP: usize = Self::LANES.div_ceil(STRIDE);

    #[inline(always)]
    pub fn new(simd: S, taps: &'a [[f32; PHASES]], input: &'a [[f32; CHANNELS]]) -> Self {
        Self { simd, sums: [[S::f32s::splat(simd, 0.0); PHASES]; VECTORS], taps, input }
    }

    /// Applies tiles of taps from both ends, for as long as `kept` taps stay in the middle.
    #[inline(always)]
    pub fn apply_ends<const SHARED: usize>(&mut self, kept: usize) {
        let gap = Self::GAP;
        let tile = SHARED * gap;
        let reach = (tile - 1) * STRIDE + VECTORS * Self::LANES;
        // Unrolled, this loop would run out of registers.
        let steps = if gap == 1 { 1 } else { std::hint::black_box(gap).min(gap) };
        while self.taps.len() >= 2 * tile + kept {
            let far = self.taps.len() - tile;
            let (near_taps, near_input) = (&self.taps[..tile], &self.input[..reach]);
            let (far_taps, far_input) =
                (&self.taps[far..][..tile], &self.input[far * STRIDE..][..reach]);
            for step in 0..steps {
                let back = gap - 1 - step;
                // A doubling filter has its largest tap just on the near side, so that goes last.
                self.apply::<SHARED>(&far_taps[back..], &far_input[back * STRIDE..]);
                self.apply::<SHARED>(&near_taps[step..], &near_input[step * STRIDE..]);
            }
            (self.taps, self.input) = (&self.taps[tile..far], &self.input[tile * STRIDE..]);
        }
    }

    /// Applies the taps that are left, one at a time.
    #[inline(always)]
    pub fn apply_rest(&mut self) {
        let (taps, count, reach) = (self.taps, self.taps.len(), VECTORS * Self::LANES);
        let Some(last) = count.checked_sub(1) else { return };
        let input = &self.input[..last * STRIDE + reach];
        // The `min` changes nothing, but spares the bounds checks.
        let window = |tap: usize| &input[(tap * STRIDE).min(input.len() - reach)..][..reach];
        for (near, far) in (0..count / 2).zip((0..count).rev()) {
            self.apply::<1>(&taps[far..], window(far));
            self.apply::<1>(&taps[near..], window(near));
        }
        if count % 2 == 1 {
            self.apply::<1>(&taps[count / 2..], window(count / 2));
        }
    }

    /// Applies `SHARED` taps that lie a gap apart.
    #[inline(always)]
    fn apply<const SHARED: usize>(&mut self, taps: &[[f32; PHASES]], input: &[[f32; CHANNELS]]) {
        let apart = Self::GAP * STRIDE / Self::LANES;
        let loads = VECTORS + (SHARED - 1) * apart;
        let (simd, input) = (self.simd, &input[..loads * Self::LANES]);
        let taps: [_; SHARED] = std::array::from_fn(|shared| taps[shared * Self::GAP]);
        // One input vector at a time, so that the sums and the taps stay in registers.
        unrolled(
            loads,
            #[inline(always)]
            |at| {
                let frames = simd::load(simd, &input[at * Self::LANES..]);
                for (shared, tap) in taps.iter().enumerate() {
                    let Some(sums) = self.sums.get_mut(at.wrapping_sub(shared * apart)) else {
                        continue;
                    };
                    for (sum, tap) in sums.iter_mut().zip(tap) {
                        *sum = frames.mul_add(*tap, *sum);
                    }
                }
            },
        );
    }
}

/// Counts up to a constant of at most 16. The compiler would not unroll so much by itself.
#[inline(always)]
fn unrolled(count: usize, mut step: impl FnMut(usize)) {
    debug_assert!(count <= 16);
    macro_rules! steps {
        ($($index:literal)*) => { $(if $index < count { step($index) })* };
    }
    steps!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15);
}
