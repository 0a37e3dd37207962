//! The stream's one filter, by fast convolution (overlap-save). It removes all that the output cannot
//! hold, has the kernel's pre-emphasis folded in, and gives points at twice the rate that is left.
//!
//! Both transforms take two real numbers as one complex number, which halves their length. So the
//! input goes in as it lies in memory, and the points come out in order.

use crate::design::band::Band;
use crate::design::bank::FIRST_BETA;
use crate::design::lowpass::{Lowpass, convolve, quick_gain};
use crate::design::pre_emphasis;
use crate::resample::simd;
use crate::resample::slot::Slot;
use crate::resample::units::audible;
use fearless_simd::{Level, Simd, dispatch, prelude::*};
use rustfft::num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};
use std::collections::VecDeque;
use std::f64::consts::PI;
use std::sync::Arc;

/// A window is at least this many times as long as the filter. Longer is hardly quicker, and holds
/// more input back.
const LEAST_FILTER_LENGTHS: usize = 4;
/// The default kernel's reach to either side.
const KERNEL_POINTS: usize = 4;
/// A spectrum is followed by room for one more bin, where the mirror image of its first one lies.
const SPARE: usize = 2;

pub struct Filter {
    level: Level,
    /// How many frames at each end of a window only feed the filter and the kernel.
    pub margin_frames: usize,
    /// There are two points to a frame, and half as many for each of these.
    pub halvings: u32,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    /// By frequency: what tells the even frames' spectrum from the odd ones', and the filter's
    /// response above and below 0. Each as its real and its imaginary parts.
    factors: [[Vec<[f32; 1]>; 2]; 3],
    window: Vec<[f32; 1]>,
    scratch: Vec<Complex32>,
}

impl Filter {
    pub fn new(level: Level, fastest: f64) -> Self {
        let halvings = (fastest as usize).max(1).ilog2();
        let taps = taps(fastest.max(1.0) / f64::from(1 << halvings));
        let margin = (taps.len() / 2 + KERNEL_POINTS).div_ceil(2);
        let bins = (LEAST_FILTER_LENGTHS * 2 * margin).next_power_of_two();
        let frames = bins << halvings;

        let mut factors = <[[Vec<_>; 2]; 3]>::default();
        for bin in 0..bins / 2 {
            let unpack =
                0.5 - 0.5 * Complex64::I * Complex64::cis(-2.0 * PI * bin as f64 / frames as f64);
            // The next point, which goes in the imaginary part, is this far on in phase.
            let radians = PI * bin as f64 / bins as f64;
            let gain = quick_gain(taps[..=taps.len() / 2].iter(), radians) / (2 * frames) as f64;
            let response = |radians| gain * (1.0 + Complex64::I * Complex64::cis(radians));
            for ([real, imaginary], it) in
                factors.iter_mut().zip([unpack, response(radians), response(-radians)])
            {
                real.push([it.re as f32]);
                imaginary.push([it.im as f32]);
            }
        }

        let mut planner = FftPlanner::new();
        let (forward, inverse) =
            (planner.plan_fft_forward(frames / 2), planner.plan_fft_inverse(bins));
        let scratch = forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        Self {
            level,
            margin_frames: margin << halvings,
            halvings,
            forward,
            inverse,
            factors,
            window: vec![[0.0]; frames + SPARE],
            scratch: vec![Complex32::ZERO; scratch],
        }
    }

    pub fn window_frames(&self) -> usize {
        2 * self.forward.len()
    }

    /// Room for [`Self::apply`] to write to.
    pub fn new_points(&self) -> Vec<[f32; 1]> {
        vec![[0.0]; 2 * self.inverse.len() + SPARE]
    }

