/// A kernel in the paper's z-form.
///
/// Between `y[0]` and `y[1]`, with `z` the distance from their midpoint, the coefficient of an even
/// power of `z` is `Σ w[j]·(y[j+1] + y[−j])`, and of an odd power `Σ w[j]·(y[j+1] − y[−j])`.
#[derive(Clone, Debug, PartialEq)]
pub struct Polynomial {
    /// Even, except that 1 means the nearest sample, which has no z-form.
    pub points: usize,
    /// `w`, for each power of `z`, inner pair first.
    pub z_form: Vec<Vec<f64>>,
}

impl Polynomial {
    pub const MAX_POINTS: usize = 10;
    pub const MAX_ORDER: usize = 9;

    pub fn zero(points: usize, order: usize) -> Self {
        Self { points, z_form: vec![vec![0.0; points / 2]; order + 1] }
    }

    pub fn from_rows(rows: &[&[f64]]) -> Self {
        Self { points: 2 * rows[0].len(), z_form: rows.iter().map(|row| row.to_vec()).collect() }
    }

    pub fn order(&self) -> usize {
        self.z_form.len() - 1
    }

    /// Such as `6p5o`.
    pub fn size_name(&self) -> String {
        format!("{}p{}o", self.points, self.order())
    }

    pub fn multiplications(&self) -> usize {
        self.order() + (self.order() + 1) * self.points / 2
    }

    pub fn operations(&self) -> usize {
        self.order() * (self.points + 1) + 2 * self.points
    }

    /// The impulse response, or a derivative of it, `time` samples from its centre.
    pub fn impulse(&self, time: f64, derivative: usize) -> f64 {
        if 2.0 * time.abs() >= self.points as f64 {
            return 0.0;
        }
        if self.points == 1 {
            return f64::from(derivative == 0);
        }
        let pair = time.abs() as usize;
        let z = pair as f64 + 0.5 - time.abs();
        let slope_of_z = -time.signum();
        let terms = self.z_form.iter().enumerate().skip(derivative).map(|(power, weights)| {
            let falling: usize = (power + 1 - derivative..=power).product();
            weights[pair] * falling as f64 * z.powi((power - derivative) as i32)
        });
        terms.sum::<f64>() * slope_of_z.powi(derivative as i32)
    }
}
