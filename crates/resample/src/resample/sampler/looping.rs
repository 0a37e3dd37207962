//! Loops. A sound is prepared with its loop written out several times, so the filters pass over the
//! seam as over any other frame, and a voice only ever jumps between two places that are the same.

use super::SamplerError;
use crate::resample::units::{FRACTION_BITS, Fixed};
use std::ops::Range;

/// The frames of a [`Sound`](super::Sound) that repeat. What follows them is never played.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loop {
    /// After its last frame comes its first.
    Forwards(Range<usize>),
    /// It turns round on its last frame and on its first, and plays neither of them twice. The
    /// speed keeps its sign.
    BackAndForth(Range<usize>),
}

/// A loop as a stretch that repeats, with the way back counted as further frames.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cycle {
    pub start: i64,
    pub period: i64,
    turns_round: bool,
}

impl Cycle {
    pub fn new(looped: &Loop, frames: usize) -> Result<Self, SamplerError> {
        let (Loop::Forwards(range) | Loop::BackAndForth(range)) = looped;
        if range.is_empty() || range.end > frames {
            return Err(SamplerError::Loop { start: range.start, end: range.end, frames });
        }
        let length = range.len() as i64;
        let period = match looped {
            Loop::Forwards(_) => length,
            Loop::BackAndForth(_) => (2 * (length - 1)).max(1),
        };
        Ok(Self {
            start: range.start as i64,
            period,
            turns_round: matches!(looped, Loop::BackAndForth(_)),
        })
    }

    /// The same place in the cycle, within one period from frame `from`.
    #[inline(always)]
    pub fn wrap(&self, position: Fixed, from: i64) -> Fixed {
        let (from, period) = (from << FRACTION_BITS, self.period << FRACTION_BITS);
        match position - from {
            within if (0..period).contains(&within) => position,
            outside => from + outside.rem_euclid(period),
        }
    }

    /// Where in the sound a position on the written-out loop is.
    pub fn fold(&self, position: Fixed) -> Fixed {
        let start = self.start << FRACTION_BITS;
        if position < start {
            return position;
        }
        let within = self.wrap(position, self.start) - start;
        let way_back = (self.period << FRACTION_BITS) - within;
        start + if self.turns_round { within.min(way_back) } else { within }
    }
}
