//! What the host's transport does, its beat grid, and note values.

pub mod clock;
mod grid;
mod note_values;
pub mod report;
pub mod song;
pub mod tempo_map;
