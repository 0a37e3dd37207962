//! The resampler and the kernels, through the library.

#[path = "../common/mod.rs"]
mod common;

mod paper_figures;
mod resampler;
