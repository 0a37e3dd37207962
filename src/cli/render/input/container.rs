//! Tidying WAV and AIFF headers for the decoder.
//!
//! It refuses or misreads some ordinary files: those written to a pipe, whose lengths are unset, RF64,
//! and WAV with over 18 channels or unusual bit depths. So it is given the samples behind a plain
//! header of our own, and the true layout is kept on the side.

use anyhow::{Context, Result, bail, ensure};
use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek, SeekFrom};

const PCM: u16 = 1;
const EXTENSIBLE: u16 = 0xfffe;
/// PCM, float, A-law and µ-law: the formats whose samples stand alone.
const PLAIN_FORMATS: [u16; 4] = [PCM, 3, 6, 7];
const CUT_OFF: &str = "it is cut off";

pub struct Tidied {
    pub stream: Box<dyn Read + Send + Sync>,
    pub frames: u64,
    /// WAV's mask of the speakers that the channels are for, or 0.
    pub speakers: u32,
    /// For a stream presented as mono: the true channels, and the decoded samples for each true one.
    pub folded: Option<(usize, usize)>,
}

/// What programs write where they cannot go back and fill a length in.
fn is_unset(length: u64) -> bool {
    length == 0
        || (0x7e00_0000..=0x8000_0100).contains(&length)
        || (0xffff_0000..=0xffff_ffff).contains(&length)
}

/// `None` for any other kind of file.
pub fn tidy(file: &File) -> Result<Option<Tidied>> {
    let size = file.metadata()?.len();
    let mut reader = BufReader::new(file.try_clone()?);
    let mut start = [0; 12];
    if reader.read_exact(&mut start).is_err() {
        return Ok(None);
    }
    let chunks = |big_endian| Chunks { reader, size, big_endian, next: 12 };
    match (&start[..4], &start[8..]) {
        (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => wav(chunks(false)),
        (b"RIFX", b"WAVE") => bail!(
            "it is a big-endian WAV file, which is not supported; save it as ordinary WAV or AIFF"
        ),
        (b"FORM", form @ (b"AIFF" | b"AIFC")) => aiff(chunks(true), form),
        _ => Ok(None),
    }
}

/// The length of the file without the ID3v1 tag at its end, if it has one. The decoder would take
/// that for damage to a FLAC file's last frame.
pub fn length_before_tag(mut file: &File) -> Option<u64> {
    let (start, mut name) = (file.seek(SeekFrom::End(-128)).ok()?, [0; 3]);
    file.read_exact(&mut name).ok().filter(|()| &name == b"TAG").map(|()| start)
}

struct Chunks {
    reader: BufReader<File>,
    size: u64,
    big_endian: bool,
    /// Where the next chunk begins, before any padding.
    next: u64,
}

impl Chunks {
    /// Moves to the body of the next chunk, and returns its name and length.
    fn advance(&mut self) -> Option<([u8; 4], u64)> {
        let mut header = [0; 9];
        self.reader.seek(SeekFrom::Start(self.next)).ok()?;
        self.reader.read_exact(&mut header[..8]).ok()?;
        // An odd length should be followed by a zero, but some programs leave it out.
        let padded = self.next % 2 == 1 && !header[0].is_ascii_alphabetic();
        if padded {
            self.reader.read_exact(&mut header[8..]).ok()?;
        }
        let (name, length) = header[usize::from(padded)..].split_first_chunk::<4>()?;
        let length =
            u64::from(if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes }(
                *length.first_chunk()?,
            ));
        self.next += u64::from(padded) + 8 + length;
        name.iter()
            .all(|letter| letter.is_ascii() && !letter.is_ascii_control())
            .then_some((*name, length))
    }

    fn body(&mut self, length: u64) -> Result<Vec<u8>> {
        let mut body = vec![0; length.min(1024) as usize];
        self.reader.read_exact(&mut body).ok().context(CUT_OFF)?;
        Ok(body)
    }

    /// Where the present chunk's samples begin, and how many bytes they are.
    fn samples(&mut self, length: u64) -> Result<(u64, u64)> {
        let start = self.reader.stream_position()?;
        let available = self.size - start;
        // A length of 0 is true if another chunk follows, and ends where the file does or before.
        let is_empty = length == 0 && self.advance().is_some() && self.next <= self.size;
        let length = if is_unset(length)
            && !is_empty
            && (length == 0 || length > available || self.size > 1 << 32)
        {
            available
        } else {
            length
        };
        ensure!(
            length <= available,
            "{CUT_OFF}: {available} of its {length} bytes of audio are there"
        );
        self.next = start + length;
        Ok((start, length))
    }

    /// The body of the format chunk, and the place of the samples.
    fn find(
        &mut self,
        format_name: &[u8; 4],
        samples_name: &[u8; 4],
    ) -> Result<(Vec<u8>, (u64, u64))> {
        let (mut format, mut samples, mut long_length) = (None, None, None);
        loop {
            if let (Some(format), Some(samples)) = (&mut format, samples) {
                return Ok((std::mem::take(format), samples));
            }
            match self.advance() {
                Some((name, length)) if &name == format_name => format = Some(self.body(length)?),
                Some((name, length)) if &name == samples_name => {
                    samples = Some(self.samples(long_length.unwrap_or(length))?)
                }
                Some((name, length)) if &name == b"ds64" => {
                    long_length = self
                        .body(length)?
                        .get(8..)
                        .and_then(<[u8]>::first_chunk)
                        .map(|bytes| u64::from_le_bytes(*bytes))
                }
                Some(_) => {}
                None if self.next + 9 > self.size => bail!("{CUT_OFF} before its audio begins"),
                None => bail!("its header is damaged"),
            }
        }
    }

    fn stream(
        mut self,
        header: Vec<u8>,
        start: u64,
        length: u64,
    ) -> Result<Box<dyn Read + Send + Sync>> {
        self.reader.seek(SeekFrom::Start(start))?;
        // The decoder drops a last packet that is not whole, so silence follows; `frames` tells where.
        Ok(Box::new(Cursor::new(header).chain(self.reader.take(length)).chain(std::io::repeat(0))))
    }
}

