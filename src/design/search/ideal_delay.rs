//! The kernel for 1x with the least worst error from an ideal delay.
//!
//! Each error is the length of a vector that is linear in the weights, so one second-order cone
//! program finds the global optimum. Each further round only wins back the solver's lost digits.

use super::problem::{MAX_GAIN, Row, Shape, dot, scaled};
use super::rounds::Goal;
use super::solver::{self, Program};
use super::watch::Brake;
use crate::design::delay_error::{Reading, spread};
use clarabel::solver::SecondOrderConeT;
use polyspeed_resample::internals::Polynomial;

/// The gain is bounded only on a grid; this leaves room for the peaks between its points.
const GRID_ALLOWANCE: f64 = 0.95;

pub struct IdealDelay {
    points: usize,
    /// Readings in the band, whose error counts, and above it, whose gain is bounded.
    within: Vec<Reading>,
    above: Vec<Reading>,
}

impl IdealDelay {
    pub fn new(Shape { points, order, band, .. }: Shape) -> Self {
        let readings = |shares: Vec<f64>, positions: usize| -> Vec<Reading> {
            let at =
                |share| spread(positions, 0.5).map(move |z| Reading::new(points, order, share, z));
            shares.into_iter().flat_map(at).collect()
        };
        let within = readings(spread(4 * points + 16, band).collect(), 2 * order + 9);
        let above =
            (1..=2 * points).map(|step| band + (0.5 - band) * step as f64 / (2 * points) as f64);
        Self { points, within, above: readings(above.collect(), order + 2) }
    }
}

impl Goal for IdealDelay {
    const MAX_ROUNDS: usize = 8;
    /// The solver has about eight digits, so after a step this small it has none to win back.
    const LEAST_PROGRESS: f64 = 100.0;
    /// About −260 dB.
    const PRECISION_FLOOR: f64 = 1e-13;

    fn worst_error(&self, weights: &[f64], _: f64) -> f64 {
        self.within.iter().map(|it| it.error(weights)).fold(0.0, f64::max)
    }

    fn polynomial(&self, weights: &[f64]) -> Polynomial {
        Polynomial::from_rows(&weights.chunks(self.points / 2).collect::<Vec<_>>())
    }

    fn improve(&self, weights: &[f64], worst: f64, brake: &Brake) -> Option<Vec<f64>> {
        let Self { within, above, .. } = self;
        // Each cone is three rows: a limit, and the two parts of a vector that may not be longer.
        let mut program = Program::default();
        let nothing = || -> Row { vec![0.0; weights.len()] };
        for reading in within {
            program.push(nothing(), -1.0, 0.0);
            for (part, ideal) in reading.parts.iter().zip(reading.ideal) {
                program.push(
                    scaled(part, worst.recip()),
                    0.0,
                    (ideal - dot(part, weights)) / worst,
                );
            }
        }
        for reading in above {
            program.push(nothing(), 0.0, MAX_GAIN * GRID_ALLOWANCE);
            reading
                .parts
                .iter()
                .for_each(|part| program.push(part.clone(), 0.0, -dot(part, weights)));
        }
        let cones = vec![SecondOrderConeT(3); within.len() + above.len()];
        let better = solver::with_least_margin(weights, &program, 0, &cones, brake)?;
        // Where precision runs out, the solver can return a point that breaks its constraints.
        let gain = |it: &Reading| dot(&it.parts[0], &better).hypot(dot(&it.parts[1], &better));
        above.iter().all(|it| gain(it) <= MAX_GAIN).then_some(better)
    }
}
