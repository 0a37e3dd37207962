//! A FLAC file. Its frames have checksums and numbers, so they are believed before its header.

use super::flac_frames::{FrameDecoder, HEAD_BYTES, MAX_FRAME_HEADER_BYTES};
use crate::fields::big;
use crate::input::refusal::{CUT_OFF, clock, format_change};
use crate::input::{Decoder, Notes, Opened, Source, id3};
use anyhow::{Result, bail, ensure};
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};

const PICTURE: u64 = 6;

struct Flac {
    /// Without the tags after it.
    source: Source,
    reader: BufReader<Source>,
    decoder: FrameDecoder,
    /// Of all the streams so far, which may be joined end to end.
    declared_frames: u64,
    frames: u64,
    /// The last frame's number, and how many frames of audio it held.
    last: Option<(u64, u64)>,
}

pub fn open(source: &Source, notes: &mut Notes) -> Result<Opened> {
    let (decoder, start) = read_head(source, 0, notes)?;
    let source = id3::without_trailing(source)?;
    let mut reader = BufReader::with_capacity(1 << 20, source.clone());
    reader.seek(SeekFrom::Start(start))?;
    let (format, declared_frames) = (decoder.format, decoder.declared_frames);
    let flac = Flac { source, reader, decoder, declared_frames, frames: 0, last: None };
    Ok(Opened::compressed(format, Some(declared_frames).filter(|frames| *frames > 0), flac))
}

/// Reads the metadata of the stream at `start`. Also returns where its first frame is.
fn read_head(source: &Source, start: u64, notes: &mut Notes) -> Result<(FrameDecoder, u64)> {
    let head = source.bytes_at(start, HEAD_BYTES as u64)?;
    let mut decoder = FrameDecoder::new(&head)?;
    let header_at = |decoder: &FrameDecoder, at| {
        anyhow::Ok(decoder.header(&source.bytes_at(at, MAX_FRAME_HEADER_BYTES as u64)?))
    };
    let (mut at, mut is_last) = (start + HEAD_BYTES as u64, head[4] >= 0x80);
    while !is_last && at < source.size() && header_at(&decoder, at)?.is_none() {
        let header = source.bytes_at(at, 4)?;
        let length = 4 + big(&header, 1, 3);
        if big(&header, 0, 1) & 0x7f != PICTURE {
            decoder.read_block(&source.bytes_at(at, length)?, &mut notes.metadata);
        }
        (at, is_last) = (at + length, header[0] >= 0x80 || big(&header, 0, 4) == 0);
    }
    if at == source.size() || header_at(&decoder, at)?.is_some() {
        return Ok((decoder, at));
    }
    decoder.check_for_change(&source.bytes_at(at, MAX_FRAME_HEADER_BYTES as u64)?, 0)?;
    let Some(first) = next_frame(source, &decoder, start + HEAD_BYTES as u64)? else {
        bail!("{CUT_OFF} or damaged before its audio begins")
    };
    let is_first = header_at(&decoder, first)?.is_some_and(|header| header.frame_number.0 == 0);
    ensure!(is_first, "it is damaged at its start");
    notes.warn("its tags are damaged, but its audio is whole");
    Ok((decoder, first))
}

/// Where the next frame is that decodes.
fn next_frame(source: &Source, decoder: &FrameDecoder, from: u64) -> Result<Option<u64>> {
    let mut first = None;
    // The sync word's last bit tells whether frames are all of one size.
    for sync in [b"\xff\xf8", b"\xff\xf9"] {
        let found = source.find(from..first.unwrap_or(u64::MAX), sync, |at| {
            let frame = BufReader::new(source.part(at..u64::MAX));
            Ok(decoder.header(&source.bytes_at(at, MAX_FRAME_HEADER_BYTES as u64)?).is_some()
                && decoder.decode(frame, 0, &mut Vec::new()).is_ok())
        })?;
        first = found.or(first);
    }
    Ok(first)
}

impl Flac {
    /// Deals with whatever stands where a frame might have. False if no audio follows.
    fn pass_end_of_stream(&mut self, next: &[u8], notes: &mut Notes) -> Result<bool> {
        let (frames, declared, format) = (self.frames, self.declared_frames, self.decoder.format);
        let mut discarded = Notes::default();
        let at = self.reader.stream_position()?;
        let at = if self.source.bytes_at(at, 3)? == b"TAG" { at + 128 } else { at };
        let at = id3::read_leading(&self.source, at, &mut discarded.metadata)?;
        if self.source.bytes_at(at, 4)? == b"fLaC" {
            let (decoder, start) = read_head(&self.source, at, &mut discarded)?;
            let [from, to] = [format, decoder.format].map(|it| (it.layout(), it.integer_bits));
            ensure!(from == to, format_change(frames, from.0, to.0));
            notes.warn("it is several files joined end to end, which were all read");
            self.declared_frames += decoder.declared_frames;
            self.last = None;
            self.reader.seek(SeekFrom::Start(start))?;
            return Ok(true);
        }
        let time = clock(frames, format.sample_rate);
        if at < self.source.size() {
            self.decoder.check_for_change(next, frames)?;
            let goes_on = next_frame(&self.source, &self.decoder, at)?.is_some();
            ensure!(!goes_on, "it is damaged at {time}");
            // A header that overstates the length is no proof of loss, but a broken frame is.
            let begins_a_frame = matches!(next, [0xff] | [0xff, 0xf8 | 0xf9, ..]);
            ensure!(frames >= declared || !begins_a_frame, "{CUT_OFF} or damaged at {time}");
            notes.warn("stray bytes after its audio were skipped");
        }
        if declared > 0 && frames != declared {
            notes.warn(format!(
                "its header gives {declared} frames, but it holds {frames}, as when a file is cut \
                 without encoding it again"
            ));
        }
        Ok(false)
    }
}

impl Decoder for Flac {
    fn decode(&mut self, samples: &mut Vec<f32>, notes: &mut Notes) -> Result<bool> {
        let mut next = Vec::new();
        self.reader.by_ref().take(MAX_FRAME_HEADER_BYTES as u64).read_to_end(&mut next)?;
        self.reader.seek_relative(-(next.len() as i64))?;
        let Some(header) = self.decoder.header(&next) else {
            return self.pass_end_of_stream(&next, notes);
        };
        let (number, frames) = (header.frame_number.0, u64::from(u16::from(header.block_size)));
        // Where blocks vary in size, numbers count audio. Before 2007, no flag said that they do.
        let follows = |(last, held)| number <= last + 1 || number == last + held;
        let time = || clock(self.frames, self.decoder.format.sample_rate);
        ensure!(self.last.is_none_or(follows), "it is damaged: audio is missing at {}", time());
        match self.decoder.decode_quickly(self.reader.buffer(), samples) {
            Some(length) => self.reader.consume(length),
            None => self.decoder.decode(&mut self.reader, self.frames, samples)?,
        }
        self.last = Some((number, frames));
        self.frames += frames;
        Ok(true)
    }
}
