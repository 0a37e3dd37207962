//! The frequency response of a kernel, accurate to about −300 dB.
//!
//! The textbook closed form cancels catastrophically near zero and deep in the stopbands. Here each
//! frequency is split into whole turns and an offset, so that sines are taken of the offset alone.

use super::Polynomial;
use std::f64::consts::TAU;

/// Below this frequency the recurrence for the moments loses digits, and their series is quick.
const SERIES_BELOW_RADIANS: f64 = 4.0;

pub fn gain(polynomial: &Polynomial, radians: f64) -> f64 {
    let turns = (radians.abs() / TAU).round();
    image_gain(polynomial, turns as usize, radians.abs() - turns * TAU)
}

/// The gain at `2π·band + offset`.
pub fn image_gain(polynomial: &Polynomial, band: usize, offset: f64) -> f64 {
    if polynomial.points == 1 {
        return moments(0, band, offset)[0];
    }
    let weights = polynomial.z_form.iter().flatten();
    let terms = basis(polynomial.points, polynomial.order(), band, offset);
    terms.iter().zip(weights).map(|(term, weight)| term * weight).sum()
}

/// What each z-form weight adds to the gain at `2π·band + offset`, in the order of the z-form.
pub fn basis(points: usize, order: usize, band: usize, offset: f64) -> Vec<f64> {
    let scale = 2.0 * sign_of_band(band);
    let phases: Vec<_> =
        (0..points / 2).map(|pair| (offset * (pair as f64 + 0.5)).sin_cos()).collect();
    let mut terms = Vec::with_capacity((order + 1) * phases.len());
    for (power, moment) in moments(order, band, offset).into_iter().enumerate() {
        let phase_term = |&(sin, cos): &(f64, f64)| if power % 2 == 0 { cos } else { sin };
        terms.extend(phases.iter().map(|phase| scale * moment * phase_term(phase)));
    }
    terms
}

fn sign_of_band(band: usize) -> f64 {
    if band.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// Over `−½ < z < ½`, the integral of `zᵖ·cos ωz` for even `p` and of `zᵖ·sin ωz` for odd `p`.
fn moments(order: usize, band: usize, offset: f64) -> Vec<f64> {
    let radians = TAU * band as f64 + offset;
    if radians.abs() < SERIES_BELOW_RADIANS {
        return (0..=order).map(|power| moment_by_series(power, radians)).collect();
    }
    let (sin, cos) = (offset / 2.0).sin_cos();
    let mut previous = 0.0;
    let by_parts = |power: usize| {
        let edges = 2.0 * sign_of_band(band) * 0.5_f64.powi(power as i32);
        let inner = power as f64 * previous;
        previous = if power.is_multiple_of(2) { edges * sin - inner } else { inner - edges * cos }
            / radians;
        previous
    };
    (0..=order).map(by_parts).collect()
}

fn moment_by_series(power: usize, radians: f64) -> f64 {
    let half = radians / 2.0;
    let mut term = if power.is_multiple_of(2) { 1.0 } else { half };
    let mut sum = 0.0;
    for degree in (power % 2..30).step_by(2) {
        sum += term / (power + degree + 1) as f64;
        term *= -half * half / ((degree + 1) * (degree + 2)) as f64;
    }
    sum * 0.5_f64.powi(power as i32)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Kernel, Oversampling};

    #[test]
    fn b_splines_are_powers_of_the_sinc_function() {
        let splines = [
            (Kernel::DropSample, 1),
            (Kernel::Linear, 2),
            (Kernel::BSpline4p3o, 4),
            (Kernel::BSpline6p5o, 6),
        ];
        for (kernel, power) in splines {
            for radians in [1e-9, 0.1, 3.0, 3.99, 4.01, TAU - 0.01, 9.0, 40.0] {
                let expected = ((radians / 2.0_f64).sin() / (radians / 2.0)).powi(power);
                let error = kernel.response(Oversampling::X2, radians) - expected;
                assert!(error.abs() < 2e-15, "{kernel:?} at {radians}: {error:e}");
            }
        }
    }

    #[test]
    fn the_response_is_the_transform_of_the_impulse_response() {
        const STEP: f64 = 1.0 / 4096.0;
        for kernel in Kernel::ALL {
            let polynomial = kernel.polynomial(Oversampling::X4);
            for radians in [0.3, 2.0, 7.0] {
                let times = (0..4 * 4096).map(|index| (f64::from(index) + 0.5) * STEP);
                let sum: f64 =
                    times.map(|time| polynomial.impulse(time, 0) * (radians * time).cos()).sum();
                assert!((2.0 * STEP * sum - gain(&polynomial, radians)).abs() < 1e-6, "{kernel:?}");
            }
        }
    }

    #[test]
    fn derivatives_are_the_slopes_of_the_impulse_response() {
        let polynomial = Kernel::Optimal6p5o.polynomial(Oversampling::X2);
        for (time, derivative) in [(-1.3, 0), (0.4, 0), (2.2, 1), (-0.7, 1)] {
            let rise = polynomial.impulse(time + 1e-6, derivative)
                - polynomial.impulse(time - 1e-6, derivative);
            assert!((rise / 2e-6 - polynomial.impulse(time, derivative + 1)).abs() < 1e-8);
        }
    }
}
