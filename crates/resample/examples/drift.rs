//! A drift corrector: one sound card records, another plays, and their clocks differ. The stream's
//! speed is steered so that its backlog neither runs dry nor grows.
//!
//! `cargo run --release -p polyspeed-resample --example drift`

use polyspeed_resample::Stream;
use polyspeed_resample::audioadapter_buffers::direct::InterleavedSlice;
use std::error::Error;

const BLOCK: usize = 480;
/// The most that is corrected.
const DRIFT: f64 = 0.001;
/// Kept in hand beyond what the stream needs. At the most drift, half of it is used up.
const SPARE_FRAMES: f64 = 128.0;

/// Takes what has been recorded since the last block, and fills the next. Returns the new speed.
fn relay(stream: &mut Stream, recorded: &[f32], block: &mut [f32]) -> Result<f64, Box<dyn Error>> {
    stream.push(&InterleavedSlice::new(recorded, 1, recorded.len())?)?;
    let excess = stream.backlog_frames() - (stream.latency_frames() + BLOCK) as f64 - SPARE_FRAMES;
    // Input that arrives in uneven bursts needs more spare frames, and the excess averaged.
    let speed = 1.0 + DRIFT * (2.0 * excess / SPARE_FRAMES).clamp(-1.0, 1.0);
    stream.glide_to(speed, BLOCK)?;
    let made = stream.take(&mut InterleavedSlice::new_mut(block, 1, BLOCK)?)?;
    block[made..].fill(0.0);
    Ok(speed)
}

fn main() -> Result<(), Box<dyn Error>> {
    const FAST_BY: f64 = 250e-6;
    let mut stream = Stream::with_drift(1, 48_000, 48_000, DRIFT)?;
    // Starting with the backlog at its mark spares the time that it would take to get there.
    let silence = vec![0.0_f32; stream.latency_frames() + SPARE_FRAMES as usize];
    stream.push(&InterleavedSlice::new(&silence, 1, silence.len())?)?;

    // The recording card's clock is fast, so now and then it has a frame more.
    let recorded_by = |block: usize| ((block * BLOCK) as f64 * (1.0 + FAST_BY)) as usize;
    let (mut block, mut speeds) = ([0.0; BLOCK], Vec::new());
    for index in 0..2000 {
        let recorded = &[0.5; BLOCK + 1][..recorded_by(index + 1) - recorded_by(index)];
        speeds.push(relay(&mut stream, recorded, &mut block)?);
        assert!(index < 3 || block.iter().all(|sample| (sample - 0.5).abs() < 1e-5), "a dropout");
        if index % 200 == 199 {
            let found = speeds.drain(..).sum::<f64>() / 200.0 - 1.0;
            println!("after {:2} s: {:+.0} parts in a million", (index + 1) / 100, found * 1e6);
            assert!(index < 1000 || (found - FAST_BY).abs() < 5e-6);
        }
    }
    Ok(())
}

#[test]
fn it_finds_the_drift_with_no_dropout() {
    main().unwrap();
}
