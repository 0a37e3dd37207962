//! Meters. Frequencies are in cycles per frame.
//!
//! Each fails on NaN. Those that look for a fault take the worse channel, and those that measure
//! one line take the left.

use crate::Frame;
use crate::signal::TONE_LEVEL;
use realfft::RealFftPlanner;
use realfft::num_complex::Complex64;
use std::cell::RefCell;
use std::f64::consts::{PI, TAU};

/// Half the width of a line under the window, in bins.
const LINE_BINS: f64 = 10.0;

pub fn db(amplitude: f64) -> f64 {
    assert!(!amplitude.is_nan(), "the level is not a number");
    20.0 * amplitude.max(1e-30).log10()
}

pub fn peak(frames: &[Frame]) -> f64 {
    frames
        .as_flattened()
        .iter()
        .map(|sample| f64::from(sample.abs()))
        .fold(0.0, |peak, level| if level > peak || level.is_nan() { level } else { peak })
}

pub fn rms(frames: &[Frame]) -> f64 {
    let energy: f64 = frames.as_flattened().iter().map(|sample| f64::from(*sample).powi(2)).sum();
    assert!(energy.is_finite(), "the level is not a number");
    (energy / (2 * frames.len()) as f64).sqrt()
}

/// The frames, and the same with the channels swapped unless they are equal.
fn each_channel_as_left(frames: &[Frame]) -> impl Iterator<Item = Vec<Frame>> {
    assert!(peak(frames).is_finite(), "the level is not a number");
    let is_stereo = frames.iter().any(|[left, right]| left != right);
    let swapped = is_stereo.then(|| frames.iter().map(|&[left, right]| [right, left]).collect());
    [frames.to_vec()].into_iter().chain(swapped)
}

pub fn difference(first: &[Frame], second: &[Frame]) -> Vec<Frame> {
    assert_eq!(first.len(), second.len());
    first
        .iter()
        .zip(second)
        .map(|(first, second)| [first[0] - second[0], first[1] - second[1]])
        .collect()
}

pub fn difference_db(first: &[Frame], second: &[Frame]) -> f64 {
    let peak = peak(&difference(first, second));
    assert!(peak.is_finite());
    db(peak)
}

/// The exponential of a semicircle: much like Kaiser's window, with side lobes below −200 dB.
fn window(index: usize, length: usize) -> f64 {
    let position = (2 * index + 1) as f64 / length as f64 - 1.0;
    (26.0 * ((1.0 - position * position).sqrt() - 1.0)).exp()
}

fn windowed(frames: &[Frame]) -> Vec<f64> {
    let weights: Vec<f64> = (0..frames.len()).map(|index| window(index, frames.len())).collect();
    let scale = 2.0 / weights.iter().sum::<f64>();
    frames.iter().zip(weights).map(|(frame, weight)| f64::from(frame[0]) * weight * scale).collect()
}

/// The amplitude and phase of one frequency, as a cosine at the first frame.
pub fn line(frames: &[Frame], frequency: f64) -> Complex64 {
    windowed(frames)
        .iter()
        .enumerate()
        .map(|(index, sample)| sample * Complex64::cis(-TAU * frequency * index as f64))
        .sum()
}

/// The level of one frequency, relative to the test tone.
pub fn line_db(frames: &[Frame], frequency: f64) -> f64 {
    db(line(frames, frequency).norm() / TONE_LEVEL)
}

/// The frequency of the strongest line apart from any at `except`, and its level relative to the test tone.
pub fn strongest_line(frames: &[Frame], except: Option<f64>) -> (f64, f64) {
    let lines = each_channel_as_left(frames).map(|frames| strongest_left_line(&frames, except));
    lines.max_by(|first, second| first.1.total_cmp(&second.1)).unwrap()
}

fn strongest_left_line(frames: &[Frame], except: Option<f64>) -> (f64, f64) {
    let mut samples = windowed(frames);
    // A line at 0 or at Nyquist has no mirror image to share its level with, and would read double.
    let weights = windowed(&vec![[1.0; 2]; frames.len()]);
    for odd_sign in [1.0, -1.0] {
        let sign = |index: usize| if index.is_multiple_of(2) { 1.0 } else { odd_sign };
        let amplitude =
            samples.iter().enumerate().map(|(index, sample)| sign(index) * sample).sum::<f64>()
                / 2.0;
        for (index, (sample, weight)) in samples.iter_mut().zip(&weights).enumerate() {
            *sample -= amplitude / 2.0 * sign(index) * weight;
        }
    }
    let size = 4 * frames.len().next_power_of_two();
    samples.resize(size, 0.0);
    let transform = RealFftPlanner::new().plan_fft_forward(size);
    let mut bins = transform.make_output_vec();
    transform.process(&mut samples, &mut bins).unwrap();
    let is_other = |bin: &usize| {
        except.is_none_or(|line| {
            (*bin as f64 / size as f64 - line).abs() * frames.len() as f64 > LINE_BINS
        })
    };
    let best = (0..bins.len())
        .filter(is_other)
        .max_by(|first, second| bins[*first].norm_sqr().total_cmp(&bins[*second].norm_sqr()))
        .unwrap();
    // A line is very nearly a parabola in dB.
    let [before, at, after] = [best.max(1) - 1, best, (best + 1).min(bins.len() - 1)]
        .map(|bin| db(bins[bin].norm() / TONE_LEVEL));
    let offset =
        (0.5 * (before - after) / (before - 2.0 * at + after).min(-1e-12)).clamp(-0.5, 0.5);
    ((best as f64 + offset) / size as f64, at)
}

