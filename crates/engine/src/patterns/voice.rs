//! A voice: an unbroken path over the tape, which fades in over all the voices before it.

use crate::control::fade::{Fade, smoother_step};
use crate::control::gains::{Gains, SILENT};
use polyspeed_resample::internals::{FRACTION_BITS, Fixed, ONE, Path};

/// How many voices can sound at once.
pub const LANES: usize = 4;

/// A control point of the spline that a voice follows. That is what rounds its corners.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Knot {
    pub lag: Fixed,
    pub level: f32,
}

/// A dry or silent voice is a straight line at live, so its knots are never written.
#[derive(Clone, Copy, PartialEq)]
pub enum Sound {
    /// No pattern plays. Such a voice alone runs on through starts of the host.
    Dry,
    Silent,
    /// It follows a pattern, whose slowest and fastest speeds in this run are given.
    Drawn(f32, f32),
}

impl Sound {
    /// Its slowest and fastest speeds, unless it is silent.
    pub fn speeds(self) -> Option<(f64, f64)> {
        match self {
            Self::Dry => Some((1.0, 1.0)),
            Self::Silent => None,
            Self::Drawn(slowest, fastest) => Some((slowest.into(), fastest.into())),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Voice {
    pub number: u64,
    /// The number of the first of the voices that took over from each other with no fade.
    pub family: u64,
    /// Its place in each row of knots. No two voices that sound together have the same.
    pub lane: usize,
    pub sound: Sound,
    /// Its first frame, and the one from which later voices have covered it.
    pub start: i64,
    pub end: i64,
    pub fade: Fade,
    /// It hears only the tape between these starts of the host.
    pub since: i64,
    pub until: i64,
    /// Whether the dry signal is heard where it wants tape from before `since`.
    pub fills_gaps: bool,
    /// How long after a multiple of their spacing its knots lie.
    pub knot_offset: i64,
    /// The number of the next knot to be written.
    pub next_knot: i64,
    pub last: Knot,
    /// From this knot to the last, the level is steady and the lag grows by `step` at each.
    pub straight_from: i64,
    pub step: Fixed,
    /// The most tape between two of its knots so far. A rise in tempo makes it faster than drawn.
    pub longest_stride: Fixed,
}

impl Voice {
    /// What there is until a pattern is played.
    pub const FIRST: Self = Self {
        number: 0,
        family: 0,
        lane: 0,
        sound: Sound::Dry,
        start: -1 << 40,
        end: i64::MAX,
        fade: Fade::CUT,
        since: i64::MIN,
        until: i64::MAX,
        fills_gaps: false,
        knot_offset: 0,
        next_knot: 0,
        last: Knot { lag: 0, level: 1.0 },
        straight_from: i64::MIN,
        step: 0,
        longest_stride: 0,
    };

    pub fn add(&mut self, knot: Knot, knot_frames: i64) {
        let step = knot.lag - self.last.lag;
        self.longest_stride = self.longest_stride.max((knot_frames * ONE - step).abs());
        if knot.level != self.last.level {
            self.straight_from = self.next_knot;
        } else if step != self.step {
            self.straight_from = self.straight_from.max(self.next_knot - 1);
        }
        (self.last, self.step, self.next_knot) = (knot, step, self.next_knot + 1);
    }

    /// A knot on the straight line through its last two.
    #[inline(always)]
    pub fn in_line(&self, knot: i64) -> Knot {
        let growth = self.step.saturating_mul(knot + 1 - self.next_knot);
        Knot { lag: self.last.lag.saturating_add(growth), ..self.last }
    }

    /// The first frame that it has to itself.
    pub fn full_from(&self) -> i64 {
        self.start + self.fade.frames - 1
    }

    /// Its gains along a path over the score. It takes them from what later voices have `left`.
    #[inline(always)]
    pub fn fade_along(&self, path: &Path, left: &mut Gains) -> Gains {
        let (before, mut gains) = ((self.start - 1 - path.origin) << FRACTION_BITS, SILENT);
        let elapsed = path.positions.iter().map(|place| (place - before) as f32 / ONE as f32);
        self.fade.take_share(smoother_step, elapsed, &mut gains, left);
        gains
    }
}
