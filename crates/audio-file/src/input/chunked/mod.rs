//! The formats that are a row of named chunks, one of which is the audio.

pub mod aiff;
mod audio_length;
pub mod caf;
mod chunks;
mod contents;
mod speakers;
pub mod wav;

use super::Notes;

/// Apple's formats give it as a float.
fn whole_sample_rate(hertz: f64, notes: &mut Notes) -> u32 {
    if (hertz - hertz.round()).abs() > 0.001 {
        notes.warn(format!("its sample rate of {hertz:.3} Hz was taken as {}", hertz.round()));
    }
    hertz.round() as u32
}
