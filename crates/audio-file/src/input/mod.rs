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
use symphonia::core::codecs::audio::AudioCodecParameters;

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

impl Format {
    fn new(sample_rate: u32, channels: usize, integer_bits: Option<u32>) -> Self {
        Self { sample_rate, channels, speakers: 0, integer_bits }
    }

    fn of(codec: &AudioCodecParameters) -> Self {
        let channels = codec.channels.as_ref().map_or(0, |channels| channels.count());
        Self::new(codec.sample_rate.unwrap_or(0), channels, None)
    }

    /// What may not change within a file.
    fn layout(self) -> (u32, usize) {
        (self.sample_rate, self.channels)
    }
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

impl Opened {
    fn compressed(format: Format, frames: Option<u64>, decoder: impl Decoder + 'static) -> Self {
        Self { format, declared_frames: frames, audio: Audio::Compressed(Box::new(decoder)) }
    }
}

pub struct Input {
    pub format: Format,
    pub notes: Notes,
    /// Called while decoding past audio that is not wanted, which may take long. Its error ends the read.
    pub check_interrupt: fn() -> Result<()>,
    declared_frames: Option<u64>,
    audio: Audio,
    decoded: Decoded,
}

/// How far compressed audio has come.
#[derive(Default)]
struct Decoded {
    frames: u64,
    reached_end: bool,
    /// The last frames, until they are read.
    unread: Vec<f32>,
    /// All of them, if the head may come back.
    spool: Option<Spool>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let (source, mut notes) = (Source::open(path)?, Notes::default());
        let Opened { format, declared_frames, audio } = signature::open(&source, &mut notes)?;
        // These come last, since they may be cut short.
        id3::read_trailing(&source, &mut notes.metadata)?;
        let (hz, count) = format.layout();
        let is_few = (1..=MAX_CHANNELS).contains(&count);
        ensure!(is_few, "it has {count} channels, and the limit is {MAX_CHANNELS}");
        ensure!(hz > 0, "it gives no sample rate");
        ensure!(hz <= MAX_SAMPLE_RATE_HZ, "its sample rate of {hz} Hz is above 768 kHz");
        ensure!(!matches!(&audio, Audio::Stored(pcm) if pcm.frames() == 0), NO_AUDIO);
        let decoded = Decoded::default();
        Ok(Self { format, notes, check_interrupt: || Ok(()), declared_frames, audio, decoded })
    }

    /// Lets frames be read in any order. Compressed audio is kept in `folder` as it is decoded:
    /// unlike seeking, that gives the very same samples and checks in both directions.
    pub fn allow_going_back(&mut self, folder: &Path) -> Result<()> {
        if matches!(self.audio, Audio::Compressed(_)) && self.decoded.spool.is_none() {
            self.decoded.spool = Some(Spool::new(folder)?);
        }
        Ok(())
    }

    /// The length, once it is certain.
    pub fn frames(&self) -> Option<u64> {
        let Audio::Compressed(_) = self.audio else { return self.declared_frames };
        self.decoded.reached_end.then_some(self.decoded.frames)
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
        while !self.decoded.reached_end && self.decoded.frames < frames.end {
            if self.decoded.frames <= frames.start {
                (self.check_interrupt)()?;
                self.decoded.unread.clear();
            }
            self.decode_more()?;
        }
        let (decoded, channels) = (&mut self.decoded, self.format.channels as u64);
        let [start, end] = [frames.start, frames.end].map(|at| at.min(decoded.frames) * channels);
        if let Some(spool) = &mut decoded.spool {
            return spool.read(start..end, samples);
        }
        let first = decoded.frames * channels - decoded.unread.len() as u64;
        let passed = decoded.unread.drain(..(end - first) as usize);
        samples.extend(passed.skip((start - first) as usize));
        Ok(())
    }

    /// Decodes a little further.
    pub fn decode_more(&mut self) -> Result<()> {
        let Audio::Compressed(decoder) = &mut self.audio else { return Ok(()) };
        let Decoded { frames, reached_end, unread, spool } = &mut self.decoded;
        let before = unread.len();
        *reached_end = !decoder.decode(unread, &mut self.notes)?;
        *frames += ((unread.len() - before) / self.format.channels) as u64;
        ensure!(*frames > 0 || !*reached_end, NO_AUDIO);
        spool.as_mut().map_or(Ok(()), |spool| spool.append(&std::mem::take(unread)))
    }
}
