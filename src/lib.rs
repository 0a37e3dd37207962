//! Polyspeed is a varispeed and fractional-delay plugin. This crate builds the CLAP and the VST3
//! (feature `plugin`) and the `polyspeed` program (feature `cli`).
//!
//! It also re-exports the DSP: [`Engine`] is the tape machine, [`Mixer`] a sampler, [`Stream`] a
//! converter of sample rates, and [`Resampler`] the interpolator alone. To use only those, depend on
//! `polyspeed-engine` or `polyspeed-resample`, which build in a fraction of the time and export no
//! plugin entry point.

#![warn(missing_docs)]

#[cfg(any(feature = "plugin", feature = "cli"))]
mod analysis;
#[cfg(feature = "cli")]
mod cli;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod delay_text;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod design;
#[cfg(feature = "plugin")]
mod editor;
#[cfg(feature = "plugin")]
mod plugin;
#[cfg(any(feature = "plugin", feature = "cli"))]
mod text;

#[cfg(feature = "cli")]
pub use cli::run_command_line;
pub use polyspeed_engine::{
    DelayChange, Engine, Gaps, HitBand, Hits, Keys, LATENCY_FRAMES, Listen, Pattern, PatternClock,
    PatternError, PatternPlay, PatternStart, PatternTrigger, Resync, Settings, Source, Transport,
    UnsupportedSampleRate,
};
pub use polyspeed_resample::{
    Audio, Baseline, CustomKernel, Kernel, KernelError, Loop, Mixer, Oversampling, ResampleError,
    Resampler, Sample, SamplerError, Slot, Sound, SoundBuilder, Stream, StreamError, Voice,
    audioadapter, audioadapter_buffers,
};

/// Runs the README's examples as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// The entry points that hosts look for.
#[cfg(feature = "plugin")]
mod exports {
    use crate::editor::Editor;
    use crate::plugin::framework::{clap, vst3};
    use std::ffi::c_void;

    #[unsafe(export_name = "clap_entry")]
    static CLAP_ENTRY: clap_sys::entry::clap_plugin_entry = clap::entry::entry::<Editor>();

    #[unsafe(export_name = "GetPluginFactory")]
    extern "system" fn vst3_factory() -> *mut c_void {
        vst3::factory::new::<Editor>()
    }

    /// Windows passes nothing, and the others a handle that is not needed.
    #[cfg_attr(target_os = "windows", unsafe(export_name = "InitDll"))]
    #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleEntry"))]
    #[cfg_attr(all(unix, not(target_os = "macos")), unsafe(export_name = "ModuleEntry"))]
    extern "system" fn vst3_loaded(#[cfg(unix)] _library: *mut c_void) -> bool {
        true
    }

    #[cfg_attr(target_os = "windows", unsafe(export_name = "ExitDll"))]
    #[cfg_attr(target_os = "macos", unsafe(export_name = "bundleExit"))]
    #[cfg_attr(all(unix, not(target_os = "macos")), unsafe(export_name = "ModuleExit"))]
    extern "system" fn vst3_unloading() -> bool {
        true
    }
}
