//! The engine's units and fixed sizes.

use polyspeed_resample::internals::{BLOCK, DECIMATOR_REACH, FRACTION_BITS, ONE};

/// The delay from input to output in frames, the same for every setting and sample rate. Look
/// Ahead adds to it.
pub const LATENCY_FRAMES: usize = 320;
/// How far live trails the input with no Look Ahead, so that filters and a negative Fine find written tape.
pub const LIVE_LAG: i64 = (LATENCY_FRAMES - BLOCK - DECIMATOR_REACH) as i64;
pub const MAX_FINE_FRAMES: i64 = 32;
pub const MAX_SPEED: f64 = 4.0;
/// No head is read faster. One that is too fast for a pattern is read until it has faded out.
pub const MAX_READ_SPEED: f64 = 18.0;
pub const MAX_LOOK_AHEAD_MS: f64 = 4000.0;
pub const MAX_SAMPLE_RATE_HZ: f64 = 768_000.0;

/// The scale of time, which is fixed for an engine's life.
#[derive(Clone, Copy, Debug)]
pub struct SampleRate {
    pub hz: f64,
    /// How much further live trails the input, so that a head may run ahead of it.
    pub look_ahead_frames: i64,
    frames_per_ms: f64,
    /// Frames per millisecond with 16 bits of fraction, so that a constant time converts in one multiplication.
    fixed_frames_per_ms: i64,
}

impl SampleRate {
    pub fn new(hz: f64) -> Self {
        Self {
            hz,
            look_ahead_frames: 0,
            frames_per_ms: hz / 1000.0,
            fixed_frames_per_ms: (hz * 65.536).round() as i64,
        }
    }

    /// A Look Ahead of NaN counts as none.
    pub fn with_look_ahead(self, ms: f64) -> Self {
        let look_ahead_frames = self.exact_frames(ms.clamp(0.0, MAX_LOOK_AHEAD_MS)).round() as i64;
        Self { look_ahead_frames, ..self }
    }

    /// How far live trails the input.
    pub fn live_lag(self) -> i64 {
        LIVE_LAG + self.look_ahead_frames
    }

    pub fn latency_frames(self) -> usize {
        LATENCY_FRAMES + self.look_ahead_frames as usize
    }

    pub fn exact_frames(self, ms: f64) -> f64 {
        ms * self.frames_per_ms
    }

    /// The nearest whole number of frames, and at least one. For times up to a minute.
    #[inline(always)]
    pub fn frames(self, ms: f64) -> i64 {
        (((ms * 65_536.0) as i64 * self.fixed_frames_per_ms + ONE / 2) >> FRACTION_BITS).max(1)
    }

    /// Shorter than [`BLOCK`] at low rates, so that the head is still steered every 2 ms.
    pub fn block_frames(self) -> usize {
        (self.frames(2.0) as usize).min(BLOCK)
    }
}

pub fn gain_from_db(db: f64) -> f64 {
    (db * (std::f64::consts::LN_10 / 20.0)).exp()
}

/// `sin(2π·turns)` for `turns` from 0 to 1, within 1e-11. Several times quicker than the library's.
pub fn sine_of_turns(turns: f64) -> f64 {
    const TAYLOR: [f64; 8] = {
        let mut terms = [1.0; 8];
        let mut index = 1;
        while index < terms.len() {
            terms[index] = -terms[index - 1] / (2 * index * (2 * index + 1)) as f64;
            index += 1;
        }
        terms
    };
    let from_half = 0.5 - turns;
    let x = std::f64::consts::TAU * (0.25 - (from_half.abs() - 0.25).abs()).copysign(from_half);
    x * TAYLOR.iter().rev().fold(0.0, |sum, term| sum * (x * x) + term)
}

/// Moves a phase on by less than a turn, and keeps it from 0 to 1.
pub fn advance_turns(turns: &mut f64, step: f64) {
    *turns += step;
    if *turns >= 1.0 {
        *turns -= 1.0;
    }
}
