//! Designing a kernel, and writing it out. None of this runs on the audio thread.

pub mod listing;
pub mod search;
#[cfg(test)]
pub mod tests;
