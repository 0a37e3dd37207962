#![doc = include_str!("../README.md")]
#![warn(missing_docs)]

#[cfg(any(feature = "plugin", feature = "cli"))]
mod analysis;
#[cfg(feature = "cli")]
mod cli;
mod design;
#[cfg(feature = "plugin")]
mod editor;
mod engine;
mod kernel;
#[cfg(feature = "plugin")]
mod plugin;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod text;

#[cfg(feature = "cli")]
pub use cli::run_command_line;
pub use engine::{
    DelayChange, Engine, LATENCY_FRAMES, Listen, Resync, Settings, Slot, Source, Transport,
    UnsupportedSampleRate,
};
pub use kernel::{Kernel, Oversampling};

/// The entry points that hosts look for.
#[cfg(feature = "plugin")]
mod exports {
    #![allow(missing_docs, reason = "the macros write these")]
    type Plugin = crate::plugin::Polyspeed<crate::editor::Window<false>>;
    nice_plug::nice_export_clap!(Plugin);
    nice_plug::nice_export_vst3!(Plugin);
}