/// The peak above `cutoff`, in dBFS: a click, where the signal itself lies well below it. It fails
/// on silence, which has no click and proves nothing.
#[track_caller]
pub fn click_db(frames: &[Frame], cutoff: f64) -> f64 {
    assert!(peak(frames) > 1e-3, "there is no sound to judge");
    worst_click(frames, cutoff).1
}

/// The frame and the level of the peak above `cutoff`, for a search in which silence is allowed.
pub fn worst_click(frames: &[Frame], cutoff: f64) -> (usize, f64) {
    const TAPS: usize = 255;
    // The filter runs by fast convolution, on overlapping chunks of this length.
    const CHUNK: usize = 4096;
    let lowpass = |tap: usize| {
        let time = tap as f64 - (TAPS / 2) as f64;
        window(tap, TAPS)
            * if time == 0.0 { 2.0 * cutoff } else { (TAU * cutoff * time).sin() / (PI * time) }
    };
    thread_local!(static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new()));
    let (forward, inverse) =
        PLANNER.with_borrow_mut(|it| (it.plan_fft_forward(CHUNK), it.plan_fft_inverse(CHUNK)));
    let spectrum = |mut samples: Vec<f64>| {
        let mut bins = forward.make_output_vec();
        samples.resize(CHUNK, 0.0);
        forward.process(&mut samples, &mut bins).unwrap();
        bins
    };
    let highpass = |tap| (f64::from(tap == TAPS / 2) - lowpass(tap)) / CHUNK as f64;
    let response = spectrum((0..TAPS).map(highpass).collect());
    assert!(frames.len() > TAPS);
    let (mut worst, mut filtered) = ((0, 0.0), inverse.make_output_vec());
    for frames in each_channel_as_left(frames) {
        for first in (0..=frames.len() - TAPS).step_by(CHUNK + 1 - TAPS) {
            let chunk = &frames[first..frames.len().min(first + CHUNK)];
            let mut bins = spectrum(chunk.iter().map(|frame| frame[0].into()).collect());
            bins.iter_mut().zip(&response).for_each(|(bin, gain)| *bin *= gain);
            inverse.process(&mut bins, &mut filtered).unwrap();
            for (index, sample) in filtered[TAPS - 1..chunk.len()].iter().enumerate() {
                if sample.abs() > worst.1 {
                    worst = (first + index + TAPS / 2, sample.abs());
                }
            }
        }
    }
    (worst.0, db(worst.1))
}

/// The lowest and highest level of a tone of known frequency, in dB relative to the test tone.
pub fn envelope_db(frames: &[Frame], frequency: f64) -> (f64, f64) {
    // Two samples about a quarter of a period apart give the amplitude.
    let gap = (0.25 / frequency).round().max(1.0) as usize;
    let (sin, cos) = (TAU * frequency * gap as f64).sin_cos();
    let pairs = frames.as_flattened().iter().zip(frames[gap..].as_flattened());
    let levels = pairs.map(|(&now, &later)| {
        let (now, later) = (f64::from(now), f64::from(later));
        db(now.hypot((later - now * cos) / sin) / TONE_LEVEL)
    });
    levels.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), level| {
        (low.min(level), high.max(level))
    })
}

/// The frequency of a tone over each of its periods.
pub fn period_frequencies(frames: &[Frame]) -> Vec<f64> {
    let rises =
        frames.windows(2).enumerate().filter(|(_, pair)| pair[0][0] < 0.0 && pair[1][0] >= 0.0);
    let crossings: Vec<f64> = rises
        .map(|(index, pair)| index as f64 + f64::from(pair[0][0] / (pair[0][0] - pair[1][0])))
        .collect();
    crossings.windows(2).map(|pair| (pair[1] - pair[0]).recip()).collect()
}

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!(
        (actual - expected).abs() <= tolerance,
        "{what:?}: {actual} is not within {tolerance} of {expected}"
    );
}

#[track_caller]
pub fn assert_below(actual: f64, limit: f64, what: impl std::fmt::Debug) {
    assert!(actual < limit, "{what:?}: {actual} is not below {limit}");
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::{silence, tone};
    use std::panic::catch_unwind;

    #[test]
    fn a_click_is_found_in_either_channel_at_its_level() {
        // Some of these lie where two of the meter's chunks meet.
        for (channel, place) in [(0, 127), (1, 1000), (0, 3968), (1, 3969), (0, 9872)] {
            let mut frames = tone(0.005, 10_000);
            frames[place][channel] += 0.001;
            // An impulse has three quarters of its spectrum above an eighth of the sample rate.
            let (frame, level_db) = worst_click(&frames, 0.125);
            assert_eq!(frame, place);
            assert_close(level_db, db(0.00075), 0.01, channel);
        }
    }

    #[test]
    fn silence_and_nan_fail_where_they_would_pass_for_clean() {
        let mut broken = tone(0.005, 2000);
        broken[1000][1] = f32::NAN;
        assert!(catch_unwind(|| click_db(&silence(2000), 0.125)).is_err());
        assert!(catch_unwind(|| click_db(&broken, 0.125)).is_err());
        assert!(catch_unwind(|| strongest_line(&broken, None)).is_err());
        assert!(catch_unwind(|| rms(&broken)).is_err());
        assert!(catch_unwind(|| db(peak(&broken))).is_err());
    }
}
