//! Spectra, measured SNR and cost, and the blind test's statistics. It knows no GUI.

#[cfg(feature = "plugin")]
pub mod abx;
#[cfg(feature = "plugin")]
pub mod advice;
#[cfg(feature = "plugin")]
pub mod candidate;
pub mod cost;
pub mod figures;
#[cfg(feature = "cli")]
pub mod ideal;
#[cfg(feature = "plugin")]
pub mod live;
pub mod spectrum;
pub mod survey;
