use super::gains::Gains;
use polyspeed_resample::internals::BLOCK;

/// Takes a value to its target in a fixed time, with no corner even if the target moves on the way.
#[derive(Clone, Copy, Default)]
pub struct Smoother {
    value: f64,
    /// Change per frame.
    slope: f64,
    target: f64,
    remaining_frames: i64,
}

impl Smoother {
    /// With 0 frames, the value is there at once.
    pub fn aim(&mut self, target: f64, frames: i64) {
        if frames == 0 {
            *self = Self { value: target, target, ..Self::default() };
        } else if target != self.target {
            (self.target, self.remaining_frames) = (target, frames);
        }
    }

    pub fn target(&self) -> f64 {
        self.target
    }

    pub fn settled(&self) -> Option<f64> {
        (self.remaining_frames == 0).then_some(self.value)
    }

    pub fn skip(&mut self, frames: usize) {
        for _ in 0..self.remaining_frames.min(frames as i64) {
            self.next();
        }
    }

    /// Moves on over a block of `count` frames.
    pub fn gains(&mut self, count: usize) -> Gains {
        let mut gains = [self.value as f32; BLOCK + 1];
        gains[1..=count].fill_with(|| self.next() as f32);
        gains
    }

    /// One step along the cubic that arrives at the target with no slope.
    pub fn next(&mut self) -> f64 {
        match self.remaining_frames {
            0 => {}
            1 => self.aim(self.target, 0),
            frames => {
                let per_frame = (frames as f64).recip();
                let mean_slope = (self.target - self.value) * per_frame;
                let quadratic = (3.0 * mean_slope - 2.0 * self.slope) * per_frame;
                let cubic = (self.slope - 2.0 * mean_slope) * per_frame * per_frame;
                self.value += self.slope + quadratic + cubic;
                self.slope += 2.0 * quadratic + 3.0 * cubic;
                self.remaining_frames -= 1;
            }
        }
        self.value
    }
}
