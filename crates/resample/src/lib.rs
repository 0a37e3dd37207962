#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

mod design;
#[doc(hidden)]
pub mod internals;
mod kernel;
mod resample;

pub use design::custom::{CustomKernel, KernelError};
pub use kernel::{Kernel, Oversampling};
pub use resample::{Audio, ResampleError, Resampler, Slot};
