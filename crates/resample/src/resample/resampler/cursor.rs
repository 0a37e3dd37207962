//! Adding speeds up into positions.

use crate::resample::read::Path;
use crate::resample::units::{BLOCK, fixed};
use std::ops::Range;

/// The position of the next output frame: a whole frame, and an offset that is kept small so that
/// it loses no precision.
#[derive(Clone, Copy)]
pub struct Cursor {
    frame: i64,
    offset: f64,
    /// The speed at which it got there. Reads between frames lie back along that way.
    last_speed: Option<f64>,
}

impl Cursor {
    pub fn at(position: f64) -> Self {
        let frame = position.floor();
        Self { frame: frame as i64, offset: position - frame, last_speed: None }
    }

    pub fn position(&self) -> f64 {
        self.frame as f64 + self.offset
    }

    pub fn is_on_a_frame(&self) -> bool {
        self.offset.fract() == 0.0
    }

    /// The input frames that it passes in `frames` output frames. `speeds` has one for each, or one for all.
    pub fn sweep(&self, speeds: &[f64], frames: usize) -> Range<i64> {
        let before = self.offset - self.last_speed.or(speeds.first().copied()).unwrap_or(0.0);
        let (mut lowest, mut highest) = (before.min(self.offset), before.max(self.offset));
        let (mut offset, repeats) = (self.offset, if speeds.len() == 1 { frames } else { 1 });
        for speed in speeds {
            offset += speed * repeats as f64;
            if offset > highest {
                highest = offset;
            } else if offset < lowest {
                lowest = offset;
            }
        }
        self.frame.saturating_add(lowest.floor() as i64)
            ..self.frame.saturating_add(highest.ceil() as i64).saturating_add(1)
    }

    /// Takes up to a block of `steps`, of which each output frame has `2^halvings`, the last one
    /// on the frame itself. Steps count from the first of `speeds`.
    pub fn walk(&mut self, speeds: &[f64], halvings: u32, steps: Range<usize>, path: &mut Path) {
        let whole = self.offset.floor();
        self.frame += whole as i64;
        let (mut offset, mut speed) = (self.offset - whole, self.last_speed.unwrap_or(speeds[0]));
        let (last_of_frame, share) = ((1 << halvings) - 1, f64::from(1 << halvings).recip());
        let steps_to_frame = |step: usize| last_of_frame - (step & last_of_frame);
        let first = fixed(offset - speed * share * (steps_to_frame(steps.start) + 1) as f64);
        let (mut lowest, mut highest, count) = (first, first, steps.len());
        path.positions[0] = first;
        for (step, position) in steps.zip(&mut path.positions[1..]) {
            let to_go = steps_to_frame(step);
            if to_go == 0 {
                *position = fixed(offset);
                speed = speeds[(step >> halvings).min(speeds.len() - 1)];
                offset += speed;
            } else {
                *position = fixed(offset - speed * share * to_go as f64);
            }
            (lowest, highest) = (lowest.min(*position), highest.max(*position));
        }
        (path.origin, path.lowest, path.highest) = (self.frame, lowest, highest);
        if count < BLOCK {
            path.park(count);
        }
        (self.offset, self.last_speed) = (offset, Some(speed));
    }
}
