//! Reading the tape at any positions through a slot: oversampling filters, then the kernel.
//!
//! A reader keeps nothing between reads. It oversamples just the stretch that a block passes over,
//! so one reader serves every head, and its cost does not depend on the lag.

pub mod anti_alias;
mod fir;
pub mod interpolator;
mod sparse;
#[cfg(test)]
mod tests;

use super::settings::Slot;
use super::simd::MAX_LANES;
use super::tape::Recording;
use super::units::{BLOCK, FRACTION_BITS, Fixed, Frame, ONE, SILENCE, whole_frames};
use crate::design::band::Band;
use crate::design::bank::{Bank, Fir, FirstFilter, MAX_POINTS, SparseFir, Weights};
use fearless_simd::{Level, dispatch};
use std::ops::Range;

/// The filters' reach on both sides of a block's stretch of tape, with room to spare.
const MARGIN_FRAMES: usize = 320;
/// The highest ratio at which every point is computed.
const MAX_DENSE_RATIO: usize = 8;

/// How a read gets to the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// One read for each output frame.
    Direct,
    /// Two reads for each output frame, for the anti-alias filter.
    AntiAliased(Band),
}

/// Where a head is during one block, counted from tape frame `origin`.
#[derive(Clone)]
pub struct Path {
    pub origin: i64,
    /// The position at the frame before the block, then at each of its frames.
    pub positions: [Fixed; BLOCK + 1],
    /// No position lies outside these.
    pub lowest: Fixed,
    pub highest: Fixed,
}

impl Path {
    /// A block at constant speed, whose first frame is at `first`.
    pub fn steady(origin: i64, first: Fixed, speed: Fixed) -> Self {
        let positions = std::array::from_fn(|index| first + (index as i64 - 1) * speed);
        let (start, end) = (positions[0], positions[BLOCK]);
        Self { origin, positions, lowest: start.min(end), highest: start.max(end) }
    }
}

/// A block of reads: on the output's frames and, if anti-aliased, half a frame before each.
#[derive(Clone)]
#[repr(align(64))]
pub struct Reads(pub [[Frame; BLOCK]; 2]);

impl Reads {
    pub const SILENT: Self = Self([[SILENCE; BLOCK]; 2]);
}

/// The filters and kernel of one slot.
struct Chain {
    first: &'static FirstFilter,
    doublers: &'static [Fir<2>],
    sparse: Option<&'static SparseFir>,
    weights: &'static Weights<f32>,
    doublings: u32,
}

impl Chain {
    /// The point at which the kernel starts for a position, with the distance from there to it.
    #[inline(always)]
    fn locate(&self, position: Fixed) -> Fixed {
        // An odd count of points, which is one point, rounds to the nearest.
        (position << self.doublings) - (self.weights.points as i64 - 2) * (ONE / 2)
    }

    /// What must come out of each stage, from the tape to the last doubler, for these points.
    fn needs(&self, first_points: Range<i64>) -> [Range<i64>; 4] {
        let before = |needed: &Range<i64>, shift: u32, behind: usize, ahead: usize| {
            (needed.start >> shift) - behind as i64..((needed.end - 1) >> shift) + 1 + ahead as i64
        };
        let last = match self.sparse {
            Some(fir) => before(&first_points, fir.ratio.ilog2(), sparse::BEHIND, sparse::AHEAD),
            None => before(&first_points, 0, 0, self.weights.points - 1),
        };
        let mut needs = [last.clone(), last.clone(), last.clone(), last];
        for (stage, fir) in self.doublers.iter().enumerate().rev() {
            needs[stage + 1] = before(&needs[stage + 2], 1, fir.behind, fir.ahead());
        }
        match self.first {
            FirstFilter::None => {}
            FirstFilter::AtTapeRate(fir) => {
                needs[0] = before(&needs[1], 0, fir.behind, fir.ahead())
            }
            FirstFilter::Doubling(fir) => needs[0] = before(&needs[1], 1, fir.behind, fir.ahead()),
        }
        needs
    }
}

pub struct Reader {
    level: Level,
    bank: &'static Bank,
    max_stretch_frames: i64,
    /// The signal so far, and room for what the next stage makes of it.
    signal: Vec<Frame>,
    spare: Vec<Frame>,
    first_points: [u32; 2 * BLOCK],
    z: Reads,
}

