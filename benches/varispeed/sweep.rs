//! Our cost beside the peers' over all speeds.

use crate::timing::{Track, peer_turn, race, without_avx512};
use crate::{Targets, peers};

/// With both sides of every change of route.
const SPEEDS: [f64; 25] = [
    0.25, 0.5, 0.75, 0.999, 1.001, 1.069, 1.071, 1.169, 1.171, 1.349, 1.351, 1.5, 1.799, 1.801,
    1.999, 2.0, 2.001, 2.199, 2.201, 2.999, 3.001, 3.599, 3.601, 3.999, 4.0,
];

/// A contender's name, and each speed with its nanoseconds per frame.
pub type Curve = (&'static str, Vec<(f64, f64)>);

pub fn run(targets: &mut Targets) -> Vec<Curve> {
    println!("\n speed  ns per frame    soxr  times ours  without AVX-512");
    let mut curves: Vec<Curve> = Vec::new();
    let mut worst = [(f64::INFINITY, 0.0); 2];
    for speed in SPEEDS {
        let settings = [("Rate", &*speed.to_string())];
        let ours = [
            ("Polyspeed", Track::new(&settings).turn()),
            ("Polyspeed, no AVX-512", without_avx512(|| Track::new(&settings)).turn()),
        ];
        let others = peers::all(speed).into_iter().map(|(name, peer)| (name, peer_turn(peer, 2)));
        let (names, turns): (Vec<_>, Vec<_>) = ours.into_iter().chain(others).unzip();
        let times = race(turns);
        let [best_path, avx2, soxr, ..] = times[..] else { unreachable!() };
        let ratios = [soxr / best_path, soxr / avx2];
        println!("{speed:>6}{best_path:>14.1}{soxr:>8.1}{:>12.2}{:>17.2}", ratios[0], ratios[1]);
        for (worst, ratio) in worst.iter_mut().zip(ratios).filter(|(worst, it)| *it < worst.0) {
            *worst = (ratio, speed);
        }
        curves.resize_with(names.len(), Curve::default);
        for (curve, (name, ns)) in curves.iter_mut().zip(names.into_iter().zip(times)) {
            curve.0 = name;
            curve.1.push((speed, ns));
        }
    }
    let paths = [("", 3.0, 1.1), (", no AVX-512", 2.3, 1.0)];
    for ((ratio, speed), (path, goal, floor)) in worst.into_iter().zip(paths) {
        let what = format!("times soxr at the worst speed, {speed}×{path}");
        targets.at_least(&what, ratio, goal).with_floor(floor);
    }
    curves
}
