//! The part of the input file that the head can still reach, as tape.

use super::input::Input;
use crate::engine::input::recorder::sanitised;
use crate::resample::recording::Excerpt;
use crate::resample::units::Frame;
use anyhow::{Context, Result};

/// Tape behind the head is dropped in pieces at least this long.
const DROP_FRAMES: i64 = 1 << 15;

pub struct Reel {
    input: Input,
    /// One for each pair of channels, from frame `start`.
    pairs: Vec<Vec<Frame>>,
    start: i64,
    decoded: Vec<f32>,
    pub reached_end: bool,
    /// Samples that were NaN or infinite, and are played as silence.
    pub invalid_samples: usize,
}

impl Reel {
    pub fn new(input: Input) -> Self {
        let pairs = vec![Vec::new(); input.channels.div_ceil(2)];
        Self { input, pairs, start: 0, decoded: Vec::new(), reached_end: false, invalid_samples: 0 }
    }

    pub fn loaded_frames(&self) -> i64 {
        self.start + self.pairs[0].len() as i64
    }

    /// Decodes up to `frame`, or to the end of the file.
    pub fn load_to(&mut self, frame: i64) -> Result<()> {
        let channels = self.input.channels;
        while !self.reached_end && self.loaded_frames() < frame {
            if !self.input.read(&mut self.decoded)? {
                self.reached_end = true;
                break;
            }
            self.invalid_samples +=
                self.decoded.iter().filter(|sample| !sample.is_finite()).count();
            self.decoded.iter_mut().for_each(|sample| *sample = sanitised(*sample));
            for (pair, tape) in self.pairs.iter_mut().enumerate() {
                let sources = [2 * pair, (2 * pair + 1).min(channels - 1)];
                tape.try_reserve(self.decoded.len() / channels)
                    .ok()
                    .context("it is too long to hold in memory, as playing backwards needs")?;
                match channels {
                    2 => tape.extend_from_slice(self.decoded.as_chunks().0),
                    _ => tape.extend(
                        self.decoded
                            .chunks_exact(channels)
                            .map(|frame| sources.map(|channel| frame[channel])),
                    ),
                }
            }
        }
        Ok(())
    }

    pub fn forget_before(&mut self, frame: i64) {
        let frames = frame.min(self.loaded_frames()) - self.start;
        if frames >= DROP_FRAMES {
            self.pairs.iter_mut().for_each(|tape| drop(tape.drain(..frames as usize)));
            self.start += frames;
        }
    }

    pub fn tape(&self, pair: usize) -> Excerpt<'_> {
        Excerpt { start: self.start, frames: &self.pairs[pair] }
    }
}
