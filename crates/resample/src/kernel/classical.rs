//! The classical kernels: impulse responses and operation counts from Niemitalo (2001).

use super::Polynomial;

/// An impulse response as whole numbers, so that conversion to z-form rounds only once.
pub(super) struct Classical {
    denominator: i32,
    /// Section `s` is the polynomial in `x` for `s ≤ x < s + 1`, lowest power first.
    sections: &'static [&'static [i32]],
    pub multiplications: usize,
    pub operations: usize,
}

impl Classical {
    pub fn polynomial(&self) -> Polynomial {
        let mut polynomial = Polynomial::zero(2 * self.sections.len(), self.sections[0].len() - 1);
        for (pair, section) in self.sections.iter().enumerate() {
            // Horner's rule with x = pair + ½ − z, on polynomials in z.
            let centre = pair as f64 + 0.5;
            let mut in_z = vec![0.0; section.len()];
            for &coefficient in section.iter().rev() {
                for power in (1..in_z.len()).rev() {
                    in_z[power] = in_z[power] * centre - in_z[power - 1];
                }
                in_z[0] = in_z[0] * centre + f64::from(coefficient);
            }
            for (weights, value) in polynomial.z_form.iter_mut().zip(in_z) {
                weights[pair] = value / f64::from(self.denominator);
            }
        }
        polynomial
    }
}

pub(super) const LINEAR: Classical =
    Classical { denominator: 1, sections: &[&[1, -1]], multiplications: 1, operations: 3 };

pub(super) const BSPLINE_4P3O: Classical = Classical {
    denominator: 6,
    sections: &[&[4, 0, -6, 3], &[8, -12, 6, -1]],
    multiplications: 9,
    operations: 19,
};

pub(super) const BSPLINE_6P5O: Classical = Classical {
    denominator: 120,
    sections: &[
        &[66, 0, -60, 0, 30, -10],
        &[51, 75, -210, 150, -45, 5],
        &[243, -405, 270, -90, 15, -1],
    ],
    multiplications: 20,
    operations: 42,
};

pub(super) const LAGRANGE_4P3O: Classical = Classical {
    denominator: 6,
    sections: &[&[6, -3, -6, 3], &[6, -11, 6, -1]],
    multiplications: 9,
    operations: 20,
};

pub(super) const LAGRANGE_6P5O: Classical = Classical {
    denominator: 120,
    sections: &[
        &[120, -40, -150, 50, 30, -10],
        &[120, -130, -75, 125, -45, 5],
        &[120, -274, 225, -85, 15, -1],
    ],
    multiplications: 22,
    operations: 47,
};

pub(super) const HERMITE_4P3O: Classical = Classical {
    denominator: 2,
    sections: &[&[2, 0, -5, 3], &[4, -8, 5, -1]],
    multiplications: 9,
    operations: 19,
};

pub(super) const HERMITE_6P3O: Classical = Classical {
    denominator: 12,
    sections: &[&[12, 0, -28, 16], &[30, -59, 36, -7], &[-18, 21, -8, 1]],
    multiplications: 14,
    operations: 30,
};

pub(super) const HERMITE_6P5O: Classical = Classical {
    denominator: 24,
    sections: &[
        &[24, 0, -50, 10, 26, -10],
        &[24, 10, -105, 105, -39, 5],
        &[72, -174, 155, -65, 13, -1],
    ],
    multiplications: 22,
    operations: 47,
};

pub(super) const OSCULATING_4P5O: Classical = Classical {
    denominator: 2,
    sections: &[&[2, 0, -2, -9, 15, -6], &[-8, 36, -58, 43, -15, 2]],
    multiplications: 11,
    operations: 24,
};

pub(super) const OSCULATING_6P5O: Classical = Classical {
    denominator: 24,
    sections: &[
        &[24, 0, -30, -70, 126, -50],
        &[-96, 450, -735, 545, -189, 25],
        &[432, -918, 765, -313, 63, -5],
    ],
    multiplications: 23,
    operations: 47,
};

pub(super) const WATTE_4P2O: Classical = Classical {
    denominator: 2,
    sections: &[&[2, -1, -1], &[2, -3, 1]],
    multiplications: 5,
    operations: 12,
};

pub(super) const PARABOLIC_4P2O: Classical = Classical {
    denominator: 4,
    sections: &[&[2, 0, -1], &[4, -4, 1]],
    multiplications: 6,
    operations: 13,
};
