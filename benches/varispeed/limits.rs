//! The promises Light and Real-time: memory, time to be ready, and the worst block.

use crate::Targets;
use crate::timing::{Track, quantile};
use rig::{Plugin, signal};
use std::time::Instant;

const SAMPLE_RATE: f64 = 48_000.0;
const INSTANCES: usize = 20;
const BLOCK: usize = 64;
const BLOCKS: usize = 60_000;

/// A figure from a process's status, on Linux.
pub fn megabytes(process: &str, field: &str) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.lines().find_map(|line| {
        Some(line.strip_prefix(field)?.split_whitespace().next()?.parse::<f64>().ok()? * 1024e-6)
    })
}

/// Before anything else has loaded the plugin.
pub fn light(targets: &mut Targets) {
    let ready = || {
        let start = Instant::now();
        let mut plugin = Plugin::new(SAMPLE_RATE, &[]);
        plugin.run(&signal::noise(1, BLOCK));
        (start.elapsed().as_secs_f64() * 1e3, plugin)
    };
    let (first_ms, _first) = ready();
    let before = megabytes("self", "VmRSS:");
    let (times_ms, mut plugins): (Vec<f64>, Vec<Plugin>) = (0..INSTANCES).map(|_| ready()).unzip();
    targets.at_most("ms until the first instance is ready, loading included", first_ms, 200.0);
    targets.at_most(
        "ms until a further instance is ready, at worst",
        quantile(times_ms, 1.0),
        50.0,
    );
    let mut weigh = |what: &str, plugins: &mut [Plugin], before: Option<f64>, limit| {
        let second = signal::noise(1, SAMPLE_RATE as usize);
        plugins.iter_mut().for_each(|plugin| (0..35).for_each(|_| drop(plugin.run(&second))));
        if let Some((before, after)) = before.zip(megabytes("self", "VmRSS:")) {
            let what = format!("MB for each instance, with a full tape{what}");
            targets.at_most(&what, (after - before) / INSTANCES as f64, limit);
        }
    };
    weigh("", &mut plugins, before, 24.0);
    let before = megabytes("self", "VmRSS:");
    let ahead = |_| Plugin::new(SAMPLE_RATE, &[("Look Ahead", "4 s")]);
    let mut ahead: Vec<_> = (0..INSTANCES).map(ahead).collect();
    weigh(" and Look Ahead at 4 s", &mut ahead, before, 32.0);
}

pub fn worst_block(targets: &mut Targets) {
    let (mut track, mut random) = (Track::at(SAMPLE_RATE, &[]), fastrand::Rng::with_seed(1));
    track.block = BLOCK;
    track.play(20 * SAMPLE_RATE as usize);
    let mut time_block = || {
        for index in 0..track.plugin.parameters.len() {
            let parameter = &track.plugin.parameters[index];
            track.plugin.automate(
                track.plugin.frame + random.usize(..BLOCK),
                parameter.id,
                random.f64() * parameter.max,
            );
        }
        track.play(BLOCK) * SAMPLE_RATE * 1e-7
    };
    let percents: Vec<f64> = (0..BLOCKS).map(|_| time_block()).collect();
    targets.at_most(
        "% of a 64-frame block's time, all parameters moving (99.9th percentile)",
        quantile(percents, 0.999),
        25.0,
    );
}
