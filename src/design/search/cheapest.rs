//! The cheapest kernel that reaches some modified SNR: at the lowest ratio that can, since each
//! higher one adds a filter, the one with the fewest operations.

use super::minimax;
use super::problem::Shape;
use super::watch::Watch;
use polyspeed_resample::internals::{Polynomial, snr};

/// Tries `ratios` in order. Returns the kernel with its ratio, unless none is good enough.
pub fn design(snr_db: f64, ratios: &[usize], watch: &mut Watch) -> Option<(Polynomial, usize)> {
    let shape = ratios.iter().find_map(|&ratio| smallest_shape(snr_db, ratio, watch))?;
    Some((minimax::design(shape, watch), shape.ratio))
}

/// A kernel includes every smaller one, so once an order fails, no lower one need be tried.
fn smallest_shape(snr_db: f64, ratio: usize, watch: &mut Watch) -> Option<Shape> {
    let operations = |shape: Shape| Polynomial::zero(shape.points, shape.order).operations();
    let mut best = None;
    for points in (2..=Polynomial::MAX_POINTS).step_by(2) {
        for order in (0..=Polynomial::MAX_ORDER).rev() {
            let shape = Shape { points, order, ratio };
            if best.is_some_and(|best| operations(best) <= operations(shape)) {
                continue;
            }
            if watch.brake.is_pulled() {
                return None;
            }
            let reaches = |kernel: &Polynomial| snr::worst_image(kernel, ratio).snr_db >= snr_db;
            if !reaches(&minimax::design_until(shape, &reaches, watch)) {
                break;
            }
            best = Some(shape);
        }
    }
    best
}
