//! Test signals. Frequencies are in cycles per frame.

use crate::Frame;
use std::f64::consts::TAU;

/// −6 dBFS.
pub const TONE_LEVEL: f64 = 0.5;

pub fn tone(frequency: f64, frames: usize) -> Vec<Frame> {
    (0..frames)
        .map(|frame| [(TONE_LEVEL * (TAU * (frequency * frame as f64).fract()).sin()) as f32; 2])
        .collect()
}

pub fn silence(frames: usize) -> Vec<Frame> {
    vec![[0.0; 2]; frames]
}

/// White, and different in each channel.
pub fn noise(seed: u64, frames: usize) -> Vec<Frame> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..frames).map(|_| [random.f32() - 0.5, random.f32() - 0.5]).collect()
}

/// Unrelated tones within the passband, which never repeat, and are known between the frames too.
pub fn chord_at(frame: f64) -> Frame {
    let partials = [0.003_17, 0.011_93, 0.047_11, 0.101_3, 0.193_7];
    [0.0, 1.0].map(|channel| {
        partials
            .iter()
            .map(|frequency| 0.1 * (TAU * frequency * frame + channel).sin())
            .sum::<f64>() as f32
    })
}

pub fn chord(frames: usize) -> Vec<Frame> {
    (0..frames).map(|frame| chord_at(frame as f64)).collect()
}

/// The length of a hit of [`drums`].
pub const HIT_FRAMES: usize = 2400;

/// Silence, with a hit from each of these frames. At 48 kHz it peaks within half a millisecond and
/// has lost 9 dB after two, so a fade across its attack shows.
pub fn drums(hits: impl IntoIterator<Item = usize>, frames: usize) -> Vec<Frame> {
    let mut track = silence(frames);
    for start in hits {
        for (age, frame) in track.iter_mut().skip(start).take(HIT_FRAMES).enumerate() {
            let age = age as f64;
            let beater = 0.7 * (-age / 60.0).exp() * (TAU * age / 50.0).sin();
            let body = 0.15 * (1.0 - age / HIT_FRAMES as f64) * (TAU * age / 800.0).sin();
            *frame = [(beater + body) as f32; 2];
        }
    }
    track
}

/// The frames in the ramp's unit of level.
const RAMP_FRAMES: f64 = 1_048_576.0;

/// A signal whose level tells its own frame, so that the output tells where the head is.
pub fn ramp(frames: usize) -> Vec<Frame> {
    (0..frames).map(|frame| [(frame as f64 / RAMP_FRAMES) as f32; 2]).collect()
}

/// For latency-compensated output of [`ramp`]: how far the head is behind at this frame.
pub fn lag_frames(output: &[Frame], frame: usize) -> f64 {
    frame as f64 - f64::from(output[frame][0]) * RAMP_FRAMES
}
