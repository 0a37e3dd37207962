//! Our cost beside the peers' over all speeds.

use crate::peers::{MAX_SPEED, Soxr};
use crate::table::{Table, decibels, figure};
use crate::timing::{Contender, PATHS, on_each_path, peer_turn, race};
use crate::{Targets, comparison, spurs};

/// With both sides of every change of route.
const SPEEDS: [f64; 25] = [
    0.25, 0.5, 0.75, 0.999, 1.001, 1.069, 1.071, 1.169, 1.171, 1.349, 1.351, 1.5, 1.799, 1.801,
    1.999, 2.0, 2.001, 2.199, 2.201, 2.999, 3.001, 3.599, 3.601, 3.999, 4.0,
];

/// A contender's name, and each speed with its nanoseconds per frame.
pub type Curve = (&'static str, Vec<(f64, f64)>);

/// Each range's name and its top speed.
const RANGES: [(&str, f64); 3] =
    [("1/4× to 1×", 1.0), ("1× to below 2×", 1.999), ("2× to 4×", 4.0)];
const GOAL: f64 = 3.0;
/// By path, then range.
const FLOORS: [[f64; 3]; 2] = [[3.0, 2.0, 3.0], [2.6, 1.6, 3.0]];

/// What is measured at one speed, on each of our paths and then of soxr.
struct Point {
    speed: f64,
    ns: Vec<f64>,
    spurs_db: [f64; 3],
}

pub fn run(targets: &mut Targets) -> Vec<Curve> {
    println!("\n speed  ns per frame    soxr  times ours  without AVX-512");
    let mut names = Vec::new();
    let points = SPEEDS.map(|speed| {
        let turns;
        (names, turns) = comparison::contenders(speed);
        let ns = race(turns);
        let [best_path, avx2, soxr, ..] = ns[..] else { unreachable!() };
        println!(
            "{speed:>6}{best_path:>14.1}{soxr:>8.1}{:>12.2}{:>17.2}",
            soxr / best_path,
            soxr / avx2
        );
        let [first, second] = on_each_path(|| spurs::of_plugin(speed));
        let spurs_db =
            [first, second, spurs::of_peer(speed, || Box::new(Soxr::variable(2, speed)))];
        Point { speed, ns, spurs_db }
    });

    let [slow, middle, fast] = RANGES.map(|(name, _)| name);
    let heading = [
        "Times as fast as soxr's variable-rate mode",
        "Target",
        slow,
        middle,
        fast,
        "Worst spur, dB",
    ];
    let mut table = Table::new("sweep", &heading);
    let worst_db =
        |index: usize| points.iter().map(|it| it.spurs_db[index]).fold(f64::MIN, f64::max);
    for (index, path) in PATHS.into_iter().enumerate() {
        let (mut cells, mut rest) = (vec![GOAL.to_string()], &points[..]);
        for ((name, top), floor) in RANGES.into_iter().zip(FLOORS[index]) {
            let within;
            (within, rest) = rest.split_at(rest.partition_point(|point| point.speed <= top));
            let ratios = || within.iter().map(|point| point.ns[2] / point.ns[index]);
            let (least, most) = (ratios().fold(f64::MAX, f64::min), ratios().fold(0.0, f64::max));
            let what = format!("{name}: times soxr at the worst speed, {path}");
            let least = targets.at_least(&what, least, GOAL).with_floor(floor).cell(figure);
            cells.push(format!("{least} to {}", figure(most)));
        }
        let what = format!("worst spur in dB at any speed, {path}");
        cells.push(targets.at_most(&what, worst_db(index), spurs::CLEAN_DB).cell(decibels));
        table.row(path, cells);
    }
    table.row("soxr", ["", "1", "1", "1", &decibels(worst_db(2))].map(str::to_owned));
    table.publish();

    let curve = |(index, name)| (name, points.iter().map(|it| (it.speed, it.ns[index])).collect());
    names.into_iter().enumerate().map(curve).collect()
}

/// Why soxr is set straight to each speed: after a leap to its top speed it is quick, but aliases.
pub fn soxr_at_its_top_speed() {
    let cases = [
        ("Set straight to 3.9×", None, 3.9),
        ("Set straight to 4×", None, MAX_SPEED),
        ("Set to 1×, and then at once to 3.9×", Some(1.0), 3.9),
        ("Set to 1×, and then at once to 4×", Some(1.0), MAX_SPEED),
    ];
    let make = |(_, first, speed): (&str, Option<f64>, f64)| -> Box<dyn Contender> {
        let mut soxr = Soxr::variable(2, first.unwrap_or(speed));
        soxr.glide_to(speed, 0);
        Box::new(soxr)
    };
    let mut table =
        Table::new("soxr", &["soxr, built for up to 4×", "ns per frame", "Worst spur, dB"]);
    for (case, ns) in cases.into_iter().zip(race(cases.map(|it| peer_turn(make(it), 2)).into())) {
        table.row(case.0, [figure(ns), decibels(spurs::of_peer(case.2, || make(case)))]);
    }
    table.publish();
}
