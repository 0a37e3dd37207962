//! What the tests without a window share.

use rig::live::{BLOCK, Event, Format, Hosted, Processor};

pub const FORMATS: [Format; 2] = [Format::Clap, Format::Vst3];
pub const RATE: f64 = 48_000.0;

pub fn start(plugin: &mut dyn Hosted, hz: f64) -> Box<dyn Processor> {
    let mut processor = plugin.activate(hz);
    processor.set_processing(true);
    processor
}

/// The left output for noise at `level`, with the events in the first block.
pub fn play(
    processor: &mut dyn Processor,
    mut events: &[Event],
    level: f32,
    blocks: usize,
) -> Vec<f32> {
    let block = |samples| {
        let mut audio = [samples; 2];
        processor.process(std::mem::take(&mut events), &mut audio);
        audio[0]
    };
    noise(level, blocks).into_iter().flat_map(block).collect()
}

/// The same each time.
pub fn noise(level: f32, blocks: usize) -> Vec<[f32; BLOCK]> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..blocks).map(|_| [(); BLOCK].map(|()| level * (random.f32() - 0.5))).collect()
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| peak.max(sample.abs()))
}
