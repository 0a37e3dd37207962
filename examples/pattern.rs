//! Plays a tone through a pattern of our own, and prints the pitch of each beat.

use polyspeed::{Engine, LATENCY_FRAMES, Pattern, Settings, Transport};
use std::f64::consts::TAU;

const SAMPLE_RATE_HZ: f64 = 48_000.0;
const BEAT_FRAMES: usize = 24_000;
const HALF_TIME_FROM_BEAT_3: &str = "\
Polyspeed pattern 1
length: 1 bar
lag: 0 0
lag: 1/2 0
lag: 1 1/4";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut engine = Engine::new(SAMPLE_RATE_HZ)?;
    engine.set_pattern(1, &HALF_TIME_FROM_BEAT_3.parse::<Pattern>()?);
    let (mut settings, mut transport) = (Settings::default(), Transport::default());
    settings.pattern = 1;
    engine.set(&settings);
    (transport.playing, transport.beats, transport.tempo_bpm) = (true, Some(0.0), Some(120.0));
    engine.set_transport(&transport);

    let tone = |frame: usize| (0.5 * (TAU * 440.0 * frame as f64 / SAMPLE_RATE_HZ).sin()) as f32;
    let mut samples: Vec<f32> = (0..4 * BEAT_FRAMES + LATENCY_FRAMES).map(tone).collect();
    engine.process_mono(&mut samples);

    for (beat, samples) in (1..).zip(samples[LATENCY_FRAMES..].chunks(BEAT_FRAMES)) {
        let periods = samples.windows(2).filter(|pair| pair[0] <= 0.0 && pair[1] > 0.0).count();
        println!("beat {beat}: {} Hz", periods as f64 * SAMPLE_RATE_HZ / BEAT_FRAMES as f64);
    }
    Ok(())
}
