//! A run: the part of a pattern between two of its breaks, which one voice can play.

use crate::motion::standstill::level_at;
use crate::pattern::Pattern;
use crate::pattern::curve::Stretch;
use crate::units::MAX_SPEED;
use polyspeed_resample::internals::fixed;

/// In cycles. It keeps a phase on the right side of a break.
const HAIR: f64 = 1e-12;
const TOO_FAST: f64 = MAX_SPEED + 1e-9;

/// In cycles from the one in which it was chosen. A pattern with no break is one endless run.
#[derive(Clone, Copy)]
pub struct Run {
    pub from: f64,
    pub to: f64,
}

fn speed(stretch: &Stretch, phase: f64) -> f64 {
    1.0 - stretch.slope(phase)
}

/// The phases at which the lag jumps, the level steps, or a stretch that is silent for its speed
/// begins or ends all at once.
fn breaks(pattern: &Pattern) -> impl Iterator<Item = f64> {
    let jumps = [&pattern.lag, &pattern.level].into_iter().flat_map(|curve| {
        let last = curve.stretch_at(1.0).1.to.value;
        let is_jump = |it: &Stretch| it.width() == 0.0 && it.rise() != 0.0;
        let phases = curve.stretches().filter(is_jump).map(|jump| jump.from.phase);
        phases.chain((last != curve.stretch_at(0.0).1.from.value).then_some(0.0))
    });
    let limits = pattern.lag.stretches().filter(|it| it.width() > 0.0).flat_map(|stretch| {
        let ends = [stretch.from.phase, stretch.to.phase];
        let [first, last] = ends.map(|phase| speed(&stretch, phase));
        let crossings = [-TOO_FAST, TOO_FAST].map(|limit| {
            let share = (limit - first) / (last - first);
            (0.0..1.0).contains(&share).then(|| ends[0] + share * stretch.width())
        });
        let fast_ends = [(first, ends[0]), (last, ends[1])]
            .map(|(speed, phase)| (speed.abs() > TOO_FAST).then_some(phase));
        crossings.into_iter().chain(fast_ends).flatten()
    });
    let moves = || pattern.lag.stretches().filter(|it| it.width() > 0.0);
    let stops = moves().zip(moves().skip(1).chain(moves())).filter_map(|(before, after)| {
        let [first, second] = [speed(&before, before.to.phase), speed(&after, after.from.phase)];
        let [first, second] = [first, second].map(|it| level_at(fixed(it.abs().min(1.0))));
        ((first - second).abs() > 0.01).then_some(after.from.phase)
    });
    jumps.chain(limits).chain(stops)
}

impl Run {
    pub fn around(pattern: &Pattern, phase: f64) -> Self {
        let endless = Self { from: f64::NEG_INFINITY, to: f64::INFINITY };
        breaks(pattern).fold(endless, |run, at| {
            let before = if at <= phase { at } else { at - 1.0 };
            Self { from: run.from.max(before), to: run.to.min(before + 1.0) }
        })
    }

    /// The nearest position within the run.
    pub fn nearest(&self, cycles: f64) -> f64 {
        let hair = HAIR.min((self.to - self.from) / 2.0);
        cycles.min(self.to - hair).max(self.from + hair)
    }

    /// The slowest and the fastest, without their sign. `None` if it is too fast to play.
    pub fn speeds(&self, pattern: &Pattern) -> Option<(f64, f64)> {
        let (mut slowest, mut fastest) = (f64::INFINITY, 0.0_f64);
        for stretch in pattern.lag.stretches() {
            for shift in [-1.0, 0.0, 1.0] {
                let from = stretch.from.phase.max(self.from + shift + HAIR);
                let to = stretch.to.phase.min(self.to + shift - HAIR);
                if from < to {
                    let [first, last] = [from, to].map(|phase| speed(&stretch, phase));
                    let least = if first * last < 0.0 { 0.0 } else { first.abs().min(last.abs()) };
                    slowest = slowest.min(least);
                    fastest = fastest.max(first.abs()).max(last.abs());
                }
            }
        }
        (slowest <= fastest && fastest <= TOO_FAST + 1e-6).then_some((slowest, fastest))
    }
}
