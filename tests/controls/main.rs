//! What each control does, through the built CLAP.

#[path = "../common/mod.rs"]
mod common;

mod alignment;
mod custom_kernels;
mod head;
mod head_properties;
mod hold;
mod keys;
mod on_music;
mod parameters;
mod patterns;
mod pitch_wow_and_sync;
mod shaping;
mod soak;
mod transport;
