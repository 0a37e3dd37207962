//! A streaming converter: 16-bit stereo at 44.1 kHz comes in packets of any size, and floats at
//! 48 kHz go out.
//!
//! `cargo run --release -p polyspeed-resample --example converter`

use polyspeed_resample::Stream;
use polyspeed_resample::audioadapter_buffers::direct::InterleavedSlice;
use polyspeed_resample::audioadapter_buffers::number_to_float::InterleavedNumbers;
use std::error::Error;
use std::f64::consts::TAU;

fn convert<'a>(
    packets: impl Iterator<Item = &'a [i16]>,
    mut write: impl FnMut(&[f32]),
) -> Result<(), Box<dyn Error>> {
    let (mut stream, mut block) = (Stream::new(2, 44_100, 48_000)?, [0.0; 2 * 512]);
    for packet in packets.map(Some).chain([None]) {
        match packet {
            Some(it) => stream.push(&InterleavedNumbers::<_, f32>::new(it, 2, it.len() / 2)?)?,
            None => stream.flush(),
        }
        while let made @ 1.. = stream.take(&mut InterleavedSlice::new_mut(&mut block, 2, 512)?)? {
            write(&block[..2 * made]);
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let tone = |frame: usize, hz: f64| 0.5 * (TAU * 1000.0 * frame as f64 / hz).sin();
    let second: Vec<i16> = (0..44_100)
        .flat_map(|frame| [(32_768.0 * tone(frame, 44_100.0)).round() as i16; 2])
        .collect();

    let mut output = Vec::new();
    convert(second.chunks(2 * 1152), |block| output.extend_from_slice(block))?;

    // The tone starts and stops abruptly, so its ends ring.
    let error = |frame: usize| (f64::from(output[2 * frame]) - tone(frame, 48_000.0)).abs();
    let (frames, worst) = (output.len() / 2, (200..47_800).map(error).fold(0.0, f64::max));
    println!(
        "44100 frames became {frames}, within {:.1} of a 16-bit step of the tone",
        worst * 32_768.0
    );
    assert!(frames == 48_000 && worst < 1.0 / 32_768.0);
    Ok(())
}

#[test]
fn a_second_stays_a_second_and_in_time() {
    main().unwrap();
}
