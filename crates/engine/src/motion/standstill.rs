//! The fade to silence near standstill, without which a stopped head would hold a DC level.

use crate::control::fade::smooth_step;
use crate::units::SampleRate;
use polyspeed_resample::internals::{Fixed, ONE};

pub const SILENT_BELOW: Fixed = ONE / 64;
pub const FULL_FROM: Fixed = ONE / 16;
const SMOOTHING_MS: f64 = 1.5;
const NEGLIGIBLE: f64 = 1e-8;

pub fn level_at(speed: Fixed) -> f64 {
    smooth_step((speed.abs() - SILENT_BELOW) as f64 / (FULL_FROM - SILENT_BELOW) as f64)
}

/// Follows `level_at` through two poles, since speed can cross the whole fade within a frame.
#[derive(Clone, Copy)]
pub struct StandstillFade {
    stages: [f64; 2],
    smoothing: f64,
}

impl StandstillFade {
    pub fn at(speed: Fixed, sample_rate: SampleRate) -> Self {
        Self {
            stages: [level_at(speed); 2],
            smoothing: (sample_rate.frames(SMOOTHING_MS) as f64).recip(),
        }
    }

    pub fn value(&self) -> f64 {
        self.stages[1]
    }

    /// Whether the level stays as it is while speed runs from `first` to `last`.
    pub fn holds(&self, first: Fixed, last: Fixed) -> bool {
        match self.stages {
            [1.0, 1.0] => first.min(last) >= FULL_FROM || first.max(last) <= -FULL_FROM,
            stages => first == last && stages == [level_at(first); 2],
        }
    }

    pub fn next(&mut self, speed: Fixed) -> f64 {
        let target = level_at(speed);
        let [first, second] = &mut self.stages;
        *first += (target - *first) * self.smoothing;
        *second += (*first - *second) * self.smoothing;
        if (target - *first).abs().max((target - *second).abs()) < NEGLIGIBLE {
            self.stages = [target; 2];
        }
        self.value()
    }
}
