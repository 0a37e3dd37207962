//! The VST3: an object that passes most calls to the framework's, and answers the rest itself.
//!
//! Each `unsafe` here rests on the host keeping VST3's rules for pointers and threads.
#![allow(non_snake_case, reason = "the format names these methods")]

mod component;
mod controller;
pub mod factory;
mod keys;
mod process;
mod stream;
mod view;
