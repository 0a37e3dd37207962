//! The kernel with the best modified SNR, by a short series of linear programs.
//!
//! The measure is a ratio of two linear functions of the weights, so the differential correction
//! algorithm of rational approximation finds its global optimum.

use super::problem::{MAX_GAIN, Problem, Row, Shape, dot, scaled};
use crate::kernel::{Polynomial, snr};
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, ZeroConeT};

const MAX_ROUNDS: usize = 40;
/// About −270 dB. Below this, rounding in f64 decides the result.
const PRECISION_FLOOR: f64 = 3e-14;
/// The gain is bounded only on a grid; this leaves room for the peaks between its points.
const GRID_ALLOWANCE: f64 = 0.99;
/// The tones' gain may not sink below this, since pre-emphasis has to make up for it.
const MIN_PASSBAND_GAIN: f64 = 0.1;

/// Reports the SNR in dB after each round.
pub fn design(shape: Shape, mut report: impl FnMut(f64)) -> Polynomial {
    let problem = Problem::new(shape, 56, snr::STOPBANDS.min(shape.order / 2 + 4));
    let mut weights = problem.plain_weights();
    let mut worst = problem.worst_image(&weights, f64::INFINITY);
    for _ in 0..MAX_ROUNDS {
        let Some(candidate) = improve(&problem, &weights, worst) else { break };
        let candidate_worst = problem.worst_image(&candidate, worst);
        let progress = worst / candidate_worst;
        if progress > 1.0 {
            (weights, worst) = (candidate, candidate_worst);
            report(-20.0 * worst.log10());
        }
        if progress < 1.0001 || worst < PRECISION_FLOOR {
            break;
        }
    }
    problem.polynomial(&weights)
}

/// One round: minimises the margin by which any image exceeds `worst` times its tone.
fn improve(problem: &Problem, weights: &[f64], worst: f64) -> Option<Vec<f64>> {
    // Each is `row · weights + factor · margin ≤ limit`.
    let mut constraints: Vec<(Row, f64, f64)> = Vec::new();
    for tone in &problem.tones {
        let gain = dot(&tone.gain, weights);
        for (image, sign) in tone.images.iter().flat_map(|image| [(image, 1.0), (image, -1.0)]) {
            let excess = image
                .iter()
                .zip(&tone.gain)
                .map(|(image, tone)| (sign * image / worst - tone) / gain);
            constraints.push((excess.collect(), -1.0, 0.0));
        }
        constraints.push((scaled(&tone.gain, -1.0), 0.0, -MIN_PASSBAND_GAIN));
    }
    for row in &problem.bounded {
        constraints
            .extend([1.0, -1.0].map(|sign| (scaled(row, sign), 0.0, MAX_GAIN * GRID_ALLOWANCE)));
    }

    let directions = whitened_directions(constraints.iter().map(|(row, ..)| row), weights.len());
    let in_directions = |row: &Row, factor: f64| -> Row {
        directions.iter().map(|direction| dot(row, direction)).chain([factor]).collect()
    };
    let mut rows = vec![in_directions(&problem.dc_gain, 0.0)];
    let mut limits = vec![1.0 - dot(&problem.dc_gain, weights)];
    for (row, factor, limit) in &constraints {
        rows.push(in_directions(row, *factor));
        limits.push(limit - dot(row, weights));
    }

    let steps = minimise_last_variable(&rows, &limits)?;
    let moved = |(index, weight): (usize, &f64)| {
        weight
            + directions
                .iter()
                .zip(&steps)
                .map(|(direction, step)| direction[index] * step)
                .sum::<f64>()
    };
    Some(weights.iter().enumerate().map(moved).collect())
}

/// Changes of the weights whose effects on `rows` are orthonormal. In the weights themselves the
/// program is too ill-conditioned for any solver beyond about −120 dB.
fn whitened_directions<'a>(rows: impl Iterator<Item = &'a Row> + Clone, count: usize) -> Vec<Row> {
    let mut found: Vec<(Row, Row)> = Vec::new();
    for index in 0..count {
        let mut direction: Row = (0..count).map(|other| f64::from(other == index)).collect();
        let mut effect: Row = rows.clone().map(|row| row[index]).collect();
        // Gram–Schmidt, twice over to stay orthogonal in floating point.
        for (earlier_direction, earlier_effect) in found.iter().chain(&found) {
            let overlap = dot(&effect, earlier_effect);
            for (values, earlier) in
                [(&mut effect, earlier_effect), (&mut direction, earlier_direction)]
            {
                values
                    .iter_mut()
                    .zip(earlier)
                    .for_each(|(value, earlier)| *value -= overlap * earlier);
            }
        }
        let scale = dot(&effect, &effect).sqrt().recip();
        found.push((scaled(&direction, scale), scaled(&effect, scale)));
    }
    found.into_iter().map(|(direction, _)| direction).collect()
}

/// The first row is an equality, and the others are upper limits.
fn minimise_last_variable(rows: &[Row], limits: &[f64]) -> Option<Vec<f64>> {
    let count = rows[0].len();
    let objective: Row = (1..=count).map(|index| f64::from(index == count)).collect();
    let cones = [ZeroConeT(1), NonnegativeConeT(rows.len() - 1)];
    let settings = DefaultSettings { verbose: false, max_iter: 60, ..DefaultSettings::default() };
    let no_quadratic_cost = CscMatrix::zeros((count, count));
    let mut solver = DefaultSolver::new(
        &no_quadratic_cost,
        &objective,
        &CscMatrix::from(rows),
        limits,
        &cones,
        settings,
    )
    .ok()?;
    solver.solve();
    Some(solver.solution.x).filter(|steps| steps.iter().all(|step| step.is_finite()))
}
