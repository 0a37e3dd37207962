//! The paper's method: oversampling filters, a polynomial kernel and the anti-alias filter. It knows
//! no tape machine.
//!
//! [`read`] has the parts, which the engine combines in its own way to crossfade between heads.
//! [`Resampler`] is the same parts for one head, and the public face.

pub mod delay_line;
pub mod read;
pub mod recording;
mod resampler;
pub mod simd;
mod slot;
pub mod units;

#[cfg(any(feature = "plugin", feature = "cli"))]
pub use resampler::play_steady;
pub use resampler::{Audio, ResampleError, Resampler};
pub use slot::{AnySlot, Slot};