impl Reader {
    pub fn new(level: Level, max_speed: f64) -> Self {
        let max_stretch_frames = (max_speed * (BLOCK + 1) as f64) as usize + 1;
        let frames = (max_stretch_frames + fir::SPARE_FRAMES) * MAX_DENSE_RATIO
            + MARGIN_FRAMES
            + 2 * BLOCK * MAX_POINTS;
        Self {
            level,
            bank: Bank::shared(),
            max_stretch_frames: max_stretch_frames as i64,
            signal: vec![SILENCE; frames],
            spare: vec![SILENCE; frames],
            first_points: [0; 2 * BLOCK],
            z: Reads::SILENT,
        }
    }

    /// Reads a block. Returns false, and leaves `out` alone, if the tape is silent there.
    pub fn read(
        &mut self,
        tape: &impl Recording,
        path: &Path,
        slot: Slot,
        route: Route,
        out: &mut Reads,
    ) -> bool {
        let (band, count) = match route {
            Route::Direct => (Band::FULL, BLOCK),
            Route::AntiAliased(band) => (band, 2 * BLOCK),
        };
        let (doublers, sparse) = self.bank.later_filters(slot.oversampling);
        let chain = Chain {
            first: self.bank.first_filter(slot.kernel, slot.oversampling, slot.pre_emphasis, band),
            doublers,
            sparse,
            weights: self.bank.weights(slot.kernel, slot.oversampling),
            doublings: slot.oversampling.doublings() as u32,
        };
        // From here on positions count from this frame, which keeps them small.
        let zero = path.lowest & !(ONE - 1);
        let first_point = |position: Fixed| whole_frames(chain.locate(position - zero));
        let needs = chain.needs(first_point(path.lowest)..first_point(path.highest) + 1);
        let tape_start = path.origin + whole_frames(zero) + needs[0].start;
        let tape_frames = needs[0].end - needs[0].start;
        if tape.is_silent(tape_start..tape_start + tape_frames)
            || whole_frames(path.highest - zero) > self.max_stretch_frames
        {
            return false;
        }

        tape.copy(tape_start, &mut self.signal[..tape_frames as usize]);
        let mut start = match chain.first {
            FirstFilter::None => needs[0].start,
            FirstFilter::AtTapeRate(fir) => self.filter(fir, needs[0].start, &needs[0]),
            FirstFilter::Doubling(fir) => self.filter(fir, needs[0].start, &needs[0]),
        };
        for (fir, needed) in doublers.iter().zip(&needs[1..]) {
            start = self.filter(fir, start, needed);
        }

        let start = start * sparse.map_or(1, |fir| fir.ratio as i64);
        dispatch!(self.level, _ => self.locate(&chain, path, zero, start, count));
        let first_points = &mut self.first_points[..count];
        if let Some(fir) = sparse {
            sparse::gather(
                self.level,
                fir,
                chain.weights.points,
                &self.signal,
                first_points,
                &mut self.spare,
            );
            std::mem::swap(&mut self.signal, &mut self.spare);
        }
        let (z, out) = (self.z.0.as_flattened(), out.0.as_flattened_mut());
        interpolator::interpolate(self.level, chain.weights, &self.signal, first_points, z, out);
        true
    }

    /// Filters the `needed` part of the signal, which begins at `start`. Returns the new start.
    fn filter<const PHASES: usize>(
        &mut self,
        fir: &Fir<PHASES>,
        start: i64,
        needed: &Range<i64>,
    ) -> i64 {
        let input = &self.signal[(needed.start - start) as usize..];
        let count = (needed.end - needed.start) as usize + 1 - fir.taps.len();
        fir::filter(self.level, &fir.taps, input, count, &mut self.spare);
        std::mem::swap(&mut self.signal, &mut self.spare);
        (needed.start + fir.behind as i64) * PHASES as i64
    }

    /// Finds each read's first point in a signal that begins at point `start`, and its `z`.
    #[inline(always)]
    fn locate(&mut self, chain: &Chain, path: &Path, zero: Fixed, start: i64, count: usize) {
        const { assert!(BLOCK.is_multiple_of(MAX_LANES)) };
        let split = |position: Fixed, first_point: &mut u32, z: &mut Frame| {
            let located = chain.locate(position - zero) - (start << FRACTION_BITS);
            *first_point = whole_frames(located) as u32;
            *z = [(located as i32 ^ i32::MIN) as f32 / ONE as f32; 2];
        };
        let (on_points, between_points) = self.first_points.split_at_mut(BLOCK);
        let [on_z, between_z] = &mut self.z.0;
        for index in 0..BLOCK {
            split(path.positions[index + 1], &mut on_points[index], &mut on_z[index]);
        }
        if count > BLOCK {
            for index in 0..BLOCK {
                let between = (path.positions[index] + path.positions[index + 1]) >> 1;
                split(between, &mut between_points[index], &mut between_z[index]);
            }
        }
    }
}
