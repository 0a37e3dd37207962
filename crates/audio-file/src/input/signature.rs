//! Telling a file's format by its first bytes, whatever its name.

use super::refusal::needs_converting;
use super::{Notes, Opened, Source, chunked, compressed, id3};
use crate::fields::{big, field};
use anyhow::{Result, bail};

/// How far past a tag of the wrong length the audio is looked for.
const SEARCH_BYTES: u64 = 1 << 20;
const HEAD_BYTES: u64 = 1 << 14;

const OTHER_FORMATS: [(&[u8], &str); 20] = [
    (b"riff\x2e\x91\xcf\x11", "Wave64"),
    (b"\x1a\x45\xdf\xa3", "Matroska or WebM"),
    (b"\x30\x26\xb2\x75", "Windows Media (WMA)"),
    (b"wvpk", "WavPack"),
    (b"MAC ", "Monkey's Audio (APE)"),
    (b"TTA1", "True Audio (TTA)"),
    (b"tBaK", "TAK"),
    (b"MPCK", "Musepack"),
    (b"MP+", "Musepack"),
    (b".snd", "Sun AU"),
    (b"DSD ", "DSD (DSF)"),
    (b"FRM8", "DSD (DSDIFF)"),
    (b"#!AMR", "AMR"),
    (b"\x0b\x77", "Dolby AC-3"),
    (b"\x7f\xfe\x80\x01", "DTS"),
    (b"FLV\x01", "Flash Video"),
    (b"\0\0\x01\xba", "an MPEG program stream"),
    (b"Creative Voice", "Creative VOC"),
    (b"NIST_1A", "NIST SPHERE"),
    (b".RMF", "RealMedia"),
];

type Reader = fn(&Source, &mut Notes) -> Result<Opened>;

pub fn open(file: &Source, notes: &mut Notes) -> Result<Opened> {
    let start = id3::read_leading(file, 0, &mut notes.metadata)?;
    if let Some(reader) = reader_for(&file.bytes_at(start, HEAD_BYTES)?)? {
        return reader(&file.part(start..file.size()), notes);
    }
    for marker in [&b"fLaC\0\0\0\x22"[..], b"fLaC\x80\0\0\x22", b"OggS\0\x02", b"RIFF"] {
        let is_audio = |at| Ok(marker != b"RIFF" || file.bytes_at(at + 8, 4)? == b"WAVE");
        if let Some(at) = file.find(0..start + SEARCH_BYTES, marker, is_audio)?
            && let Some(reader) = reader_for(&file.bytes_at(at, HEAD_BYTES)?)?
        {
            notes.warn("stray bytes before its audio were skipped");
            return reader(&file.part(at..file.size()), notes);
        }
    }
    // An MP3 has no signature, and may begin with anything.
    compressed::mp3::open(&file.part(start..file.size()), notes)
}

fn reader_for(head: &[u8]) -> Result<Option<Reader>> {
    let is_transport_stream = (0..3).all(|packet| head.get(188 * packet) == Some(&0x47));
    // Raw AAC may have FLAC's sync word, but it gives its frame's length, and then repeats itself.
    let next_frame = field(head, (big(head, 3, 3) as usize >> 5 & 0x1fff).max(7), 3);
    let is_adts = next_frame == field(head, 0, 3);
    Ok(Some(match (field(head, 0, 4), field(head, 4, 4), field(head, 8, 4)) {
        (b"RIFF" | b"RF64" | b"BW64", _, b"WAVE") => chunked::wav::open,
        (b"FORM", _, b"AIFF" | b"AIFC") => chunked::aiff::open,
        (b"caff", ..) => chunked::caf::open,
        (b"fLaC", ..) => compressed::flac::open,
        (b"OggS", ..) => compressed::ogg::open,
        (_, b"ftyp", _) => compressed::mp4::open,
        (b"RIFX", ..) => bail!(
            "it is big-endian WAV (RIFX), which is not supported; convert it with \
             `sox FILE -L converted.wav`"
        ),
        (b"RIFF", _, b"AVI ") => bail!(needs_converting("AVI")),
        (b"FORM", _, b"8SVX") => bail!(needs_converting("Amiga 8SVX")),
        (b"MThd", ..) => bail!("it is a MIDI file, which holds notes and no audio"),
        (b"PK\x03\x04", ..) => bail!("it is a ZIP archive; unpack it first"),
        (_, b"moov" | b"mdat" | b"wide", _) => bail!(needs_converting("an old QuickTime movie")),
        _ if is_transport_stream => bail!(needs_converting("an MPEG transport stream")),
        ([0xff, 0xf8 | 0xf9, ..], ..) if !is_adts => bail!(needs_converting("FLAC with no header")),
        // MPEG audio's sync word, and the layer.
        _ => match big(head, 0, 2) & 0xffe6 {
            0xffe2 => compressed::mp3::open,
            0xffe4 => bail!(needs_converting("MPEG Layer II (MP2)")),
            0xffe0 if head[1] >= 0xf0 => bail!(needs_converting("raw AAC (ADTS)")),
            _ => match OTHER_FORMATS.iter().find(|(start, _)| head.starts_with(start)) {
                Some((_, name)) => bail!(needs_converting(name)),
                None => return Ok(None),
            },
        },
    }))
}
