//! Vorbis, by lewton: Symphonia garbles channels that are coupled more than once.

use super::usual_speakers;
use crate::input::Format;
use crate::input::refusal::{BAD_HEADER, contained};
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

const MAX_MODE_BITS: usize = 6;

pub struct Vorbis {
    identity: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    order: Vec<usize>,
    last_packet: Vec<u8>,
    /// Which bit of a long block's packet says that the block before is long. The next bit says
    /// so of the block after.
    flags_at: Option<usize>,
    /// Whether streams were joined in this page without being encoded again.
    has_seam: bool,
    last_block: Option<usize>,
    /// Frames by the format's own count, which runs to the middle of the last block.
    counted: i64,
    /// What the pages' count is ahead of that, by the last page that told.
    offset: Option<i64>,
    /// Frames that the first page trims from the start, until the next page confirms it.
    early: i64,
    /// Frames that have left `held`.
    passed: i64,
    /// Decoded, and kept back in case the last page says that it is padding.
    held: Vec<f32>,
}

fn bit(packet: &[u8], at: usize) -> bool {
    packet.get(at / 8).is_some_and(|byte| byte >> (at % 8) & 1 == 1)
}

fn set_bit(packet: &mut [u8], at: usize, value: bool) {
    if let Some(byte) = packet.get_mut(at / 8) {
        *byte = *byte & !(1 << (at % 8)) | u8::from(value) << (at % 8);
    }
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
            last_packet: Vec::new(),
            flags_at: None,
            has_seam: false,
            last_block: None,
            counted: 0,
            offset: None,
            early: 0,
            passed: 0,
            held: Vec::new(),
        })
    }

    pub fn format(&self) -> Format {
        let (sample_rate, channels) = (self.identity.audio_sample_rate, self.order.len());
        Format { sample_rate, channels, speakers: usual_speakers(channels), integer_bits: None }
    }

    pub fn decode(&mut self, mut packet: Vec<u8>) -> Result<()> {
        if packet.is_empty() {
            return Ok(());
        }
        let (short, long) = (1 << self.identity.blocksize_0, 1 << self.identity.blocksize_1);
        let count = self.count(&packet).context(DAMAGED)?;
        let block = if count == short / 2 { short } else { long };
        if block > short && self.flags_at.is_none() {
            self.flags_at = self.find_flags(&packet, count);
        }
        if let (Some(flags_at), Some(last)) = (self.flags_at, self.last_block) {
            if last == long {
                self.fit_last_block(flags_at, block == long)?;
            }
            if block == long {
                set_bit(&mut packet, flags_at, last == long);
            }
        }
        self.decode_last(&packet, usize::MAX)?;
        if let Some(last) = self.last_block.replace(block) {
            self.counted += ((last + block) / 4) as i64;
        }
        self.last_packet = packet;
        Ok(())
    }

    fn count(&self, packet: &[u8]) -> Option<usize> {
        contained(|| get_decoded_sample_count(&self.identity, &self.setup, packet)).ok()?.ok()
    }

    /// The flags follow the mode's number, whose width lewton keeps to itself. They are the last two
    /// bits that bear on the count of frames.
    fn find_flags(&self, long_packet: &[u8], count: usize) -> Option<usize> {
        (1..=MAX_MODE_BITS + 1).rev().find(|at| {
            let mut changed = long_packet.to_vec();
            set_bit(&mut changed, at + 1, !bit(long_packet, at + 1));
            self.count(&changed) != Some(count)
        })
    }

    /// Decodes the last block again, a long one, if lewton did not end it to suit the next.
    ///
    /// Lewton believes a packet's flag for the next block, which is wrong at a seam. Before a short
    /// block it gives `past_middle` frames more, but it gives none at all for the first packet.
    fn fit_last_block(&mut self, flags_at: usize, next_is_long: bool) -> Result<()> {
        let past_middle = ((1 << self.identity.blocksize_1) - (1 << self.identity.blocksize_0)) / 4;
        let is_seam = bit(&self.last_packet, flags_at + 1) != next_is_long;
        let is_first = self.counted == 0;
        if !is_seam && (next_is_long || !is_first) {
            return Ok(());
        }
        self.has_seam |= is_seam;
        let mut packet = std::mem::take(&mut self.last_packet);
        set_bit(&mut packet, flags_at, next_is_long);
        set_bit(&mut packet, flags_at + 1, next_is_long);
        self.overlap = PreviousWindowRight::new();
        self.decode_last(&packet, 0)?;
        if !next_is_long {
            self.decode_last(&packet, past_middle)?;
        } else if !is_first {
            self.held.truncate(self.held.len().saturating_sub(past_middle * self.order.len()));
        }
        Ok(())
    }

    /// Holds no more than the packet's last `frames`.
    fn decode_last(&mut self, packet: &[u8], frames: usize) -> Result<()> {
        let planes: &Vec<Vec<f32>> = &contained(|| {
            read_audio_packet_generic(&self.identity, &self.setup, packet, &mut self.overlap)
        })?
        .ok()
        .context(DAMAGED)?;
        let count = planes.iter().map(Vec::len).min().unwrap_or(0);
        let frame = |at: usize| self.order.iter().map(move |channel| planes[*channel][at]);
        self.held.extend((count.saturating_sub(frames)..count).flat_map(frame));
        Ok(())
    }

    /// Hands on what is certain to be heard. The first page's count may trim the start, and the
    /// last page's the end. One that would trim more than a block from the end is wrong, unless it
    /// is the only count that the stream has. Returns a warning if so much was trimmed.
    pub fn end_page(&mut self, granule: i64, is_last: bool, out: &mut Vec<f32>) -> Option<String> {
        let (channels, long) = (self.order.len(), 1_i64 << self.identity.blocksize_1);
        let held = |vorbis: &Self| (vorbis.held.len() / channels) as i64;
        // Before a seam, what the first page left out was padding at its end.
        let early = std::mem::take(&mut self.early).min(held(self));
        let has_seam = std::mem::take(&mut self.has_seam);
        if !has_seam {
            self.held.drain(..early as usize * channels);
            self.passed += early;
        }
        let is_only_count = self.offset.is_none() && granule > 0;
        if self.offset.is_none() && self.counted > 0 && granule != -1 {
            let offset = granule.saturating_sub(self.counted);
            let offset = if is_last { offset.max(0) } else { offset };
            self.offset = Some(offset);
            if granule > 0 && offset < 0 {
                self.early = offset.saturating_neg();
                return None;
            }
        } else if self.offset.is_some() && !is_last && granule > 0 {
            // At a seam the pages leave out padding that is decoded all the same.
            self.offset = Some(granule.saturating_sub(self.counted));
        }
        let mut trimmed = 0;
        let ready = if is_last {
            let wanted = granule.saturating_sub(self.offset.unwrap_or(0));
            let excess = self.counted.saturating_sub(wanted);
            // A count that spans a seam falls short, and would trim more than padding.
            if granule >= 0 && !has_seam && excess >= 0 && (excess <= long || is_only_count) {
                trimmed = excess;
            }
            self.counted - trimmed - self.passed
        } else {
            held(self) - 2 * long
        };
        let ready = ready.clamp(0, held(self));
        out.extend(self.held.drain(..ready as usize * channels));
        self.passed += ready;
        (trimmed > long).then(|| {
            format!(
                "its last {trimmed} frames lie past the length that it gives, and were left out, \
                 as when a file is cut without encoding it again"
            )
        })
    }
}
