//! What Polyspeed's other crates need of this one. It is not for other programs, and may change in
//! any release.

#![allow(missing_docs, reason = "this is not part of the documented API")]

pub use crate::design::PASSBAND_EDGE;
pub use crate::design::any_kernel::{AnyKernel, Shape};
pub use crate::design::band::{Band, TOP_SPEED};
pub use crate::design::bank::{Bank, Weights};
pub use crate::design::custom::file::{MAX_BYTES as MAX_KERNEL_BYTES, MAX_RATIO};
pub use crate::design::custom::flatten::taps_at_ratio as pre_emphasis_taps;
pub use crate::design::decimator::DECIMATOR_REACH;
pub use crate::design::lowpass::kaiser;
pub use crate::kernel::baseline::Baseline;
pub use crate::kernel::{Polynomial, response, snr};
pub use crate::resample::delay_line::DelayLine;
pub use crate::resample::read::anti_alias::Decimator;
pub use crate::resample::read::interpolator::interpolate_f64;
pub use crate::resample::read::{Path, REACH_FRAMES, Reader, Reads, Route, Workload};
pub use crate::resample::recording::{Excerpt, Recording, overlap};
pub use crate::resample::units::*;
pub use crate::resample::{AnySlot, play_steady, simd};

use crate::{
    CustomKernel, Kernel, KernelError, Oversampling, ResampleError, Resampler, Slot, Stream,
};

/// [`Slot::default`], as a constant.
pub const CLEAN_SLOT: Slot = Slot::CLEAN;

pub fn nearest_oversampling(ratio: usize) -> Oversampling {
    Oversampling::nearest(ratio)
}

// Each of these traits lends out private methods of the same names, which say what they do.

pub trait KernelInternals: Copy {
    fn polynomial(self, oversampling: Oversampling) -> Polynomial;
    fn is_the_papers(self) -> bool;
    fn is_designed_per_ratio(self) -> bool;
}

impl KernelInternals for Kernel {
    fn polynomial(self, oversampling: Oversampling) -> Polynomial {
        Kernel::polynomial(self, oversampling)
    }

    fn is_the_papers(self) -> bool {
        Kernel::is_the_papers(self)
    }

    fn is_designed_per_ratio(self) -> bool {
        Kernel::is_designed_per_ratio(self)
    }
}

pub trait CustomKernelInternals: Sized {
    fn new(polynomial: Polynomial, ratio: usize) -> Result<Self, KernelError>;
    fn polynomial(&self) -> &Polynomial;
    fn ratio(&self) -> usize;
    fn to_json(&self) -> String;
    fn is_last_clone(&self) -> bool;
}

impl CustomKernelInternals for CustomKernel {
    fn new(polynomial: Polynomial, ratio: usize) -> Result<Self, KernelError> {
        CustomKernel::new(polynomial, ratio)
    }

    fn polynomial(&self) -> &Polynomial {
        CustomKernel::polynomial(self)
    }

    fn ratio(&self) -> usize {
        CustomKernel::ratio(self)
    }

    fn to_json(&self) -> String {
        CustomKernel::to_json(self)
    }

    fn is_last_clone(&self) -> bool {
        CustomKernel::is_last_clone(self)
    }
}

pub trait ResamplerInternals: Sized {
    fn with(
        channels: usize,
        slot: AnySlot,
        speeds: std::ops::RangeInclusive<f64>,
        anti_alias: bool,
    ) -> Result<Self, ResampleError>;
    fn lead_in_to(&mut self, position: f64, speed: f64) -> Result<(usize, f64), ResampleError>;
}

impl ResamplerInternals for Resampler {
    fn with(
        channels: usize,
        slot: AnySlot,
        speeds: std::ops::RangeInclusive<f64>,
        anti_alias: bool,
    ) -> Result<Self, ResampleError> {
        Resampler::with(channels, slot, speeds, anti_alias)
    }

    fn lead_in_to(&mut self, position: f64, speed: f64) -> Result<(usize, f64), ResampleError> {
        Resampler::lead_in_to(self, position, speed)
    }
}

pub trait StreamInternals: Sized {
    fn at_speed(channels: usize, speed: f64) -> Option<Self>;
}

impl StreamInternals for Stream {
    fn at_speed(channels: usize, speed: f64) -> Option<Self> {
        Stream::at_speed(channels, speed)
    }
}
