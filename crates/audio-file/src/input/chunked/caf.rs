//! Apple's Core Audio Format.

use super::chunks::Dialect;
use super::contents::{self, Contents};
use super::{speakers, whole_sample_rate};
use crate::fields::{big, field, rest, text};
use crate::input::compressed::aac_alac::{self, Gapless};
use crate::input::pcm::{Coding, Encoding};
use crate::input::refusal::{BAD_HEADER, CUT_OFF, needs_converting};
use crate::input::{Notes, Opened, Source};
use crate::metadata::{apple, body};
use anyhow::{Result, bail, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_ALAC};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};
use symphonia::core::packet::Packet;

/// The audio's chunk begins with a count of edits.
const AUDIO_OFFSET: u64 = 4;

pub fn open(source: &Source, notes: &mut Notes) -> Result<Opened> {
    let contents = contents::read(source, Dialect::Caf, notes)?;
    apple::read_caf(&contents.others, &mut notes.metadata);
    let word = |at| big(&contents.format, at, 4);
    let (flags, frame_bytes, channels, bits) = (word(12), word(16), word(24), word(28));
    ensure!(contents.format.len() >= 32 && channels > 0, BAD_HEADER);
    let sample_rate = whole_sample_rate(f64::from_bits(big(&contents.format, 0, 8)), notes);
    let coding = match field(&contents.format, 8, 4) {
        b"lpcm" if flags & 1 == 0 => Coding::Signed,
        b"lpcm" => Coding::Float,
        b"alaw" => Coding::ALaw,
        b"ulaw" => Coding::MuLaw,
        b"aac " => return packets(&contents, CODEC_ID_AAC, sample_rate, channels),
        b"alac" => return packets(&contents, CODEC_ID_ALAC, sample_rate, channels),
        other => bail!(needs_converting(&format!("CAF compressed as {:?}", text(other)))),
    };
    let encoding =
        Encoding { coding, sample_bytes: frame_bytes / channels, big_endian: flags & 2 == 0 };
    let audio = contents.audio.part(AUDIO_OFFSET..u64::MAX);
    let mut opened = encoding.open(audio, sample_rate, channels, bits)?;
    opened.format.speakers = speakers::mask(body(&contents.others, b"chan"), channels, notes);
    Ok(opened)
}

fn packets(contents: &Contents, codec: AudioCodecId, hz: u32, channels: u64) -> Result<Opened> {
    // The counts of packets, frames, and frames of delay and padding; then each packet's size.
    let table = body(&contents.others, b"pakt");
    ensure!(table.len() > 24, "{CUT_OFF}: it lacks its table of packets");
    let gapless = Gapless { delay: big(table, 16, 4), length: Some(big(table, 8, 8)) };
    // Seven bits to a byte, whose top bit says that another follows.
    let size = |bytes: &[u8]| bytes.iter().fold(0, |size, byte| size << 7 | u32::from(byte & 0x7f));
    let sizes = rest(table, 24).split_inclusive(|byte| *byte < 0x80).map(size);
    let mut sizes = Vec::from_iter(sizes.take(big(table, 0, 8) as usize)).into_iter();

    let mut parameters = AudioCodecParameters::new();
    let channels = Channels::Discrete(channels.min(255) as u16);
    parameters.for_codec(codec).with_sample_rate(hz).with_channels(channels);
    if codec == CODEC_ID_ALAC {
        parameters.with_extra_data(body(&contents.others, b"kuki").into());
    }
    let (audio, mut at) = (contents.audio.clone(), AUDIO_OFFSET);
    let next_packet = move || {
        let Some(size) = sizes.next().map(u64::from) else { return Ok(None) };
        let bytes = audio.bytes_at(at, size)?;
        ensure!(bytes.len() as u64 == size, CUT_OFF);
        at += size;
        Ok(Some(Packet::new(0, 0.into(), 0_u64.into(), bytes)))
    };
    aac_alac::open(Box::new(next_packet), parameters, hz, gapless)
}
