//! Kernels from outside the catalogue.

#[cfg(feature = "cli")]
pub mod listing;
