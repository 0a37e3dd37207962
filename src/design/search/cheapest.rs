//! The cheapest kernel that reaches some quality: at the lowest ratio that can, since each higher
//! one adds a filter, the one with the fewest operations.

use super::minimax;
use super::problem::Shape;
use super::watch::Watch;
use crate::Oversampling;
use crate::design::quality_db;
use polyspeed_resample::internals::Polynomial;

/// Beyond this, 64-bit floats cannot tell a better design from a worse one.
pub const MOST_DB: f64 = 260.0;

#[derive(Clone, Copy)]
pub struct Wish {
    /// As [`quality_db`] gives it.
    pub snr_db: f64,
    /// `None` is the lowest of 2x to 32x that can reach it.
    pub ratio: Option<usize>,
    /// As in [`Shape`].
    pub band: f64,
}

/// Returns the kernel with its ratio, or else what to ask for instead.
pub fn design(wish: Wish, watch: &mut Watch) -> Result<(Polynomial, usize), String> {
    let Wish { snr_db, ratio, band } = wish;
    let every_ratio = Oversampling::ALL.map(Oversampling::ratio);
    let ratios = if ratio.is_some() { ratio.as_slice() } else { &every_ratio[1..] };
    let shape = ratios.iter().find_map(|&ratio| smallest_shape(wish, ratio, watch));
    let shape = shape.ok_or_else(|| match ratio {
        Some(1) => format!(
            "No kernel reaches {snr_db} dB up to {band} of the sample rate. Ask for less, or for a narrower band."
        ),
        Some(ratio) => {
            format!("No kernel reaches {snr_db} dB at {ratio}x. Ask for less, or oversample more.")
        }
        None => format!("No kernel reaches {snr_db} dB. Ask for less."),
    })?;
    Ok((minimax::design(shape, watch), shape.ratio))
}

/// A kernel includes every smaller one, so once an order fails, no lower one need be tried.
fn smallest_shape(wish: Wish, ratio: usize, watch: &mut Watch) -> Option<Shape> {
    let operations = |shape: Shape| Polynomial::zero(shape.points, shape.order).operations();
    let mut best = None;
    for points in (2..=Polynomial::MAX_POINTS).step_by(2) {
        for order in (0..=Polynomial::MAX_ORDER).rev() {
            let shape = Shape { points, order, ratio, band: wish.band };
            if best.is_some_and(|best| operations(best) <= operations(shape)) {
                continue;
            }
            if watch.brake.is_pulled() {
                return None;
            }
            let reaches = |kernel: &Polynomial| quality_db(kernel, ratio, wish.band) >= wish.snr_db;
            if !reaches(&minimax::design_until(shape, &reaches, watch)) {
                break;
            }
            best = Some(shape);
        }
    }
    best
}
