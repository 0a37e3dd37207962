//! ID3's tags, which MP3 began and which WAV and AIFF hold in a chunk.

use super::Metadata;
use super::tags::{ID3, name_in};
use id3::frame::{Comment, Content, ExtendedText, Frame, Lyrics};
use id3::{Tag, TagLike, Version};

pub fn read(tag: &Tag, metadata: &mut Metadata) {
    let (mut tags, is_older) = (Vec::new(), tag.version() != Version::Id3v24);
    // Version 2.3 keeps the day and the month apart from the year.
    let [year, day] = ["TYER", "TDAT"].map(|id| tag.get(id)?.content().text());
    let date = year.filter(|it| it.len() == 4).zip(day.and_then(|it| it.split_at_checked(2)));
    let date = date.map(|(year, (day, month))| format!("{year}-{month}-{day}"));
    for frame in tag.frames() {
        let (name, text) = match frame.content() {
            _ if matches!(frame.id(), "TYER" | "TDAT") && date.is_some() => continue,
            Content::Text(_) if frame.id() == "TCON" => ("GENRE", tag.genres_parsed().join("\0")),
            // In the older versions, the crate takes the slash in "AC/DC" to part two names.
            Content::Text(text) if is_older => (frame.id(), text.replace('\0', "/")),
            Content::Text(text) | Content::Link(text) => (frame.id(), text.clone()),
            Content::ExtendedText(it) => (it.description.as_str(), it.value.clone()),
            Content::ExtendedLink(it) => ("URL", it.link.clone()),
            // iTunes keeps its own numbers in comments.
            Content::Comment(c) if !c.description.starts_with("iTun") => ("COMM", c.text.clone()),
            Content::Comment(it) => (it.description.as_str(), it.text.clone()),
            Content::Lyrics(it) => ("USLT", it.text.clone()),
            Content::InvolvedPeopleList(list) => {
                let people = list.items.iter();
                tags.extend(people.map(|it| (it.involvement.clone(), bytes(&it.involvee))));
                continue;
            }
            Content::SynchronisedLyrics(_) | Content::Chapter(_) => {
                metadata.warn("chapters or timed lyrics in ID3 were dropped");
                continue;
            }
            _ => continue,
        };
        tags.extend(text.split('\0').map(|value| (name.to_owned(), bytes(value))));
    }
    tags.extend(date.map(|date| ("TYER".to_owned(), date.into())));
    metadata.add_tags(tags);
}

/// Old programs wrote UTF-8 or their own code page where Latin-1 belongs. That shows as control
/// codes, or as more accents in a row than any word has.
fn bytes(text: &str) -> Vec<u8> {
    let text = text.trim_start_matches('\u{feff}').trim_ascii_end();
    let latin: Result<Vec<u8>, _> = text.chars().map(u8::try_from).collect();
    let is_other = |bytes: &Vec<u8>| {
        str::from_utf8(bytes).is_ok()
            || bytes.iter().any(|byte| (0x80..0xa0).contains(byte))
            || bytes.split(u8::is_ascii).any(|accents| accents.len() >= 4)
    };
    latin.ok().filter(is_other).unwrap_or_else(|| text.into())
}

pub fn write(metadata: &Metadata) -> id3::Result<Vec<u8>> {
    let (mut tag, mut bytes) = (Tag::new(), Vec::new());
    for (name, values) in metadata.tags_and_tempo() {
        let (lang, description, text) = ("XXX".to_owned(), String::new(), values.join("; "));
        tag.add_frame(match name_in(ID3, &name) {
            Some("COMM") => Comment { lang, description, text }.into(),
            Some("USLT") => Lyrics { lang, description, text }.into(),
            Some(id) => Frame::text(id, text),
            None => ExtendedText { description: name, value: text }.into(),
        });
    }
    tag.write_to(&mut bytes, Version::Id3v24).map(|()| bytes)
}
