//! Gliding to a new Delay or Fine.
//!
//! A straight glide would step the pitch at both ends, which clicks. So each frame's move is spread
//! over the next few milliseconds.

use super::glide::Glide;
use crate::units::{MAX_SPEED, SampleRate};
use polyspeed_resample::internals::{Fixed, fixed};

const SPREAD_MS: f64 = 10.0;
/// A fast pattern multiplies the head's acceleration, and would click where that steps. So over a
/// pattern each move's spread begins and ends with a ramp this long: one period of 6 kHz.
const RAMP_MS: f64 = 1.0 / 6.0;

pub struct Delay {
    glide: Glide,
    /// Where the glide has got to within the speed limit.
    limited: Fixed,
    /// The delay in force.
    pub value: Fixed,
    spread_frames: i64,
    ramp_frames: i64,
    /// The sum of the moves that are being spread, and its change at the next frame.
    velocity: Fixed,
    acceleration: Fixed,
    /// A ring of how the acceleration changes at each coming frame.
    coming: Vec<Fixed>,
    cursor: usize,
    /// Frames until the ring is empty.
    busy_frames: i64,
}

impl Delay {
    pub fn new(sample_rate: SampleRate) -> Self {
        Self {
            glide: Glide::at(0),
            limited: 0,
            value: 0,
            spread_frames: 1,
            ramp_frames: 1,
            velocity: 0,
            acceleration: 0,
            coming: vec![0; (sample_rate.frames(SPREAD_MS) as usize + 2).next_power_of_two()],
            cursor: 0,
            busy_frames: 0,
        }
    }

    pub fn aim(
        &mut self,
        target: Fixed,
        now: i64,
        inertia_frames: i64,
        has_pattern: bool,
        sample_rate: SampleRate,
    ) {
        if target != self.glide.target {
            self.spread_frames = (inertia_frames / 2).clamp(1, sample_rate.frames(SPREAD_MS));
            let ramp_frames = if has_pattern { sample_rate.frames(RAMP_MS) } else { 1 };
            self.ramp_frames = ramp_frames.min(self.spread_frames);
            // The spreading is part of the Inertia.
            let glide_frames = (inertia_frames + 1 - self.spread_frames).min(inertia_frames);
            self.glide.aim(target, now, glide_frames, sample_rate);
        }
    }

    pub fn jump_to(&mut self, target: Fixed) {
        if self.busy_frames > 0 {
            self.coming.fill(0);
        }
        self.glide = Glide::at(target);
        (self.limited, self.value) = (target, target);
        (self.velocity, self.acceleration, self.busy_frames) = (0, 0, 0);
    }

    pub fn is_steady(&self) -> bool {
        self.busy_frames == 0 && self.glide.remaining_frames == 0 && self.value == self.glide.target
    }

    /// How much the delay grows at the next frame, while the head runs at `speed`.
    pub fn next(&mut self, speed: Fixed) -> Fixed {
        let within_limit =
            |growth: Fixed| growth.clamp(speed - fixed(MAX_SPEED), speed + fixed(MAX_SPEED));
        let growth = within_limit(self.glide.advance(1) - self.limited);
        self.limited += growth;

        let mask = self.coming.len() - 1;
        let (ramp, fall) = (self.ramp_frames, self.spread_frames + 1 - self.ramp_frames);
        self.busy_frames = (self.busy_frames - 1).max(0);
        if growth != 0 {
            // The move's share of the velocity rises over one ramp, holds, and falls over another.
            let share = growth / (ramp * fall);
            self.acceleration += share;
            for (frames, change) in [(ramp, -share), (fall, -share), (fall + ramp, share)] {
                self.coming[(self.cursor + frames as usize) & mask] += change;
            }
            self.busy_frames = self.busy_frames.max(self.spread_frames);
        }
        self.velocity += self.acceleration;
        self.cursor = (self.cursor + 1) & mask;
        self.acceleration += std::mem::take(&mut self.coming[self.cursor]);
        let wanted = self.velocity + growth % (ramp * fall);

        // The speed may have changed since these moves began. What no longer fits goes round again.
        let growth = within_limit(wanted);
        self.value += growth;
        self.limited -= wanted - growth;
        growth
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use polyspeed_resample::internals::ONE;

    /// The growth at each frame of a glide of 20 ms, under a head at 1×.
    fn glide(target: Fixed, has_pattern: bool) -> Vec<Fixed> {
        let sample_rate = SampleRate::new(48_000.0);
        let mut delay = Delay::new(sample_rate);
        delay.aim(target, 0, 960, has_pattern, sample_rate);
        std::iter::from_fn(|| (!delay.is_steady()).then(|| delay.next(ONE))).take(99_999).collect()
    }

    #[test]
    fn a_glide_arrives_exactly_and_takes_its_inertia_unless_that_needs_more_than_4x() {
        for has_pattern in [false, true] {
            for target in [fixed(0.001), fixed(-31.7), fixed(1234.567)] {
                let growths = glide(target, has_pattern);
                assert_eq!(growths.iter().sum::<Fixed>(), target);
                assert!(growths.len().abs_diff(960) <= 1, "{}", growths.len());
            }
            let growths = glide(96_000 * ONE, has_pattern);
            assert_eq!(growths.iter().sum::<Fixed>(), 96_000 * ONE);
            assert_eq!(growths.iter().max(), Some(&(5 * ONE)));
        }
    }
}
