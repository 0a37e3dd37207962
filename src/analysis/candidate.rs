//! A kernel to load or to export, beside the paper's of the same size.

use super::figures::{Curve, Figures};
use crate::design::listing::Design;
use crate::design::{delay_error, quality_db};
use crate::{CustomKernel, Kernel, KernelError, Oversampling};
use polyspeed_resample::internals::CustomKernelInternals;
use polyspeed_resample::internals::KernelInternals;
use polyspeed_resample::internals::{AnyKernel, AnySlot, Polynomial};

/// A kernel at one ratio, with all that is drawn of it.
pub struct Portrait {
    pub title: String,
    /// As [`quality_db`] gives it.
    pub quality_db: f64,
    pub operations: usize,
    pub drawing: Drawing,
}

pub enum Drawing {
    Response(Figures),
    /// At 1x: the error from an ideal delay in dB, at each share of the sample rate.
    Error {
        band: f64,
        curve: Curve,
    },
}

impl Portrait {
    /// `band` counts only at 1x.
    pub fn new(name: &str, polynomial: &Polynomial, ratio: usize, band: f64) -> Self {
        let drawing = if ratio == 1 {
            let shares = (0..=200).map(|step| f64::from(step) / 400.0);
            let curve = shares.map(|share| [share, delay_error::error_db(polynomial, share)]);
            Drawing::Error { band, curve: curve.collect() }
        } else {
            Drawing::Response(Figures::new(polynomial, ratio))
        };
        Self {
            title: format!("{name} at {ratio}x"),
            quality_db: quality_db(polynomial, ratio, band),
            operations: polynomial.operations(),
            drawing,
        }
    }

    /// The best of the paper's kernels with as many points and the same order, if it has any.
    pub fn of_the_papers(like: &Polynomial, ratio: usize, band: f64) -> Option<Self> {
        // A design for a lower ratio covers a higher one too.
        let designed_for = Oversampling::ALL.into_iter().rfind(|it| it.ratio() <= ratio)?;
        let portrait = |kernel: Kernel| {
            let polynomial = kernel.polynomial(designed_for);
            let is_alike = (polynomial.points, polynomial.order()) == (like.points, like.order());
            (is_alike && kernel.is_the_papers()).then(|| Self {
                operations: kernel.operations(),
                ..Self::new(kernel.name(), &polynomial, ratio, band)
            })
        };
        let alike = Kernel::ALL.into_iter().filter_map(portrait);
        alike.max_by(|first, second| first.quality_db.total_cmp(&second.quality_db))
    }
}

pub struct Candidate {
    pub portrait: Portrait,
    pub papers: Option<Portrait>,
    pub design: Design,
    /// What loading it sets, or why it cannot be loaded.
    pub slot: Result<AnySlot, KernelError>,
}

/// Each `band` counts only at 1x.
impl Candidate {
    pub fn designed(polynomial: Polynomial, ratio: usize, band: f64) -> Self {
        let slot = CustomKernel::new(polynomial.clone(), ratio).map(|it| AnySlot::made_for(&it));
        let name = format!("Custom {}", polynomial.size_name());
        Self::new(&name, Design::new(polynomial, ratio, band), slot)
    }

    pub fn custom(kernel: &CustomKernel, band: f64) -> Self {
        let slot = AnySlot::made_for(kernel);
        let design = Design::new(kernel.polynomial().clone(), kernel.ratio(), band);
        Self::new(&slot.kernel.name(), design, Ok(slot))
    }

    /// `None` for Drop-sample, which is no polynomial.
    pub fn listed(kernel: Kernel, oversampling: Oversampling, band: f64) -> Option<Self> {
        let pre_emphasis = oversampling != Oversampling::X1;
        let slot = AnySlot { kernel: AnyKernel::Listed(kernel), oversampling, pre_emphasis };
        let polynomial = Some(kernel.polynomial(oversampling)).filter(|it| it.points > 1)?;
        let design = Design::new(polynomial, oversampling.ratio(), band);
        let mut listed = Self::new(kernel.name(), design, Ok(slot));
        listed.portrait.operations = kernel.operations();
        listed.papers.take_if(|papers| papers.title == listed.portrait.title);
        Some(listed)
    }

    /// The same kernel judged up to another band. `None` if that changes nothing.
    pub fn with_band(&self, band: f64) -> Option<Self> {
        let slot = self.slot.as_ref().ok();
        match &slot.filter(|_| self.design.ratio == 1 && self.design.band != band)?.kernel {
            AnyKernel::Listed(kernel) => Self::listed(*kernel, Oversampling::X1, band),
            AnyKernel::Custom(kernel) => Some(Self::custom(kernel, band)),
            AnyKernel::Baseline(_) => None,
        }
    }

    fn new(name: &str, design: Design, slot: Result<AnySlot, KernelError>) -> Self {
        let Design { polynomial, ratio, band, .. } = &design;
        let portrait = Portrait::new(name, polynomial, *ratio, *band);
        Self { portrait, papers: Portrait::of_the_papers(polynomial, *ratio, *band), design, slot }
    }
}
