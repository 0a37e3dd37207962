//! MP3, without the encoder's delay if its tag gives that.
//!
//! Symphonia finds the frames, and `rusty_mp3` decodes them: Symphonia garbles mixed blocks.

use super::packets::{explained, probe};
use crate::fields::{big, rest};
use crate::input::refusal::{self, CUT_OFF, NOT_AUDIO, clock, contained, format_change};
use crate::input::{Decoder, Format, Notes, Opened, Source, id3};
use anyhow::{Context, Result, bail, ensure};
use rusty_mp3::{Mp3Decode, decode::sideinfo, frame::BlockType, header::FrameHeader};
use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::ReadOnlySource;

struct Mp3 {
    source: Source,
    reader: Box<dyn FormatReader>,
    decoder: Mp3Decode,
    format: Format,
    /// The encoder's own count of frames, and of those that it added at the end.
    declared: Option<(u64, u64)>,
    frames: u64,
    /// How much of the file is accounted for. The reader passes over anything else in silence.
    known_bytes: u64,
    /// What the decoder has been given, apart from headers. A frame's data may begin within that.
    data_bytes: usize,
}

pub fn open(source: &Source, _: &mut Notes) -> Result<Opened> {
    let source = id3::without_trailing(source)?;
    let head = source.bytes_at(0, 3)?;
    let begins_as_mp3 = head == b"ID3" || big(&head, 0, 2) & 0xffe6 == 0xffe2;
    // Given a source that can seek, the reader would guess a length, and trim the audio to it.
    let reader = probe(ReadOnlySource::new(source.clone())).ok();
    ensure!(reader.is_some() || !begins_as_mp3, "{CUT_OFF} or damaged before its audio begins");
    let reader = reader.context(NOT_AUDIO)?;
    let track = reader.tracks().first().context(NOT_AUDIO)?;
    let parameters = track.codec_params.as_ref().and_then(|parameters| parameters.audio());
    let format = Format::of(parameters.filter(|it| it.codec == CODEC_ID_MP3).context(NOT_AUDIO)?);
    let declared_frames = track.num_frames.filter(|frames| *frames > 0);
    let declared = declared_frames.zip(track.padding.map(u64::from));
    let (decoder, frames, known_bytes, data_bytes) = Default::default();
    let mp3 = Mp3 { source, reader, decoder, format, declared, frames, known_bytes, data_bytes };
    Ok(Opened::compressed(format, declared_frames, mp3))
}

/// Also the sample rate and the count of channels.
fn header(frame: &[u8]) -> Option<(FrameHeader, (u32, usize))> {
    let header = FrameHeader::parse(*frame.first_chunk()?).ok()?;
    let layout = (header.sample_rate, header.channel_mode.channels());
    Some((header, layout))
}

impl Mp3 {
    /// Interleaved, or `None` if the frame is damaged.
    fn decode_frame(&mut self, frame: &[u8]) -> Result<Option<Vec<f32>>> {
        let Some((header, layout)) = header(frame) else { return Ok(None) };
        if layout != self.format.layout() {
            // Damage can look like a header too, but hardly like the same one twice.
            let next =
                explained(|| self.reader.next_packet())?.and_then(|it| self::header(&it.data));
            ensure!(next.is_some_and(|(_, next)| next == layout), "it is damaged");
            bail!(format_change(self.frames, self.format.layout(), layout));
        }
        let body = rest(frame, if header.crc_protected { 6 } else { 4 });
        let (side, data) = body.split_at_checked(header.side_info_len()).unwrap_or_default();
        let Ok(info) = sideinfo::parse(&header, side) else { return Ok(None) };
        let (blocks, earlier) = (info.granules.as_flattened(), usize::from(info.main_data_begin));
        let bits: usize = blocks.iter().map(|block| usize::from(block.part2_3_length)).sum();
        if bits > 8 * (earlier + data.len()) || blocks.iter().any(|it| it.big_values > 288) {
            return Ok(None);
        }
        // Decoders disagree on how these are coded, and this one stands alone.
        let is_mixed = blocks.iter().any(|it| it.mixed_block && it.block_type == BlockType::Short);
        if is_mixed && layout.0 < 32_000 {
            bail!(refusal::needs_converting("MP3 with mixed blocks below 32 kHz"));
        }
        // An MP3 cut from a longer one begins with frames whose data is gone, and would be noise.
        // These keep all that came before for later frames, and play nothing.
        let silent: [u8; 32] = std::array::from_fn(|at| [0xff, 0x80, 0][at.min(2)]);
        let side = if earlier > self.data_bytes { &silent } else { side };
        self.data_bytes = self.data_bytes.saturating_add(data.len());
        Ok(contained(|| self.decoder.decode_frame(&header, side, data))?.ok())
    }

    fn check_end(&self, notes: &mut Notes) -> Result<()> {
        let skipped = self.source.size().saturating_sub(self.known_bytes);
        let (frames, declared) = (self.frames, self.declared.map_or(0, |(frames, _)| frames));
        ensure!(
            frames >= declared || skipped == 0,
            "{CUT_OFF} or damaged: {frames} of its {declared} frames are there"
        );
        if frames < declared {
            notes.warn(format!("its tag gives {declared} frames, but it ends after {frames}"));
        } else if frames > declared && skipped > 0 {
            notes.warn(format!(
                "{skipped} bytes within it were not MP3 audio, and were skipped; it may be damaged"
            ));
        }
        Ok(())
    }
}

impl Decoder for Mp3 {
    fn decode(&mut self, samples: &mut Vec<f32>, notes: &mut Notes) -> Result<bool> {
        let Some(packet) = explained(|| self.reader.next_packet())? else {
            return self.check_end(notes).map(|()| false);
        };
        if self.known_bytes == 0 {
            let first = self.source.find(0..u64::MAX, &packet.data, |_| Ok(true))?;
            self.known_bytes = first.unwrap_or(0);
        }
        self.known_bytes += packet.data.len() as u64;
        let (sample_rate, channels) = self.format.layout();
        let Some(decoded) = self.decode_frame(&packet.data)? else {
            ensure!(self.frames == 0, "it is damaged at {}", clock(self.frames, sample_rate));
            notes.warn("its first frames are damaged, and were skipped");
            return Ok(true);
        };
        // The tag's length may be that of only the first of several joined files.
        let is_padded = self.declared.is_some_and(|it| packet.pts.get() < (it.0 + it.1) as i64);
        let padding = if is_padded { packet.trim_end.get() } else { 0 };
        let end = (decoded.len() / channels).saturating_sub(padding as usize);
        let start = end.min(packet.trim_start.get() as usize);
        samples.extend(&decoded[start * channels..end * channels]);
        self.frames += (end - start) as u64;
        Ok(true)
    }
}
