//! Designing a kernel, and writing it out. None of this runs on the audio thread.

pub mod delay_error;
pub mod listing;
pub mod search;
#[cfg(test)]
pub mod tests;

use polyspeed_resample::internals::{Polynomial, snr};

/// The modified SNR, or at 1x how far the worst error up to `band` lies below its tone.
pub fn quality_db(polynomial: &Polynomial, ratio: usize, band: f64) -> f64 {
    snr::modified_snr_db(polynomial, ratio)
        .unwrap_or_else(|| -delay_error::worst_error_db(polynomial, band))
}
