use super::bank::{Bank, KernelFilters};
use super::custom::CustomKernel;
use super::table::Table;
use crate::kernel::baseline::Baseline;
use crate::kernel::{Kernel, Oversampling, Polynomial, response};

/// A kernel from the catalogue, a custom one, or a baseline.
#[derive(Clone, Debug, PartialEq)]
pub enum AnyKernel {
    Listed(Kernel),
    Custom(CustomKernel),
    /// Only at 1x.
    Baseline(Baseline),
}

/// What a kernel is run from.
#[derive(Clone, Copy)]
pub enum Interpolator<'a> {
    Polynomial(&'a KernelFilters),
    Table(&'a Table),
}

impl AnyKernel {
    #[inline(always)]
    pub fn interpolator<'a>(
        &'a self,
        bank: &'a Bank,
        oversampling: Oversampling,
    ) -> Interpolator<'a> {
        match self {
            Self::Listed(kernel) => Interpolator::Polynomial(bank.listed(*kernel, oversampling)),
            Self::Custom(kernel) => Interpolator::Polynomial(kernel.filters(oversampling)),
            Self::Baseline(baseline) => Interpolator::Table(bank.table(*baseline)),
        }
    }

    pub fn takes_pre_emphasis(&self, oversampling: Oversampling) -> bool {
        match self {
            Self::Listed(kernel) => kernel.takes_pre_emphasis(oversampling),
            Self::Custom(kernel) => kernel.filters(oversampling).takes_pre_emphasis(),
            Self::Baseline(_) => false,
        }
    }

    /// Such as `Optimal 6p5o`, `Custom 8p6o` or `Sinc 32`.
    pub fn name(&self) -> String {
        match self {
            Self::Listed(kernel) => kernel.name().to_owned(),
            Self::Custom(kernel) => format!("Custom {}", kernel.polynomial().size_name()),
            Self::Baseline(baseline) => baseline.name().to_owned(),
        }
    }

    /// As the command line takes it. A custom kernel is known there by its file.
    pub fn id(&self) -> &'static str {
        match self {
            Self::Listed(kernel) => kernel.id(),
            Self::Custom(_) => "custom",
            Self::Baseline(baseline) => baseline.id(),
        }
    }

    pub fn shape(&self, oversampling: Oversampling) -> Shape {
        match self {
            Self::Listed(kernel) => Shape::Polynomial(kernel.polynomial(oversampling)),
            Self::Custom(kernel) => Shape::Polynomial(kernel.polynomial().clone()),
            Self::Baseline(baseline) => Shape::Table(*baseline),
        }
    }

    pub fn multiplications(&self) -> usize {
        match self {
            Self::Listed(kernel) => kernel.multiplications(),
            Self::Custom(kernel) => kernel.polynomial().multiplications(),
            Self::Baseline(baseline) => baseline.multiplications(),
        }
    }

    pub fn operations(&self) -> usize {
        match self {
            Self::Listed(kernel) => kernel.operations(),
            Self::Custom(kernel) => kernel.polynomial().operations(),
            Self::Baseline(baseline) => baseline.operations(),
        }
    }
}

/// A kernel's impulse response, from which its figures follow.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Polynomial(Polynomial),
    Table(Baseline),
}

impl Shape {
    pub fn points(&self) -> usize {
        match self {
            Self::Polynomial(polynomial) => polynomial.points,
            Self::Table(baseline) => baseline.taps(),
        }
    }

    pub fn gain(&self, radians: f64) -> f64 {
        match self {
            Self::Polynomial(polynomial) => response::gain(polynomial, radians),
            Self::Table(baseline) => baseline.gain(radians),
        }
    }

    /// As [`Polynomial::impulse`].
    pub fn impulse(&self, time: f64, derivative: usize) -> f64 {
        // A table is straight between its rows, so its slopes are taken across several of them.
        const SPAN: f64 = 1.0 / 32.0;
        match (self, derivative.checked_sub(1)) {
            (Self::Polynomial(polynomial), _) => polynomial.impulse(time, derivative),
            (Self::Table(baseline), None) => baseline.impulse(time),
            (Self::Table(_), Some(lower)) => {
                (self.impulse(time + SPAN / 2.0, lower) - self.impulse(time - SPAN / 2.0, lower))
                    / SPAN
            }
        }
    }
}
