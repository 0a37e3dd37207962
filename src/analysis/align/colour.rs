//! Telling a delay from a difference in tone colour.
//!
//! A duller microphone is also a little slower, so the correlation peaks just after the sound has
//! arrived. Where a simple filter explains both how the two differ in level and how their phase
//! bends, that filter's own delay is left out.

use super::Peak;
use super::cross_spectrum::{CrossSpectrum, climb};
use realfft::num_complex::Complex64;
use std::f64::consts::{PI, SQRT_2};
use std::ops::Range;

/// About 190 Hz. Over a band this wide, whatever comes 5 ms or more after the peak cancels out.
const NARROWEST_BINS: usize = 128;
/// A band is at least its frequency over this wide, so that weak treble still rises above noise.
const BAND_Q: usize = 5;
/// Neighbouring bins of a Hann window are much alike, so only this share of them is independent.
const INDEPENDENT_SHARE: f64 = 1.0 / 3.0;
/// Of a band's power over its variance. Noise alone gets this far in one band of 3,000.
const LEAST_SNR: f64 = 8.0;
/// In radians. Reflections leave about this much in the narrowest band, however little noise it has.
const PHASE_DOUBT: f64 = 0.06;
/// Smaller squared errors of phase and of level count as these, so no filter improves on a copy.
const LEAST_ERRORS: [f64; 2] = [1e-4, 1e-3];
const LEAST_BANDS: usize = 4;
/// The filters' corners are a quarter of an octave apart, from here up.
const LOWEST_CORNER_HZ: f64 = 100.0;
/// A filter must bring the product of the errors in phase and in level down to this share.
const CONVINCING_SHARE: f64 = 0.3;
/// A filter's delay is looked for in this many steps to each side.
const SEARCH_STEPS: i32 = 24;

/// The direct sound, in one band in which it stands above the noise.
struct Band {
    /// In radians per frame.
    frequency: f64,
    /// Of size 1.
    phase: Complex64,
    /// The logarithm of the gain from track to reference, if all noise is in the reference, and if
    /// it is all in the track.
    log_gains: [f64; 2],
    /// They add up to 1.
    weight: f64,
}

/// How well one filter explains the bands.
struct Fit {
    /// What is left of the delay, from the peak's.
    peak: Peak,
    phase_error: f64,
    level_error: f64,
}

/// `peak` is the direct sound's.
pub fn without_colour(spectrum: &CrossSpectrum, peak: Peak) -> Peak {
    let bands = bands(spectrum, peak.delay_frames);
    if bands.len() < LEAST_BANDS {
        return peak;
    }
    let uncoloured = fit(&bands, &vec![Complex64::ONE; bands.len()]);
    let error = |fit: &Fit| fit.phase_error * fit.level_error;
    let coloured = filters(&bands, spectrum.sample_rate_hz)
        .map(|responses| fit(&bands, &responses))
        .min_by(|first, second| error(first).total_cmp(&error(second)))
        // An equaliser with linear phase changes the level alone, and has no delay to leave out.
        .filter(|best| best.phase_error < uncoloured.phase_error)
        .filter(|best| error(best) < CONVINCING_SHARE * error(&uncoloured));
    let left = coloured.unwrap_or(uncoloured).peak;
    Peak {
        delay_frames: peak.delay_frames + left.delay_frames,
        height: peak.height.copysign(left.height),
    }
}

fn bands(spectrum: &CrossSpectrum, delay_frames: f64) -> Vec<Band> {
    let bins: Vec<(Complex64, f64)> =
        spectrum.direct_at(delay_frames).zip(spectrum.log_gains.iter().copied()).collect();
    let band = |edges: Range<usize>| {
        let (count, middle) = (edges.len() as f64, 0.5 * (edges.start + edges.end - 1) as f64);
        let bins = &bins[edges];
        let mean_with_gain_to = |power: f64| {
            let scaled = bins.iter().map(|(bin, log_gain)| bin * (power * log_gain).exp());
            scaled.sum::<Complex64>() / count
        };
        let mean = mean_with_gain_to(0.0);
        let scatter = bins.iter().map(|(bin, _)| (bin - mean).norm_sqr()).sum::<f64>() / count;
        let snr = mean.norm_sqr() / (scatter / (INDEPENDENT_SHARE * count) + 1e-6);
        (snr > LEAST_SNR).then(|| Band {
            frequency: spectrum.frequency(middle),
            phase: mean / mean.norm(),
            log_gains: [1.0, -1.0].map(|power| power * mean_with_gain_to(power).norm().ln()),
            weight: (snr.recip() + PHASE_DOUBT.powi(2) * NARROWEST_BINS as f64 / count).recip(),
        })
    };
    let end_of = |start: usize| (start + NARROWEST_BINS.max(start / BAND_Q)).min(bins.len());
    let starts = std::iter::successors(Some(NARROWEST_BINS / 2), |start| Some(end_of(*start)));
    let starts = starts.take_while(|start| start + NARROWEST_BINS <= bins.len());
    let mut bands: Vec<Band> = starts.filter_map(|start| band(start..end_of(start))).collect();
    let total: f64 = bands.iter().map(|band| band.weight).sum();
    bands.iter_mut().for_each(|band| band.weight /= total);
    bands
}

