//! The filters and kernel of one slot, and the arithmetic of what each needs from the one before.

use super::Path;
use super::interpolator::{first_point_of, split};
use crate::design::any_kernel::Interpolator;
use crate::design::band::Band;
use crate::design::bank::{Bank, FirstFilter, GROUP_POINTS, LaterFilter, SparseFir};
use crate::kernel::Oversampling;
use crate::resample::slot::AnySlot;
use crate::resample::units::{BLOCK, FRACTION_BITS, Fixed};
use std::ops::Range;

pub struct Chain<'a> {
    pub first: &'a FirstFilter,
    pub later: &'a LaterFilter,
    pub interpolator: Interpolator<'a>,
    /// How many points a read weighs, and how many it loads.
    pub points: usize,
    loaded: usize,
    doublings: u32,
}

impl<'a> Chain<'a> {
    #[inline(always)]
    pub fn new(bank: &'a Bank, slot: &'a AnySlot, band: Band) -> Self {
        let interpolator = slot.kernel.interpolator(bank, slot.oversampling);
        let (oversampling, first, points, loaded) = match interpolator {
            Interpolator::Polynomial(kernel) => {
                let first = bank.first_filter(kernel, slot.oversampling, slot.pre_emphasis, band);
                (slot.oversampling, first, kernel.weights.points, kernel.weights.points)
            }
            Interpolator::Table(table) => {
                let first = bank.plain_filter(Oversampling::X1, band);
                (Oversampling::X1, first, table.taps, table.loaded_frames())
            }
        };
        let (later, doublings) = (bank.later_filter(oversampling), oversampling.doublings() as u32);
        Self { first, later, interpolator, points, loaded, doublings }
    }

    /// Whether it reads one channel alone, which is quicker. A short table would load more points
    /// that way than the filters have made.
    pub fn has_mono_form(&self) -> bool {
        matches!(self.interpolator, Interpolator::Polynomial(_))
            && !matches!(self.later, LaterFilter::Sparse(_))
    }

    /// The point at which the kernel starts for a position, with the distance from there to it.
    #[inline(always)]
    pub fn locate(&self, position: Fixed) -> Fixed {
        first_point_of(position << self.doublings, self.points)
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
        let place = |position: Fixed, first_point: &mut u32, z: &mut [f32; CHANNELS]| {
            let located = self.locate(position - zero) - (start << FRACTION_BITS);
            let (point, fraction) = split(located);
            (*first_point, *z) = (point, [fraction; CHANNELS]);
        };
        let (phases, [on_z, between_z]) = (first_points.as_chunks_mut::<BLOCK>().0, z);
        if let [on_points, ..] = phases {
            for index in 0..BLOCK {
                place(path.positions[index + 1], &mut on_points[index], &mut on_z[index]);
            }
        }
        if let [_, between_points] = phases {
            for index in 0..BLOCK {
                let between = (path.positions[index] + path.positions[index + 1]) >> 1;
                place(between, &mut between_points[index], &mut between_z[index]);
            }
        }
    }

    /// What the first filter and the later one must be given, for kernels that start at these points.
    #[inline(always)]
    pub fn needs(&self, first_points: Range<i64>) -> [Range<i64>; 2] {
        let before = |needed: &Range<i64>, shift: u32, behind: usize, ahead: usize| {
            (needed.start >> shift) - behind as i64..((needed.end - 1) >> shift) + 1 + ahead as i64
        };
        let points = before(&first_points, 0, 0, self.loaded - 1);
        let later = match self.later {
            LaterFilter::None => points,
            LaterFilter::Doubling(fir) => before(&points, 1, fir.behind, fir.ahead()),
            LaterFilter::Sparse(fir) => {
                let last_group = (self.points - 1) / GROUP_POINTS * GROUP_POINTS;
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
