//! Microsoft's and IMA's ADPCM, in WAV.

use super::packets::PacketDecoder;
use crate::input::refusal::BAD_HEADER;
use crate::input::{Decoder, Notes, Opened, Source};
use anyhow::{Result, ensure};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS};
use symphonia::core::packet::Packet;

#[derive(Clone, Copy)]
pub struct Blocks {
    pub is_microsoft: bool,
    pub channels: u64,
    pub bytes: u64,
}

impl Blocks {
    /// A block begins with a frame or two in full, and then has four bits for each sample.
    fn frames_in(self, bytes: u64) -> u64 {
        let (header_bytes, whole_frames) = if self.is_microsoft { (7, 2) } else { (4, 1) };
        let rest = bytes.checked_sub(header_bytes * self.channels);
        rest.map_or(0, |rest| whole_frames + 2 * rest / self.channels)
    }
}

struct Adpcm {
    audio: Source,
    blocks: Blocks,
    decoder: PacketDecoder,
    position: u64,
    frames_left: u64,
}

pub fn open(audio: Source, blocks: Blocks, sample_rate: u32, declared: u64) -> Result<Opened> {
    let block_frames = blocks.frames_in(blocks.bytes);
    ensure!(block_frames > 2, BAD_HEADER);
    let held =
        audio.size() / blocks.bytes * block_frames + blocks.frames_in(audio.size() % blocks.bytes);
    // The header's count may only trim the last block; any other is stale.
    let trims = (1..=held).contains(&declared) && held - declared < block_frames;
    let frames = if trims { declared } else { held };
    let mut parameters = AudioCodecParameters::new();
    let codec = if blocks.is_microsoft { CODEC_ID_ADPCM_MS } else { CODEC_ID_ADPCM_IMA_WAV };
    let channels = Channels::Discrete(blocks.channels as u16);
    parameters.for_codec(codec).with_sample_rate(sample_rate).with_channels(channels);
    parameters.with_max_frames_per_packet(block_frames).with_frames_per_block(block_frames);
    let decoder = PacketDecoder::new(&parameters)?;
    let format = decoder.format(Some(16));
    let adpcm = Adpcm { audio, blocks, decoder, position: 0, frames_left: frames };
    Ok(Opened::compressed(format, Some(frames), adpcm))
}

impl Decoder for Adpcm {
    fn decode(&mut self, samples: &mut Vec<f32>, _: &mut Notes) -> Result<bool> {
        let mut block = self.audio.bytes_at(self.position, self.blocks.bytes)?;
        block.resize(self.blocks.bytes as usize, 0);
        self.position += self.blocks.bytes;
        let block_frames = self.blocks.frames_in(self.blocks.bytes);
        let decoded = self.decoder.decode(&Packet::new(0, 0.into(), block_frames.into(), block))?;
        let frames = block_frames.min(self.frames_left);
        samples.extend(decoded.iter().take((frames * self.blocks.channels) as usize));
        self.frames_left -= frames;
        Ok(self.frames_left > 0)
    }
}
