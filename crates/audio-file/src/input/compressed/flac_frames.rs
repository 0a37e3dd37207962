//! Decoding one FLAC frame, from a file of its own or from Ogg.
//!
//! `flac-codec` is right at every depth and finds a frame's end for itself. Symphonia is three times
//! as fast, but garbles 32 bits and must be handed a whole frame.

use super::packets::PacketDecoder;
use super::usual_speakers;
use crate::fields::{big, rest};
use crate::input::Format;
use crate::input::refusal::{BAD_HEADER, CUT_OFF, clock, contained, format_change};
use crate::metadata::{Metadata, xiph};
use anyhow::{Context, Result, bail};
use flac_codec::Error;
use flac_codec::decode::FlacSampleReader;
use flac_codec::metadata::{Streaminfo, read_info};
use flac_codec::stream::FrameHeader;
use std::io::{ErrorKind, Read};
use symphonia::core::checksum::Crc16Ansi;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::CODEC_ID_FLAC;
use symphonia::core::io::Monitor;
use symphonia::core::packet::Packet;

/// The signature and the first block of metadata, which describes the stream.
pub const HEAD_BYTES: usize = 42;
pub const MAX_FRAME_HEADER_BYTES: usize = 16;

pub struct FrameDecoder {
    /// The stream's head, with nothing in it that an edit may have made stale.
    head: [u8; HEAD_BYTES],
    info: Streaminfo,
    quick: Option<PacketDecoder>,
    pub format: Format,
    /// 0 if the head does not say.
    pub declared_frames: u64,
}

impl FrameDecoder {
    pub fn new(head: &[u8]) -> Result<Self> {
        let mut head = *head.first_chunk::<HEAD_BYTES>().context(CUT_OFF)?;
        let declared_frames = big(&head, 21, 5) & 0xf_ffff_ffff;
        // It becomes the last block, allows frames of any size, and gives no length.
        head[4..18].copy_from_slice(b"\x80\0\0\x22\0\x10\xff\xff\0\0\0\0\0\0");
        head[21] &= 0xf0;
        head[22..].fill(0);
        let info = contained(|| read_info(&head[..]))?.ok().context(BAD_HEADER)?;
        let channels = usize::from(info.channels.get());
        let format = Format::new(info.sample_rate, channels, Some(info.bits_per_sample.into()));
        let format = Format { speakers: usual_speakers(channels), ..format };
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(CODEC_ID_FLAC).with_extra_data(head[8..].into());
        let quick =
            PacketDecoder::new(&parameters).ok().filter(|_| format.integer_bits <= Some(24));
        Ok(Self { head, info, quick, format, declared_frames })
    }

    /// Takes what is wanted from a further block of metadata, which begins with its type and length.
    pub fn read_block(&mut self, block: &[u8], metadata: &mut Metadata) {
        let body = rest(block, 4);
        match big(block, 0, 1) & 0x7f {
            2 => xiph::read_application(body, metadata),
            4 => {
                let speakers = xiph::read_comments(body, metadata);
                self.format.speakers = speakers.unwrap_or(self.format.speakers);
            }
            5 => xiph::read_cue_sheet(body, metadata),
            _ => {}
        }
    }

    /// The header that `bytes` begin with, if it is one of this stream's.
    pub fn header(&self, mut bytes: &[u8]) -> Option<FrameHeader> {
        contained(|| FrameHeader::read(&mut bytes, &self.info)).ok()?.ok()
    }

    /// Fails if `bytes` begin with the header of a frame in another format.
    pub fn check_for_change(&self, mut bytes: &[u8], frames_before: u64) -> Result<()> {
        if self.header(bytes).is_none()
            && let Ok(header) = contained(|| FrameHeader::read_subset(&mut bytes))?
        {
            let to = (header.sample_rate.into(), header.channel_assignment.count().into());
            bail!(format_change(frames_before, self.format.layout(), to));
        }
        Ok(())
    }

    /// Appends the samples of the frame that `bytes` begin with and returns its length, if its
    /// checksum holds up to a further frame's header. Anything less plain is for [`Self::decode`].
    pub fn decode_quickly(&mut self, bytes: &[u8], samples: &mut Vec<f32>) -> Option<usize> {
        let sync = bytes.get(..2).filter(|_| self.quick.is_some())?;
        let length = (2..bytes.len() - 1).find(|&at| {
            bytes[at] == sync[0] && bytes[at + 1] == sync[1] && self.header(&bytes[at..]).is_some()
        })?;
        let mut checksum = Crc16Ansi::new(0);
        checksum.process_buf_bytes(&bytes[..length]);
        let quick = self.quick.as_mut().filter(|_| checksum.crc() == 0)?;
        let frame = Packet::new(0, 0.into(), 0_u64.into(), &bytes[..length]);
        samples.extend_from_slice(quick.decode(&frame).ok()?);
        Some(length)
    }

    /// Reads exactly one frame, which begins at `start` in the audio, and appends its samples.
    pub fn decode(&self, frame: impl Read, start: u64, samples: &mut Vec<f32>) -> Result<()> {
        let scale = 0.5_f32.powi(u32::from(self.info.bits_per_sample) as i32 - 1);
        let decoded = contained(|| {
            let mut reader = FlacSampleReader::new(self.head.chain(frame))?;
            samples.extend(reader.fill_buf()?.iter().map(|sample| *sample as f32 * scale));
            Ok(())
        })?;
        let time = || clock(start, self.format.sample_rate);
        match decoded {
            Ok(()) => Ok(()),
            Err(Error::Io(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                bail!("{CUT_OFF} at {}", time())
            }
            Err(error) => bail!("it is damaged at {} ({error})", time()),
        }
    }
}
