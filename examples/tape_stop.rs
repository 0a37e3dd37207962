//! Winds a 440 Hz tone down to a stop, and prints its pitch on the way.
//!
//! `cargo run --release --no-default-features --example tape_stop`

use polyspeed::{Engine, Settings, UnsupportedSampleRate};
use std::f64::consts::TAU;

const SAMPLE_RATE: f64 = 48_000.0;
const BLOCK_FRAMES: usize = 4800;

fn main() -> Result<(), UnsupportedSampleRate> {
    // This allocates the tape. All that follows is safe on an audio thread.
    let mut engine = Engine::new(SAMPLE_RATE)?;
    let mut settings = Settings::default();
    settings.stop_time_ms = 1000.0;

    for block in 0..15 {
        settings.tape_stop = block >= 3;
        engine.set(&settings);
        let seconds = |frame: usize| (block * BLOCK_FRAMES + frame) as f64 / SAMPLE_RATE;
        let mut samples: [f32; BLOCK_FRAMES] =
            std::array::from_fn(|frame| 0.5 * (TAU * 440.0 * seconds(frame)).sin() as f32);
        engine.process_mono(&mut samples);

        let cycles = samples.windows(2).filter(|pair| pair[0] < -1e-4 && pair[1] >= -1e-4).count();
        println!(
            "{:.1} s: {:.0} Hz",
            seconds(0),
            cycles as f64 * SAMPLE_RATE / BLOCK_FRAMES as f64
        );
    }
    Ok(())
}
