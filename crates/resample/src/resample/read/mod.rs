//! Reading the tape at any positions through a slot: oversampling filters, then the kernel.
//!
//! A reader keeps nothing between reads. It oversamples just the stretch that a block passes over,
//! so one reader serves every head, and its cost does not depend on the lag.

pub mod anti_alias;
mod chain;
pub mod fir;
pub mod interpolator;
mod sparse;
mod sums;
mod table;
#[cfg(test)]
mod tests;
use super::aligned::Aligned;
use super::recording::Recording;
use super::slot::AnySlot;
use super::units::{BLOCK, Fixed, Frame, ONE, SILENCE, whole_frames};
use crate::design::any_kernel::Interpolator;
use crate::design::band::Band;
use crate::design::bank::{Bank, Fir, FirstFilter, LaterFilter};
use chain::Chain;
use fearless_simd::{Level, dispatch};
use std::ops::Range;

/// The filters' reach on both sides of a block's stretch of tape, with room to spare.
const MARGIN_FRAMES: usize = 320;
/// No slot reads further than this to either side of a position.
pub const REACH_FRAMES: i64 = 127;
/// The highest ratio at which every point is computed.
const MAX_DENSE_RATIO: usize = 4;

/// How a read gets to the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// One read for each output frame.
    Direct,
    /// Two reads for each output frame, for the anti-alias filter.
    AntiAliased(Band),
}

impl Route {
    fn band(self) -> Band {
        match self {
            Self::Direct => Band::FULL,
            Self::AntiAliased(band) => band,
        }
    }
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

    /// Stands still for the rest of a block that has only `count` frames.
    pub fn park(&mut self, count: usize) {
        let last = self.positions[count];
        self.positions[count..].fill(last);
    }
}

/// A block of reads: on the output's frames and, if anti-aliased, half a frame before each.
#[derive(Clone)]
#[repr(align(64))]
pub struct Reads(pub [[Frame; BLOCK]; 2]);

impl Reads {
    pub const SILENT: Self = Self([[SILENCE; BLOCK]; 2]);
}

/// All that the cost of a read depends on. Slots that agree in it run the very same code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Workload {
    is_anti_aliased: bool,
    first_taps: usize,
    oversampling: crate::Oversampling,
    points: usize,
    /// `None` for a table.
    powers: Option<usize>,
}

impl Workload {
    pub fn of(slot: &AnySlot, route: Route) -> Self {
        let chain = Chain::new(Bank::shared(), slot, route.band());
        let powers = match chain.interpolator {
            Interpolator::Polynomial(kernel) => Some(kernel.weights.z_form.len()),
            Interpolator::Table(_) => None,
        };
        Self {
            is_anti_aliased: route != Route::Direct,
            first_taps: chain.first.taps(),
            oversampling: slot.oversampling,
            points: chain.points,
            powers,
        }
    }
}

pub struct Reader {
    level: Level,
    bank: &'static Bank,
    max_stretch_frames: i64,
    /// For tape that does not lie in one piece.
    copy: Vec<Frame>,
    /// Each stage reads one and writes the other.
    buffers: (Aligned<2>, Aligned<2>),
}

impl Reader {
    pub fn new(level: Level, max_speed: f64) -> Self {
        let max_stretch_frames = (max_speed * (BLOCK + 1) as f64) as usize + 1;
        let frames = (max_stretch_frames + fir::SPARE_FRAMES) * MAX_DENSE_RATIO
            + MARGIN_FRAMES
            + 2 * BLOCK * interpolator::MAX_LOADED;
        Self {
            level,
            bank: Bank::shared(),
            max_stretch_frames: max_stretch_frames as i64,
            copy: vec![SILENCE; max_stretch_frames + MARGIN_FRAMES + fir::SPARE_FRAMES],
            buffers: (Aligned::silent(frames), Aligned::silent(frames)),
        }
    }

    /// Reads a block. Returns false, and leaves `out` alone, if the tape is silent there.
    pub fn read(
        &mut self,
        tape: &impl Recording,
        path: &Path,
        slot: &AnySlot,
        route: Route,
        out: &mut Reads,
    ) -> bool {
        let count = if route == Route::Direct { BLOCK } else { 2 * BLOCK };
        let chain = Chain::new(self.bank, slot, route.band());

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

        let (level, (first, second)) = (self.level, &mut self.buffers);
        let tape_frames = tape_frames as usize;
        let input = tape.borrow(tape_start, tape_frames, fir::SPARE_FRAMES).unwrap_or_else(|| {
            tape.copy(tape_start, &mut self.copy[..tape_frames]);
            &self.copy
        });
        let stretch = Stretch { level, chain, needs, path, zero, count };
        if tape.is_mono() && stretch.chain.has_mono_form() {
            let [first, second] = [first, second].map(|it| it.as_flattened_mut().as_chunks_mut().0);
            let mut mono = [[0.0]; 2 * BLOCK];
            dispatch!(level, _ => convert(&input[..tape_frames], second));
            let start = stretch.filter_first(second, first);
            stretch.interpolate(start, first, second, &mut mono);
            dispatch!(level, _ => convert(&mono[..count], out.0.as_flattened_mut()));
        } else {
            let start = stretch.filter_first(input, first);
            stretch.interpolate(start, first, second, out.0.as_flattened_mut());
        }
        true
    }
}

