//! The panels above both pages, and those of the slots.

pub mod header;
pub mod heard;
pub mod listen;
pub mod output;
pub mod rate;
pub mod slot;
pub mod tape;
pub mod undo;
