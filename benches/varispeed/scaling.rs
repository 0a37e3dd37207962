//! How the cost changes with block size, automation, lag, silence and the number of instances.

use crate::timing::{BLOCK, SAMPLE_RATE, TURN_FRAMES, Track, Turn, race};
use crate::{SPEEDS, Targets};

const INSTANCES: usize = 100;
const AUTOMATION_FRAMES: usize = 32;

/// Rate wavers by a percent around the speed.
fn automated<'a>(mut track: Track, speed: f64) -> Turn<'a> {
    let id = track.plugin.parameter("Rate").id;
    let waver = |step: usize| {
        speed * (1.0 - 0.01 * (std::f64::consts::PI * step as f64 / 256.0).sin().powi(2))
    };
    let values: Vec<f64> = (0..TURN_FRAMES / AUTOMATION_FRAMES)
        .map(|step| track.plugin.read("Rate", &waver(step).to_string()).unwrap())
        .collect();
    Box::new(move || {
        for (step, value) in values.iter().enumerate() {
            track.plugin.automate(track.plugin.frame + step * AUTOMATION_FRAMES, id, *value);
        }
        track.play(TURN_FRAMES)
    })
}

fn many<'a>(settings: &[(&str, &str)]) -> Turn<'a> {
    const BLOCKS: usize = 16;
    let mut tracks: Vec<Track> = (0..INSTANCES).map(|_| Track::new(settings)).collect();
    let mut round =
        move || tracks.iter_mut().map(|track| track.play(BLOCK)).sum::<f64>() / INSTANCES as f64;
    Box::new(move || (0..BLOCKS).map(|_| round()).sum::<f64>() / BLOCKS as f64)
}

pub fn run(targets: &mut Targets) {
    let cases = [
        ("32-frame blocks", 1.5),
        ("Rate automated every 32 frames", 1.5),
        ("a long lag", 1.1),
        ("100 instances, each", 1.3),
        ("a silent tape", 1.0 / 3.0),
    ];
    for speed in SPEEDS {
        let rate = ("Rate", &*speed.to_string());
        let mut small_blocks = Track::new(&[rate]);
        small_blocks.block = 32;
        let mut lagging = Track::new(&[rate, ("Delay", "2000"), ("Max Lag", "16000")]);
        lagging.play((30.0 * SAMPLE_RATE) as usize);
        let mut silent = Track::new(&[rate]);
        silent.input.iter_mut().for_each(|channel| channel.fill(0.0));
        silent.play((30.0 * SAMPLE_RATE) as usize);
        let steady = Track::new(&[rate, ("Max Lag", "500")]);

        let times = race(vec![
            steady.turn(),
            small_blocks.turn(),
            automated(Track::new(&[rate]), speed),
            lagging.turn(),
            many(&[rate]),
            silent.turn(),
        ]);
        for ((case, limit), ns) in cases.iter().zip(&times[1..]) {
            targets.at_most(
                &format!("{speed}×: cost with {case}, against steady"),
                ns / times[0],
                *limit,
            );
        }
    }
}
