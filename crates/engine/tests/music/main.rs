//! The engine on music: hits, Look Ahead, gaps, triggers and held loops.

mod gaps;
mod held_loop;
mod hits;
mod keep_bass;
mod look_ahead;
mod song;
mod triggers;
