//! Spectra, measured SNR and cost, the blind test's statistics, and alignment. It knows no GUI.

#[cfg(feature = "plugin")]
pub mod abx;
#[cfg(feature = "plugin")]
pub mod advice;
pub mod align;
#[cfg(feature = "plugin")]
pub mod candidate;
pub mod cost;
pub mod figures;
#[cfg(feature = "cli")]
pub mod ideal;
#[cfg(feature = "plugin")]
pub mod live;
pub mod passage;
pub mod phases;
pub mod spectrum;
pub mod survey;
pub mod sweep;
#[cfg(feature = "plugin")]
pub mod trade_offs;
