#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

#[doc(hidden)]
mod control;
mod deck;
mod engine;
#[doc(hidden)]
mod heads;
#[doc(hidden)]
mod input;
#[doc(hidden)]
pub mod internals;
mod mix;
#[doc(hidden)]
mod motion;
#[doc(hidden)]
mod observe;
mod pattern;
mod patterns;
#[cfg(test)]
mod peak_rate;
mod settings;
mod transport;
#[doc(hidden)]
mod units;

pub use engine::{Engine, UnsupportedSampleRate};
pub use pattern::{Pattern, PatternError};
pub use polyspeed_resample::{Kernel, Oversampling, Slot};
pub use settings::{
    DelayChange, Keys, Listen, PatternClock, PatternStart, Resync, Settings, Source,
};
pub use transport::report::Transport;
pub use units::LATENCY_FRAMES;
