//! A baseline's taps, laid out for vector code.

use crate::kernel::baseline::{Baseline, ROWS};
use crate::resample::simd::MAX_LANES;
use bytemuck::{Pod, Zeroable};

/// The taps that fill the widest vector, and one cache line.
const LINE_TAPS: usize = 2 * MAX_LANES;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([f32; LINE_TAPS]);

// SAFETY: it is sixteen floats, which fill its 64 bytes.
unsafe impl Zeroable for Line {}
// SAFETY: as above.
unsafe impl Pod for Line {}

pub struct Table {
    pub taps: usize,
    /// For each row its taps, and then how they change up to the next row. Zeros fill each line.
    lines: Vec<Line>,
}

impl Table {
    pub fn new(baseline: Baseline) -> Self {
        let taps = baseline.taps();
        let tap = |row: usize, tap: usize| {
            baseline.impulse(row as f64 / ROWS as f64 + (taps / 2 - 1) as f64 - tap as f64)
        };
        let mut lines = Vec::new();
        for row in 0..ROWS {
            let slope = |index| tap(row + 1, index) - tap(row, index);
            for value in [&(|index| tap(row, index)) as &dyn Fn(usize) -> f64, &slope] {
                let line = |first| Line(std::array::from_fn(|it| value(first + it) as f32));
                lines.extend((0..taps).step_by(LINE_TAPS).map(line));
            }
        }
        Self { taps, lines }
    }

    /// A short table is read as one whole vector.
    pub fn loaded_frames(&self) -> usize {
        self.taps.max(MAX_LANES)
    }

    /// The taps and their slopes. `TAPS` is the table's own count.
    #[inline(always)]
    pub fn row<const TAPS: usize>(&self, row: usize) -> [&[[f32; 1]]; 2] {
        let lines = TAPS.div_ceil(LINE_TAPS);
        let (taps, slopes) = self.lines[2 * lines * row..][..2 * lines].split_at(lines);
        [bytemuck::cast_slice(taps), bytemuck::cast_slice(slopes)]
    }
}
