//! One convex program over a kernel's weights.

use super::problem::{Row, dot, scaled};
use super::watch::Brake;
use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultInfo, DefaultSettings, DefaultSolver, IPSolver, SupportedConeT};

/// The values `limit − row · change − factor · margin`, which must lie in a program's cones.
#[derive(Default)]
pub struct Program {
    rows: Vec<(Row, f64)>,
    limits: Vec<f64>,
}

impl Program {
    pub fn push(&mut self, row: Row, factor: f64, limit: f64) {
        self.rows.push((row, factor));
        self.limits.push(limit);
    }
}

/// `weights`, after the change that allows the least margin. The first rows may be `equalities`.
pub fn with_least_margin(
    weights: &[f64],
    program: &Program,
    equalities: usize,
    cones: &[SupportedConeT<f64>],
    brake: &Brake,
) -> Option<Vec<f64>> {
    let inequalities = program.rows[equalities..].iter().map(|(row, _)| row);
    let directions = whitened_directions(inequalities, weights.len(), brake)?;
    let in_directions = |(row, factor): &(Row, f64)| -> Row {
        directions.iter().map(|direction| dot(row, direction)).chain([*factor]).collect()
    };
    let rows: Vec<Row> = program.rows.iter().map(in_directions).collect();
    let steps = minimise_last_variable(&rows, &program.limits, cones, brake)?;
    let moved = |(index, weight): (usize, &f64)| {
        let changes = directions.iter().zip(&steps).map(|(it, step)| it[index] * step);
        weight + changes.sum::<f64>()
    };
    Some(weights.iter().enumerate().map(moved).collect())
}

/// Changes of the weights whose effects on `rows` are orthonormal. In the weights themselves the
/// program is too ill-conditioned for any solver beyond about −120 dB.
fn whitened_directions<'a>(
    rows: impl Iterator<Item = &'a Row> + Clone,
    count: usize,
    brake: &Brake,
) -> Option<Vec<Row>> {
    let mut found: Vec<(Row, Row)> = Vec::new();
    for index in 0..count {
        if brake.is_pulled() {
            return None;
        }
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
    Some(found.into_iter().map(|(direction, _)| direction).collect())
}

fn minimise_last_variable(
    rows: &[Row],
    limits: &[f64],
    cones: &[SupportedConeT<f64>],
    brake: &Brake,
) -> Option<Vec<f64>> {
    let goes_on = || (!brake.is_pulled()).then_some(());
    goes_on()?;
    let count = rows[0].len();
    let objective: Row = (1..=count).map(|index| f64::from(index == count)).collect();
    let settings = DefaultSettings { verbose: false, max_iter: 60, ..DefaultSettings::default() };
    let no_quadratic_cost = CscMatrix::zeros((count, count));
    let mut solver = DefaultSolver::new(
        &no_quadratic_cost,
        &objective,
        &CscMatrix::from(rows),
        limits,
        cones,
        settings,
    )
    .ok()?;
    goes_on()?;
    let its_brake = brake.clone();
    solver.set_termination_callback(move |_: &DefaultInfo<f64>| its_brake.is_pulled());
    solver.solve();
    goes_on()?;
    Some(solver.solution.x).filter(|steps| steps.iter().all(|step| step.is_finite()))
}
