//! Vorbis, by lewton: Symphonia garbles channels that are coupled more than once.

use super::usual_speakers;
use crate::cli::render::input::Format;
use crate::cli::render::input::refusal::{BAD_HEADER, contained};
use anyhow::{Context, Result};
use lewton::audio::{PreviousWindowRight, get_decoded_sample_count, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};

const DAMAGED: &str = "it is damaged: a packet cannot be decoded";
/// Vorbis's channel for each of WAV's, from three channels up.
const ORDERS: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

pub struct Vorbis {
    identity: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    order: Vec<usize>,
    /// The stream's first packet, until the second comes.
    first_packet: Option<Vec<u8>>,
    last_block: Option<usize>,
    /// Frames by the format's own count, which runs to the middle of the last block.
    counted: i64,
    /// What the pages' count is ahead of that, once a page has told.
    offset: Option<i64>,
    /// Frames that have left `held`.
    passed: i64,
    /// Decoded, and kept back in case the last page says that it is padding.
    held: Vec<f32>,
}

impl Vorbis {
    pub fn new(identity: &[u8], setup: &[u8]) -> Result<Self> {
        let identity = contained(|| read_header_ident(identity))?.ok().context(BAD_HEADER)?;
        let (channels, blocks) =
            (identity.audio_channels, (identity.blocksize_0, identity.blocksize_1));
        let setup =
            contained(|| read_header_setup(setup, channels, blocks))?.ok().context(BAD_HEADER)?;
        let order = ORDERS.iter().find(|order| order.len() == usize::from(channels));
        Ok(Self {
            identity,
            setup,
            overlap: PreviousWindowRight::new(),
            order: order.map_or_else(|| (0..channels.into()).collect(), |order| order.to_vec()),
            first_packet: None,
            last_block: None,
            counted: 0,
            offset: None,
            passed: 0,
            held: Vec::new(),
        })
    }

    pub fn format(&self) -> Format {
        let (sample_rate, channels) = (self.identity.audio_sample_rate, self.order.len());
        Format { sample_rate, channels, speakers: usual_speakers(channels), integer_bits: None }
    }

    pub fn decode(&mut self, packet: Vec<u8>) -> Result<()> {
        if packet.is_empty() {
            return Ok(());
        }
        let (short, long) = (1 << self.identity.blocksize_0, 1 << self.identity.blocksize_1);
        let count = contained(|| get_decoded_sample_count(&self.identity, &self.setup, &packet))?;
        let block = if count.ok().context(DAMAGED)? == short / 2 { short } else { long };
        // Before a short block, lewton gives a long one's frames from past its middle too, but it
        // gives nothing for the first packet. Decoding that one again brings them out.
        if let Some(first) = self.first_packet.take().filter(|_| Some(block) < self.last_block) {
            self.decode_last(&first, (long - short) / 4)?;
        }
        self.decode_last(&packet, usize::MAX)?;
        match self.last_block.replace(block) {
            Some(last) => self.counted += ((last + block) / 4) as i64,
            None => self.first_packet = Some(packet),
        }
        Ok(())
    }

    /// Holds no more than the packet's last `frames`.
    fn decode_last(&mut self, packet: &[u8], frames: usize) -> Result<()> {
        let planes: Vec<Vec<f32>> = contained(|| {
            read_audio_packet_generic(&self.identity, &self.setup, packet, &mut self.overlap)
        })?
        .ok()
        .context(DAMAGED)?;
        let count = planes.iter().map(Vec::len).min().unwrap_or(0);
        let ordered = (count.saturating_sub(frames)..count).flat_map(|frame| {
            let planes = &planes;
            self.order.iter().map(move |channel| planes[*channel][frame])
        });
        self.held.extend(ordered);
        Ok(())
    }

    /// Hands on what is certain to be heard. The first page's count may trim the start, and the
    /// last page's the end; one that would trim more than a block from the end is wrong.
    pub fn end_page(&mut self, granule: i64, is_last: bool, samples: &mut Vec<f32>) {
        let (channels, long) = (self.order.len(), 1_i64 << self.identity.blocksize_1);
        let held = |vorbis: &Self| (vorbis.held.len() / channels) as i64;
        if self.offset.is_none() && self.counted > 0 && granule != -1 {
            let offset = granule.saturating_sub(self.counted);
            let offset = if is_last { offset.max(0) } else { offset };
            let early = if granule > 0 { offset.saturating_neg().clamp(0, held(self)) } else { 0 };
            self.held.drain(..early as usize * channels);
            (self.offset, self.passed) = (Some(offset), self.passed + early);
        }
        let ready = if is_last {
            let wanted = granule.saturating_sub(self.offset.unwrap_or(0));
            let is_credible =
                granule >= 0 && (self.counted - long..=self.counted).contains(&wanted);
            if is_credible { wanted } else { self.counted }.saturating_sub(self.passed)
        } else {
            held(self) - 2 * long
        };
        let ready = ready.clamp(0, held(self));
        samples.extend(self.held.drain(..ready as usize * channels));
        self.passed += ready;
    }
}
