//! The part of the input file that is near the head, as tape.

use super::pattern::Patterned;
use crate::Audio;
use anyhow::Result;
use polyspeed_audio_file::internals::Input;
use polyspeed_engine::internals::sanitised;
use std::ops::Range;

/// It is wound at least this far at a time.
const STRIDE_FRAMES: i64 = 1 << 13;
/// Kept behind the head, so that rounding never sends it back to the file.
const MARGIN_FRAMES: i64 = 64;

pub struct Reel {
    pub input: Input,
    /// It stands in for the input, if there is one.
    patterned: Option<Patterned>,
    /// Interleaved, from frame `start`.
    samples: Vec<f32>,
    start: i64,
    /// No filter will read it, so only what is not a number needs removing.
    is_copied: bool,
    /// The frames that `invalid_samples` covers. The head moves without jumps, so they are one stretch.
    counted: Option<Range<i64>>,
    invalid_samples: usize,
}

impl Reel {
    pub fn new(input: Input, patterned: Option<Patterned>, is_copied: bool) -> Self {
        Self {
            input,
            patterned,
            samples: Vec::new(),
            start: 0,
            is_copied,
            counted: None,
            invalid_samples: 0,
        }
    }

    /// Samples that were NaN or infinite, and are played as silence.
    pub fn invalid_samples(&self) -> usize {
        self.patterned.as_ref().map_or(self.invalid_samples, |it| it.invalid_samples)
    }

    fn end(&self) -> i64 {
        self.start + (self.samples.len() / self.input.format.channels) as i64
    }

    /// Audio that covers these frames.
    pub fn wind_to(&mut self, frames: Range<i64>) -> Result<Audio<'_>> {
        let length = self.input.frames().map_or(i64::MAX, |frames| frames as i64);
        let (start, end) = (frames.start.clamp(0, length), frames.end.clamp(0, length));
        if start == end {
            return Ok(Audio::interleaved(&[]));
        } else if start < self.start {
            self.samples.clear();
            self.start = (start - STRIDE_FRAMES).max(0);
            self.load_to(end + MARGIN_FRAMES)?;
        } else if end > self.end() {
            let keep_from = (start - MARGIN_FRAMES).max(self.start);
            let passed = (keep_from.min(self.end()) - self.start) as usize;
            self.samples.drain(..passed * self.input.format.channels);
            self.start = keep_from;
            self.load_to(end + STRIDE_FRAMES)?;
        }
        Ok(Audio::interleaved(&self.samples).starting_at(self.start))
    }

    /// The samples of as many of these frames as there are, of which none is before the first.
    pub fn stretch(&mut self, frames: Range<i64>) -> Result<&[f32]> {
        self.wind_to(frames.clone())?;
        let index =
            |frame: i64| (frame.min(self.end()) - self.start) as usize * self.input.format.channels;
        Ok(&self.samples[index(frames.start)..index(frames.end)])
    }

    fn load_to(&mut self, end: i64) -> Result<()> {
        let (first, before) = (self.end(), self.samples.len());
        let frames = first as u64..end as u64;
        match &mut self.patterned {
            Some(patterned) => patterned.read(&mut self.input, frames, &mut self.samples)?,
            None => self.input.read(frames, &mut self.samples)?,
        }
        if self.input.format.integer_bits.is_some() {
            return Ok(());
        }
        let counted = self.counted.take().unwrap_or(first..first);
        self.counted = Some(counted.start.min(first)..counted.end.max(self.end()));
        let loaded = &mut self.samples[before..];
        if loaded.iter().fold(false, |found, sample| found | !sample.is_finite()) {
            for (frame, samples) in (first..).zip(loaded.chunks_mut(self.input.format.channels)) {
                for sample in samples.iter_mut().filter(|sample| !sample.is_finite()) {
                    *sample = 0.0;
                    self.invalid_samples += usize::from(!counted.contains(&frame));
                }
            }
        }
        if !self.is_copied {
            loaded.iter_mut().for_each(|sample| *sample = sanitised(*sample));
        }
        Ok(())
    }
}
