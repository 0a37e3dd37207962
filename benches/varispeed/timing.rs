//! Timing several things fairly on a machine whose speed wanders: in turns, by the median.

use rig::{Playhead, Plugin, signal};
use std::time::Instant;

pub const SAMPLE_RATE: f64 = 44_100.0;
pub const BLOCK: usize = 256;
/// Each turn is long enough to hold several splices.
pub const TURN_FRAMES: usize = 128 * BLOCK;
const TURNS: usize = 41;

/// A resampler that is asked for a block of output at a time.
pub trait Contender {
    /// Both are interleaved. Returns how many frames of `input` it took.
    fn play(&mut self, input: &[f32], output: &mut [f32]) -> usize;
}

/// Plays [`TURN_FRAMES`], and returns the nanoseconds that each frame took.
pub type Turn<'a> = Box<dyn FnMut() -> f64 + 'a>;

pub fn ns_per_frame(frames: usize, work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_nanos() as f64 / frames as f64
}

/// The median of each one's turns.
pub fn race(mut turns: Vec<Turn>) -> Vec<f64> {
    let rounds: Vec<Vec<f64>> =
        (0..TURNS).map(|_| turns.iter_mut().map(|turn| turn()).collect()).collect();
    (0..turns.len())
        .map(|index| quantile(rounds.iter().map(|round| round[index]).collect(), 0.5))
        .collect()
}

pub fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

pub fn peer_turn<'a>(mut peer: Box<dyn Contender>, channels: usize) -> Turn<'a> {
    let (input, mut output) = (noise(channels), vec![0.0; BLOCK * channels]);
    Box::new(move || {
        ns_per_frame(TURN_FRAMES, || {
            (0..TURN_FRAMES / BLOCK).for_each(|_| _ = peer.play(&input, &mut output))
        })
    })
}

/// Interleaved, and enough for a block at any speed.
pub fn noise(channels: usize) -> Vec<f32> {
    signal::noise(1, 16 * BLOCK * channels).into_flattened()
}

/// The names of the processor's best vector path, and of the one [`without_avx512`].
pub const PATHS: [&str; 2] = ["AVX-512", "AVX2"];

/// What `make` gives on each of the [`PATHS`].
pub fn on_each_path<T>(make: impl Fn() -> T) -> [T; 2] {
    [make(), without_avx512(make)]
}

/// What `make` makes runs as it would where the processor has nothing better than AVX2.
fn without_avx512<T>(make: impl FnOnce() -> T) -> T {
    const VARIABLE: &str = "POLYSPEED_SIMD";
    // SAFETY: the benchmark has one thread.
    unsafe { std::env::set_var(VARIABLE, "avx2") };
    let made = make();
    // SAFETY: as above.
    unsafe { std::env::remove_var(VARIABLE) };
    made
}

/// The built CLAP in a playing host, with noise on its tape.
pub struct Track {
    pub plugin: Plugin,
    pub block: usize,
    pub input: [Vec<f32>; 2],
    output: [Vec<f32>; 2],
}

impl Track {
    pub fn new(settings: &[(&str, &str)]) -> Self {
        Self::at(SAMPLE_RATE, settings)
    }

    pub fn at(sample_rate: f64, settings: &[(&str, &str)]) -> Self {
        Self::with(Plugin::new(sample_rate, settings))
    }

    pub fn mono(settings: &[(&str, &str)]) -> Self {
        let mut plugin = Plugin::inactive(1);
        assert!(plugin.activate(SAMPLE_RATE));
        plugin.set_all(settings);
        Self::with(plugin)
    }

    fn with(mut plugin: Plugin) -> Self {
        plugin.playhead = Some(Playhead::playing(120.0));
        let noise = signal::noise(1, BLOCK);
        let input =
            [0, 1].map(|channel| noise.iter().map(|frame| frame[channel]).collect::<Vec<_>>());
        let mut track = Self { plugin, block: BLOCK, output: input.clone(), input };
        track.play(TURN_FRAMES);
        track
    }

    /// Returns the nanoseconds that the plugin took for each frame.
    pub fn play(&mut self, frames: usize) -> f64 {
        for start in (0..frames).step_by(self.block) {
            let part = start % BLOCK..start % BLOCK + self.block;
            let [input, output] = [&mut self.input, &mut self.output]
                .map(|channels| channels.each_mut().map(|channel| &mut channel[part.clone()]));
            self.plugin.process(input, output);
        }
        std::mem::take(&mut self.plugin.busy).as_nanos() as f64 / frames as f64
    }

    pub fn turn<'a>(mut self) -> Turn<'a> {
        Box::new(move || self.play(TURN_FRAMES))
    }
}
