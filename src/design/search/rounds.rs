//! Improving a kernel round by round, whatever its error is measured by.

use super::problem::Shape;
use super::watch::{Brake, Step, Watch};
use polyspeed_resample::internals::Polynomial;

/// What a search makes as small as it can: the worst of a kernel's errors.
pub trait Goal {
    const MAX_ROUNDS: usize;
    /// The search ends after a round that divides the error by less than this.
    const LEAST_PROGRESS: f64;
    /// Below this error, rounding in f64 decides the result.
    const PRECISION_FLOOR: f64;

    /// An error above `limit` may be given as infinity, where that is quicker.
    fn worst_error(&self, weights: &[f64], limit: f64) -> f64;

    /// Weights that may be better than these, whose error is `worst`.
    fn improve(&self, weights: &[f64], worst: f64, brake: &Brake) -> Option<Vec<f64>>;

    fn polynomial(&self, weights: &[f64]) -> Polynomial;
}

/// Reports after each round, and ends early with the first kernel that `will_do`. Returns the
/// kernel, and how many dB its worst error is below the signal.
pub fn run<G: Goal>(
    goal: &G,
    shape: Shape,
    will_do: &dyn Fn(&Polynomial) -> bool,
    watch: &mut Watch,
) -> (Polynomial, f64) {
    let mut weights = shape.plain_weights();
    let mut worst = goal.worst_error(&weights, f64::INFINITY);
    for round in 1..=G::MAX_ROUNDS {
        let Some(candidate) = goal.improve(&weights, worst, &watch.brake) else { break };
        let candidate_worst = goal.worst_error(&candidate, worst);
        let progress = worst / candidate_worst;
        if progress > 1.0 {
            (weights, worst) = (candidate, candidate_worst);
            let (polynomial, snr_db) = (goal.polynomial(&weights), -20.0 * worst.log10());
            let is_done = will_do(&polynomial);
            (watch.report)(Step { shape, polynomial, snr_db, round, most_rounds: G::MAX_ROUNDS });
            if is_done {
                break;
            }
        }
        if progress < G::LEAST_PROGRESS || worst < G::PRECISION_FLOOR {
            break;
        }
    }
    (goal.polynomial(&weights), -20.0 * worst.log10())
}