/// Copies frames: stereo to mono as its left channel, and mono to stereo as both.
#[inline(always)]
fn convert<const FROM: usize, const TO: usize>(from: &[[f32; FROM]], to: &mut [[f32; TO]]) {
    let to = &mut to[..from.len()];
    if FROM == TO {
        return to.as_flattened_mut().copy_from_slice(from.as_flattened());
    }
    to.iter_mut().zip(from).for_each(|(to, from)| *to = [from[0]; TO]);
}

/// The work of one read.
struct Stretch<'a> {
    level: Level,
    chain: Chain<'a>,
    /// What the first filter and the later one must be given.
    needs: [Range<i64>; 2],
    path: &'a Path,
    /// The position from which all others count.
    zero: Fixed,
    count: usize,
}

impl Stretch<'_> {
    /// Returns the point at which `out` starts.
    fn filter_first<const CHANNELS: usize>(
        &self,
        input: &[[f32; CHANNELS]],
        out: &mut [[f32; CHANNELS]],
    ) -> i64 {
        let (level, needed) = (self.level, &self.needs[0]);
        match self.chain.first {
            FirstFilter::None => {
                let frames = (needed.end - needed.start) as usize;
                out[..frames].copy_from_slice(&input[..frames]);
                needed.start
            }
            FirstFilter::AtTapeRate(fir) => filter(level, fir, (input, needed.start), needed, out),
            FirstFilter::Doubling(fir) => filter(level, fir, (input, needed.start), needed, out),
        }
    }

    /// The later filter and the kernel, on a signal that begins at point `start`.
    fn interpolate<'a, const CHANNELS: usize>(
        &self,
        mut start: i64,
        mut signal: &'a mut [[f32; CHANNELS]],
        mut spare: &'a mut [[f32; CHANNELS]],
        out: &mut [[f32; CHANNELS]],
    ) {
        let Self { level, ref chain, path, zero, .. } = *self;
        match chain.later {
            LaterFilter::None => {}
            LaterFilter::Doubling(fir) => {
                start = filter(level, fir, (signal, start), &self.needs[1], spare);
                std::mem::swap(&mut signal, &mut spare);
            }
            LaterFilter::Sparse(fir) => start <<= fir.doublings(),
        }

        // On the stack, where all instances share the same cache lines.
        let (mut first_points, mut z) = ([0; 2 * BLOCK], [[[0.0; CHANNELS]; BLOCK]; 2]);
        let first_points = &mut first_points[..self.count];
        dispatch!(level, _ => chain.locate_all(path, zero, start, first_points, &mut z));
        if let LaterFilter::Sparse(fir) = chain.later {
            debug_assert!(CHANNELS == 2, "the sparse filter has no mono form");
            let [from, to] = [signal, spare].map(|it| it.as_flattened_mut().as_chunks_mut().0);
            sparse::gather(level, fir, chain.points, from, first_points, to);
            signal = to.as_flattened_mut().as_chunks_mut().0;
        }
        chain.interpolator.run(level, signal, first_points, z.as_flattened(), out);
    }
}

impl Interpolator<'_> {
    /// How many points a read weighs.
    #[inline(always)]
    pub fn points(self) -> usize {
        match self {
            Self::Polynomial(kernel) => kernel.weights.points,
            Self::Table(table) => table.taps,
        }
    }

    /// One output for each of `first_points`, whose length is a whole number of vectors.
    #[inline(always)]
    pub fn run<const CHANNELS: usize>(
        self,
        level: Level,
        input: &[[f32; CHANNELS]],
        first_points: &[u32],
        z: &[[f32; CHANNELS]],
        out: &mut [[f32; CHANNELS]],
    ) {
        match self {
            Self::Polynomial(kernel) => {
                interpolator::interpolate(level, &kernel.weights, input, first_points, z, out)
            }
            Self::Table(table) => table::interpolate(level, table, input, first_points, z, out),
        }
    }
}

/// Filters the `needed` part of a signal, which is given with its start. Returns the output's start.
fn filter<const CHANNELS: usize, const PHASES: usize>(
    level: Level,
    fir: &Fir<PHASES>,
    (signal, start): (&[[f32; CHANNELS]], i64),
    needed: &Range<i64>,
    out: &mut [[f32; CHANNELS]],
) -> i64 {
    let count = (needed.end - needed.start) as usize + 1 - fir.taps.len();
    fir::filter(level, fir, &signal[(needed.start - start) as usize..], count, out);
    (needed.start + fir.behind as i64) * PHASES as i64
}
