//! The part of the input file that the head can still reach, as tape.

use super::input::Input;
use crate::engine::input::recorder::sanitised;
use crate::resample::Audio;
use anyhow::{Context, Result};

/// Tape behind the head is dropped in pieces at least this long.
const DROP_FRAMES: i64 = 1 << 15;

pub struct Reel {
    input: Input,
    /// Interleaved, from frame `start`.
    samples: Vec<f32>,
    start: i64,
    decoded: Vec<f32>,
    pub reached_end: bool,
    /// Samples that were NaN or infinite, and are played as silence.
    pub invalid_samples: usize,
}

impl Reel {
    pub fn new(input: Input) -> Self {
        Self {
            input,
            samples: Vec::new(),
            start: 0,
            decoded: Vec::new(),
            reached_end: false,
            invalid_samples: 0,
        }
    }

    pub fn loaded_frames(&self) -> i64 {
        self.start + (self.samples.len() / self.input.channels) as i64
    }

    /// Decodes up to `frame`, or to the end of the file.
    pub fn load_to(&mut self, frame: i64) -> Result<()> {
        while !self.reached_end && self.loaded_frames() < frame {
            if !self.input.read(&mut self.decoded)? {
                self.reached_end = true;
                break;
            }
            self.invalid_samples +=
                self.decoded.iter().filter(|sample| !sample.is_finite()).count();
            self.samples
                .try_reserve(self.decoded.len())
                .ok()
                .context("it is too long to hold in memory, as playing backwards needs")?;
            self.samples.extend(self.decoded.iter().map(|sample| sanitised(*sample)));
        }
        Ok(())
    }

    pub fn forget_before(&mut self, frame: i64) {
        let frames = frame.min(self.loaded_frames()) - self.start;
        if frames >= DROP_FRAMES {
            self.samples.drain(..frames as usize * self.input.channels);
            self.start += frames;
        }
    }

    pub fn audio(&self) -> Audio<'_> {
        Audio::interleaved(&self.samples).starting_at(self.start)
    }
}
