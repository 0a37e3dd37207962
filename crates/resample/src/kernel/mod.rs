//! What a kernel is: the catalogue, frequency response and modified SNR.

pub mod baseline;
mod classical;
mod minimax;
mod optimal;
mod oversampling;
#[doc(hidden)]
mod polynomial;
#[doc(hidden)]
pub mod response;
#[doc(hidden)]
pub mod snr;

use classical::Classical;
pub use oversampling::Oversampling;
pub use polynomial::Polynomial;

/// One design for each ratio from 2x to 32x, each as z-form weights.
type Family = [&'static [&'static [f64]]; 5];

enum Definition {
    Nearest,
    Classical(&'static Classical),
    PerRatio(&'static Family),
}

/// A polynomial interpolator. `4p3o` reads four points and is of the third order.
///
/// All but the Minimax kernels are from Olli Niemitalo, *Polynomial Interpolators for High-Quality
/// Resampling of Oversampled Audio* (2001).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Kernel {
    DropSample,
    Linear,
    BSpline4p3o,
    BSpline6p5o,
    Lagrange4p3o,
    Lagrange6p5o,
    Hermite4p3o,
    Hermite6p3o,
    Hermite6p5o,
    Osculating4p5o,
    Osculating6p5o,
    Watte4p2o,
    Parabolic4p2o,
    Optimal2p3o,
    Optimal4p2o,
    Optimal4p3o,
    Optimal4p4o,
    Optimal6p4o,
    Optimal6p5o,
    Minimax6p5o,
    Minimax8p7o,
}

/// In the order of [`Kernel`]: the kernel, its id, its name and its definition.
#[rustfmt::skip]
const CATALOGUE: [(Kernel, &str, &str, Definition); 21] = {
    use Definition::{Classical, Nearest, PerRatio};
    use Kernel::*;
    [
        (DropSample,     "drop-sample",     "Drop-sample",     Nearest),
        (Linear,         "linear",          "Linear",          Classical(&classical::LINEAR)),
        (BSpline4p3o,    "bspline-4p3o",    "B-spline 4p3o",   Classical(&classical::BSPLINE_4P3O)),
        (BSpline6p5o,    "bspline-6p5o",    "B-spline 6p5o",   Classical(&classical::BSPLINE_6P5O)),
        (Lagrange4p3o,   "lagrange-4p3o",   "Lagrange 4p3o",   Classical(&classical::LAGRANGE_4P3O)),
        (Lagrange6p5o,   "lagrange-6p5o",   "Lagrange 6p5o",   Classical(&classical::LAGRANGE_6P5O)),
        (Hermite4p3o,    "hermite-4p3o",    "Hermite 4p3o",    Classical(&classical::HERMITE_4P3O)),
        (Hermite6p3o,    "hermite-6p3o",    "Hermite 6p3o",    Classical(&classical::HERMITE_6P3O)),
        (Hermite6p5o,    "hermite-6p5o",    "Hermite 6p5o",    Classical(&classical::HERMITE_6P5O)),
        (Osculating4p5o, "osculating-4p5o", "Osculating 4p5o", Classical(&classical::OSCULATING_4P5O)),
        (Osculating6p5o, "osculating-6p5o", "Osculating 6p5o", Classical(&classical::OSCULATING_6P5O)),
        (Watte4p2o,      "watte-4p2o",      "Watte 4p2o",      Classical(&classical::WATTE_4P2O)),
        (Parabolic4p2o,  "parabolic-4p2o",  "Parabolic 4p2o",  Classical(&classical::PARABOLIC_4P2O)),
        (Optimal2p3o,    "optimal-2p3o",    "Optimal 2p3o",    PerRatio(&optimal::OPTIMAL_2P3O)),
        (Optimal4p2o,    "optimal-4p2o",    "Optimal 4p2o",    PerRatio(&optimal::OPTIMAL_4P2O)),
        (Optimal4p3o,    "optimal-4p3o",    "Optimal 4p3o",    PerRatio(&optimal::OPTIMAL_4P3O)),
        (Optimal4p4o,    "optimal-4p4o",    "Optimal 4p4o",    PerRatio(&optimal::OPTIMAL_4P4O)),
        (Optimal6p4o,    "optimal-6p4o",    "Optimal 6p4o",    PerRatio(&optimal::OPTIMAL_6P4O)),
        (Optimal6p5o,    "optimal-6p5o",    "Optimal 6p5o",    PerRatio(&optimal::OPTIMAL_6P5O)),
        (Minimax6p5o,    "minimax-6p5o",    "Minimax 6p5o",    PerRatio(&minimax::MINIMAX_6P5O)),
        (Minimax8p7o,    "minimax-8p7o",    "Minimax 8p7o",    PerRatio(&minimax::MINIMAX_8P7O)),
    ]
};

impl Kernel {
    /// Every kernel, in the order that hosts list them.
    pub const ALL: [Self; 21] = {
        let mut all = [Self::DropSample; 21];
        let mut index = 0;
        while index < all.len() {
            all[index] = CATALOGUE[index].0;
            index += 1;
        }
        all
    };