fn wav(mut chunks: Chunks) -> Result<Option<Tidied>> {
    let (format, (start, length)) = chunks.find(b"fmt ", b"data")?;
    let word = |at: usize| {
        format
            .get(at..at + 2)
            .map(|bytes| u16::from_le_bytes([bytes[0], bytes[1]]))
            .context("its header is damaged")
    };
    let tag = if word(0)? == EXTENSIBLE { word(24)? } else { word(0)? };
    if !PLAIN_FORMATS.contains(&tag) {
        return Ok(None);
    }
    let (channels, bits) = (word(2)?, word(14)?);
    ensure!(channels > 0 && (1..=64).contains(&bits), "its header is damaged");
    let sample_bytes = (word(12)? / channels).clamp(bits.div_ceil(8), 8);
    // A 64-bit integer is read as two halves, of which the upper is ample.
    let halves = if tag == PCM && sample_bytes == 8 { 2 } else { 1 };
    let decoded_bytes = sample_bytes / halves;
    let unset = u32::MAX.to_le_bytes();
    let header = [
        &b"RIFF"[..],
        &unset,
        b"WAVEfmt ",
        &18_u32.to_le_bytes(),
        &tag.to_le_bytes(),
        &1_u16.to_le_bytes(),
        &format[4..12],
        &decoded_bytes.to_le_bytes(),
        &(8 * decoded_bytes).to_le_bytes(),
        &[0, 0],
        b"data",
        &unset,
    ];
    Ok(Some(Tidied {
        stream: chunks.stream(header.concat(), start, length)?,
        frames: length / (u64::from(channels) * u64::from(sample_bytes)),
        speakers: if word(0)? == EXTENSIBLE {
            u32::from(word(20)?) | u32::from(word(22)?) << 16
        } else {
            0
        },
        folded: Some((channels.into(), halves.into())),
    }))
}

fn aiff(mut chunks: Chunks, form: &[u8]) -> Result<Option<Tidied>> {
    let (mut format, (start, length)) = chunks.find(b"COMM", b"SSND")?;
    ensure!(format.len() >= 18, "its header is damaged");
    ensure!(length >= 8, "it holds no audio");
    chunks.reader.seek(SeekFrom::Start(start))?;
    let offset = chunks.body(4)?.iter().fold(0, |value, byte| value << 8 | u64::from(*byte));
    let length = (length - 8).checked_sub(offset).context("its header is damaged")?;

    let compression = format.get(18..22).map(<[u8]>::to_ascii_lowercase);
    let sample_bytes = match compression.as_deref() {
        Some(b"alaw" | b"ulaw") => 1,
        _ => u64::from(u16::from_be_bytes([format[6], format[7]]).div_ceil(8)),
    };
    let frame_bytes = sample_bytes * u64::from(u16::from_be_bytes([format[0], format[1]]));
    let present = length.checked_div(frame_bytes).context("its header is damaged")?;
    let declared = format[2..6].iter().fold(0, |value, byte| value << 8 | u64::from(*byte));
    let frames = if declared == 0 { present } else { declared.min(present) };
    format[2..6].copy_from_slice(&(frames as u32).to_be_bytes());
    format.resize(format.len().next_multiple_of(2), 0);

    let sound_length = u32::try_from(length + 8)
        .ok()
        .filter(|length| *length < 0xffff_0000)
        .context("it is too long for an AIFF file")?;
    let form_length = sound_length + format.len() as u32 + 20;
    let header = [
        &b"FORM"[..],
        &form_length.to_be_bytes(),
        form,
        b"COMM",
        &(format.len() as u32).to_be_bytes(),
        &format,
        b"SSND",
        &sound_length.to_be_bytes(),
        &[0; 8],
    ];
    Ok(Some(Tidied {
        stream: chunks.stream(header.concat(), start + 8 + offset, length)?,
        frames,
        speakers: 0,
        folded: None,
    }))
}
