//! How a change waits for its frame, and then comes in without a click.

pub mod crossfade;
pub mod cue;
pub mod cue_queue;
pub mod delayed_cues;
pub mod fade;
pub mod gains;
pub mod keyboard;
pub mod smoother;
