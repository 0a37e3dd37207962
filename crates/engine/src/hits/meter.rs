//! The energy of each millisecond, in three views: the bass, the whole, and the treble.
//!
//! A kick can double the bass, and a hi-hat the treble, while the whole hardly moves. The views are
//! rough, as they must cost almost nothing: the treble is the difference between nearby frames,
//! and the bass is filtered from one sum for each millisecond.

use crate::filter::{Section, Tuning};
use crate::settings::HitBand;
use crate::units::SampleRate;
use fearless_simd::{Simd, f32x4, f32x16, prelude::*};
use polyspeed_resample::internals::{BLOCK, Frame, SILENCE};

pub const VIEWS: usize = 3;
pub const BASS: usize = 0;
pub const WHOLE: usize = 1;
const BASS_HZ: f64 = 130.0;
/// The difference is taken between frames that are half a period of this apart.
const TREBLE_HZ: f64 = 12_000.0;
/// Where Hit Band's Low ends, its Mid begins and ends, and its High begins.
const BAND_EDGES_HZ: [f64; 4] = [140.0, 300.0, 3000.0, 6000.0];
/// Samples are summed this many at a time on every processor, so that all find the same hits.
const LANES: usize = 16;

/// A value for each view, and a spare one that fills the vector.
pub type Views = [f32; VIEWS + 1];

pub struct Meter {
    pub step_frames: usize,
    /// How far apart the two frames of a difference are.
    treble_lag: usize,
    pub band: HitBand,
    band_tunings: [Tuning; 4],
    band_filters: [Section; 4],
    /// The last `treble_lag` frames of the step before, and then the `waiting` frames that are not yet a step.
    frames: Vec<Frame>,
    waiting: usize,
    /// 1 for each lane of a step's last vector that lies within the step, and otherwise 0.
    last_lanes: [f32; LANES],
    bass: (Section, Tuning),
}

impl Meter {
    pub fn new(sample_rate: SampleRate) -> Self {
        let step_frames = sample_rate.frames(1.0) as usize;
        let tuning = |hz: f64| Tuning::new(Tuning::warp(hz / sample_rate.hz));
        let treble_lag = ((sample_rate.hz / TREBLE_HZ / 2.0).round() as usize).max(1);
        Self {
            step_frames,
            treble_lag,
            band: HitBand::Full,
            band_tunings: BAND_EDGES_HZ.map(tuning),
            band_filters: Default::default(),
            frames: vec![SILENCE; treble_lag + step_frames + BLOCK + LANES],
            waiting: 0,
            last_lanes: std::array::from_fn(|lane| (lane <= (2 * step_frames - 1) % LANES).into()),
            bass: (Section::default(), tuning(BASS_HZ * step_frames as f64)),
        }
    }

    pub fn reset(&mut self) {
        (self.band_filters, self.bass.0, self.waiting) = Default::default();
        self.frames.fill(SILENCE);
    }

    /// Keeps the steps in their places over more silence, when all that it holds is silence already.
    #[inline(always)]
    pub fn skip_silence(&mut self, frames: usize) {
        self.waiting = (self.waiting + frames) % self.step_frames;
    }

    /// Calls `take` for each step that ends in the block, with the index of its end and its energies.
    #[inline(always)]
    pub fn measure<S: Simd>(
        &mut self,
        simd: S,
        block: &[Frame],
        mut take: impl FnMut(usize, f32x4<S>),
    ) {
        let earlier = self.waiting;
        self.frames[self.treble_lag + earlier..][..block.len()].copy_from_slice(block);
        if self.band != HitBand::Full {
            self.keep_band(block.len());
        }
        let (mut done, per_sample) = (0, 0.5 / self.step_frames as f32);
        self.waiting += block.len();
        while self.waiting >= self.step_frames {
            let [sum, whole, treble] = self.sums(simd, done);
            (done, self.waiting) = (done + self.step_frames, self.waiting - self.step_frames);
            let (filter, tuning) = &mut self.bass;
            let bass = filter.next([(sum * per_sample).into(); 2], *tuning).low[0];
            *filter = filter.flushed();
            // A difference has up to twice the level of what it is taken from.
            let energies =
                [(bass * bass) as f32, whole * per_sample, treble * per_sample / 4.0, 0.0];
            take(done - earlier, energies.simd_into(simd));
        }
        if done > 0 {
            self.frames.copy_within(done..done + self.treble_lag + self.waiting, 0);
        }
    }

    /// Three sums over the step that begins at this waiting frame: of the samples, of their
    /// squares, and of the squares of the treble's differences.
    #[inline(always)]
    fn sums<S: Simd>(&self, simd: S, first: usize) -> [f32; VIEWS] {
        // −200 dB, added so that no square is denormal.
        const FLOOR: f32 = 1e-10;
        let vectors = (2 * self.step_frames).div_ceil(LANES);
        let from = |frame: usize| &self.frames[frame..].as_flattened().as_chunks().0[..vectors];
        let (now, before) = (from(first + self.treble_lag), from(first));
        let load = |samples: [f32; LANES]| f32x16::simd_from(simd, samples);
        let (last, lanes) = (load(now[vectors - 1]), load(self.last_lanes));
        let level = last * lanes + FLOOR;
        let change = (last - load(before[vectors - 1])) * lanes + FLOOR;
        let mut sums = [level, level * level, change * change];
        for (now, before) in now[..vectors - 1].iter().zip(before) {
            let (level, change) = (load(*now) + FLOOR, load(*now) - load(*before) + FLOOR);
            sums = [sums[0] + level, sums[1] + level * level, sums[2] + change * change];
        }
        [sums[0].reduce_sum(), sums[1].reduce_sum(), sums[2].reduce_sum()]
    }

    /// Each edge falls by 24 dB an octave.
    fn keep_band(&mut self, count: usize) {
        let ([low, mid_from, mid_to, high], [a, b, c, d]) =
            (self.band_tunings, &mut self.band_filters);
        for frame in &mut self.frames[self.treble_lag + self.waiting..][..count] {
            let input = frame.map(f64::from);
            let output = match self.band {
                HitBand::Low => b.next(a.next(input, low).low, low).low,
                HitBand::High => b.next(a.next(input, high).high, high).high,
                _ => {
                    let above = b.next(a.next(input, mid_from).high, mid_from).high;
                    d.next(c.next(above, mid_to).low, mid_to).low
                }
            };
            *frame = output.map(|sample| sample as f32);
        }
        self.band_filters = self.band_filters.map(Section::flushed);
    }
}
