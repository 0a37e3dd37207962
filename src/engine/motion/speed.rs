//! The speed of the head: Rate and Pitch through Inertia, then Tape Stop.

use super::glide::Glide;
use crate::engine::settings::Settings;
use crate::engine::units::SampleRate;
use crate::resample::units::{Fixed, ONE, fixed};

pub struct Speed {
    glide: Glide,
    /// From 1 when running to 0 when stopped.
    motor: f64,
    /// Change per frame, negative while Tape Stop is on.
    motor_slope: f64,
}

impl Speed {
    pub fn unity() -> Self {
        Self { glide: Glide::at(ONE), motor: 1.0, motor_slope: 1.0 }
    }

    /// Returns whether that changes the speed at any frame to come.
    pub fn aim(
        &mut self,
        settings: &Settings,
        now: i64,
        inertia_frames: i64,
        sample_rate: SampleRate,
    ) -> bool {
        let (old_target, old_slope) = (self.glide.target, self.motor_slope);
        // Even, so that the reads between frames are evenly spaced too.
        self.glide.aim(fixed(settings.speed()) & !1, now, inertia_frames, sample_rate);
        let wind_ms =
            if settings.tape_stop { -settings.stop_time_ms } else { settings.start_time_ms };
        self.motor_slope = sample_rate.exact_frames(wind_ms).recip();
        self.glide.target != old_target
            || (self.motor_slope != old_slope && self.motor != self.motor_target())
    }

    /// Once the glide and the motor have arrived.
    pub fn target(&self) -> Fixed {
        self.glide.target * self.motor_target() as Fixed
    }

    pub fn arrive(&mut self) {
        self.glide = Glide::at(self.glide.target);
        self.motor = self.motor_target();
    }

    fn motor_target(&self) -> f64 {
        f64::from(self.motor_slope > 0.0)
    }

    fn is_running(&self) -> bool {
        self.motor == 1.0 && self.motor_slope > 0.0
    }

    fn motor_after(&self, frames: i64) -> f64 {
        (self.motor + frames as f64 * self.motor_slope).clamp(0.0, 1.0)
    }

    #[inline(always)]
    pub fn after(&self, frames: i64) -> Fixed {
        let speed = self.glide.value_after(frames);
        if self.is_running() { speed } else { (speed as f64 * self.motor_after(frames)) as Fixed }
    }

    pub fn is_steady(&self) -> bool {
        self.glide.remaining_frames == 0 && self.motor == self.motor_target()
    }

    /// The speed at the next frame and its change per frame, if that holds for `frames`.
    pub fn line(&self, frames: i64) -> Option<(Fixed, Fixed)> {
        let glide = &self.glide;
        match glide.remaining_frames {
            _ if self.motor != self.motor_target() => None,
            _ if self.motor == 0.0 => Some((0, 0)),
            0 => Some((glide.value, 0)),
            remaining => (remaining > frames).then_some((glide.value + glide.slope, glide.slope)),
        }
    }

    #[inline(always)]
    pub fn advance(&mut self, frames: i64) -> Fixed {
        let speed = self.after(frames);
        self.glide.advance(frames);
        if !self.is_running() {
            self.motor = self.motor_after(frames);
        }
        speed
    }
}
