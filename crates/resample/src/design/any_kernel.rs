use super::bank::{Bank, KernelFilters};
use super::custom::CustomKernel;
use crate::kernel::{Kernel, Oversampling};

/// A kernel from the catalogue, or a custom one.
#[derive(Clone, Debug, PartialEq)]
pub enum AnyKernel {
    Listed(Kernel),
    Custom(CustomKernel),
}

impl AnyKernel {
    #[inline(always)]
    pub fn filters<'a>(&'a self, bank: &'a Bank, oversampling: Oversampling) -> &'a KernelFilters {
        match self {
            Self::Listed(kernel) => bank.listed(*kernel, oversampling),
            Self::Custom(kernel) => kernel.filters(oversampling),
        }
    }

    pub fn takes_pre_emphasis(&self, oversampling: Oversampling) -> bool {
        match self {
            Self::Listed(kernel) => kernel.takes_pre_emphasis(oversampling),
            Self::Custom(kernel) => kernel.filters(oversampling).takes_pre_emphasis(),
        }
    }
}

impl AnyKernel {
    /// Such as `Optimal 6p5o` or `Custom 8p6o`.
    pub fn name(&self) -> String {
        match self {
            Self::Listed(kernel) => kernel.name().to_owned(),
            Self::Custom(kernel) => format!("Custom {}", kernel.polynomial().size_name()),
        }
    }

    pub fn polynomial(&self, oversampling: Oversampling) -> crate::kernel::Polynomial {
        match self {
            Self::Listed(kernel) => kernel.polynomial(oversampling),
            Self::Custom(kernel) => kernel.polynomial().clone(),
        }
    }

    pub fn operations(&self) -> usize {
        match self {
            Self::Listed(kernel) => kernel.operations(),
            Self::Custom(kernel) => kernel.polynomial().operations(),
        }
    }
}
