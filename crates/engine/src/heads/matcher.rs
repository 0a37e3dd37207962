//! Finding where the waveform matches, so that a jump does not make a steady tone dip or beat.

use crate::units::SampleRate;
use fearless_simd::{Level, Simd, dispatch, prelude::*};
use polyspeed_resample::internals::simd::MAX_LANES;
use polyspeed_resample::internals::{Frame, Recording, SILENCE, simd};
use std::ops::RangeInclusive;

/// The widest search: one period of 20 Hz.
pub const MAX_SEARCH_MS: f64 = 50.0;
/// The stretch of waveform that is compared.
pub const WINDOW_MS: f64 = 20.0;
/// Comparing this many frames of the window finds the same matches as comparing all of them would
/// on pitched sound, at a fraction of the cost.
const PROBES: usize = 48;
/// Candidates are scored this many vectors at a time.
const VECTORS: usize = 8;
const SPARE_FRAMES: usize = VECTORS * MAX_LANES;

pub struct Search {
    /// The first frame of the window that is to be matched.
    pub reference: i64,
    /// The first frame of the window at the landing place that is preferred.
    pub preferred: i64,
    /// How far from there it may be.
    pub shifts: RangeInclusive<i64>,
}

pub struct Match {
    pub shift: i64,
    /// Squared differences as shares of the window's energy: 0 is the same, 2 is unrelated.
    pub mismatch: f32,
    pub mismatch_unshifted: f32,
}

pub struct Matcher {
    level: Level,
    /// Unevenly spaced, so that no tone can hide between them.
    probes: [usize; PROBES],
    window_frames: usize,
    /// Room to copy tape that does not lie in one piece.
    copy: Vec<Frame>,
}

impl Matcher {
    pub fn new(sample_rate: SampleRate, level: Level) -> Self {
        let window_frames = sample_rate.frames(WINDOW_MS) as usize;
        let candidates = sample_rate.frames(MAX_SEARCH_MS) as usize + 4 + SPARE_FRAMES;
        let mut jitter = fastrand::Rng::with_seed(1);
        let probes = std::array::from_fn(|index| {
            ((index as f64 + jitter.f64()) / PROBES as f64 * window_frames as f64) as usize
        });
        Self { level, probes, window_frames, copy: vec![SILENCE; candidates + window_frames] }
    }

    pub fn window_frames(&self) -> i64 {
        self.window_frames as i64
    }

    /// `None` if there is nothing to match. The shifts include 0 and span at most [`MAX_SEARCH_MS`].
    pub fn find(&mut self, tape: &impl Recording, search: &Search) -> Option<Match> {
        if tape.is_silent(search.reference..search.reference + self.window_frames()) {
            return None;
        }
        let wanted = piece(tape, search.reference, self.window_frames, &mut self.copy);
        let wanted = self.probes.map(|probe| wanted[probe]);
        let energy: f32 = wanted.as_flattened().iter().map(|sample| sample * sample).sum();
        let (first, last) = (*search.shifts.start(), *search.shifts.end());
        let count = (last - first + 1) as usize;
        if energy < 1e-20
            || first > 0
            || last < 0
            || count + self.window_frames + SPARE_FRAMES > self.copy.len()
        {
            return None;
        }
        let frames =
            piece(tape, search.preferred + first, count + self.window_frames, &mut self.copy);
        // Of equally good matches, the nearest wins.
        let penalty = 0.02 * energy / (first.abs().max(last) as f32 + 1.0).powi(2);
        let candidates = Candidates { frames, count, first_shift: first as f32, penalty };
        let best = dispatch!(self.level, simd => candidates.best(simd, &self.probes, &wanted));
        let mismatch = |index: usize| {
            let pairs = self
                .probes
                .iter()
                .zip(wanted)
                .flat_map(|(probe, wanted)| frames[index + probe].into_iter().zip(wanted));
            pairs.map(|(found, wanted)| (found - wanted).powi(2)).sum::<f32>() / energy
        };
        Some(Match {
            shift: first + best as i64,
            mismatch: mismatch(best),
            mismatch_unshifted: mismatch(-first as usize),
        })
    }
}

/// `count` frames of tape, followed by [`SPARE_FRAMES`] of anything.
fn piece<'a>(
    tape: &'a impl Recording,
    start: i64,
    count: usize,
    copy: &'a mut [Frame],
) -> &'a [Frame] {
    tape.borrow(start, count, SPARE_FRAMES).unwrap_or_else(|| {
        tape.copy(start, &mut copy[..count]);
        copy
    })
}

struct Candidates<'a> {
    frames: &'a [Frame],
    count: usize,
    first_shift: f32,
    /// Added to the squared difference, times the square of the shift.
    penalty: f32,
}

impl Candidates<'_> {
    #[inline(always)]
    fn best<S: Simd>(&self, simd: S, probes: &[usize; PROBES], wanted: &[Frame; PROBES]) -> usize {
        let lanes = simd::lanes::<S>();
        let mut indices = S::f32s::from_fn(simd, |lane| (lane / 2) as f32);
        let (mut best_scores, mut best_indices) = (S::f32s::splat(simd, f32::INFINITY), indices);
        for start in (0..self.count).step_by(VECTORS * lanes) {
            let mut sums = [S::f32s::splat(simd, 0.0); VECTORS];
            for (&probe, &frame) in probes.iter().zip(wanted) {
                let frame = simd::splat_frame(simd, frame);
                let candidates = &self.frames[start + probe..][..VECTORS * lanes];
                for (sum, candidates) in sums.iter_mut().zip(candidates.chunks_exact(lanes)) {
                    let difference = frame - simd::load(simd, candidates);
                    *sum = difference.mul_add(difference, *sum);
                }
            }
            for sum in sums {
                let frames: S::u64s = sum.bitcast();
                let other_channel: S::f32s = ((frames << 32) | (frames >> 32)).bitcast();
                let shifts = indices + self.first_shift;
                let scores = sum + other_channel + shifts * shifts * self.penalty;
                let better = scores.simd_lt(best_scores) & indices.simd_lt(self.count as f32);
                (best_scores, best_indices) =
                    (better.select(scores, best_scores), better.select(indices, best_indices));
                indices += lanes as f32;
            }
        }
        let is_best = best_scores.simd_eq(best_scores.reduce_min());
        is_best.select(best_indices, S::f32s::splat(simd, (self.count - 1) as f32)).reduce_min()
            as usize
    }
}
