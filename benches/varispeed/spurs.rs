//! How clean a contender is.

use crate::timing::{BLOCK, Contender, SAMPLE_RATE};
use rig::meter::strongest_line;
use rig::{Frame, Plugin, signal};

/// Across the whole band, so that above 1× some must be removed.
pub const TONES: [f64; 8] = [0.0227, 0.1113, 0.1531, 0.2287, 0.3119, 0.3671, 0.4161, 0.4535];
const SPECTRUM_FRAMES: usize = 8192;
pub const CLEAN_DB: f64 = -140.0;

fn worst_spur_db(speed: f64, mut play: impl FnMut(&[Frame]) -> Vec<Frame>) -> f64 {
    let spurs = TONES.map(|frequency| {
        let output = play(&signal::tone(frequency, 120_000));
        strongest_line(
            &output[output.len() - SPECTRUM_FRAMES..],
            Some(frequency * speed).filter(|played| *played < 0.5),
        )
        .1
    });
    spurs.into_iter().fold(f64::NEG_INFINITY, f64::max)
}

pub fn of_plugin(speed: f64) -> f64 {
    worst_spur_db(speed, |input| {
        // The tone's start is a hit. Keeping it would shorten the splice, and at 4× bring a second
        // one into the spectrum.
        let mut plugin = Plugin::new(SAMPLE_RATE, &[("Splice", "2000"), ("Hits", "Ignore")]);
        plugin.set_at(input.len() - 2 * SPECTRUM_FRAMES, "Rate", &speed.to_string());
        plugin.run(input)
    })
}

/// `make` gives a new stereo contender at this speed.
pub fn of_peer(speed: f64, make: impl Fn() -> Box<dyn Contender>) -> f64 {
    worst_spur_db(speed, |mut input| {
        let (mut peer, mut blocks) = (make(), vec![[[0.0; 2]; BLOCK]; 2 * SPECTRUM_FRAMES / BLOCK]);
        for block in &mut blocks {
            input = &input[peer.play(input.as_flattened(), block.as_flattened_mut())..];
        }
        blocks.into_flattened()
    })
}
