//! The paper's sampler: a sound is oversampled once, and each voice pays only for the polynomial.
//!
//! A [`Sound`] holds a copy for each octave of speed. A [`Voice`] reads the copy that suits its
//! speed, at twice the output's rate. There nothing folds back into the band that is heard, so the
//! [`Mixer`] can add up all voices first, and remove the rest with one anti-alias filter.

mod error;
mod looping;
mod mixer;
mod octave;
mod octave_fade;
mod run;
mod sound;
mod voice;

pub use error::SamplerError;
pub use looping::Loop;
pub use mixer::Mixer;
pub use sound::{Sound, SoundBuilder};
pub use voice::Voice;

/// Each copy of a sound is for twice the speed of the one before.
const OCTAVES: usize = 6;
const MAX_SPEED: f64 = (1 << OCTAVES) as f64;
/// Keeps positions within a `Fixed`, and the oversampled points within an `i32`.
const MAX_POINTS: usize = 1 << 30;
/// A voice is read up to this many output frames at a time.
const RUN_FRAMES: usize = 32;

/// How many frames these samples are, in mono or stereo.
fn whole_frames_of(channels: usize, samples: &[f32]) -> Result<usize, SamplerError> {
    match channels {
        1 | 2 if samples.len().is_multiple_of(channels) => Ok(samples.len() / channels),
        2 => Err(SamplerError::PartialFrame(samples.len())),
        _ => Err(SamplerError::Channels(channels)),
    }
}
