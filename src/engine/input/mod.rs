//! What goes onto the tape, and the tape itself.

pub mod recorder;
mod sources;
pub mod tape;
