//! The kernel with the best modified SNR, by a short series of linear programs.
//!
//! The measure is a ratio of two linear functions of the weights, so the differential correction
//! algorithm of rational approximation finds its global optimum.

use super::ideal_delay::IdealDelay;
use super::problem::{MAX_GAIN, Problem, Row, Shape, dot, largest_gain, scaled};
use super::rounds::{self, Goal};
use super::solver::{self, Program};
use super::watch::{Brake, Watch};
use clarabel::solver::{NonnegativeConeT, ZeroConeT};
use polyspeed_resample::internals::{Polynomial, snr};

const SOLVER_RELIABLE_DB: f64 = 150.0;
/// The gain is bounded only on a grid; this leaves room for the peaks between its points.
const GRID_ALLOWANCE: f64 = 0.99;
/// The tones' gain may not sink below this, since pre-emphasis has to make up for it.
const MIN_PASSBAND_GAIN: f64 = 0.1;

/// Reports after each round. At 1x, which has no modified SNR, the goal is an ideal delay.
pub fn design(shape: Shape, watch: &mut Watch) -> Polynomial {
    design_until(shape, &|_| false, watch)
}

/// Ends early, with the first kernel that `will_do`.
pub fn design_until(
    shape: Shape,
    will_do: &dyn Fn(&Polynomial) -> bool,
    watch: &mut Watch,
) -> Polynomial {
    if shape.ratio == 1 {
        return rounds::run(&IdealDelay::new(shape), shape, will_do, watch).0;
    }
    let (polynomial, snr_db) = rounds::run(&problem_for(shape), shape, will_do, watch);
    if watch.brake.is_pulled()
        || will_do(&polynomial)
        || shape.points < 8
        || shape.ratio < 8
        || !(SOLVER_RELIABLE_DB..-20.0 * Problem::PRECISION_FLOOR.log10()).contains(&snr_db)
    {
        return polynomial;
    }
    // The solver may have run out of digits early. A design for a lower ratio serves this one too.
    let lower = design_until(Shape { ratio: shape.ratio / 2, ..shape }, will_do, watch);
    if snr::worst_image(&lower, shape.ratio).snr_db > snr_db { lower } else { polynomial }
}

impl Goal for Problem {
    const MAX_ROUNDS: usize = 40;
    const LEAST_PROGRESS: f64 = 1.0001;
    /// About −270 dB.
    const PRECISION_FLOOR: f64 = 3e-14;

    fn worst_error(&self, weights: &[f64], limit: f64) -> f64 {
        self.worst_image(weights, limit)
    }

    fn improve(&self, weights: &[f64], worst: f64, brake: &Brake) -> Option<Vec<f64>> {
        solve(self, weights, &limits_on_images(self, weights, worst, 1.0), brake)
    }

    fn polynomial(&self, weights: &[f64]) -> Polynomial {
        Problem::polynomial(self, weights)
    }
}

/// Gives up `db` of modified SNR to lower the worst line at speeds such as 1/4, 1/3 and 3/4.
///
/// There the head visits only a few phases, and the images of many stopbands land on one line. A
/// design with all its stopbands at the same height suffers most.
#[cfg(feature = "cli")]
pub fn trade_for_simple_speeds(shape: Shape, best: &Polynomial, db: f64) -> Polynomial {
    let (problem, weights) = (problem_for(shape), best.z_form.concat());
    let worst = problem.worst_image(&weights, f64::INFINITY);
    let allowed = worst * 10_f64.powf(db / 20.0);
    let mut constraints = limits_on_images(&problem, &weights, allowed, 0.0);
    for tone in &problem.tones {
        let scale = (allowed * dot(&tone.gain, &weights)).recip();
        constraints.extend(
            super::problem::simple_speed_lines(shape, tone.radians)
                .iter()
                .map(|line| (scaled(line, scale), -1.0, 0.0)),
        );
    }
    problem
        .polynomial(&solve(&problem, &weights, &constraints, &Brake::default()).unwrap_or(weights))
}

fn problem_for(shape: Shape) -> Problem {
    Problem::new(shape, 56, snr::STOPBANDS.min(shape.order / 2 + 4))
}

/// `row · weights + factor · margin ≤ limit`, where the margin is what a program minimises.
type Constraint = (Row, f64, f64);

/// No image may exceed `worst` times its tone, except by `margin_factor` times the margin.
fn limits_on_images(
    problem: &Problem,
    weights: &[f64],
    worst: f64,
    margin_factor: f64,
) -> Vec<Constraint> {
    let mut constraints = Vec::new();
    for tone in &problem.tones {
        let gain = dot(&tone.gain, weights);
        for (image, sign) in tone.images.iter().flat_map(|image| [(image, 1.0), (image, -1.0)]) {
            let excess = image
                .iter()
                .zip(&tone.gain)
                .map(|(image, tone)| (sign * image / worst - tone) / gain);
            constraints.push((excess.collect(), -margin_factor, 0.0));
        }
        constraints.push((scaled(&tone.gain, -1.0), 0.0, -MIN_PASSBAND_GAIN));
    }
    for row in &problem.bounded {
        constraints
            .extend([1.0, -1.0].map(|sign| (scaled(row, sign), 0.0, MAX_GAIN * GRID_ALLOWANCE)));
    }
    constraints
}

/// The weights with the least margin, found as a change to these.
fn solve(
    problem: &Problem,
    weights: &[f64],
    constraints: &[Constraint],
    brake: &Brake,
) -> Option<Vec<f64>> {
    let mut program = Program::default();
    program.push(problem.dc_gain.clone(), 0.0, 1.0 - dot(&problem.dc_gain, weights));
    for (row, factor, limit) in constraints {
        program.push(row.clone(), *factor, limit - dot(row, weights));
    }
    let cones = [ZeroConeT(1), NonnegativeConeT(constraints.len())];
    let weights = solver::with_least_margin(weights, &program, 1, &cones, brake)?;
    // Where precision runs out, the solver can return a point that breaks its constraints.
    (largest_gain(&problem.bounded, &weights) <= MAX_GAIN * dot(&problem.dc_gain, &weights))
        .then_some(weights)
}
