//! How two recordings relate at each frequency, by Welch's method, and the correlations that gives.

use super::{Correlation, Peak};
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// The least length of one transform. It holds the longest delay, and most of a room's decay.
const WINDOW_SECONDS: f64 = 0.6;
const LOWEST_HZ: f64 = 20.0;
const HIGHEST_HZ: f64 = 22_000.0;
/// Of the sample rate. Above it, converters and interpolators each go their own way.
const HIGHEST_SHARE: f64 = 0.445;
/// Bins this far below the strongest hold only leakage and rounding, and are faded out: −80 dB.
const POWER_FLOOR: f64 = 1e-8;
/// Coherence in one bin is too noisy to weigh by, so it is averaged over about this many to each side.
const COHERENCE_BINS: f64 = 30.0;
/// What changes more slowly than this along the spectrum is tone colour, and not a reflection.
const COLOUR_BINS: f64 = 100.0;
/// A reflection comes at least this long after its sound.
const SOONEST_REFLECTION_SECONDS: f64 = 0.000_67;
const POINTS_PER_FRAME: usize = 4;

/// Every list has a value for each bin, from 0 up to the highest frequency that is used.
pub struct CrossSpectrum {
    pub sample_rate_hz: f64,
    window_frames: usize,
    /// The whole frames of delay that were taken out before the transforms.
    shift_frames: f64,
    /// Scaled by the two recordings' total energies.
    plain: Vec<Complex64>,
    /// Scaled by their energies in that bin, so that its size is 1 where they agree fully.
    coherency: Vec<Complex64>,
    /// They add up to 1.
    weights: Vec<f64>,
    /// The coherency, without the phase that reflections account for.
    direct: Vec<Complex64>,
    /// The logarithm of the reference's level over the track's, without reflections' ripple.
    pub log_gains: Vec<f64>,
}

impl CrossSpectrum {
    /// For the track and the reference, with a gain for each frame of both. It is most
    /// exact near a delay of `around_frames`.
    pub fn new(
        recordings: [&[f32]; 2],
        gains: &[f64],
        sample_rate_hz: f64,
        around_frames: f64,
    ) -> Self {
        let window_frames =
            ((WINDOW_SECONDS * sample_rate_hz) as usize).next_power_of_two().max(64);
        let bin_of = |hz: f64| (hz / sample_rate_hz * window_frames as f64) as usize;
        let used = bin_of(LOWEST_HZ)..bin_of(HIGHEST_HZ.min(HIGHEST_SHARE * sample_rate_hz));
        let shift_frames = around_frames.round();
        let shifted = overlap(recordings, gains, shift_frames as isize);
        let (mut cross, mut powers) = welch(&shifted, window_frames, used.end);
        cross.iter_mut().take(used.start).for_each(|bin| *bin = Complex64::ZERO);

        let mut energies = 1.0;
        for powers in &mut powers {
            let audible = || powers.iter().skip(used.start).copied();
            let floor = POWER_FLOOR * audible().fold(1e-30, f64::max);
            energies *= audible().sum::<f64>() + floor;
            powers.iter_mut().for_each(|power| *power += floor);
        }
        let [track, reference] = &powers;
        let coherency = each(used.end, |bin| cross[bin] / (track[bin] * reference[bin]).sqrt());
        let coherence = smoothed(&each(used.end, |bin| coherency[bin].norm_sqr()), COHERENCE_BINS);
        // Hannan and Thomson's weights, c / (1 − c), with a ceiling, and lower where c may be chance.
        let weights = each(used.end, |bin| {
            coherency[bin].norm_sqr() * coherence[bin].powi(2) / (1.05 - coherence[bin])
        });
        let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);

