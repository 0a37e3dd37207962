//! Where in the input the head is, at each frame of the output.

use super::curve::Curve;
use super::options::Options;
use polyspeed_audio_file::internals::Timing;
use std::ops::Range;

pub struct Travel {
    pub curve: Curve,
    /// Otherwise the head starts at the end.
    pub forwards: bool,
    pub input_hz: f64,
    pub output_hz: f64,
    delay_frames: f64,
}

/// Undoes rounding, so that 0.7 ms at 30 kHz is 21 frames and is copied, not interpolated.
fn whole_if_nearly(value: f64, tolerance: f64) -> f64 {
    if (value - value.round()).abs() < tolerance { value.round() } else { value }
}

impl Travel {
    /// None if the head never moves.
    pub fn new(curve: Curve, input_hz: u32, options: &Options) -> Option<Self> {
        let output_hz = f64::from(options.sample_rate.unwrap_or(input_hz));
        let delay_frames = whole_if_nearly(options.delay.frames(input_hz.into()), 1e-7);
        let forwards = curve.first_movement()? > 0.0;
        Some(Self { curve, forwards, input_hz: input_hz.into(), output_hz, delay_frames })
    }

    /// Whether each output frame is a whole input frame, and none is left out.
    pub fn stays_on_frames(&self) -> bool {
        self.steady_speed().is_some_and(|speed| speed.abs() == 1.0)
            && self.delay_frames.fract() == 0.0
    }

    pub fn start(&self, input_frames: f64) -> f64 {
        if self.forwards { -self.delay_frames } else { input_frames - 1.0 + self.delay_frames }
    }

    /// How far the head may go from its start, in seconds of tape.
    fn room(&self, input_frames: f64) -> Range<f64> {
        let ahead = (input_frames + self.delay_frames).max(0.0) / self.input_hz;
        let behind = (1.0 - self.delay_frames.min(0.0)) / self.input_hz;
        if self.forwards { -behind..ahead } else { -ahead..behind }
    }
}

impl Timing for Travel {
    fn sample_rates(&self) -> (f64, f64) {
        (self.input_hz, self.output_hz)
    }

    fn steady_rate(&self) -> Option<f64> {
        self.curve.is_constant().then(|| self.curve.first_rate())
    }

    fn steady_speed(&self) -> Option<f64> {
        let speed = self.steady_rate()? * (self.input_hz / self.output_hz);
        Some(if speed.abs() > 0.5 { whole_if_nearly(speed, 1e-15) } else { speed })
    }

    fn output_frames(&self, input_frames: f64) -> f64 {
        (self.curve.end_seconds(self.room(input_frames)) * self.output_hz - 1e-5).ceil()
    }

    fn output_frame_of(&self, frame: f64, input_frames: f64) -> Option<f64> {
        // A marker may stand just after the last frame.
        let frame = if self.forwards || frame > input_frames {
            frame
        } else {
            frame.min(input_frames - 1.0)
        };
        let distance = (frame - self.start(input_frames)) / self.input_hz;
        let seconds = match distance {
            0.0 => 0.0,
            ..0.0 => self.curve.leaving_seconds(distance..f64::INFINITY)?,
            _ => self.curve.leaving_seconds(f64::NEG_INFINITY..distance)?,
        };
        Some(seconds * self.output_hz)
            .filter(|heard| heard.is_finite() && *heard <= self.output_frames(input_frames) + 0.5)
    }
}
