//! Making kernels and filters. None of this runs on the audio thread.

pub mod any_kernel;
pub mod band;
mod band_lowpass;
pub mod bank;
pub mod custom;
pub mod decimator;
mod least_squares;
pub mod lowpass;
pub mod pre_emphasis;
#[cfg(any(feature = "plugin", feature = "cli"))]
pub mod search;

/// Where the passband ends, as a share of the sample rate: 20 kHz at 44.1 kHz.
pub const PASSBAND_EDGE: f64 = 0.4535;