        let log_gains = each(used.end, |bin| 0.5 * (reference[bin] / track[bin]).ln());
        let soonest_frames = (SOONEST_REFLECTION_SECONDS * sample_rate_hz) as usize;
        let reflections = reflections(&log_gains, &coherence, window_frames, soonest_frames);
        Self {
            sample_rate_hz,
            window_frames,
            shift_frames,
            plain: each(used.end, |bin| cross[bin] / energies.sqrt()),
            weights: each(used.end, |bin| weights[bin] / total),
            direct: each(used.end, |bin| coherency[bin] * Complex64::cis(-reflections[bin].im)),
            log_gains: each(used.end, |bin| log_gains[bin] - reflections[bin].re),
            coherency,
        }
    }

    /// In radians per frame.
    pub fn frequency(&self, bin: f64) -> f64 {
        TAU * bin / self.window_frames as f64
    }

    /// With each frequency weighted by how well the recordings agree there.
    pub fn correlation(&self, reach_frames: f64) -> Correlation {
        let weighted = each(self.weights.len(), |bin| self.coherency[bin] * self.weights[bin]);
        self.transformed(&weighted, reach_frames)
    }

    /// With each frequency weighted by its level.
    pub fn plain_correlation(&self, reach_frames: f64) -> Correlation {
        self.transformed(&self.plain, reach_frames)
    }

    /// Of [`Self::correlation`].
    pub fn height_at(&self, delay_frames: f64) -> f64 {
        let turned = self.turned(&self.coherency, delay_frames);
        turned.zip(&self.weights).map(|(bin, weight)| bin.re * weight).sum()
    }

    /// The direct sound's coherency, with this delay taken out.
    pub fn direct_at(&self, delay_frames: f64) -> impl Iterator<Item = Complex64> {
        self.turned(&self.direct, delay_frames)
    }

    pub fn direct_peak_near(&self, delay_frames: f64) -> Peak {
        let terms = self.direct.iter().zip(&self.weights).enumerate();
        let terms = terms.map(|(bin, (it, weight))| (self.frequency(bin as f64), it * weight));
        let top = climb(&terms.collect::<Vec<_>>(), delay_frames - self.shift_frames);
        Peak { delay_frames: top.delay_frames + self.shift_frames, ..top }
    }

    fn turned(&self, bins: &[Complex64], delay_frames: f64) -> impl Iterator<Item = Complex64> {
        let radians_per_bin = self.frequency(1.0) * (delay_frames - self.shift_frames);
        (0..).zip(bins).map(move |(bin, it)| it * Complex64::cis(f64::from(bin) * radians_per_bin))
    }

    fn transformed(&self, bins: &[Complex64], reach_frames: f64) -> Correlation {
        let curve = inverse(bins.iter().copied(), POINTS_PER_FRAME * self.window_frames);
        let step_frames = (POINTS_PER_FRAME as f64).recip();
        let [reach, shift] =
            [reach_frames, self.shift_frames].map(|it| (it / step_frames) as isize);
        // The inverse transform counts each bin twice, once for its negative frequency.
        let height =
            |at: isize| 0.5 * curve[(at - shift).rem_euclid(curve.len() as isize) as usize];
        Correlation {
            first_frame: -reach as f64 * step_frames,
            step_frames,
            heights: (-reach..=reach).map(|at| height(at) as f32).collect(),
        }
    }
}

/// The nearest peak, of either sign, of a sum of cosines, each given by its frequency and its phasor.
pub fn climb(terms: &[(f64, Complex64)], mut delay_frames: f64) -> Peak {
    let mut height = 0.0;
    for _ in 0..6 {
        let (mut slope, mut curvature) = (0.0, 0.0);
        height = 0.0;
        for (frequency, phasor) in terms {
            let turned = phasor * Complex64::cis(frequency * delay_frames);
            height += turned.re;
            slope -= turned.im * frequency;
            curvature -= turned.re * frequency * frequency;
        }
        // Newton's step, kept short so that it cannot leave for another peak.
        let step = (-slope / curvature).clamp(-0.5, 0.5);
        if step.is_nan() || step.abs() < 1e-5 {
            break;
        }
        delay_frames += step;
    }
    Peak { delay_frames, height }
}

fn each<T>(count: usize, value: impl FnMut(usize) -> T) -> Vec<T> {
    (0..count).map(value).collect()
}

