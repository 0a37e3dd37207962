//! From the heads to the output: slots, Listen, dry and wet.

pub mod bus;
mod keep_bass;
pub mod output;
pub mod slot_mixer;
