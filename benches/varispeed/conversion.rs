//! Converting a sample rate with a `Stream`, beside the peers at their best for one ratio.

use crate::Targets;
use crate::peers::{Rubato, Soxr};
use crate::spurs::{self, CLEAN_DB};
use crate::table::{Table, decibels, figure, list};
use crate::timing::{BLOCK, Contender, PATHS, on_each_path, peer_turn, race};
use polyspeed::Stream;
use polyspeed::audioadapter_buffers::direct::InterleavedSlice;

struct Ours {
    stream: Stream,
    channels: usize,
    /// The input for a block of output.
    block_frames: f64,
}

impl Ours {
    fn new(channels: usize, from_hz: u32, to_hz: u32) -> Self {
        let block_frames = BLOCK as f64 * f64::from(from_hz) / f64::from(to_hz);
        Self { stream: Stream::new(channels, from_hz, to_hz).unwrap(), channels, block_frames }
    }
}

impl Contender for Ours {
    fn play(&mut self, input: &[f32], output: &mut [f32]) -> usize {
        let Self { stream, channels, block_frames } = self;
        let wanted = stream.latency_frames() as f64 + *block_frames;
        let frames = (wanted - stream.backlog_frames()).ceil() as usize;
        stream.push(&InterleavedSlice::new(input, *channels, frames).unwrap()).unwrap();
        let made = stream.take(&mut InterleavedSlice::new_mut(output, *channels, BLOCK).unwrap());
        assert_eq!(made, Ok(BLOCK));
        frames
    }
}

/// Ours on each path, soxr, and rubato.
fn contenders(channels: usize, (from_hz, to_hz): (u32, u32)) -> Vec<Box<dyn Contender>> {
    let [best_path, avx2] = on_each_path(|| Box::new(Ours::new(channels, from_hz, to_hz)));
    let soxr = Soxr::fixed(channels, f64::from(from_hz) / f64::from(to_hz));
    vec![best_path, avx2, Box::new(soxr), Box::new(Rubato::fft(channels, from_hz, to_hz))]
}

pub fn run(targets: &mut Targets) {
    const RATES: [(u32, u32); 3] = [(44_100, 48_000), (48_000, 44_100), (48_000, 16_000)];
    let times = RATES.map(|rates| {
        [1, 2].map(|count| {
            race(contenders(count, rates).into_iter().map(|it| peer_turn(it, count)).collect())
        })
    });
    let [best_path, avx2] = PATHS.map(|path| format!("`Stream`, {path}"));
    let names = [&best_path, &avx2, "soxr, very high quality", "rubato, FFT"];

    let heading = [
        "ns per output frame, mono and stereo",
        "44.1 to 48 kHz",
        "48 to 44.1 kHz",
        "48 to 16 kHz",
        "Worst spur, dB",
    ];
    let mut table = Table::new("stream", &heading);
    for (index, name) in names.into_iter().enumerate() {
        let spur = |rates @ (from, to): (u32, u32)| {
            spurs::of_peer(f64::from(from) / f64::from(to), || {
                contenders(2, rates).swap_remove(index)
            })
        };
        let spur_db = RATES.map(spur).into_iter().fold(f64::MIN, f64::max);
        let spur_cell = match index < PATHS.len() {
            true => targets
                .at_most(&format!("{name}: worst spur in dB"), spur_db, CLEAN_DB)
                .cell(decibels),
            false => decibels(spur_db),
        };
        let cells = times.iter().map(|times| list(times.iter().map(|ns| figure(ns[index]))));
        table.row(name, cells.chain([spur_cell]));
    }
    table.publish();

    let heading =
        ["Times as fast, at worst, between 44.1 and 48 kHz", "Target", PATHS[0], PATHS[1]];
    let mut table = Table::new("stream targets", &heading);
    for (peer, goal, floors) in [(2, 1.5, [1.7, 1.45]), (3, 1.0, [1.05, 0.9])] {
        let cells = [0, 1].map(|path| {
            let ratios = times[..2].as_flattened().iter().map(|ns| ns[peer] / ns[path]);
            let what = format!("{}: times as fast as {}, at worst", names[path], names[peer]);
            targets
                .at_least(&what, ratios.fold(f64::MAX, f64::min), goal)
                .with_floor(floors[path])
                .cell(figure)
        });
        table.row(names[peer], [goal.to_string()].into_iter().chain(cells));
    }
    table.publish();
}
