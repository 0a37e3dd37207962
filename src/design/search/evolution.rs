//! Differential Evolution, the paper's method (chapter 4), on its six stopbands at 33 tones each.

use super::problem::{MAX_GAIN, Problem, Shape, dot, largest_gain, scaled};
use super::watch::{Step, Watch};
use fastrand::Rng;
use polyspeed_resample::internals::Polynomial;

const GENERATIONS: usize = 8000;
const MEMBERS_PER_WEIGHT: usize = 8;
/// Each mutation moves towards one of this share of the fittest members.
const ELITE_SHARE: f64 = 0.2;

struct Member {
    weights: Vec<f64>,
    cost: f64,
}

/// Reports after each generation.
pub fn design(shape: Shape, seed: u64, watch: &mut Watch) -> Polynomial {
    let problem = Problem::new(shape, 33, 6);
    let mut random = Rng::with_seed(seed);
    let size = (MEMBERS_PER_WEIGHT * problem.dc_gain.len()).max(40);
    let mut members: Vec<Member> =
        (0..size).map(|_| random_member(&problem, &mut random)).collect();
    let elite = (size as f64 * ELITE_SHARE) as u32;
    let by_cost = |first: &Member, second: &Member| first.cost.total_cmp(&second.cost);
    members.sort_by(by_cost);
    'search: for round in 1..=GENERATIONS {
        for index in 0..size {
            if watch.brake.is_pulled() {
                break 'search;
            }
            let [leader, from, to] = [elite, size as u32, size as u32]
                .map(|count| &members[random.u32(..count) as usize].weights);
            let step = 0.5 + 0.4 * random.f64();
            let parent = &members[index];
            // With no crossover, the search is indifferent to how strongly the weights are coupled.
            let mutate = |(at, weight): (usize, &f64)| {
                weight + step * (leader[at] - weight + to[at] - from[at])
            };
            let child = assess(
                &problem,
                &parent.weights.iter().enumerate().map(mutate).collect::<Vec<_>>(),
                parent.cost,
            );
            if child.cost < parent.cost {
                members[index] = child;
            }
        }
        members.sort_by(by_cost);
        let (polynomial, snr_db) =
            (problem.polynomial(&members[0].weights), -20.0 * members[0].cost.log10());
        (watch.report)(Step { shape, polynomial, snr_db, round, most_rounds: GENERATIONS });
    }
    problem.polynomial(&members[0].weights)
}

fn random_member(problem: &Problem, random: &mut Rng) -> Member {
    loop {
        let weights: Vec<f64> = problem
            .shape
            .plain_weights()
            .iter()
            .map(|weight| weight + random.f64() - 0.5)
            .collect();
        let member = assess(problem, &weights, f64::INFINITY);
        if member.cost.is_finite() {
            return member;
        }
    }
}

/// The cost is infinite if it would exceed `limit`.
fn assess(problem: &Problem, weights: &[f64], limit: f64) -> Member {
    let weights = scaled(weights, dot(&problem.dc_gain, weights).recip());
    let mut cost = problem.worst_image(&weights, limit);
    if cost.is_finite() {
        cost *= (largest_gain(&problem.bounded, &weights) / MAX_GAIN).max(1.0).powi(4);
    }
    Member { weights, cost }
}
