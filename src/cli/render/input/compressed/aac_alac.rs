//! AAC and Apple Lossless, from MP4 or CAF.

use super::packets::PacketDecoder;
use crate::cli::render::fields::{field, position};
use crate::cli::render::input::refusal::{CUT_OFF, needs_converting};
use crate::cli::render::input::{Audio, Decoder, Notes, Opened};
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

type NextPacket = Box<dyn FnMut() -> Result<Option<Packet>>>;

struct Stream {
    next_packet: NextPacket,
    decoder: PacketDecoder,
    /// The decoder's channel for each of ours.
    order: Vec<usize>,
    /// In frames.
    gapless: Gapless,
    decoded_frames: u64,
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
    let frames_per_tick = f64::from(format.sample_rate) / f64::from(ticks_per_second.max(1));
    let frames = |ticks: u64| (ticks as f64 * frames_per_tick).round().min(1e15) as u64;
    let gapless = Gapless { delay: frames(gapless.delay), length: gapless.length.map(frames) };
    let stream = Stream { next_packet, decoder, order, gapless, decoded_frames: 0 };
    Ok(Opened {
        format,
        declared_frames: gapless.length,
        audio: Audio::Compressed(Box::new(stream)),
    })
}

impl Decoder for Stream {
    fn decode(&mut self, samples: &mut Vec<f32>, _: &mut Notes) -> Result<bool> {
        let Gapless { delay, length } = self.gapless;
        let Some(packet) = (self.next_packet)()? else {
            let (frames, declared) =
                (self.decoded_frames.saturating_sub(delay), length.unwrap_or(0));
            ensure!(
                frames + MAX_PACKET_FRAMES > declared,
                "{CUT_OFF} or damaged: {frames} of its {declared} frames are there"
            );
            return Ok(false);
        };
        let wanted = delay..length.map_or(u64::MAX, |length| delay + length);
        for frame in self.decoder.decode(&packet)?.chunks_exact(self.order.len()) {
            if wanted.contains(&self.decoded_frames) {
                samples.extend(self.order.iter().map(|channel| frame[*channel]));
            }
            self.decoded_frames += 1;
        }
        Ok(self.decoded_frames < wanted.end)
    }
}
