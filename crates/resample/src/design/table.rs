//! A baseline's taps, laid out for vector code.

use crate::kernel::baseline::{Baseline, ROWS};
use crate::resample::aligned::{Aligned, LINE_SAMPLES};
use crate::resample::simd::MAX_LANES;

pub struct Table {
    pub taps: usize,
    /// For each row its taps, and then how they change up to the next row. Zeros fill both up to
    /// the end of a cache line.
    rows: Aligned<1>,
}

impl Table {
    pub fn new(baseline: Baseline) -> Self {
        let (taps, width) = (baseline.taps(), baseline.taps().next_multiple_of(LINE_SAMPLES));
        let tap = |row: usize, tap: usize| {
            baseline.impulse(row as f64 / ROWS as f64 + (taps / 2 - 1) as f64 - tap as f64)
        };
        let mut rows = Aligned::silent(ROWS * 2 * width);
        for (row, values) in rows.chunks_exact_mut(2 * width).enumerate() {
            for index in 0..width {
                let (value, next) = (tap(row, index), tap(row + 1, index));
                (values[index], values[width + index]) = ([value as f32], [(next - value) as f32]);
            }
        }
        Self { taps, rows }
    }

    /// A short table is read as one whole vector.
    pub fn loaded_frames(&self) -> usize {
        self.taps.max(MAX_LANES)
    }

    /// The taps and their slopes. `TAPS` is the table's own count.
    #[inline(always)]
    pub fn row<const TAPS: usize>(&self, row: usize) -> [&[[f32; 1]]; 2] {
        let width = TAPS.next_multiple_of(LINE_SAMPLES);
        self.rows[2 * width * row..][..2 * width].split_at(width).into()
    }
}
