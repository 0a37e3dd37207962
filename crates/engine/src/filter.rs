//! A second-order Butterworth filter for both channels, in state-variable form, which stays quiet
//! while its frequency moves.

use std::f64::consts::{PI, SQRT_2};

const NEGLIGIBLE: f64 = 1e-20;

pub type Pair = [f64; 2];

#[derive(Clone, Copy)]
pub struct Tuning {
    warped: f64,
    scale: f64,
}

impl Tuning {
    /// A frequency in cycles per frame, warped for the bilinear transform.
    pub fn warp(frequency: f64) -> f64 {
        (PI * frequency.min(0.45)).tan()
    }

    #[inline(always)]
    pub fn new(warped: f64) -> Self {
        Self { warped, scale: (1.0 + warped * (SQRT_2 + warped)).recip() }
    }
}

pub struct Outputs {
    pub high: Pair,
    pub band: Pair,
    pub low: Pair,
}

#[derive(Clone, Copy, Default)]
pub struct Section {
    band: Pair,
    low: Pair,
}

impl Section {
    #[inline(always)]
    pub fn next(&mut self, input: Pair, Tuning { warped, scale }: Tuning) -> Outputs {
        let (mut high, mut band, mut low) = (input, self.band, self.low);
        for side in 0..2 {
            high[side] = (input[side] - self.low[side] - (SQRT_2 + warped) * band[side]) * scale;
            band[side] += warped * high[side];
            low[side] += warped * band[side];
            self.band[side] += 2.0 * warped * high[side];
            self.low[side] += 2.0 * warped * band[side];
        }
        Outputs { high, band, low }
    }

    /// Call once a block, or its state would decay into denormals.
    pub fn flushed(self) -> Self {
        let flush = |state: f64| if state.abs() < NEGLIGIBLE { 0.0 } else { state };
        Self { band: self.band.map(flush), low: self.low.map(flush) }
    }
}
