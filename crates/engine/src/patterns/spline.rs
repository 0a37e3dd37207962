//! The uniform quintic B-spline that a voice follows. A cubic one would click under a fast head.

use polyspeed_resample::internals::{BLOCK, Fixed, ONE};

/// A place depends on this many knots to each side.
pub const REACH_KNOTS: i64 = 3;
const POINTS: usize = 2 * REACH_KNOTS as usize;
/// More knots than the fastest head passes in a block.
const MAX_KNOTS: usize = 64;
/// A read between two frames may straddle a handover, and then needs each voice at both.
const RUN_ON_KNOTS: f64 = 0.25;
/// For each power of the distance, the weights of the knots, times 120.
const BASIS: [[f64; POINTS]; POINTS] = [
    [1.0, 26.0, 66.0, 26.0, 1.0, 0.0],
    [-5.0, -50.0, 0.0, 50.0, 5.0, 0.0],
    [10.0, 20.0, -60.0, 20.0, 10.0, 0.0],
    [-10.0, 20.0, 0.0, -20.0, 10.0, 0.0],
    [5.0, -20.0, 30.0, -20.0, 5.0, 0.0],
    [-1.0, 5.0, -10.0, 10.0, -5.0, 1.0],
];

/// It runs on a little beyond the stretch that its knots cover, and is then level.
pub struct Spline {
    knots: [f64; MAX_KNOTS],
    stretches: usize,
    per_place: f64,
}

impl Spline {
    #[inline(always)]
    pub fn new(values: impl Iterator<Item = f64>, knot_frames: i64) -> Self {
        let (mut knots, mut count) = ([0.0; MAX_KNOTS], 0);
        for (knot, value) in knots.iter_mut().zip(values) {
            (*knot, count) = (value, count + 1);
        }
        let last = knots[count.max(1) - 1];
        knots[count.min(POINTS)..POINTS].fill(last);
        let per_place = ((knot_frames * ONE) as f64).recip();
        Self { knots, stretches: count.max(POINTS) + 1 - POINTS, per_place }
    }

    /// The polynomial from one knot to the next.
    #[inline(always)]
    fn stretch(&self, index: usize) -> [f64; POINTS] {
        let knots = &self.knots[index..][..POINTS];
        let mut terms = [0.0; POINTS];
        for (term, weights) in terms.iter_mut().zip(&BASIS) {
            *term = weights.iter().zip(knots).map(|(weight, knot)| weight * knot).sum();
        }
        terms
    }

    /// Its values at `places`, where the first knot is at `zero`.
    #[inline(always)]
    pub fn along(&self, places: &[Fixed; BLOCK + 1], zero: Fixed) -> [f64; BLOCK + 1] {
        let (mut index, mut terms, mut values) = (0.0, self.stretch(0), [0.0; BLOCK + 1]);
        for (value, place) in values.iter_mut().zip(places) {
            let along = (place - zero) as f64 * self.per_place - (REACH_KNOTS - 1) as f64;
            let along = along.clamp(-RUN_ON_KNOTS, self.stretches as f64 + RUN_ON_KNOTS);
            let covered = along.clamp(0.0, self.stretches as f64);
            if !(index..=index + 1.0).contains(&covered) {
                let whole = (covered as usize).min(self.stretches - 1);
                (index, terms) = (whole as f64, self.stretch(whole));
            }
            let ([a, b, c, d, e, f], x) = (terms, along - index);
            let square = x * x;
            *value = (a + b * x + square * (c + d * x + square * (e + f * x))) * (1.0 / 120.0);
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A B-spline reproduces a parabola, raised by its own variance: six twelfths for the quintic.
    #[test]
    fn it_is_exact_on_a_line_and_raises_a_parabola_by_half() {
        let places = std::array::from_fn(|index| 64 * ONE + index as i64 * (7 * ONE / 4));
        let along = |curve: fn(f64) -> f64| {
            Spline::new((0..12).map(|knot| curve(knot.into())), 32).along(&places, 0)
        };
        let (line, parabola) = (along(|x| 3.0 * x - 1.0), along(|x| x * x));
        for (index, x) in places.map(|place| place as f64 / (32 * ONE) as f64).iter().enumerate() {
            assert!((line[index] - (3.0 * x - 1.0)).abs() < 1e-12);
            assert!((parabola[index] - (x * x + 0.5)).abs() < 1e-12);
        }
    }
}
