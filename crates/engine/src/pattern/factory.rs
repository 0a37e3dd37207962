//! The patterns that an instance starts with.

use super::curve::{Curve, Lane, Point};
use super::length::Length;
use super::{PATTERNS, Pattern};

/// A lag curve, drawn from left to right by what the head does.
#[derive(Clone)]
struct Path(Vec<Point>);

fn from(lag: f64) -> Path {
    Path(vec![Point::new(0.0, lag)])
}

impl Path {
    fn end(&self) -> Point {
        self.0[self.0.len() - 1]
    }

    /// Until this phase, speed goes evenly from `first` to `last`.
    fn ramp(mut self, until: f64, first: f64, last: f64) -> Self {
        let (end, index) = (self.end(), self.0.len() - 1);
        let width = until - end.phase;
        self.0[index].bend = (last - first) * width / 8.0;
        self.0.push(Point::new(until, end.value + width * (1.0 - (first + last) / 2.0)));
        self
    }

    fn at(self, until: f64, speed: f64) -> Self {
        self.ramp(until, speed, speed)
    }

    fn jump(mut self, lag: f64) -> Self {
        let end = self.end();
        self.0.extend((end.value != lag).then_some(Point::new(end.phase, lag)));
        self
    }

    /// Plays the same slice over and over, on each of these steps of a cycle of `steps`.
    fn repeat(self, slice: f64, on: std::ops::Range<u32>, steps: u32) -> Self {
        let phase = |step| f64::from(step) / f64::from(steps);
        on.fold(self, |path, step| path.jump(phase(step) - slice).at(phase(step + 1), 1.0))
    }

    /// Equal pushes of the record, each from rest to rest through a top speed.
    fn scratch(self, top_speeds: &[f64]) -> Self {
        let (start, count) = (self.end().phase, top_speeds.len() as f64);
        let phase = |strokes: f64| start + (1.0 - start) * strokes / count;
        top_speeds.iter().enumerate().fold(self, |path, (index, top)| {
            path.ramp(phase(index as f64 + 0.5), 0.0, *top).ramp(
                phase(index as f64 + 1.0),
                *top,
                0.0,
            )
        })
    }
}

/// A level for each equal step, in eighths of full level.
fn steps(levels: &str) -> Vec<Point> {
    let (levels, mut points) = (levels.as_bytes(), Vec::new());
    let mut done = 0;
    for run in levels.chunk_by(|first, second| first == second) {
        let ends = [done, done + run.len()].map(|step| step as f64 / levels.len() as f64);
        points.extend(ends.map(|phase| Point::new(phase, f64::from(run[0] - b'0') / 8.0)));
        done += run.len();
    }
    points
}

pub fn all() -> Vec<Pattern> {
    let (live, full) = (|| from(0.0), Vec::new);
    let steady = |speed| live().at(1.0, speed);
    let ending = |start, first, last| live().at(start, 1.0).ramp(1.0, first, last);
    let swing = || live().at(0.5, 1.0).jump(1.0 / 6.0).at(1.0, 1.0);
    let pump = vec![Point { bend: 0.21875, ..Point::new(0.0, 0.125) }, Point::new(0.75, 1.0)];
    let roll = live().repeat(0.0, 0..4, 8).repeat(0.0, 8..12, 16).repeat(0.0, 24..32, 32);
    let triplets = live().at(1.0 / 3.0, 1.0).jump(1.0 / 12.0).at(2.0 / 3.0, 1.0).jump(1.0 / 6.0);
    let filled = [
        ("Half time", "1 bar", steady(0.5), full()),
        ("Reverse", "1 bar", steady(-1.0), full()),
        ("Stop at the end", "1 bar", ending(0.75, 1.0, 0.0), full()),
        ("Stutter", "1 bar", live().repeat(0.0, 0..8, 8), full()),
        ("Double time", "1 bar", from(1.0).at(1.0, 2.0), full()),
        ("Half time 1/4", "1/4", steady(0.5), full()),
        ("Half time 1/2", "1/2", steady(0.5), full()),
        ("Half time 2 bars", "2 bars", steady(0.5), full()),
        ("Half time 4 bars", "4 bars", steady(0.5), full()),
        ("Quarter speed", "1 bar", steady(0.25), full()),
        ("Reverse beats", "1/4", steady(-1.0), full()),
        ("Reverse fill", "1 bar", ending(0.75, -1.0, -1.0), full()),
        ("Slow stop", "1 bar", live().ramp(1.0, 1.0, 0.0), full()),
        ("Stop each beat", "1/4", ending(0.5, 1.0, 0.0), full()),
        ("Start up", "1 bar", live().ramp(0.25, 0.0, 1.0).jump(0.0).at(1.0, 1.0), full()),
        ("Spin-back", "1 bar", ending(0.75, -3.0, 0.0), full()),
        ("Long spin-back", "2 bars", ending(0.625, -3.5, 0.0), full()),
        ("Baby scratch", "1/2", live().scratch(&[1.0, -1.0, 2.0, -2.0]), full()),
        (
            "Chirp scratch",
            "1/2",
            live().scratch(&[1.0, -1.0, 2.5, -2.5, 2.5, -2.5, 3.5, -3.5]),
            steps(&"8880".repeat(8)),
        ),
        (
            "Scratch fill",
            "1 bar",
            live().at(0.5, 1.0).scratch(&[-1.5, 1.5, -1.5, 1.5, -3.0, 3.0, -3.0, 3.0]),
            full(),
        ),
        ("Beat repeat", "1 bar", live().repeat(0.0, 0..4, 4), full()),
        ("Stutter fill", "1 bar", live().at(0.75, 1.0).repeat(0.75, 12..16, 16), full()),
        ("Roll", "1 bar", roll, full()),
        ("Fading echo", "1 bar", live().repeat(0.0, 0..8, 8), steps("86543211")),
        ("Triplet stutter", "1/2", live().repeat(0.0, 0..6, 6), full()),
        ("Triplet feel", "1/4", triplets.at(1.0, 1.0), steps("888088808880")),
        ("Triplet slowdown", "1/2", steady(0.75), full()),
        ("Swing 1/8", "1/4", swing(), full()),
        ("Swing 1/16", "1/8", swing(), full()),
        ("Gate 1/16", "1/4", live(), steps("80808080")),
        ("Trance gate", "1 bar", live(), steps("88808088808088808088808080808880")),
        ("Pump", "1/4", live(), pump),
    ];
    let pattern = |(name, length, Path(lag), level): (&str, &str, Path, Vec<Point>)| Pattern {
        name: name.to_owned(),
        length: Length::named(length).expect("it is in the list"),
        lag: Curve::new(Lane::Lag, lag),
        level: Curve::new(Lane::Level, level),
    };
    filled
        .into_iter()
        .map(pattern)
        .chain(std::iter::repeat_with(Pattern::empty))
        .take(PATTERNS)
        .collect()
}
