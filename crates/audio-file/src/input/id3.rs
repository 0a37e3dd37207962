//! The tags that programs put round a file of any format: ID3v2 before it, APE and ID3v1 after.

use super::refusal::contained;
use super::source::Source;
use crate::fields::{field, little, rest, text};
use crate::metadata::Metadata;
use anyhow::Result;
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::meta::{MetadataReader, MetadataRevision, StandardTag};
use symphonia::default::meta::Id3v2Reader;

/// Reads any tags that begin at `at`. Returns where they end.
pub fn read_leading(source: &Source, mut at: u64, metadata: &mut Metadata) -> Result<u64> {
    loop {
        let head = source.bytes_at(at, 10)?;
        if head.len() < 10 || !head.starts_with(b"ID3") {
            return Ok(at);
        }
        let body = head[6..].iter().fold(0, |size, byte| size << 7 | u64::from(byte & 0x7f));
        let end = at + body + if head[5] & 0x10 == 0 { 10 } else { 20 };
        if end > source.size() {
            return Ok(at);
        }
        read_version_2(source.part(at..end), metadata);
        at = end;
    }
}

/// A tag that cannot be read is no reason to refuse the audio.
pub fn read_version_2(tag: impl MediaSource, metadata: &mut Metadata) {
    let stream = MediaSourceStream::new(Box::new(tag), Default::default());
    if let Ok(Ok(tags)) = contained(|| Id3v2Reader::try_new(stream, Default::default())?.read_all())
    {
        keep(&tags.revision, metadata);
    }
}

/// Reads any tags at the end. Returns where they begin.
pub fn read_trailing(source: &Source, metadata: &mut Metadata) -> Result<u64> {
    let mut end = source.size();
    let version_1 = source.bytes_at(end.saturating_sub(128), 128)?;
    let has_version_1 = version_1.len() == 128 && version_1.starts_with(b"TAG");
    if has_version_1 {
        end -= 128;
    }
    let footer = source.bytes_at(end.saturating_sub(32), 32)?;
    let (ape_size, ape_header) = (little(&footer, 12, 4), 32 * (little(&footer, 20, 4) >> 31));
    if footer.starts_with(b"APETAGEX") && ape_size + ape_header <= end {
        read_ape_items(&source.bytes_at(end - ape_size, ape_size.min(1 << 24))?, metadata);
        end -= ape_size + ape_header;
    }
    for (name, at) in [("TITLE", 3), ("ARTIST", 33), ("ALBUM", 63)] {
        if has_version_1 {
            metadata.add_tag(name, text(field(&version_1, at, 30)).trim_end());
        }
    }
    Ok(end)
}

fn read_ape_items(mut items: &[u8], metadata: &mut Metadata) {
    while let Some(name_length) = rest(items, 8).iter().position(|byte| *byte == 0) {
        let (value, length) = (rest(items, 9 + name_length), little(items, 0, 4) as usize);
        metadata.add_tag(&text(rest(items, 8)), &text(field(value, 0, length)));
        items = rest(value, length);
    }
}

pub fn keep(revision: &MetadataRevision, metadata: &mut Metadata) {
    let mut tags = Vec::new();
    for tag in revision.media.tags.iter().filter_map(|tag| tag.std.as_ref()) {
        let (name, value) = match tag {
            StandardTag::TrackTitle(text) => ("TITLE", text.to_string()),
            StandardTag::Artist(text) => ("ARTIST", text.to_string()),
            StandardTag::Album(text) => ("ALBUM", text.to_string()),
            // iTunes keeps its own numbers in comments.
            StandardTag::Comment(text) if !text.starts_with(" 0000") => {
                ("COMMENT", text.to_string())
            }
            StandardTag::Genre(text) => ("GENRE", text.to_string()),
            StandardTag::Copyright(text) => ("COPYRIGHT", text.to_string()),
            StandardTag::RecordingDate(text) | StandardTag::ReleaseDate(text) => {
                ("DATE", text.to_string())
            }
            StandardTag::Bpm(tempo) => ("BPM", tempo.to_string()),
            _ => continue,
        };
        tags.push((name.to_owned(), value));
    }
    metadata.add_tags(&tags);
}
