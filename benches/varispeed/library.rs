//! The public resampler beside the peers, as a program would call each; and its rounding.

use crate::peers::{MAX_SPEED, Rubato, Soxr};
use crate::spurs;
use crate::table::{Table, decibels, figure, list};
use crate::timing::{Contender, peer_turn, quantile, race};
use polyspeed::{Audio, Resampler, Slot};
use rig::meter::strongest_line;
use rig::signal::TONE_LEVEL;
use std::f64::consts::TAU;

struct Ours {
    resampler: Resampler,
    speed: f64,
}

impl Ours {
    fn fixed(channels: usize, speed: f64) -> Self {
        Self { resampler: Resampler::new(channels, Slot::default(), speed..=speed).unwrap(), speed }
    }

    /// For the same range as the peers.
    fn variable(channels: usize, speed: f64) -> Self {
        let speeds = MAX_SPEED.recip()..=MAX_SPEED;
        Self { resampler: Resampler::new(channels, Slot::default(), speeds).unwrap(), speed }
    }
}

impl Contender for Ours {
    /// The input stands for the piece of a stream that begins a little before the position.
    fn play(&mut self, input: &[f32], output: &mut [f32]) -> usize {
        let speeds = [self.speed];
        let start = self.resampler.input_needed(&speeds, 0).unwrap().start;
        let audio = Audio::interleaved(input).starting_at(start);
        self.resampler.process(audio, &speeds, output).unwrap();
        (self.resampler.input_needed(&speeds, 0).unwrap().start - start) as usize
    }
}

pub fn run() {
    type Make = fn(usize, f64) -> Box<dyn Contender>;
    let contenders: [(&str, Make); 4] = [
        ("`Resampler` for 1/4× to 4×", |channels, speed| {
            Box::new(Ours::variable(channels, speed))
        }),
        ("soxr, variable rate", |channels, speed| Box::new(Soxr::variable(channels, speed))),
        ("rubato, sinc 256", |channels, speed| Box::new(Rubato::new(channels, speed))),
        ("`Resampler` for one speed", |channels, speed| Box::new(Ours::fixed(channels, speed))),
    ];
    let speeds = [44.1 / 48.0, 48.0 / 44.1];
    let times = speeds.map(|speed| {
        [1, 2, 8].map(|it| race(contenders.map(|(_, make)| peer_turn(make(it, speed), it)).into()))
    });
    let heading = [
        "ns per frame for 1, 2 and 8 channels",
        "44.1 to 48 kHz",
        "48 to 44.1 kHz",
        "Worst spur, dB",
    ];
    let mut table = Table::new("library", &heading);
    for (index, (name, make)) in contenders.into_iter().enumerate() {
        let [up, down] =
            times.each_ref().map(|times| list(times.iter().map(|ns| figure(ns[index]))));
        let spurs = speeds.map(|speed| decibels(spurs::of_peer(speed, || make(2, speed))));
        table.row(name, [up, down, list(spurs)]);
    }
    table.publish();
    rounding();
}

/// A tone that repeats exactly within a few frames repeats its rounding errors too, so they gather
/// on a few lines, by an amount that depends on its phase.
fn rounding() {
    const TONES: [(u32, u32); 9] =
        [(1, 8), (1, 6), (1, 5), (1, 4), (1, 3), (3, 8), (2, 5), (3, 7), (4, 9)];
    const SPEEDS: [f64; 10] = [0.5, 0.75, 1.03, 1.125, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0];
    const PHASES: usize = 40;
    const FRAMES: usize = 2048;
    let (mut random, mut spurs) = (fastrand::Rng::with_seed(1), Vec::new());
    for ((cycles, period), speed) in
        TONES.into_iter().flat_map(|it| SPEEDS.map(|speed| (it, speed)))
    {
        let frequency = f64::from(cycles) / f64::from(period);
        for _ in 0..PHASES {
            let (phase, start) = (random.f64(), random.f64());
            let sample = |frame| TONE_LEVEL * (TAU * (frequency * f64::from(frame) + phase)).sin();
            let cycle = (0..period).map(|frame| [sample(frame) as f32; 2]);
            let input: Vec<_> = cycle.cycle().take(10 * FRAMES).collect();
            let (mut ours, mut output) = (Ours::fixed(2, speed), vec![[0.0; 2]; 2 * FRAMES]);
            ours.resampler.seek(start).unwrap();
            ours.play(input.as_flattened(), output.as_flattened_mut());
            let played = Some(frequency * speed).filter(|played| *played < 0.5);
            spurs.push(strongest_line(&output[FRAMES..], played).1);
        }
    }
    let (cases, over) = (spurs.len(), spurs.iter().filter(|spur| **spur > -140.0).count());
    let [usual, worst] = [0.95, 1.0].map(|share| quantile(spurs.clone(), share));
    println!(
        "\nTones that repeat within 9 frames, in {cases} cases: the worst spur is below \
         {usual:.1} dB in 95 %, above −140 dB in {over}, and {worst:.1} dB at most."
    );
}
