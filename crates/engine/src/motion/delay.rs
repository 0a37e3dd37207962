//! Gliding to a new Delay or Fine.
//!
//! A straight glide would step the pitch at both ends, which clicks. So each frame's move is spread
//! over the next few milliseconds.

use super::glide::Glide;
use crate::units::{MAX_SPEED, SampleRate};
use polyspeed_resample::internals::{Fixed, fixed};

const SPREAD_MS: f64 = 10.0;

pub struct Delay {
    glide: Glide,
    /// Where the glide has got to within the speed limit.
    limited: Fixed,
    /// The delay in force.
    pub value: Fixed,
    spread_frames: i64,
    /// The sum of the moves that are being spread.
    velocity: Fixed,
    /// A ring of what leaves that sum at each coming frame.
    expiring: Vec<Fixed>,
    cursor: usize,
    /// Frames until the ring is empty.
    busy_frames: i64,
}

impl Delay {
    pub fn new(sample_rate: SampleRate) -> Self {
        let expiring = vec![0; (sample_rate.frames(SPREAD_MS) as usize + 1).next_power_of_two()];
        Self {
            glide: Glide::at(0),
            limited: 0,
            value: 0,
            spread_frames: 1,
            velocity: 0,
            expiring,
            cursor: 0,
            busy_frames: 0,
        }
    }

    pub fn aim(&mut self, target: Fixed, now: i64, inertia_frames: i64, sample_rate: SampleRate) {
        if target != self.glide.target {
            self.spread_frames = (inertia_frames / 2).clamp(1, sample_rate.frames(SPREAD_MS));
            // The spreading is part of the Inertia.
            self.glide.aim(
                target,
                now,
                (inertia_frames + 1 - self.spread_frames).min(inertia_frames),
                sample_rate,
            );
        }
    }

    pub fn jump_to(&mut self, target: Fixed) {
        if self.busy_frames > 0 {
            self.expiring.fill(0);
        }
        self.glide = Glide::at(target);
        (self.limited, self.value) = (target, target);
        (self.velocity, self.busy_frames) = (0, 0);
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

        let mask = self.expiring.len() - 1;
        self.cursor = (self.cursor + 1) & mask;
        self.velocity -= std::mem::take(&mut self.expiring[self.cursor]);
        self.busy_frames = (self.busy_frames - 1).max(0);
        if growth != 0 {
            let share = growth / self.spread_frames;
            self.velocity += share;
            self.expiring[(self.cursor + self.spread_frames as usize) & mask] += share;
            self.busy_frames = self.busy_frames.max(self.spread_frames);
        }
        let wanted = self.velocity + growth % self.spread_frames;

        // The speed may have changed since these moves began. What no longer fits goes round again.
        let growth = within_limit(wanted);
        self.value += growth;
        self.limited -= wanted - growth;
        growth
    }
}
