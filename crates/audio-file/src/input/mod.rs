//! Reading an audio file: the right samples, or a refusal that names the cause.

mod chunked;
mod compressed;
mod id3;
mod pcm;
mod refusal;
mod signature;
mod source;
#[cfg(test)]
mod tests;

use super::metadata::Metadata;
use super::spool::Spool;
use anyhow::{Result, ensure};
use source::Source;
use std::ops::Range;
use std::path::Path;

const MAX_CHANNELS: usize = 32;
const MAX_SAMPLE_RATE_HZ: u32 = 768_000;
const NO_AUDIO: &str = "it holds no audio";

#[derive(Clone, Copy)]
pub struct Format {
    pub sample_rate: u32,
    pub channels: usize,
    /// WAV's mask of the speakers that the channels are for, or 0.
    pub speakers: u32,
    /// The depth, if the samples are whole numbers.
    pub integer_bits: Option<u32>,
}

/// What a reader finds beside the audio.
#[derive(Default)]
pub struct Notes {
    pub metadata: Metadata,
    pub warnings: Vec<String>,
}

impl Notes {
    pub fn warn(&mut self, oddity: impl Into<String>) {
        let oddity = oddity.into();
        if !self.warnings.contains(&oddity) {
            self.warnings.push(oddity);
        }
    }
}

/// Audio that can only be read from its start.
trait Decoder: Send {
    /// Appends some whole frames, interleaved in WAV's order. False if there will be no more.
    fn decode(&mut self, samples: &mut Vec<f32>, notes: &mut Notes) -> Result<bool>;
}

enum Audio {
    Stored(pcm::Pcm),
    Compressed(Box<dyn Decoder>),
}

struct Opened {
    format: Format,
    declared_frames: Option<u64>,
    audio: Audio,
}

pub struct Input {
    pub format: Format,
    pub notes: Notes,
    /// Called while decoding past audio that is not wanted, which may take long. Its error ends the read.
    pub check_interrupt: fn() -> Result<()>,
    declared_frames: Option<u64>,
    audio: Audio,
    /// So far. Stored audio counts as decoded already.
    decoded_frames: u64,
    reached_end: bool,
    /// The last frames decoded, until they are read.
    unread: Vec<f32>,
    /// All that was decoded, if the head may come back for it.
    spool: Option<Spool>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let mut notes = Notes::default();
        let Opened { format, declared_frames, audio } =
            signature::open(&Source::open(path)?, &mut notes)?;
        let Format { sample_rate, channels, .. } = format;
        ensure!(
            (1..=MAX_CHANNELS).contains(&channels),
            "it has {channels} channels, and the limit is {MAX_CHANNELS}"
        );
        ensure!(sample_rate > 0, "it gives no sample rate");
        ensure!(
            sample_rate <= MAX_SAMPLE_RATE_HZ,
            "its sample rate of {sample_rate} Hz is above 768 kHz"
        );
        let (decoded_frames, reached_end) = match &audio {
            Audio::Stored(pcm) => (pcm.frames(), true),
            Audio::Compressed(_) => (0, false),
        };
        ensure!(decoded_frames > 0 || !reached_end, NO_AUDIO);
        let (unread, spool) = (Vec::new(), None);
        Ok(Self {
            format,
            notes,
            check_interrupt: || Ok(()),
            declared_frames,
            audio,
            decoded_frames,
            reached_end,
            unread,
            spool,
        })
    }

    /// Lets frames be read in any order. Compressed audio is kept in `folder` as it is decoded:
    /// unlike seeking, that gives the very same samples and checks in both directions.
    pub fn allow_going_back(&mut self, folder: &Path) -> Result<()> {
        if matches!(self.audio, Audio::Compressed(_)) && self.spool.is_none() {
            self.spool = Some(Spool::new(folder)?);
        }
        Ok(())
    }

    /// The length, once it is certain.
    pub fn frames(&self) -> Option<u64> {
        self.reached_end.then_some(self.decoded_frames)
    }

    /// The length, or else what the header says of it.
    pub fn expected_frames(&self) -> Option<u64> {
        self.frames().or(self.declared_frames)
    }

    /// Appends as many of these frames as there are.
    pub fn read(&mut self, frames: Range<u64>, samples: &mut Vec<f32>) -> Result<()> {
        if let Audio::Stored(pcm) = &self.audio {
            return pcm.read(frames, samples);
        }
        while !self.reached_end && self.decoded_frames < frames.end {
            if self.decoded_frames <= frames.start {
                (self.check_interrupt)()?;
                self.unread.clear();
            }
            self.decode_more()?;
        }
        let [start, end] = [frames.start, frames.end]
            .map(|frame| frame.min(self.decoded_frames) * self.format.channels as u64);
        if let Some(spool) = &mut self.spool {
            return spool.read(start..end, samples);
        }
        let first = self.decoded_frames * self.format.channels as u64 - self.unread.len() as u64;
        samples.extend(self.unread.drain(..(end - first) as usize).skip((start - first) as usize));
        Ok(())
    }

    /// Decodes a little further.
    pub fn decode_more(&mut self) -> Result<()> {
        let Audio::Compressed(decoder) = &mut self.audio else { return Ok(()) };
        let before = self.unread.len();
        self.reached_end = !decoder.decode(&mut self.unread, &mut self.notes)?;
        self.decoded_frames += ((self.unread.len() - before) / self.format.channels) as u64;
        ensure!(self.decoded_frames > 0 || !self.reached_end, NO_AUDIO);
        if let Some(spool) = &mut self.spool {
            spool.append(&self.unread)?;
            self.unread.clear();
        }
        Ok(())
    }
}
