//! The test rig: hosts for the built plugin, test signals and meters. It shares no code with
//! the product, so that a fault cannot hide in both.

pub mod editor_map;
pub mod fuzz;
pub mod host;
pub mod kernel;
#[cfg(feature = "live")]
pub mod live;
pub mod meter;
pub mod microphones;
pub mod music;
pub mod playhead;
pub mod signal;

pub use host::Plugin;
pub use playhead::Playhead;

/// Names the VST3 bundle to test. Without it, the CLAP's library stands in: it holds both.
pub const VST3_VARIABLE: &str = "POLYSPEED_VST3";
/// Names the `polyspeed` program to test, or a script that runs it in an emulator.
pub const PROGRAM_VARIABLE: &str = "POLYSPEED_PROGRAM";
/// Names a folder for the screenshots that tests take.
pub const SCREENSHOTS_VARIABLE: &str = "POLYSPEED_SCREENSHOTS";

/// Left and right.
pub type Frame = [f32; 2];
