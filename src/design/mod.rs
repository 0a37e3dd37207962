//! Making kernels and filters. None of this runs on the audio thread.

pub mod any_kernel;
pub mod band;
pub mod bank;
pub mod custom;
mod least_squares;
pub mod lowpass;
pub mod pre_emphasis;
#[cfg(any(feature = "plugin", feature = "cli"))]
pub mod search;

/// Where the passband ends, as a share of the sample rate: 20 kHz at 44.1 kHz.
pub const PASSBAND_EDGE: f64 = 0.4535;
