//! How a head that is to be live on a line gets there.
//!
//! Before the line, any speed below 1× would have to read the future. So the head waits at live
//! while it fades in. A sudden change to its real speed would click, so that corner is rounded.

use crate::control::fade::smooth_step;
use crate::units::SampleRate;
use polyspeed_resample::internals::Fixed;

/// To each side of the line.
const ROUNDING_MS: f64 = 1.0;
/// If the speed changes within the rounding, the head ends up a little off. It has this long to
/// get to where a sharp corner would have put it.
const SETTLING_MS: f64 = 4.0;

#[derive(Clone, Copy)]
pub struct Corner {
    pub line: i64,
    rounding_frames: i64,
    settling_frames: i64,
    /// How much further the head has drifted than it would have with a sharp corner.
    excess: Fixed,
    /// How much of that has been made up.
    settled: Fixed,
}

impl Corner {
    pub fn at(line: i64, sample_rate: SampleRate) -> Self {
        Self {
            line,
            rounding_frames: sample_rate.frames(ROUNDING_MS),
            settling_frames: sample_rate.frames(SETTLING_MS),
            excess: 0,
            settled: 0,
        }
    }

    pub fn is_over(&self, frame: i64) -> bool {
        frame >= self.line + self.rounding_frames + self.settling_frames
    }

    /// How much the head drifts at `frame`, where one with no corner would drift by `growth`.
    pub fn round(&mut self, frame: i64, growth: Fixed) -> Fixed {
        let past_line = frame - self.line;
        if past_line < self.rounding_frames {
            let progress = 0.5 + (past_line as f64 + 0.5) / (2 * self.rounding_frames) as f64;
            let rounded = (growth as f64 * smooth_step(progress)) as Fixed;
            self.excess += rounded - if past_line < 0 { 0 } else { growth };
            return rounded;
        }
        let progress = (past_line + 1 - self.rounding_frames) as f64 / self.settling_frames as f64;
        let settled = (self.excess as f64 * smooth_step(progress)) as Fixed;
        growth - (settled - std::mem::replace(&mut self.settled, settled))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use polyspeed_resample::internals::ONE;

    #[test]
    fn the_head_ends_up_exactly_where_a_sharp_corner_would_put_it_though_its_speed_changes() {
        let mut corner = Corner::at(240, SampleRate::new(48_000.0));
        let growth = |frame: i64| ONE / 2 + frame * (ONE / 300);
        let end = (0..).find(|frame| corner.is_over(*frame)).unwrap();
        let drift: Fixed = (0..end).map(|frame| corner.round(frame, growth(frame))).sum();
        assert_eq!(drift, (240..end).map(growth).sum::<Fixed>());
    }
}
