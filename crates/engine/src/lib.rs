#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

#[doc(hidden)]
mod control;
mod deck;
mod engine;
mod filter;
#[doc(hidden)]
mod heads;
mod hits;
#[doc(hidden)]
mod input;
#[doc(hidden)]
pub mod internals;
#[doc(hidden)]
mod loop_audio;
mod loop_copier;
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
#[doc(hidden)]
mod transport;
#[doc(hidden)]
mod units;

pub use engine::{Engine, UnsupportedSampleRate};
pub use pattern::{Pattern, PatternError};
pub use polyspeed_resample::{Kernel, Oversampling, Slot};
pub use settings::{
    DelayChange, Gaps, HitBand, Hits, Keys, Listen, PatternClock, PatternPlay, PatternStart,
    PatternTrigger, Resync, Settings, Source,
};
pub use transport::report::Transport;
pub use units::LATENCY_FRAMES;
