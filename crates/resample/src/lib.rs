#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

mod design;
#[doc(hidden)]
pub mod internals;
mod kernel;
mod resample;

pub use design::custom::{CustomKernel, KernelError};
pub use kernel::baseline::Baseline;
pub use kernel::{Kernel, Oversampling};
pub use resample::sampler::{Loop, Mixer, SamplerError, Sound, SoundBuilder, Voice};
#[cfg(feature = "rodio")]
pub use resample::stream::RodioSource;
pub use resample::stream::{Sample, Stream, StreamError};
pub use resample::{Audio, ResampleError, Resampler, Slot};
pub use {audioadapter, audioadapter_buffers};
