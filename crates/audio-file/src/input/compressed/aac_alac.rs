//! AAC and Apple Lossless, from MP4 or CAF.

use super::packets::PacketDecoder;
use super::timeline::Timeline;
use crate::fields::{field, position};
use crate::input::refusal::{CUT_OFF, format_change, needs_converting};
use crate::input::{Decoder, Format, Notes, Opened};
use anyhow::{Result, bail, ensure};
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
    /// Whether the first packet began with a lone channel (0) or a pair (1).
    element: Option<u8>,
}

pub fn open(
    next_packet: NextPacket,
    mut parameters: AudioCodecParameters,
    ticks_per_second: u32,
    gapless: Gapless,
) -> Result<Opened> {
    let (decoder, integer_bits) = match parameters.codec {
        CODEC_ID_AAC => (aac_decoder(parameters, ticks_per_second)?, None),
        CODEC_ID_ALAC => {
            let cookie = parameters.extra_data.take().unwrap_or_default();
            // Other boxes may surround it. The name of its own is followed by a version.
            let start = position(&cookie, b"alac\0\0\0\0").map_or(0, |at| at + 8);
            let cookie = field(&cookie, start, ALAC_COOKIE_BYTES);
            let decoder = PacketDecoder::new(parameters.with_extra_data(cookie.into()))?;
            (decoder, cookie.get(5).map(|bits| u32::from(*bits)))
        }
        CODEC_ID_OPUS => bail!(needs_converting("Opus in MP4")),
        CODEC_ID_AC3 | CODEC_ID_EAC3 => bail!(needs_converting("Dolby AC-3 in MP4")),
        _ => bail!(needs_converting("an MP4 or MOV whose audio is neither AAC nor ALAC")),
    };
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
    let (decoded_frames, element) = (0, None);
    let stream =
        Stream { next_packet, decoder, order, gapless, decoded_frames, timeline, format, element };
    Ok(Opened::compressed(format, gapless.length, stream))
}

/// The configuration begins with five bits of profile, four of sample rate, four of speakers, and
/// three flags. The first flag is for short frames.
fn aac_decoder(mut parameters: AudioCodecParameters, tick_hz: u32) -> Result<PacketDecoder> {
    let mut channels = Format::of(&parameters).channels as u8;
    // Speakers and flags stand elsewhere after a sample rate that is spelled out.
    if let Some([first, second, ..]) = parameters.extra_data.as_deref_mut()
        && (*first & 7, *second >> 7) != (7, 1)
    {
        ensure!(!matches!(*first >> 3, 5 | 29), needs_converting("HE-AAC"));
        ensure!(*first >> 3 == 2, needs_converting("AAC in a profile other than AAC-LC"));
        ensure!(*second & 4 == 0, needs_converting("AAC with frames of 960 samples"));
        // The other two flags mean nothing in this profile, but some encoders set them.
        (channels, *second) = (*second >> 3 & 15, *second & !3);
    }
    ensure!(channels > 0, needs_converting("AAC with its own layout of speakers"));
    ensure!(channels <= 2, needs_converting("AAC with more than two channels"));
    let decoder = PacketDecoder::new(&parameters)?;
    // HE-AAC may pass for plain AAC at half the rate, and would then lose its top octave.
    let doubled = decoder.format(None).sample_rate.checked_mul(2);
    let is_doubled = [Some(tick_hz), parameters.sample_rate].contains(&doubled);
    ensure!(!is_doubled, needs_converting("HE-AAC"));
    Ok(decoder)
}

impl Stream {
    /// What to say if mono has turned to stereo here, or stereo to mono.
    fn channel_change(&self) -> anyhow::Error {
        let Format { sample_rate, channels, .. } = self.format;
        let heard = self.decoded_frames.saturating_sub(self.gapless.delay);
        format_change(heard, (sample_rate, channels), (sample_rate, 3 - channels))
    }

    /// Whether it begins with a lone channel where the first began with a pair, or the reverse.
    fn changes_channels(&mut self, packet: &Packet) -> bool {
        let element = packet.data.first().map(|byte| byte >> 5);
        let element = element.filter(|element| *element <= 1 && self.format.channels <= 2);
        element.is_some_and(|element| *self.element.get_or_insert(element) != element)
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
        // ALAC's decoder would fill what channels it can, and say nothing.
        let is_alac = self.format.integer_bits.is_some();
        ensure!(!(self.changes_channels(&packet) && is_alac), self.channel_change());
        let decoded = match self.decoder.decode(&packet) {
            Ok(decoded) => decoded.chunks_exact(self.order.len()),
            Err(error) => {
                // The next packet tells a change from damage.
                let next = (self.next_packet)()?;
                let is_change = next.is_some_and(|next| self.changes_channels(&next));
                return Err(if is_change { self.channel_change() } else { error });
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
