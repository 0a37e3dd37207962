//! The `polyspeed` program.

#[path = "../common/mod.rs"]
mod common;

mod align;
mod compare;
mod files;
mod fitting;
mod kernels;
mod metadata;
mod mp3;
mod patterns;
mod reading;
mod render;
mod tags;
mod windows_paths;
mod writing;
