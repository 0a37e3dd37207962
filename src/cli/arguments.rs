//! Parsers for the arguments that several commands share.

use crate::{Oversampling, text};
use polyspeed_resample::internals::TOP_SPEED;

/// Slots are compared at this speed unless another is asked for. It is fair to all of them, and no
/// anti-alias filter adds to their costs.
pub const USUAL_SPEED: f64 = 0.84;

/// A whole number, with or without an "x".
pub fn ratio(typed: &str) -> Option<usize> {
    typed.trim().trim_end_matches(['x', 'X', '×']).trim().parse().ok()
}

pub fn oversampling(typed: &str) -> Result<Oversampling, &'static str> {
    let found = Oversampling::ALL
        .into_iter()
        .find(|oversampling| Some(oversampling.ratio()) == ratio(typed));
    found.ok_or("the ratios are 1, 2, 4, 8, 16 and 32")
}

/// A rate to compare slots at, without its sign, since they are the same backwards.
pub fn steady_speed(typed: &str) -> Result<f64, &'static str> {
    let speed = text::rate(typed).ok_or("expected a rate such as 0.84, 84% or '-3 st'")?.abs();
    Some(speed)
        .filter(|it| (0.01..=TOP_SPEED).contains(it))
        .ok_or("the rate must be from 0.01 to 4")
}
