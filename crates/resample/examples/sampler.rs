//! A polyphonic sampler: holds a chord with vibrato on one looped recording, and lets go of it.
//!
//! `cargo run --release -p polyspeed-resample --example sampler`

use polyspeed_resample::{Loop, Mixer, SamplerError, Sound, Voice};
use std::f64::consts::TAU;

const SAMPLE_RATE: usize = 48_000;
const BLOCK: usize = 240;
const SEMITONES: [f64; 4] = [-24.0, 0.0, 7.0, 40.0];

/// Holds the notes for two seconds, and returns all that is heard until they have faded out.
fn play(recording: &[f32]) -> Result<Vec<f32>, SamplerError> {
    // These two allocate. The calls on the mixer and the voices are safe on an audio thread.
    let sound = Sound::builder().looping(Loop::Forwards(4800..9600)).prepare(1, recording)?;
    let (mut mixer, mut heard) = (Mixer::new(1, BLOCK)?, vec![0.0; 3 * SAMPLE_RATE]);
    let mut notes = SEMITONES.map(|semitones| (Voice::default(), semitones));
    for (start, block) in (0..).step_by(BLOCK).zip(heard.chunks_mut(BLOCK)) {
        for (voice, semitones) in notes.iter_mut().filter(|(voice, _)| !voice.is_finished()) {
            if start == 2 * SAMPLE_RATE {
                voice.fade_out(SAMPLE_RATE / 10);
            }
            mixer.add(&sound, voice, 0..BLOCK, &speeds(*semitones, start), &[[0.25, 0.25]])?;
        }
        mixer.take(block)?;
    }
    Ok(heard)
}

/// A note's speed at each frame of a block, with a slight vibrato.
fn speeds(semitones: f64, start: usize) -> [f64; BLOCK] {
    let vibrato = |frame| 0.002 * (TAU * 5.0 * seconds(start + frame)).sin();
    std::array::from_fn(|frame| ((semitones + vibrato(frame)) / 12.0).exp2())
}

fn seconds(frame: usize) -> f64 {
    frame as f64 / SAMPLE_RATE as f64
}

fn main() -> Result<(), SamplerError> {
    // A fifth of a second of A, at full scale.
    let recording: Vec<_> =
        (0..9600).map(|frame| (TAU * 440.0 * seconds(frame)).sin() as f32).collect();
    let heard = play(&recording)?;

    let second = &heard[SAMPLE_RATE..2 * SAMPLE_RATE];
    for semitones in SEMITONES {
        let hz = 440.0 * (semitones / 12.0).exp2();
        let [sine, cosine] = [0.0, 0.25].map(|phase| {
            let wave = |frame| (TAU * (hz * seconds(frame) + phase)).sin();
            (0..).zip(second).map(|(frame, sample)| wave(frame) * f64::from(*sample)).sum::<f64>()
        });
        let level = 2.0 * sine.hypot(cosine) / SAMPLE_RATE as f64;
        println!("{semitones:+3} semitones: {hz:6.1} Hz, at a level of {level:.3}");
        assert!((level - 0.25).abs() < 0.005);
    }
    assert!(heard[5 * SAMPLE_RATE / 2..].iter().all(|sample| *sample == 0.0));
    Ok(())
}

#[test]
fn every_note_is_held_and_then_ends() {
    main().unwrap();
}
