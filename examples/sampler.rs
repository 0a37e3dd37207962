//! One voice of a sampler: plays a recorded A as a scale with vibrato, and prints each note's pitch.
//!
//! `cargo run --release --no-default-features --example sampler`

use polyspeed::{Audio, ResampleError, Resampler, Slot};
use std::f64::consts::TAU;

const SAMPLE_RATE: f64 = 48_000.0;
const BLOCK_FRAMES: usize = 240;
const NOTE_BLOCKS: usize = 200;

fn main() -> Result<(), ResampleError> {
    let recording: Vec<f32> = (0..3 * SAMPLE_RATE as usize)
        .map(|frame| 0.5 * (TAU * 440.0 * frame as f64 / SAMPLE_RATE).sin() as f32)
        .collect();
    // This allocates. All that follows is safe on an audio thread, apart from the printing.
    let mut voice = Resampler::new(1, Slot::default(), 0.25..=3.0)?;

    for semitones in [-12.0, -5.0, 0.0, 4.0, 7.0, 12.0] {
        voice.reset();
        let (mut cycles, mut last) = (0, 0.0);
        for block in 0..NOTE_BLOCKS {
            let speeds: [f64; BLOCK_FRAMES] = std::array::from_fn(|frame| {
                let seconds = (block * BLOCK_FRAMES + frame) as f64 / SAMPLE_RATE;
                ((semitones + 0.2 * (TAU * 5.0 * seconds).sin()) / 12.0).exp2()
            });
            let mut output = [0.0; BLOCK_FRAMES];
            voice.process(Audio::interleaved(&recording), &speeds, &mut output)?;
            for sample in output {
                cycles += usize::from(last < 0.25 && sample >= 0.25);
                last = sample;
            }
        }
        let seconds = (NOTE_BLOCKS * BLOCK_FRAMES) as f64 / SAMPLE_RATE;
        println!("{semitones:+3} semitones: {:.0} Hz", cycles as f64 / seconds);
    }
    Ok(())
}
