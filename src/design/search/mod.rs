//! Searching for the best kernel of a size.

pub mod cheapest;
pub mod evolution;
mod ideal_delay;
pub mod minimax;
pub mod problem;
mod rounds;
mod solver;
pub mod watch;
