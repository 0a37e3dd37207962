//! MP3, without the encoder's delay if its tag gives that.

use super::packets::{PacketDecoder, explained};
use crate::fields::big;
use crate::input::refusal::{CUT_OFF, NOT_AUDIO, contained, format_change};
use crate::input::source::Source;
use crate::input::{Audio, Decoder, Notes, Opened, id3};
use anyhow::{Context, Result, bail, ensure};
use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;
use symphonia::core::formats::FormatReader;
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};

struct Mp3 {
    source: Source,
    reader: Box<dyn FormatReader>,
    decoder: PacketDecoder,
    /// The encoder's own count of frames, and of those that it added at the end.
    declared: Option<(u64, u64)>,
    frames: u64,
    /// How much of the file is accounted for, once the first packet is found. The reader passes
    /// over anything else in silence.
    explained_bytes: Option<u64>,
}

pub fn open(source: &Source, notes: &mut Notes) -> Result<Opened> {
    let source = source.part(0..id3::read_trailing(source, &mut notes.metadata)?);
    let head = source.bytes_at(0, 3)?;
    let begins_as_mp3 = head == b"ID3" || big(&head, 0, 2) & 0xffe6 == 0xffe2;
    // Given a source that can seek, the reader would guess a length, and trim the audio to it.
    let stream =
        MediaSourceStream::new(Box::new(ReadOnlySource::new(source.clone())), Default::default());
    let probe = symphonia::default::get_probe();
    let probed = contained(|| {
        probe.probe(&Default::default(), stream, Default::default(), Default::default())
    })?;
    let reader = match probed {
        Ok(reader) => reader,
        Err(_) if begins_as_mp3 => bail!("{CUT_OFF} or damaged before its audio begins"),
        Err(_) => bail!(NOT_AUDIO),
    };
    let track = reader.tracks().first().context(NOT_AUDIO)?;
    let parameters = track.codec_params.as_ref().and_then(|parameters| parameters.audio());
    let decoder = PacketDecoder::new(
        parameters.filter(|parameters| parameters.codec == CODEC_ID_MP3).context(NOT_AUDIO)?,
    )?;
    let declared_frames = track.num_frames.filter(|frames| *frames > 0);
    let declared = declared_frames.zip(track.padding.map(u64::from));
    let format = decoder.format(None);
    let mp3 = Mp3 { source, reader, decoder, declared, frames: 0, explained_bytes: None };
    Ok(Opened { format, declared_frames, audio: Audio::Compressed(Box::new(mp3)) })
}

/// The sample rate and the count of channels, from a frame's header.
fn layout(frame: &[u8]) -> (u32, usize) {
    let header = big(frame, 0, 4) as usize;
    let sample_rate =
        [44_100, 48_000, 32_000, 0][header >> 10 & 3] >> [2, 2, 1, 0][header >> 19 & 3];
    (sample_rate, if header >> 6 & 3 == 3 { 1 } else { 2 })
}

impl Mp3 {
    fn check_end(&self, notes: &mut Notes) -> Result<()> {
        let skipped = self.source.size().saturating_sub(self.explained_bytes.unwrap_or(0));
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
        let Some(mut packet) = explained(|| self.reader.next_packet())? else {
            return self.check_end(notes).map(|()| false);
        };
        let before = match self.explained_bytes {
            Some(bytes) => bytes,
            None => self.source.find(0..u64::MAX, &packet.data, |_| Ok(true))?.unwrap_or(0),
        };
        self.explained_bytes = Some(before + packet.data.len() as u64);
        let format = self.decoder.format(None);
        let (expected, found) = ((format.sample_rate, format.channels), layout(&packet.data));
        if found != expected {
            // Damage can look like a header too, but hardly like the same one twice.
            let next = explained(|| self.reader.next_packet())?;
            ensure!(next.is_some_and(|next| layout(&next.data) == found), "it is damaged");
            bail!(format_change(self.frames, expected, found));
        }
        // The tag's length may be that of only the first of several joined files.
        if self
            .declared
            .is_none_or(|(frames, padding)| packet.pts.get() >= (frames + padding) as i64)
        {
            packet.trim_end = 0_u64.into();
        }
        match self.decoder.decode(&packet) {
            Ok(decoded) => {
                self.frames += (decoded.len() / format.channels) as u64;
                samples.extend_from_slice(decoded);
            }
            // An MP3 cut from a longer one starts with frames that lean on what is gone.
            Err(_) if self.frames == 0 => {
                notes.warn("its first frames are damaged, and were skipped")
            }
            Err(error) => return Err(error),
        }
        Ok(true)
    }
}
