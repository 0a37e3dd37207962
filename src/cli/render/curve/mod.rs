//! Rate as a function of output time.

pub mod file;
mod heading;
#[cfg(test)]
mod tests;

use std::ops::Range;

/// Rates at times in seconds, in order, joined by straight lines. The first and last rates hold
/// before and after them.
pub struct Curve {
    points: Vec<(f64, f64)>,
}

impl Curve {
    /// There is at least one point.
    pub fn new(mut points: Vec<(f64, f64)>) -> Self {
        if points[0].0 > 0.0 {
            points.insert(0, (0.0, points[0].1));
        }
        Self { points }
    }

    fn rates(&self) -> impl Iterator<Item = f64> {
        self.points.iter().map(|(_, rate)| *rate)
    }

    pub fn first_rate(&self) -> f64 {
        self.points[0].1
    }

    /// The first rate that is not 0, if the head ever moves.
    pub fn first_movement(&self) -> Option<f64> {
        self.rates().find(|rate| *rate != 0.0)
    }

    pub fn is_constant(&self) -> bool {
        self.rates().all(|rate| rate == self.first_rate())
    }

    pub fn ever_reverses(&self) -> bool {
        self.rates().any(|rate| rate < 0.0)
    }

    /// Without their sign.
    pub fn slowest_and_fastest(&self) -> (f64, f64) {
        let turns = self.ever_reverses() && self.rates().any(|rate| rate > 0.0);
        let slowest =
            if turns { 0.0 } else { self.rates().map(f64::abs).fold(f64::INFINITY, f64::min) };
        (slowest, self.rates().map(f64::abs).fold(0.0, f64::max))
    }

    /// Gives the rate at times that never go back, from `start` on.
    pub fn follower_from(&self, start: f64) -> impl FnMut(f64) -> f64 {
        let passed = self.points.partition_point(|(seconds, _)| *seconds < start);
        let mut ahead = &self.points[passed.saturating_sub(1)..];
        move |seconds| loop {
            match *ahead {
                [_, (next_seconds, _), ..] if seconds >= next_seconds => ahead = &ahead[1..],
                [(from, rate), (to, next_rate), ..] if seconds > from => {
                    return rate + (next_rate - rate) * (seconds - from) / (to - from);
                }
                _ => return ahead[0].1,
            }
        }
    }

    /// When rendering ends: the head's travel, in seconds of tape, leaves `room`, or the curve ends at 0.
    pub fn end_seconds(&self, room: Range<f64>) -> f64 {
        self.leaving_seconds(room).unwrap_or(self.points[self.points.len() - 1].0)
    }

    /// When the head's travel leaves `room`, unless the curve ends at 0 first.
    pub fn leaving_seconds(&self, room: Range<f64>) -> Option<f64> {
        let mut travelled = 0.0;
        for pair in self.points.windows(2) {
            let [(from, rate), (to, next_rate)] = [pair[0], pair[1]];
            let turn =
                (rate * next_rate < 0.0).then(|| from + (to - from) * rate / (rate - next_rate));
            // Stretches in which the head keeps its direction.
            let stretches = match turn {
                Some(turn) => [Some((from, rate, turn, 0.0)), Some((turn, 0.0, to, next_rate))],
                None => [Some((from, rate, to, next_rate)), None],
            };
            for (from, rate, to, next_rate) in stretches.into_iter().flatten() {
                let distance = (rate + next_rate) / 2.0 * (to - from);
                let left =
                    if distance > 0.0 { room.end - travelled } else { travelled - room.start };
                if distance != 0.0 && distance.abs() >= left {
                    let acceleration = (next_rate.abs() - rate.abs()) / (to - from);
                    let speed_at_edge = (rate * rate + 2.0 * acceleration * left).max(0.0).sqrt();
                    return Some(from + (2.0 * left / (rate.abs() + speed_at_edge)).max(0.0));
                }
                travelled += distance;
            }
        }
        let (seconds, rate) = self.points[self.points.len() - 1];
        let left = if rate > 0.0 { room.end } else { room.start } - travelled;
        (rate != 0.0).then(|| seconds + (left / rate).max(0.0))
    }
}
