//! The paper's method: oversampling filters, a polynomial kernel and the anti-alias filter. It knows
//! no tape machine.

pub mod delay_line;
#[cfg(any(feature = "plugin", feature = "cli"))]
pub mod offline;
pub mod read;
pub mod recording;
pub mod simd;
mod slot;
pub mod units;

pub use slot::Slot;
