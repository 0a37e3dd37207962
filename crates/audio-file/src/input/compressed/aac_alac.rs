//! AAC and Apple Lossless, from MP4 or CAF.

use super::packets::PacketDecoder;
use super::timeline::Timeline;
use crate::fields::{field, position};
use crate::input::refusal::{CUT_OFF, format_change, needs_converting};
use crate::input::{Audio, Decoder, Format, Notes, Opened};
use anyhow::{Result, bail, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_AAC, CODEC_ID_AC3, CODEC_ID_ALAC, CODEC_ID_EAC3, CODEC_ID_OPUS,
};
use symphonia::core::packet::Packet;

/// WAV's mask for ALAC's speakers, for each count of channels.
const ALAC_SPEAKERS: [u32; 9] = [0, 0x4, 0x3, 0x7, 0x107, 0x37, 0x3f, 0x13f, 0xff];
const ALAC_COOKIE_BYTES: usize = 24;
/// Some programs count the last packet as a full one.
const MAX_PACKET_FRAMES: u64 = 4096;

/// The part of what is decoded that was the encoder's input, in the container's ticks.
#[derive(Clone, Copy)]
pub struct Gapless {
    pub delay: u64,
    pub length: Option<u64>,
}

type NextPacket = Box<dyn FnMut() -> Result<Option<Packet>> + Send>;

struct Stream {
    next_packet: NextPacket,
    decoder: PacketDecoder,
    /// The decoder's channel for each of ours.
    order: Vec<usize>,
    /// In frames.
    gapless: Gapless,
    decoded_frames: u64,
    timeline: Timeline,
    format: Format,
    /// Whether ALAC's first packet began with a lone channel (0) or a pair (1).
    first_element: Option<u8>,
}

pub fn open(
    next_packet: NextPacket,
    mut parameters: AudioCodecParameters,
    ticks_per_second: u32,
    gapless: Gapless,
) -> Result<Opened> {
    let (decoder, integer_bits) = match parameters.codec {
        CODEC_ID_AAC => (PacketDecoder::new(&parameters).ok(), None),
        CODEC_ID_ALAC => {
            let cookie = parameters.extra_data.take().unwrap_or_default();
            // Other boxes may surround it. The name of its own is followed by a version.
            let start = position(&cookie, b"alac\0\0\0\0").map_or(0, |at| at + 8);
            let cookie = field(&cookie, start, ALAC_COOKIE_BYTES);
            let decoder = PacketDecoder::new(parameters.with_extra_data(cookie.into()))?;
            (Some(decoder), cookie.get(5).map(|bits| u32::from(*bits)))
        }
        CODEC_ID_OPUS => bail!(needs_converting("Opus in MP4")),
        CODEC_ID_AC3 | CODEC_ID_EAC3 => bail!(needs_converting("Dolby AC-3 in MP4")),
        _ => bail!(needs_converting("an MP4 or MOV whose audio is neither AAC nor ALAC")),
    };
    // HE-AAC may pass for plain AAC at half the rate, and would then lose its top octave.
    let decoder = decoder
        .filter(|decoder| {
            let doubled = decoder.format(None).sample_rate.checked_mul(2);
            integer_bits.is_some()
                || ![Some(ticks_per_second), parameters.sample_rate].contains(&doubled)
        })
        .ok_or_else(|| needs_converting("HE-AAC, or AAC with more than two channels"))?;

    let mut format = decoder.format(integer_bits);
    format.speakers = ALAC_SPEAKERS.get(format.channels).copied().unwrap_or(0);
    // For these two the decoder takes the surround pair for other speakers than Apple does.
    let order = match format.channels {
        7 => vec![0, 1, 2, 3, 5, 6, 4],
        8 => vec![0, 1, 2, 3, 6, 7, 4, 5],
        channels => (0..channels).collect(),
    };
    let timeline = Timeline::new(format.sample_rate, ticks_per_second);
    let frames = |ticks| timeline.frames(ticks);
    let gapless = Gapless { delay: frames(gapless.delay), length: gapless.length.map(frames) };
    let stream = Stream {
        next_packet,
        decoder,
        order,
        gapless,
        decoded_frames: 0,
        timeline,
        format,
        first_element: None,
    };
    Ok(Opened {
        format,
        declared_frames: gapless.length,
        audio: Audio::Compressed(Box::new(stream)),
    })
}

impl Stream {
    /// What to say if mono has turned to stereo here, or stereo to mono.
    fn channel_change(&self) -> anyhow::Error {
        let Format { sample_rate, channels, .. } = self.format;
        let heard = self.decoded_frames.saturating_sub(self.gapless.delay);
        format_change(heard, (sample_rate, channels), (sample_rate, 3 - channels))
    }

    /// ALAC's decoder would fill what channels it can, and say nothing.
    fn alac_changes_channels(&mut self, packet: &Packet) -> bool {
        let is_narrow_alac = self.format.integer_bits.is_some() && self.format.channels <= 2;
        let element = packet.data.first().map(|byte| byte >> 5).filter(|element| *element <= 1);
        is_narrow_alac
            && element.is_some_and(|element| *self.first_element.get_or_insert(element) != element)
    }

    /// Whether an AAC packet that failed is sound with the other count of channels.
    fn aac_changes_channels(&self, packet: &Packet) -> bool {
        let Format { sample_rate, channels: channels @ 1..=2, integer_bits: None, .. } =
            self.format
        else {
            return false;
        };
        let mut parameters = AudioCodecParameters::new();
        parameters
            .for_codec(CODEC_ID_AAC)
            .with_sample_rate(sample_rate)
            .with_channels(Channels::Discrete(3 - channels as u16));
        PacketDecoder::new(&parameters).is_ok_and(|mut other| other.decode(packet).is_ok())
    }
}

impl Decoder for Stream {
    fn decode(&mut self, samples: &mut Vec<f32>, notes: &mut Notes) -> Result<bool> {
        let (Gapless { delay, length }, start) = (self.gapless, self.timeline.position());
        let Some(packet) = (self.next_packet)()? else {
            let (frames, declared) = (start.saturating_sub(delay), length.unwrap_or(0));
            ensure!(
                frames.saturating_add(MAX_PACKET_FRAMES) > declared,
                "{CUT_OFF} or damaged: {frames} of its {declared} frames are there"
            );
            return Ok(false);
        };
        ensure!(!self.alac_changes_channels(&packet), self.channel_change());
        let decoded = match self.decoder.decode(&packet) {
            Ok(decoded) => decoded.chunks_exact(self.order.len()),
            Err(error) => {
                ensure!(!self.aac_changes_channels(&packet), self.channel_change());
                return Err(error);
            }
        };
        let frames = decoded.len() as u64;
        self.timeline.pass(frames, packet.dur.get(), notes)?;
        // Where clips were joined, packets hold more than their durations. Only the last is trimmed.
        let end =
            length.map(|length| delay + length).filter(|end| self.timeline.position() >= *end);
        let kept = end.map_or(frames, |end| end.saturating_sub(start).min(frames));
        let early = delay.saturating_sub(self.decoded_frames).min(kept);
        for frame in decoded.take(kept as usize).skip(early as usize) {
            samples.extend(self.order.iter().map(|channel| frame[*channel]));
        }
        self.decoded_frames += frames;
        Ok(end.is_none())
    }
}
