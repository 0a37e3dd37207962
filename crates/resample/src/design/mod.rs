//! Designing filters, and reading custom kernels. None of this runs on the audio thread.

#[doc(hidden)]
pub mod any_kernel;
#[doc(hidden)]
pub mod band;
mod band_lowpass;
#[doc(hidden)]
pub mod bank;
pub mod custom;
pub mod decimator;
mod least_squares;
pub mod lowpass;
pub mod pre_emphasis;
pub mod table;

/// Where the passband ends, as a share of the sample rate: 20 kHz at 44.1 kHz.
pub const PASSBAND_EDGE: f64 = 0.4535;