/// What the two have in common once the track is delayed, with no DC. Each is muted wherever either
/// is, so that a copy stays a copy.
fn overlap(recordings: [&[f32]; 2], gains: &[f64], delay: isize) -> [Vec<f64>; 2] {
    let starts = [-delay, delay].map(|skipped| skipped.max(0) as usize);
    let frames = gains.len().saturating_sub(delay.unsigned_abs());
    let gain = |frame: usize| gains[starts[0] + frame].min(gains[starts[1] + frame]);
    [0, 1].map(|which| {
        let sample = |frame: usize| f64::from(recordings[which][starts[which] + frame]);
        let mean = (0..frames).map(sample).sum::<f64>() / frames as f64;
        each(frames, |frame| (sample(frame) - mean) * gain(frame))
    })
}

/// The cross-spectrum and each power spectrum, summed over Hann windows that overlap by half.
fn welch(
    recordings: &[Vec<f64>; 2],
    window_frames: usize,
    bins: usize,
) -> (Vec<Complex64>, [Vec<f64>; 2]) {
    let transform = RealFftPlanner::new().plan_fft_forward(window_frames);
    let window = each(window_frames, |at| (PI * at as f64 / window_frames as f64).sin().powi(2));
    let (mut cross, mut powers) = (vec![Complex64::ZERO; bins], [vec![0.0; bins], vec![0.0; bins]]);
    let half = window_frames / 2;
    for centre in (0..recordings[0].len() + half).step_by(half) {
        let [track, reference] = recordings.each_ref().map(|samples| {
            let sample = |at: usize| samples.get((centre + at).wrapping_sub(half));
            let mut windowed =
                each(window_frames, |at| sample(at).map_or(0.0, |it| it * window[at]));
            let mut spectrum = transform.make_output_vec();
            transform.process(&mut windowed, &mut spectrum).expect("the lengths are as planned");
            spectrum
        });
        for bin in 0..bins {
            cross[bin] += track[bin].conj() * reference[bin];
            powers[0][bin] += track[bin].norm_sqr();
            powers[1][bin] += reference[bin].norm_sqr();
        }
    }
    (cross, powers)
}

/// Not divided by its length. The first bin is real, and those that are left out are 0.
fn inverse(bins: impl Iterator<Item = Complex64>, length: usize) -> Vec<f64> {
    let transform = RealFftPlanner::new().plan_fft_inverse(length);
    let (mut spectrum, mut output) = (transform.make_input_vec(), transform.make_output_vec());
    spectrum.iter_mut().zip(bins).skip(1).for_each(|(place, bin)| *place = bin);
    transform.process(&mut spectrum, &mut output).expect("the lengths are as planned");
    output
}

/// The mean of a one-pole filter run upwards and one run downwards.
fn smoothed(values: &[f64], width: f64) -> Vec<f64> {
    let follow = |state: &mut Option<f64>, value: &f64| {
        let mean = state.get_or_insert(*value);
        *mean += (value - *mean) / width;
        Some(*mean)
    };
    let downwards: Vec<f64> = values.iter().rev().scan(None, follow).collect();
    let upwards = values.iter().scan(None, follow);
    upwards.zip(downwards.iter().rev()).map(|(up, down)| 0.5 * (up + down)).collect()
}

/// The logarithm of the response of the reflections that one recording has and the other lacks.
///
/// They ripple its level along the spectrum. A reflection comes after its sound, so that ripple also
/// gives its phase: the minimum phase, which is found by keeping only the late half of the cepstrum.
fn reflections(
    log_gains: &[f64],
    coherence: &[f64],
    window_frames: usize,
    soonest_frames: usize,
) -> Vec<Complex64> {
    let colour = smoothed(log_gains, COLOUR_BINS);
    // Where the recordings hardly agree, the ripple is noise.
    let trust = |bin: usize| ((coherence[bin] - 0.25) / 0.35).clamp(0.0, 1.0);
    let ripple = (0..colour.len()).map(|bin| ((log_gains[bin] - colour[bin]) * trust(bin)).into());
    let mut cepstrum = inverse(ripple, window_frames);
    for (frames, value) in cepstrum.iter_mut().enumerate() {
        let is_reflection = (soonest_frames..window_frames / 2).contains(&frames);
        *value *= if is_reflection { 2.0 / window_frames as f64 } else { 0.0 };
    }
    let transform = RealFftPlanner::new().plan_fft_forward(window_frames);
    let mut spectrum = transform.make_output_vec();
    transform.process(&mut cepstrum, &mut spectrum).expect("the lengths are as planned");
    spectrum
}
