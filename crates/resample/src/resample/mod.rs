//! The paper's method: oversampling filters, a polynomial kernel and the anti-alias filter. It knows
//! no tape machine.
//!
//! [`read`] has the parts, which the engine combines in its own way to crossfade between heads.
//! [`Resampler`] is the same parts for one head, and the public face.

#[doc(hidden)]
pub mod delay_line;
#[doc(hidden)]
pub mod read;
#[doc(hidden)]
pub mod recording;
mod resampler;
#[doc(hidden)]
pub mod simd;
mod slot;
#[doc(hidden)]
pub mod units;

pub use resampler::play_steady;
pub use resampler::{Audio, ResampleError, Resampler};
pub use slot::{AnySlot, Slot};
