//! Searching for the best kernel of a size.

#[cfg(feature = "plugin")]
pub mod cheapest;
pub mod evolution;
pub mod minimax;
pub mod problem;
pub mod watch;
