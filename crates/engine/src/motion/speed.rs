//! The speed of the head: Rate and Pitch, or a key, through Inertia, then Tape Stop.

use super::glide::Glide;
use crate::settings::Settings;
use crate::units::SampleRate;
use polyspeed_resample::internals::{Fixed, ONE, fixed, real};

/// At a Stop Curve of ±100 %, the ends of a stop are this many times steeper or flatter.
const STEEPEST: f64 = 5.0;
/// The most that the motor changes the speed in a millisecond. To set off any harder would click.
const MAX_ACCELERATION: f64 = 0.8;

pub struct Speed {
    glide: Glide,
    has_key: bool,
    /// Stop Curve, and the slope that it gives the speed at standstill.
    curve: (f64, f64),
    /// From 1 when running to 0 when stopped.
    motor: f64,
    /// Change per frame, negative while Tape Stop is on.
    motor_slope: f64,
}

impl Speed {
    pub fn unity() -> Self {
        Self {
            glide: Glide::at(ONE),
            has_key: false,
            curve: (0.0, 1.0),
            motor: 1.0,
            motor_slope: 1.0,
        }
    }

    /// Sets off towards these settings. Returns whether that changes the speed at any frame to come.
    pub fn aim(
        &mut self,
        settings: &Settings,
        now: i64,
        inertia_frames: i64,
        sample_rate: SampleRate,
    ) -> bool {
        let (old_target, old_slope) = (self.glide.target, self.motor_slope);
        let has_key = settings.key_semitones.is_some();
        if std::mem::replace(&mut self.has_key, has_key) || has_key {
            // Quick keys are not stepped automation.
            self.glide.end_run();
        }
        let is_reshaped = self.shape(settings.stop_curve_percent);
        // Even, so that the reads between frames are evenly spaced too.
        self.glide.aim(fixed(settings.speed()) & !1, now, inertia_frames, sample_rate);
        let steepness = self.curve.1.max(self.curve.1.recip());
        let shortest_ms = real(self.glide.target).abs() * steepness / MAX_ACCELERATION;
        let wind_ms = match settings.tape_stop {
            true => -settings.stop_time_ms.max(shortest_ms),
            false => settings.start_time_ms.max(shortest_ms),
        };
        self.motor_slope = sample_rate.exact_frames(wind_ms).recip();
        self.glide.target != old_target
            || ((self.motor_slope != old_slope || is_reshaped) && self.motor != self.motor_target())
    }

    /// Returns whether the curve is new. A stop that is under way goes on from the speed it has.
    fn shape(&mut self, percent: f64) -> bool {
        let (old_percent, old_slope) = self.curve;
        if percent != old_percent {
            self.curve = (percent, STEEPEST.powf(percent / 100.0));
            self.motor = bent(self.motor, old_slope / self.curve.1);
        }
        percent != old_percent
    }

    /// The speed once the glide and the motor have arrived.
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
        if self.is_running() {
            return speed;
        }
        (speed as f64 * bent(self.motor_after(frames), self.curve.1)) as Fixed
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

/// From 0 to 1, setting off at `slope`. Two of these make one with the product of their slopes.
#[inline(always)]
fn bent(share: f64, slope: f64) -> f64 {
    if slope == 1.0 { share } else { slope * share / (slope * share + (1.0 - share)) }
}
