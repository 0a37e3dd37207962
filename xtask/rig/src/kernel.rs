//! Kernels and filters whose response is known from mathematics.

/// The B-spline of this many points as a kernel file. Its response is that power of the sinc function.
pub fn b_spline_json(points: usize, ratio: usize) -> String {
    let choose =
        |n: usize, k: usize| (0..k).map(|it| (n - it) as f64 / (it + 1) as f64).product::<f64>();
    let order = points - 1;
    let factorial = (1..=order).product::<usize>() as f64;
    let weight = |power: usize, pair: usize| {
        // A sum of truncated powers, counted from the kernel's end.
        let term = |knot: usize| {
            let distance = (points / 2 - pair - knot) as f64 - 0.5;
            (-1_f64).powi(knot as i32)
                * choose(points, knot)
                * distance.powi((order - power) as i32)
        };
        (0..points / 2 - pair).map(term).sum::<f64>() * choose(order, power) / factorial
    };
    let z_form: Vec<Vec<f64>> = (0..=order)
        .map(|power| (0..points / 2).map(|pair| weight(power, pair)).collect())
        .collect();
    format!(r#"{{"oversampling": {ratio}, "z_form": {z_form:?}}}"#)
}

/// The gain of a symmetric FIR.
pub fn gain_of(taps: &[f64], radians: f64) -> f64 {
    let term = |(index, tap): (usize, &f64)| {
        tap * (radians * (index as f64 - (taps.len() / 2) as f64)).cos()
    };
    taps.iter().enumerate().map(term).sum()
}
