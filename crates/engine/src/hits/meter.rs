//! The energy of each millisecond, in three views: the bass, the whole, and the treble.
//!
//! A kick can double the bass, and a hi-hat the treble, while the whole hardly moves. The views are
//! rough, as they must cost almost nothing: the treble is the difference between nearby frames,
//! and the bass is filtered from one sum for each millisecond.

use crate::filter::{Section, Tuning};
use crate::settings::HitBand;
use crate::units::SampleRate;
use polyspeed_resample::internals::{BLOCK, Frame, SILENCE};

pub const VIEWS: usize = 3;
pub const BASS: usize = 0;
pub const WHOLE: usize = 1;
const BASS_HZ: f64 = 130.0;
/// The difference is taken between frames that are half a period of this apart.
const TREBLE_HZ: f64 = 12_000.0;
const MAX_GAP: usize = 32;
/// Where Hit Band's Low ends, its Mid begins and ends, and its High begins.
const BAND_EDGES_HZ: [f64; 4] = [140.0, 300.0, 3000.0, 6000.0];
/// Sums are kept in this many parts, so that they vectorise.
const LANES: usize = 16;

pub struct Meter {
    pub step_frames: usize,
    gap: usize,
    pub band: HitBand,
    band_tunings: [Tuning; 4],
    band_filters: [Section; 4],
    /// The last [`MAX_GAP`] frames, and then the block.
    frames: [Frame; MAX_GAP + BLOCK],
    /// Of the samples, their squares and the squares of their differences, so far in this step.
    sums: [f32; VIEWS],
    summed_frames: usize,
    bass: (Section, Tuning),
}

impl Meter {
    pub fn new(sample_rate: SampleRate) -> Self {
        let step_frames = sample_rate.frames(1.0) as usize;
        let tuning = |hz: f64| Tuning::new(Tuning::warp(hz / sample_rate.hz));
        Self {
            step_frames,
            gap: ((sample_rate.hz / TREBLE_HZ / 2.0).round() as usize).clamp(1, MAX_GAP),
            band: HitBand::Full,
            band_tunings: BAND_EDGES_HZ.map(tuning),
            band_filters: Default::default(),
            frames: [SILENCE; MAX_GAP + BLOCK],
            sums: [0.0; VIEWS],
            summed_frames: 0,
            bass: (Section::default(), tuning(BASS_HZ * step_frames as f64)),
        }
    }

    pub fn reset(&mut self) {
        (self.band_filters, self.bass.0, self.sums, self.summed_frames) = Default::default();
        self.frames.fill(SILENCE);
    }

    /// Calls `take` for each step that ends in the block, with the index of its end and its energies.
    #[inline(always)]
    pub fn measure(&mut self, block: &[Frame], mut take: impl FnMut(usize, [f32; VIEWS])) {
        self.frames[MAX_GAP..][..block.len()].copy_from_slice(block);
        if self.band != HitBand::Full {
            self.keep_band(block.len());
        }
        let mut done = 0;
        while done < block.len() {
            let count = (block.len() - done).min(self.step_frames - self.summed_frames);
            let samples =
                |back: usize| self.frames[MAX_GAP + done - back..][..count].as_flattened();
            let sums = sums(samples(0), samples(self.gap));
            self.sums = std::array::from_fn(|view| self.sums[view] + sums[view]);
            (done, self.summed_frames) = (done + count, self.summed_frames + count);
            if self.summed_frames == self.step_frames {
                let per_sample = 0.5 / self.step_frames as f32;
                let [mean, whole, treble] = self.sums.map(|sum| sum * per_sample);
                let (filter, tuning) = &mut self.bass;
                let bass = filter.next([mean.into(); 2], *tuning).low[0];
                *filter = filter.flushed();
                // A difference has up to twice the level of what it is taken from.
                take(done, [(bass * bass) as f32, whole, treble / 4.0]);
                (self.sums, self.summed_frames) = ([0.0; VIEWS], 0);
            }
        }
        self.frames.copy_within(block.len()..block.len() + MAX_GAP, 0);
    }

    /// Each edge falls by 24 dB an octave.
    fn keep_band(&mut self, count: usize) {
        let ([low, mid_from, mid_to, high], [a, b, c, d]) =
            (self.band_tunings, &mut self.band_filters);
        for frame in &mut self.frames[MAX_GAP..][..count] {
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

/// Of the samples, their squares, and the squares of their differences from the earlier ones.
#[inline(always)]
fn sums(samples: &[f32], earlier: &[f32]) -> [f32; VIEWS] {
    // −200 dB, added so that no square is denormal.
    const FLOOR: f32 = 1e-10;
    let terms = |now: f32, before: f32| {
        let (level, change) = (now.abs() + FLOOR, (now - before).abs() + FLOOR);
        [now, level * level, change * change]
    };
    let ((chunks, rest), (earlier_chunks, earlier_rest)) =
        (samples.as_chunks::<LANES>(), earlier.as_chunks::<LANES>());
    let mut parts = [[0.0; LANES]; VIEWS];
    for (now, before) in chunks.iter().zip(earlier_chunks) {
        for lane in 0..LANES {
            let [plain, square, change] = terms(now[lane], before[lane]);
            parts[0][lane] += plain;
            parts[1][lane] += square;
            parts[2][lane] += change;
        }
    }
    let mut sums = parts.map(|mut parts| {
        for width in [8, 4, 2, 1] {
            (0..width).for_each(|lane| parts[lane] += parts[lane + width]);
        }
        parts[0]
    });
    for (now, before) in rest.iter().zip(earlier_rest) {
        sums.iter_mut().zip(terms(*now, *before)).for_each(|(sum, term)| *sum += term);
    }
    sums
}
