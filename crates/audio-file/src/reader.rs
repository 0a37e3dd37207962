//! The public face: a file's audio, from its start to its end.

use crate::input::Input;
use std::fmt::{self, Debug, Display, Formatter};
use std::path::Path;

/// An open audio file. It decodes only as far as it is read.
pub struct Reader {
    input: Input,
    next_frame: u64,
    /// A decoder cannot be trusted after it has failed, so its error stands.
    failure: Option<ReadError>,
}

impl Reader {
    /// Reads the file's header. Damage further in is found by [`Self::read`].
    pub fn open(path: impl AsRef<Path>) -> Result<Self, ReadError> {
        let input = Input::open(path.as_ref()).map_err(explain)?;
        Ok(Self { input, next_frame: 0, failure: None })
    }

    /// In hertz, from 1 to 768,000.
    pub fn sample_rate(&self) -> u32 {
        self.input.format.sample_rate
    }

    /// From 1 to 32.
    pub fn channels(&self) -> usize {
        self.input.format.channels
    }

    /// The next `frames` frames, interleaved in WAV's order of speakers. There are fewer only at
    /// the end, so `usize::MAX` reads all that is left. After an error, every call returns that error.
    ///
    /// Full scale is 1. A file of floats may hold any value, NaN and infinity too.
    pub fn read(&mut self, frames: usize) -> Result<Vec<f32>, ReadError> {
        let (start, mut samples) = (self.next_frame, Vec::new());
        if self.failure.is_none() {
            let outcome = self.input.read(start..start.saturating_add(frames as u64), &mut samples);
            self.failure = outcome.map_err(explain).err();
            self.next_frame += (samples.len() / self.channels()) as u64;
        }
        self.failure.clone().map_or(Ok(samples), Err)
    }

    /// What was odd about the file so far, in words for a user. Some is known only at its end.
    pub fn warnings(&self) -> &[String] {
        &self.input.notes.warnings
    }
}

impl Debug for Reader {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Reader");
        fields.field("sample_rate", &self.sample_rate()).field("channels", &self.channels());
        fields.finish_non_exhaustive()
    }
}

/// Why a file cannot be read. It displays as words for a user that follow the file's name, such as
/// "it is cut off at 0:12.500".
#[derive(Clone, Debug)]
pub struct ReadError(String);

fn explain(cause: anyhow::Error) -> ReadError {
    ReadError(format!("{cause:#}"))
}

impl Display for ReadError {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for ReadError {}
