//! The filters and kernel of one slot, and the arithmetic of what each needs from the one before.

use super::Path;
use crate::design::band::Band;
use crate::design::bank::{Bank, FirstFilter, GROUP_POINTS, LaterFilter, SparseFir, Weights};
use crate::resample::slot::AnySlot;
use crate::resample::units::{BLOCK, FRACTION_BITS, Fixed, ONE, whole_frames};
use std::ops::Range;

pub struct Chain<'a> {
    pub first: &'a FirstFilter,
    pub later: &'a LaterFilter,
    pub weights: &'a Weights<f32>,
    doublings: u32,
}

impl<'a> Chain<'a> {
    #[inline(always)]
    pub fn new(bank: &'a Bank, slot: &'a AnySlot, band: Band) -> Self {
        let kernel = slot.kernel.filters(bank, slot.oversampling);
        Self {
            first: bank.first_filter(kernel, slot.oversampling, slot.pre_emphasis, band),
            later: bank.later_filter(slot.oversampling),
            weights: &kernel.weights,
            doublings: slot.oversampling.doublings() as u32,
        }
    }

    /// The point at which the kernel starts for a position, with the distance from there to it.
    #[inline(always)]
    pub fn locate(&self, position: Fixed) -> Fixed {
        // An odd count of points, which is one point, rounds to the nearest.
        (position << self.doublings) - (self.weights.points as i64 - 2) * (ONE / 2)
    }

    /// Finds each read's first point and its `z`. The signal begins at point `start`, counted from
    /// position `zero`. With room for two blocks of points, the reads between frames follow.
    #[inline(always)]
    pub fn locate_all<const CHANNELS: usize>(
        &self,
        path: &Path,
        zero: Fixed,
        start: i64,
        first_points: &mut [u32],
        z: &mut [[[f32; CHANNELS]; BLOCK]; 2],
    ) {
        let split = |position: Fixed, first_point: &mut u32, z: &mut [f32; CHANNELS]| {
            let located = self.locate(position - zero) - (start << FRACTION_BITS);
            *first_point = whole_frames(located) as u32;
            *z = [(located as i32 ^ i32::MIN) as f32 / ONE as f32; CHANNELS];
        };
        let (phases, [on_z, between_z]) = (first_points.as_chunks_mut::<BLOCK>().0, z);
        if let [on_points, ..] = phases {
            for index in 0..BLOCK {
                split(path.positions[index + 1], &mut on_points[index], &mut on_z[index]);
            }
        }
        if let [_, between_points] = phases {
            for index in 0..BLOCK {
                let between = (path.positions[index] + path.positions[index + 1]) >> 1;
                split(between, &mut between_points[index], &mut between_z[index]);
            }
        }
    }

    /// What the first filter and the later one must be given, for kernels that start at these points.
    #[inline(always)]
    pub fn needs(&self, first_points: Range<i64>) -> [Range<i64>; 2] {
        let before = |needed: &Range<i64>, shift: u32, behind: usize, ahead: usize| {
            (needed.start >> shift) - behind as i64..((needed.end - 1) >> shift) + 1 + ahead as i64
        };
        let points = before(&first_points, 0, 0, self.weights.points - 1);
        let later = match self.later {
            LaterFilter::None => points,
            LaterFilter::Doubling(fir) => before(&points, 1, fir.behind, fir.ahead()),
            LaterFilter::Sparse(fir) => {
                let last_group = (self.weights.points - 1) / GROUP_POINTS * GROUP_POINTS;
                let groups = before(&first_points, 0, 0, last_group);
                before(&groups, fir.doublings(), SparseFir::BEHIND, SparseFir::AHEAD)
            }
        };
        let first = match self.first {
            FirstFilter::None => later.clone(),
            FirstFilter::AtTapeRate(fir) => before(&later, 0, fir.behind, fir.ahead()),
            FirstFilter::Doubling(fir) => before(&later, 1, fir.behind, fir.ahead()),
        };
        [first, later]
    }
}