    /// Makes the points for a window at the start of `input`, which is silent after its end.
    pub fn apply(&mut self, input: &VecDeque<f32>, points: &mut [[f32; 1]]) {
        let Self { level, forward, inverse, factors, window, scratch, .. } = self;
        dispatch!(*level, _ => fill(window, input));
        forward.process_with_scratch(&mut in_pairs(window)[..forward.len()], scratch);
        window.copy_within(..SPARE, 2 * forward.len());
        dispatch!(*level, simd => weigh(simd, window, factors, points));
        let spectrum = &mut in_pairs(points)[..inverse.len()];
        // The bin at the very edge of the band is in the filter's stopband.
        spectrum[inverse.len() / 2] = Complex32::ZERO;
        inverse.process_with_scratch(spectrum, scratch);
    }
}

/// The default slot's first filter, narrowed to the output's band.
fn taps(narrowing: f64) -> Vec<f64> {
    let Slot { kernel, oversampling, .. } = Slot::CLEAN;
    let reach = (Band::FULL.reach() as f64 * narrowing).ceil() as usize;
    let lowpass = Lowpass::stopping_at(0.5 / narrowing, reach, FIRST_BETA);
    convolve(&lowpass.taps(2), &pre_emphasis::taps(&kernel.polynomial(oversampling), 2, Band::FULL))
}

fn in_pairs(samples: &mut [[f32; 1]]) -> &mut [Complex32] {
    // SAFETY: a `Complex32` is two floats, laid out as in C, and the length counts whole pairs.
    unsafe { std::slice::from_raw_parts_mut(samples.as_mut_ptr().cast(), samples.len() / 2) }
}

#[inline(always)]
fn fill(mut window: &mut [[f32; 1]], input: &VecDeque<f32>) {
    for part in <[_; 2]>::from(input.as_slices()) {
        let (filled, rest) = window.split_at_mut(part.len().min(window.len()));
        filled.iter_mut().zip(part).for_each(|(out, sample)| *out = [audible(*sample)]);
        window = rest;
    }
    window.fill([0.0]);
}

/// From the spectrum of the input's pairs to that of the points' pairs. Each is worked on from both
/// ends inwards, as the spectrum of real numbers is its own mirror image.
#[inline(always)]
fn weigh<S: Simd>(
    simd: S,
    packed: &[[f32; 1]],
    factors: &[[Vec<[f32; 1]>; 2]; 3],
    out: &mut [[f32; 1]],
) {
    let (lanes, [unpack, above, below]) = (S::f32s::LEN, factors);
    for bin in (0..unpack[0].len()).step_by(lanes) {
        let (near, from_end) = (2 * bin, 2 * (bin + lanes));
        let (own, far) = (&packed[near..], &packed[packed.len() - from_end..]);
        let own = simd::load(simd, own).deinterleave(simd::load(simd, &own[lanes..]));
        let far = simd::load(simd, far).deinterleave(simd::load(simd, &far[lanes..]));
        let mirrored = (far.0.reverse(), -far.1.reverse());

        let odd = times(simd, (own.0 - mirrored.0, own.1 - mirrored.1), unpack, bin);
        let spectrum = (mirrored.0 + odd.0, mirrored.1 + odd.1);
        let rising = times(simd, spectrum, above, bin);
        let falling = times(simd, (spectrum.0, -spectrum.1), below, bin);
        let falling = (falling.0.reverse(), falling.1.reverse());
        for (at, (real, imaginary)) in [(near, rising), (out.len() - from_end, falling)] {
            let (low, high) = real.interleave(imaginary);
            simd::store::<S, 1>(low, &mut out[at..]);
            simd::store::<S, 1>(high, &mut out[at + lanes..]);
        }
    }
}

/// The product of complex numbers with the factors from `bin` on.
#[inline(always)]
fn times<S: Simd>(
    simd: S,
    (real, imaginary): (S::f32s, S::f32s),
    [reals, imaginaries]: &[Vec<[f32; 1]>; 2],
    bin: usize,
) -> (S::f32s, S::f32s) {
    let by = (simd::load(simd, &reals[bin..]), simd::load(simd, &imaginaries[bin..]));
    (real.mul_sub(by.0, imaginary * by.1), real.mul_add(by.1, imaginary * by.0))
}
