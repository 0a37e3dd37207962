//! The public resampler beside the peers, as a program would call each; and its rounding.

use crate::peers::{MAX_SPEED, Rubato, Soxr};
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
    println!("\nThe library, in ns per frame\n{:>45}{:>20}", "for 1/4× to 4×", "for one speed");
    println!("         kHz  channels   ours    soxr  rubato        ours    soxr");
    for (from, to) in [(44.1, 48.0), (48.0, 44.1)] {
        for channels in [1, 2, 8] {
            let speed = from / to;
            let contenders: [Box<dyn Contender>; 5] = [
                Box::new(Ours::variable(channels, speed)),
                Box::new(Soxr::variable(channels, speed)),
                Box::new(Rubato::new(channels, speed)),
                Box::new(Ours::fixed(channels, speed)),
                Box::new(Soxr::fixed(channels, speed)),
            ];
            let ns = race(contenders.into_iter().map(|it| peer_turn(it, channels)).collect());
            let [ours, soxr, rubato, ours_fixed, soxr_fixed] = ns[..] else { unreachable!() };
            print!("{from:>4} to {to:<4}{channels:>10}{ours:>7.0}{soxr:>8.0}{rubato:>8.0}");
            println!("{ours_fixed:>12.0}{soxr_fixed:>8.0}");
        }
    }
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
