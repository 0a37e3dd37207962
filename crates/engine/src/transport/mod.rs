//! The host's transport. [`song`] follows it from one [`report`] to the next, and lays its beats
//! along the tape in a [`tempo_map`].

pub mod note_values;
pub mod report;
pub mod song;
pub mod tempo_map;