/// The response in each band of every first-order low-pass, high-pass and shelf, and of every
/// second-order Butterworth filter, on either recording.
fn filters(bands: &[Band], sample_rate_hz: f64) -> impl Iterator<Item = Vec<Complex64>> {
    let corners_hz = (0..).map(|step| LOWEST_CORNER_HZ * (f64::from(step) / 4.0).exp2());
    // Frequencies are warped, as by the bilinear transform.
    let corners: Vec<f64> = corners_hz
        .take_while(|hz| *hz < (0.4 * sample_rate_hz).min(20_000.0))
        .map(|hz| (PI * hz / sample_rate_hz).tan())
        .collect();
    // Each is a numerator and a denominator, as the coefficients of 1, s and s².
    let mut shapes = Vec::new();
    for (place, &corner) in corners.iter().enumerate() {
        let (first_order, second_order) =
            ([corner, 1.0, 0.0], [corner * corner, SQRT_2 * corner, 1.0]);
        shapes.extend([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(|above| [above, first_order]));
        shapes.extend([[1.0, 0.0, 0.0], [0.0, 0.0, 1.0]].map(|above| [above, second_order]));
        shapes.extend(corners[..place].iter().map(|&lower| [[lower, 1.0, 0.0], first_order]));
    }
    let on_either = shapes.into_iter().flat_map(|[above, below]| [[above, below], [below, above]]);
    on_either.map(move |[above, below]| {
        let response = |band: &Band| {
            let s = Complex64::new(0.0, (band.frequency / 2.0).tan());
            let value = |terms: [f64; 3]| terms[0] + s * (terms[1] + s * terms[2]);
            value(above) / value(below)
        };
        bands.iter().map(response).collect()
    })
}

fn fit(bands: &[Band], responses: &[Complex64]) -> Fit {
    let left = |(band, response): (&Band, &Complex64)| {
        (band.frequency, band.weight * band.phase * response.conj() / response.norm())
    };
    let terms: Vec<_> = bands.iter().zip(responses).map(left).collect();
    let peak = climb(&terms, highest_step(&terms));

    // The variance of what the filter leaves of the level, wherever the noise is taken to be.
    let log_responses: Vec<f64> = responses.iter().map(|response| response.norm().ln()).collect();
    let level_error = |tracks_share: f64| {
        let moments = bands.iter().zip(&log_responses).fold([0.0; 2], |sums, (band, filters)| {
            let [low, high] = band.log_gains;
            let left = low + tracks_share * (high - low) - filters;
            [sums[0] + band.weight * left, sums[1] + band.weight * left * left]
        });
        moments[1] - moments[0] * moments[0]
    };
    let level_error =
        [0.0, 0.25, 0.5, 0.75, 1.0].map(level_error).into_iter().fold(f64::MAX, f64::min);
    Fit {
        peak,
        phase_error: 2.0 * (1.0 - peak.height.abs()) + LEAST_ERRORS[0],
        level_error: level_error + LEAST_ERRORS[1],
    }
}

/// The delay near 0 at which a sum of cosines is largest, to within a radian of the highest of them.
fn highest_step(terms: &[(f64, Complex64)]) -> f64 {
    let step_frames = terms[terms.len() - 1].0.recip();
    let mut heights = [0.0; 2 * SEARCH_STEPS as usize + 1];
    for (frequency, phasor) in terms {
        let turn = Complex64::cis(frequency * step_frames);
        let mut turned = phasor * turn.powi(-SEARCH_STEPS);
        for height in &mut heights {
            *height += turned.re;
            turned *= turn;
        }
    }
    let steps = (-SEARCH_STEPS..).zip(heights.map(f64::abs));
    let highest = steps.max_by(|first, second| first.1.total_cmp(&second.1));
    highest.map_or(0.0, |(step, _)| f64::from(step) * step_frames)
}