    /// The name on the command line and in saved state, such as `optimal-6p5o`.
    pub fn id(self) -> &'static str {
        CATALOGUE[self as usize].1
    }

    /// The name that people see, such as `Optimal 6p5o`.
    pub fn name(self) -> &'static str {
        CATALOGUE[self as usize].2
    }

    /// The gain at `radians` per oversampled sample: the Fourier transform of the impulse response.
    pub fn response(self, oversampling: Oversampling, radians: f64) -> f64 {
        response::gain(&self.polynomial(oversampling), radians)
    }

    /// The paper's quality measure: how far the strongest image lies below pink noise, after ideal
    /// pre-emphasis. It is not defined at 1x. This takes about a millisecond to compute.
    pub fn modified_snr_db(self, oversampling: Oversampling) -> Option<f64> {
        snr::modified_snr_db(&self.polynomial(oversampling), oversampling.ratio())
    }

    /// Multiplications for one sample, as the paper counts them.
    pub fn multiplications(self) -> usize {
        match self.definition() {
            Definition::Nearest => 0,
            Definition::Classical(kernel) => kernel.multiplications,
            Definition::PerRatio(family) => Polynomial::from_rows(family[0]).multiplications(),
        }
    }

    /// Multiplications, additions and subtractions for one sample, as the paper counts them.
    pub fn operations(self) -> usize {
        match self.definition() {
            Definition::Nearest => 0,
            Definition::Classical(kernel) => kernel.operations,
            Definition::PerRatio(family) => Polynomial::from_rows(family[0]).operations(),
        }
    }

    pub(crate) fn is_the_papers(self) -> bool {
        !matches!(self, Self::Minimax6p5o | Self::Minimax8p7o)
    }

    /// Whether the kernel has a design of its own for each ratio, and none for 1x.
    pub(crate) fn is_designed_per_ratio(self) -> bool {
        matches!(self.definition(), Definition::PerRatio(_))
    }

    /// At 1x, some kernels fall so low near Nyquist that no filter could make up for it.
    pub(crate) fn takes_pre_emphasis(self, oversampling: Oversampling) -> bool {
        oversampling != Oversampling::X1
            || !(self.is_designed_per_ratio() || self == Self::Parabolic4p2o)
    }

    pub(crate) fn polynomial(self, oversampling: Oversampling) -> Polynomial {
        match self.definition() {
            Definition::Nearest => Polynomial::zero(1, 0),
            Definition::Classical(kernel) => kernel.polynomial(),
            Definition::PerRatio(family) => {
                Polynomial::from_rows(family[oversampling.doublings().saturating_sub(1)])
            }
        }
    }

    fn definition(self) -> &'static Definition {
        &CATALOGUE[self as usize].3
    }
}
