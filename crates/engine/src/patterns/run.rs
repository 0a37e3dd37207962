//! A run: the part of a pattern between two of its breaks, which one voice can play.

use crate::motion::standstill::level_at;
use crate::pattern::Pattern;
use crate::pattern::curve::{Curve, Stretch};
use crate::units::MAX_SPEED;
use polyspeed_resample::internals::fixed;

/// A tiny share of a cycle, which keeps a rounded phase on the right side of a break.
const HAIR: f64 = 1e-12;
const TOO_FAST: f64 = MAX_SPEED + 1e-9;

/// Its ends are in cycles, counted from the start of the cycle in which it was chosen. A pattern
/// with no break is one endless run.
#[derive(Clone, Copy)]
pub struct Run {
    pub from: f64,
    pub to: f64,
}

/// In cycles. A lag that is only this far beyond Look Ahead is rounding.
const LEAD_TOLERANCE: f64 = 1e-9;

/// Whether a lag wants tape that is further ahead than `lead`. Both are in cycles.
pub fn is_beyond(lag: f64, lead: f64) -> bool {
    lag < -lead - LEAD_TOLERANCE
}

fn speed(stretch: &Stretch, phase: f64) -> f64 {
    1.0 - stretch.slope(phase)
}

fn jumps(curve: &Curve) -> impl Iterator<Item = f64> {
    let last = curve.stretch_at(1.0).1.to.value;
    let is_jump = |it: &Stretch| it.width() == 0.0 && it.rise() != 0.0;
    let phases = curve.stretches().filter(is_jump).map(|jump| jump.from.phase);
    phases.chain((last != curve.stretch_at(0.0).1.from.value).then_some(0.0))
}

/// The phases at which the lag jumps or goes beyond `lead`, or a stretch that is silent for its
/// speed begins or ends all at once.
fn lag_breaks(pattern: &Pattern, lead: f64) -> impl Iterator<Item = f64> {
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
    let leads = pattern.lag.leads();
    let gaps =
        moves().filter(move |_| leads).flat_map(move |it| it.crossings(-lead - LEAD_TOLERANCE));
    jumps(&pattern.lag).chain(limits).chain(stops).chain(gaps)
}

impl Run {
    /// `lead` is how far ahead of live there is tape, in cycles. With none, only the level counts.
    pub fn around(pattern: &Pattern, phase: f64, lead: Option<f64>) -> Self {
        let endless = Self { from: f64::NEG_INFINITY, to: f64::INFINITY };
        let lag_breaks = lead.into_iter().flat_map(|lead| lag_breaks(pattern, lead));
        jumps(&pattern.level).chain(lag_breaks).fold(endless, |run, at| {
            let before = if at <= phase { at } else { at - 1.0 };
            Self { from: run.from.max(before), to: run.to.min(before + 1.0) }
        })
    }

    /// The nearest position within the run.
    pub fn nearest(&self, cycles: f64) -> f64 {
        let hair = HAIR.min((self.to - self.from) / 2.0);
        cycles.min(self.to - hair).max(self.from + hair)
    }

    /// Its slowest and fastest speeds, without their sign. `None` if it is too fast to play.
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
