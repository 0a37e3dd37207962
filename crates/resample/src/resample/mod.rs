//! The paper's method: oversampling filters, a polynomial kernel and the anti-alias filter. It knows
//! no tape machine.
//!
//! [`read`] has the parts, which the engine combines in its own way to crossfade between heads.
//! The public faces are [`Resampler`], which is the same parts for one head, the [`sampler`], which
//! filters a sound once for many voices, and the [`stream`], which converts a sample rate.

pub(crate) mod aligned;
#[doc(hidden)]
pub mod delay_line;
#[doc(hidden)]
pub mod read;
#[doc(hidden)]
pub mod recording;
mod resampler;
pub mod sampler;
#[doc(hidden)]
pub mod simd;
mod slot;
pub mod stream;
#[doc(hidden)]
pub mod units;

pub use resampler::play_steady;
pub use resampler::{Audio, ResampleError, Resampler};
pub use slot::{AnySlot, Slot};
