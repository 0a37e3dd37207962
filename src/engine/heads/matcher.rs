//! Finding where the waveform matches, so that a jump does not make a steady tone dip or beat.

use crate::engine::simd::{self, MAX_LANES};
use crate::engine::tape::Recording;
use crate::engine::units::{Frame, SILENCE, SampleRate};
use fearless_simd::{Level, Simd, dispatch, prelude::*};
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

pub struct Search {
    /// The first frame of the window that is to be matched.
    pub reference: i64,
    /// The same for the landing place that is preferred.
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
    tape: Vec<Frame>,
    scores: Vec<Frame>,
}

impl Matcher {
    pub fn new(rate: SampleRate, level: Level) -> Self {
        let window_frames = rate.frames(WINDOW_MS) as usize;
        let candidates = rate.frames(MAX_SEARCH_MS) as usize + 4 + VECTORS * MAX_LANES;
        let mut jitter = fastrand::Rng::with_seed(1);
        let probes = std::array::from_fn(|index| {
            ((index as f64 + jitter.f64()) / PROBES as f64 * window_frames as f64) as usize
        });
        Self {
            level,
            probes,
            window_frames,
            tape: vec![SILENCE; candidates + window_frames],
            scores: vec![SILENCE; candidates],
        }
    }

    pub fn window_frames(&self) -> i64 {
        self.window_frames as i64
    }

    /// `None` if there is nothing to match. The shifts include 0 and span at most [`MAX_SEARCH_MS`].
    pub fn find(&mut self, tape: &impl Recording, search: &Search) -> Option<Match> {
        if tape.is_silent(search.reference..search.reference + self.window_frames()) {
            return None;
        }
        tape.copy(search.reference, &mut self.tape[..self.window_frames]);
        let wanted = self.probes.map(|probe| self.tape[probe]);
        let energy: f32 = wanted.as_flattened().iter().map(|sample| sample * sample).sum();
        let (first, last) = (*search.shifts.start(), *search.shifts.end());
        let count = (last - first + 1) as usize;
        if energy < 1e-20
            || first > 0
            || last < 0
            || count + VECTORS * MAX_LANES > self.scores.len()
        {
            return None;
        }
        tape.copy(search.preferred + first, &mut self.tape[..count + self.window_frames]);
        // Of equally good matches, the nearest wins.
        let penalty = 0.02 * energy / (first.abs().max(last) as f32 + 1.0).powi(2);
        let best =
            dispatch!(self.level, simd => self.best(simd, &wanted, count, first as i32, penalty));
        let mismatch = |index: usize| (self.scores[index][0] + self.scores[index][1]) / energy;
        Some(Match {
            shift: first + best as i64,
            mismatch: mismatch(best),
            mismatch_unshifted: mismatch(-first as usize),
        })
    }

    #[inline(always)]
    fn best<S: Simd>(
        &mut self,
        simd: S,
        wanted: &[Frame; PROBES],
        count: usize,
        first: i32,
        penalty: f32,
    ) -> usize {
        let lanes = simd::lanes::<S>();
        for start in (0..count).step_by(VECTORS * lanes) {
            let mut sums = [S::f32s::splat(simd, 0.0); VECTORS];
            for (&probe, &frame) in self.probes.iter().zip(wanted) {
                let frame: S::f32s = S::u64s::splat(simd, bytemuck::cast(frame)).bitcast();
                let candidates = &self.tape[start + probe..][..VECTORS * lanes];
                for (sum, candidates) in sums.iter_mut().zip(candidates.chunks_exact(lanes)) {
                    let difference = frame - simd::load(simd, candidates);
                    *sum = difference.mul_add(difference, *sum);
                }
            }
            for (sum, scores) in sums.into_iter().zip(self.scores[start..].chunks_exact_mut(lanes))
            {
                simd::store::<S>(sum, scores);
            }
        }
        // The bits of a positive float sort as the float does, and an integer minimum vectorises.
        let keys = self.scores[..count].iter().enumerate().map(|(index, [left, right])| {
            let shift = (first + index as i32) as f32;
            i64::from((left + right + penalty * shift * shift).to_bits()) << 32 | index as i64
        });
        keys.fold(i64::MAX, i64::min) as u32 as usize
    }
}
