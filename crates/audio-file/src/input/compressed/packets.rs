//! What the formats that Symphonia decodes have in common.

use crate::input::Format;
use crate::input::refusal::{CUT_OFF, contained, needs_converting};
use anyhow::{Result, anyhow};
use std::io::ErrorKind;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder};
use symphonia::core::errors::Error;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::packet::Packet;

/// Calls Symphonia, and puts its error in a user's words.
pub fn explained<T>(call: impl FnOnce() -> Result<T, Error>) -> Result<T> {
    contained(call)?.map_err(|error| match error {
        Error::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => anyhow!(CUT_OFF),
        Error::IoError(error) if error.raw_os_error().is_some() => error.into(),
        Error::Unsupported(reason) => needs_converting(&format!("of an unusual kind ({reason})")),
        other => anyhow!("it is damaged ({other})"),
    })
}

pub fn probe(source: impl MediaSource + 'static) -> Result<Box<dyn FormatReader>> {
    let stream = MediaSourceStream::new(Box::new(source), Default::default());
    let probe = symphonia::default::get_probe();
    explained(|| probe.probe(&Default::default(), stream, Default::default(), Default::default()))
}

pub struct PacketDecoder {
    decoder: Box<dyn AudioDecoder>,
    samples: Vec<f32>,
}

impl PacketDecoder {
    pub fn new(parameters: &AudioCodecParameters) -> Result<Self> {
        let codecs = symphonia::default::get_codecs();
        let decoder = explained(|| codecs.make_audio_decoder(parameters, &Default::default()))?;
        Ok(Self { decoder, samples: Vec::new() })
    }

    pub fn format(&self, integer_bits: Option<u32>) -> Format {
        Format { integer_bits, ..Format::of(self.decoder.codec_params()) }
    }

    /// Interleaved.
    pub fn decode(&mut self, packet: &Packet) -> Result<&[f32]> {
        explained(|| self.decoder.decode(packet))?.copy_to_vec_interleaved(&mut self.samples);
        Ok(&self.samples)
    }
}
