//! Patterns, as a stage between the tape and the heads.
//!
//! The player writes a *score*: for each moment, which tape the pattern plays and how loud. Heads
//! move over the score as if it were tape, so whatever they do acts on the pattern's result.

pub mod part;
pub mod pen;
pub mod played;
pub mod player;
mod run;
pub mod score;
mod selector;
mod spline;
pub mod voice;
