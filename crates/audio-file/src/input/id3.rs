//! The tags that programs put round a file of any format: ID3v2 before it, APE and ID3v1 after.

use super::refusal::contained;
use super::source::Source;
use crate::fields::{big, field, little, rest, text};
use crate::metadata::{self, Metadata};
use anyhow::Result;
use std::io::Cursor;

/// Reads any tags that begin at `at`. Returns where they end.
pub fn read_leading(source: &Source, mut at: u64, metadata: &mut Metadata) -> Result<u64> {
    loop {
        let head = source.bytes_at(at, 10)?;
        let length = size(rest(&head, 6)) + if little(&head, 5, 1) & 0x10 == 0 { 10 } else { 20 };
        if !head.starts_with(b"ID3") || at + length > source.size() {
            return Ok(at);
        }
        read_version_2(&source.bytes_at(at, length)?, metadata);
        at += length;
    }
}

/// Seven bits to a byte.
fn size(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7f))
}

/// A tag that cannot be read is no reason to refuse the audio.
pub fn read_version_2(tag: &[u8], metadata: &mut Metadata) {
    let read = |tag: &[u8]| contained(|| id3::Tag::read_from2(Cursor::new(tag)).ok()).ok()?;
    if let Some(whole) = read(tag) {
        return metadata::id3::read(&whole, metadata);
    }
    // The crate gives up at the first frame that is empty or damaged, so each is tried alone.
    metadata.warn("empty or damaged ID3 tags were dropped");
    let mut frames = rest(tag, 10);
    while let [b'A'..=b'Z', ..] = frames {
        let body = if tag[3] == 4 { size(field(frames, 4, 4)) } else { big(frames, 4, 4) };
        let alone = read(&[&tag[..10], field(frames, 0, 10 + body as usize)].concat());
        metadata::id3::read(&alone.unwrap_or_default(), metadata);
        frames = rest(frames, 10 + body as usize);
    }
}

pub fn without_trailing(source: &Source) -> Result<Source> {
    Ok(source.part(0..read_trailing(source, &mut Metadata::default())?))
}

/// Reads any tags at the end. Returns where they begin.
pub fn read_trailing(source: &Source, metadata: &mut Metadata) -> Result<u64> {
    let last = source.bytes_at(source.size().saturating_sub(128), 128)?;
    let version_1 = id3::v1::Tag::read_from(Cursor::new(last)).ok();
    let mut end = source.size() - if version_1.is_some() { 128 } else { 0 };
    let footer = source.bytes_at(end.saturating_sub(32), 32)?;
    let (ape_size, ape_header) = (little(&footer, 12, 4), 32 * (little(&footer, 20, 4) >> 31));
    if footer.starts_with(b"APETAGEX") && ape_size + ape_header <= end {
        let items = source.bytes_at(end - ape_size, ape_size.clamp(32, 1 << 24) - 32)?;
        metadata.add_tags(ape_tags(&items));
        end -= ape_size + ape_header;
    }
    metadata::id3::read(&version_1.map(Into::into).unwrap_or_default(), metadata);
    Ok(end)
}

fn ape_tags(mut items: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut tags = Vec::new();
    while let Some(name_length) = rest(items, 8).iter().take(256).position(|byte| *byte == 0) {
        let (value, length) = (rest(items, 9 + name_length), little(items, 0, 4) as usize);
        let is_text = items[4] & 2 == 0;
        let values = field(value, 0, length).split(|byte| *byte == 0).filter(|_| is_text);
        tags.extend(values.take(64).map(|value| (text(rest(items, 8)), value.to_vec())));
        items = rest(value, length);
    }
    tags
}
