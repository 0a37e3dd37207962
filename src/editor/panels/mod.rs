//! What is always in view.

pub mod header;
pub mod listen;
pub mod output;
pub mod rate;
pub mod slot;
pub mod tape;
