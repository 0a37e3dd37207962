//! What goes onto the tape, and the tape itself.

pub mod gap;
pub mod marks;
pub mod recorder;
pub mod sound_map;
pub mod sources;
pub mod tape;
pub mod visible;
