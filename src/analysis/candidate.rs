//! A kernel to load or to export, beside the paper's of the same size.

use super::figures::Figures;
use crate::design::listing::Design;
use crate::{CustomKernel, Kernel, KernelError, Oversampling};
use polyspeed_resample::internals::CustomKernelInternals;
use polyspeed_resample::internals::KernelInternals;
use polyspeed_resample::internals::{AnyKernel, AnySlot, Polynomial};

/// A kernel at one ratio, with all that is drawn of it.
pub struct Portrait {
    pub title: String,
    pub modified_snr_db: f64,
    pub operations: usize,
    pub figures: Figures,
}

impl Portrait {
    /// `ratio` is at least 2.
    pub fn new(name: &str, polynomial: &Polynomial, ratio: usize) -> Self {
        let figures = Figures::new(polynomial, ratio);
        Self {
            title: format!("{name} at {ratio}x"),
            modified_snr_db: figures.peak.map_or(0.0, |[_, level]| -level),
            operations: polynomial.operations(),
            figures,
        }
    }

    /// The best of the paper's kernels with as many points and the same order, if it has any.
    pub fn of_the_papers(like: &Polynomial, ratio: usize) -> Option<Self> {
        // A design for a lower ratio covers a higher one too.
        let designed_for = Oversampling::ALL.into_iter().rfind(|it| it.ratio() <= ratio)?;
        let portrait = |kernel: Kernel| {
            let polynomial = kernel.polynomial(designed_for);
            let is_alike = (polynomial.points, polynomial.order()) == (like.points, like.order());
            (is_alike && kernel.is_the_papers()).then(|| Self {
                operations: kernel.operations(),
                ..Self::new(kernel.name(), &polynomial, ratio)
            })
        };
        let alike = Kernel::ALL.into_iter().filter_map(portrait);
        alike.max_by(|first, second| first.modified_snr_db.total_cmp(&second.modified_snr_db))
    }
}

pub struct Candidate {
    pub portrait: Portrait,
    pub papers: Option<Portrait>,
    pub design: Design,
    /// What loading it sets, or why it cannot be loaded.
    pub slot: Result<AnySlot, KernelError>,
}

impl Candidate {
    pub fn designed(polynomial: Polynomial, ratio: usize) -> Self {
        let slot = CustomKernel::new(polynomial.clone(), ratio).map(|it| AnySlot::made_for(&it));
        let name = format!("Custom {}", polynomial.size_name());
        Self::new(&name, Design::new(polynomial, ratio), slot)
    }

    pub fn custom(kernel: &CustomKernel) -> Self {
        let (slot, design) =
            (AnySlot::made_for(kernel), Design::new(kernel.polynomial().clone(), kernel.ratio()));
        Self::new(&slot.kernel.name(), design, Ok(slot))
    }

    /// `None` for Drop-sample, which is no polynomial.
    pub fn listed(kernel: Kernel, oversampling: Oversampling) -> Option<Self> {
        let oversampling = oversampling.max(Oversampling::X2);
        let slot = AnySlot { kernel: AnyKernel::Listed(kernel), oversampling, pre_emphasis: true };
        let polynomial = Some(kernel.polynomial(oversampling)).filter(|it| it.points > 1)?;
        let mut listed =
            Self::new(kernel.name(), Design::new(polynomial, oversampling.ratio()), Ok(slot));
        listed.portrait.operations = kernel.operations();
        listed.papers.take_if(|papers| papers.title == listed.portrait.title);
        Some(listed)
    }

    fn new(name: &str, design: Design, slot: Result<AnySlot, KernelError>) -> Self {
        let portrait = Portrait::new(name, &design.polynomial, design.ratio);
        Self {
            portrait,
            papers: Portrait::of_the_papers(&design.polynomial, design.ratio),
            design,
            slot,
        }
    }
}
