//! One copy of a sound, for one octave of speed, and the filters that make it.

use super::RUN_FRAMES;
use super::octave_fade::FADING_UP_TO;
use crate::design::bank::{Bank, Fir, FirstFilter, LaterFilter};
use crate::design::decimator::DECIMATOR_REACH;
use crate::kernel::Oversampling;
use crate::resample::read::anti_alias::Decimator;
use crate::resample::read::{REACH_FRAMES, Reads, fir};
use crate::resample::recording::{Excerpt, Recording};
use crate::resample::units::{BLOCK, Frame, SILENCE};
use fearless_simd::Level;

/// How far the filters spread a frame, in frames of the copy. All the halvings together reach less
/// than twice as far as the last.
pub const SPREAD_FRAMES: i64 = REACH_FRAMES + 2 * DECIMATOR_REACH as i64;
/// No run reads further than this from where it begins, in frames of the copy.
pub const TRAVEL_FRAMES: i64 = (RUN_FRAMES as i64 + 1) * FADING_UP_TO as i64;
/// Silent points at each end, at which a read from further out is made instead. They fill the
/// longest table.
pub const SILENT_POINTS: usize = 64;

/// A sound at its own rate or a lower one, before it is oversampled. Mono is carried in both channels.
pub struct Plain {
    pub start: i64,
    pub frames: Vec<Frame>,
}

impl Plain {
    /// At half the rate: frame `n` of the result lies at this one's frame `2n`.
    pub fn halved(&self, level: Level, is_mono: bool) -> Self {
        let whole = Excerpt { start: self.start, frames: &self.frames };
        let (mut decimator, mut reads) = (Decimator::new(level), Reads::SILENT);
        let first = self.start.div_euclid(2);
        let count = self.frames.len() / 2 + 2 + Decimator::MEMORY_FRAMES;
        let mut blocks = vec![[SILENCE; BLOCK]; count.div_ceil(BLOCK)];
        for (frame, block) in (first..).step_by(BLOCK).zip(&mut blocks) {
            let mut pairs = [[SILENCE; 2]; BLOCK];
            whole.copy(2 * frame - 1, pairs.as_flattened_mut());
            for (index, pair) in pairs.into_iter().enumerate() {
                [reads.0[1][index], reads.0[0][index]] = pair;
            }
            decimator.add_to(&reads, BLOCK, is_mono, block);
        }
        Self { start: first - DECIMATOR_REACH as i64, frames: blocks.into_flattened() }
    }
}

/// One channel of a copy, with silence before and after.
pub struct Points {
    pub start: i64,
    pub samples: Vec<[f32; 1]>,
}

impl Points {
    /// One channel of `plain` up to frame `end`, through the filters that a slot has before its kernel.
    pub fn oversampled(
        level: Level,
        (plain, channel, end): (&Plain, usize, i64),
        first: &FirstFilter,
        oversampling: Oversampling,
    ) -> Self {
        let frames = plain.frames.iter().take((end - plain.start) as usize);
        let samples = frames.map(|frame| [frame[channel]]).collect();
        let mut points = Self { start: plain.start, samples };
        points = match first {
            FirstFilter::None => points,
            FirstFilter::AtTapeRate(fir) => points.filtered(level, fir),
            FirstFilter::Doubling(fir) => points.filtered(level, fir),
        };
        // The filter from 2x to 4x serves for every later doubling too, as each leaves more room.
        if let LaterFilter::Doubling(fir) = Bank::shared().later_filter(Oversampling::X4) {
            for _ in 1..oversampling.doublings() {
                points = points.filtered(level, fir);
            }
        }
        points.padded(SILENT_POINTS, SILENT_POINTS)
    }

    fn padded(self, before: usize, after: usize) -> Self {
        let samples = [&vec![[0.0]; before], &self.samples, &vec![[0.0]; after]];
        Self { start: self.start - before as i64, samples: samples.map(Vec::as_slice).concat() }
    }

    /// With all that the filter rings before and after.
    fn filtered<const PHASES: usize>(self, level: Level, fir: &Fir<PHASES>) -> Self {
        let (ring, spare) = (fir.taps.len() - 1, 2 * fir::SPARE_FRAMES);
        let count = self.samples.len() + ring;
        let input = self.padded(ring, ring + spare);
        let mut samples = vec![[0.0]; (count + spare) * PHASES];
        fir::filter(level, fir, &input.samples, count, &mut samples);
        samples.truncate(count * PHASES);
        Self { start: (input.start + fir.behind as i64) * PHASES as i64, samples }
    }
}
