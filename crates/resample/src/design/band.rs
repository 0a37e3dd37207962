//! Ranges of speed that share a first filter.
//!
//! Above 1× the anti-alias filter removes the top of the tape's band anyway, so the first filter
//! may roll off earlier and be much shorter.

use super::PASSBAND_EDGE;

/// The head is read at twice the output rate, where what lands above 1.5 times the sample rate
/// folds back into the output's band.
const FOLDS_BACK_ABOVE: f64 = 1.5;

/// The fastest that any band covers: 4×, with room for Wow and Flutter.
pub const TOP_SPEED: f64 = 4.4;

/// Each band's slowest and fastest speed, and the least reach at which its filter does all that
/// it must, in tape frames. The shortest comes last.
const BANDS: [(f64, f64, usize); 11] = [
    (0.0, 3.0, 98),
    (1.15, 3.0, 40),
    (1.0, 2.2, 30),
    (2.5, TOP_SPEED, 26),
    (1.4, 3.0, 24),
    (1.07, 2.2, 23),
    (3.6, 4.1, 18),
    (1.17, 2.2, 17),
    (1.9, 3.0, 17),
    (1.35, 2.2, 14),
    (1.8, 2.2, 10),
];

const _: () = assert!(BANDS[Band::FASTEST.0 as usize].1 == TOP_SPEED);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Band(u8);

impl Band {
    /// Keeps the tape's whole passband.
    pub const FULL: Self = Self(0);
    const FASTEST: Self = Self(3);

    pub fn all() -> impl DoubleEndedIterator<Item = Self> {
        (0..BANDS.len() as u8).map(Self)
    }

    /// The band with the shortest filter for these speeds. If none covers them, the one that does
    /// not alias.
    pub fn cheapest(slowest: f64, fastest: f64) -> Self {
        Self::all().rev().find(|band| band.covers(slowest, fastest)).unwrap_or(Self::FASTEST)
    }

    pub fn covers(self, slowest: f64, fastest: f64) -> bool {
        let (from, to, _) = BANDS[self.index()];
        slowest >= from && fastest <= to
    }

    pub fn index(self) -> usize {
        self.0.into()
    }

    /// Where the filter's passband ends, as a share of the tape's sample rate.
    pub fn pass(self) -> f64 {
        PASSBAND_EDGE / BANDS[self.index()].0.max(1.0)
    }

    pub fn reach(self) -> usize {
        BANDS[self.index()].2
    }

    pub fn stop(self) -> f64 {
        FOLDS_BACK_ABOVE / BANDS[self.index()].1
    }
}
