//! The anti-alias filter: reads at twice the output rate go in, and the output's band comes out.

use super::{Reads, Route, fir};
use crate::design::band::Band;
use crate::design::bank::{Bank, DECIMATOR_REACH};
use crate::resample::delay_line::DelayLine;
use crate::resample::units::{BLOCK, Frame};
use fearless_simd::Level;

impl Route {
    /// The cheapest route that is clean at these speeds.
    pub fn cheapest(slowest: f64, fastest: f64) -> Self {
        if Self::Direct.covers(slowest, fastest) {
            Self::Direct
        } else {
            Self::AntiAliased(Band::cheapest(slowest, fastest))
        }
    }

    pub fn covers(self, slowest: f64, fastest: f64) -> bool {
        match self {
            Self::Direct => fastest <= 1.0,
            Self::AntiAliased(band) => band.covers(slowest, fastest),
        }
    }
}

/// Halves the rate, and delays by [`DECIMATOR_REACH`] output frames.
pub struct Decimator {
    level: Level,
    taps: &'static [Vec<[f32; 1]>; 2],
    phases: [DelayLine; 2],
}

impl Decimator {
    /// How long a read takes to leave the filter.
    pub const MEMORY_FRAMES: usize = 2 * DECIMATOR_REACH;

    pub fn new(level: Level) -> Self {
        let taps = &Bank::shared().decimator;
        Self { level, taps, phases: [0, 1].map(|phase| DelayLine::new(taps[phase].len() - 1)) }
    }

    pub fn clear(&mut self) {
        self.phases.iter_mut().for_each(DelayLine::clear);
    }

    /// Takes `count` frames of reads, and adds as many to `out`. The rest of `out` is spoilt.
    pub fn add_to(&mut self, reads: &Reads, count: usize, out: &mut [Frame; BLOCK]) {
        for ((delay_line, reads), taps) in self.phases.iter_mut().zip(&reads.0).zip(self.taps) {
            delay_line.next_block().copy_from_slice(reads);
            fir::add_filtered_block(self.level, taps, delay_line.advance(count), out);
        }
    }
}
