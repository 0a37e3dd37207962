//! Searching for the best kernel of a size.

pub mod evolution;
pub mod minimax;
pub mod problem;
