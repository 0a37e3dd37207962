//! An MP4's boxes, and the tags in them. Symphonia knows only iTunes's tags.

use crate::fields::{big, field, rest, text};
use crate::input::Source;
use anyhow::Result;
use std::ops::Range;

/// Boxes are read no further than this, which leaves out only cover art.
const MAX_BOX_BYTES: u64 = 16 << 20;

/// The names and bodies of the boxes that lie directly within `parent`.
fn children(source: &Source, parent: Range<u64>) -> Result<Vec<(Vec<u8>, Range<u64>)>> {
    let (mut at, mut found) = (parent.start, Vec::new());
    while at + 8 <= parent.end {
        let header = source.bytes_at(at, 16)?;
        let (header_bytes, length) = match big(&header, 0, 4) {
            0 => (8, parent.end - at),
            1 => (16, big(&header, 8, 8)),
            length => (8, length),
        };
        if length < header_bytes || length > parent.end - at {
            break;
        }
        found.push((field(&header, 4, 4).to_vec(), at + header_bytes..at + length));
        at += length;
    }
    Ok(found)
}

pub fn boxes(source: &Source, parent: Range<u64>, name: &[u8; 4]) -> Result<Vec<Range<u64>>> {
    Ok(children(source, parent)?.into_iter().filter(|it| it.0 == name).map(|it| it.1).collect())
}

/// Empty if there is no such box.
pub fn body(source: &Source, parent: &Range<u64>, path: &[&[u8; 4]]) -> Result<Vec<u8>> {
    let mut range = parent.clone();
    for name in path {
        range = boxes(source, range, name)?.pop().unwrap_or(0..0);
    }
    Ok(source.bytes_at(range.start, (range.end - range.start).min(MAX_BOX_BYTES))?)
}

pub fn tags(source: &Source, movie: &Range<u64>) -> Result<Vec<(String, Vec<u8>)>> {
    let (mut tags, user) =
        (Vec::new(), boxes(source, movie.clone(), b"udta")?.pop().unwrap_or(0..0));
    // QuickTime's older tags each have a length, a language and a text.
    for (id, item) in children(source, user.clone())?.iter().filter(|(id, _)| id[0] == 0xa9) {
        let item = body(source, item, &[])?;
        tags.push((text(id), field(&item, 4, big(&item, 0, 2) as usize).to_vec()));
    }
    for meta in [boxes(source, user, b"meta")?, boxes(source, movie.clone(), b"meta")?].concat() {
        // In MP4 a version of 0 comes first, and in QuickTime none.
        let meta = meta.start + 4 * u64::from(source.bytes_at(meta.start, 4)? == [0; 4])..meta.end;
        let [keys, list] = [b"keys", b"ilst"].map(|name| boxes(source, meta.clone(), name));
        let keys = children(source, keys?.pop().map_or(0..0, |keys| keys.start + 8..keys.end))?;
        for (id, item) in children(source, list?.pop().unwrap_or(0..0))? {
            // A name is a place among the keys, or is spelled out, or else is the box's own.
            let name = match keys.get((big(&id, 0, 4) as usize).wrapping_sub(1)) {
                Some((_, key)) => {
                    text(&body(source, key, &[])?).replace("com.apple.quicktime.", "")
                }
                None if id == b"----" => text(rest(&body(source, &item, &[b"name"])?, 4)),
                None => text(&id),
            };
            for data in boxes(source, item, b"data")? {
                tags.extend(value(&name, &body(source, &data, &[])?).map(|it| (name.clone(), it)));
            }
        }
    }
    Ok(tags)
}

/// As text. `data` begins with its type and its language.
fn value(name: &str, data: &[u8]) -> Option<Vec<u8>> {
    let (value, number) = (rest(data, 8), big(data, 8, rest(data, 8).len().min(8)));
    Some(match (name, big(data, 0, 4), big(value, 2, 2), big(value, 4, 2)) {
        (_, 1, ..) => value.into(),
        ("gnre", ..) => {
            let genre_id = u8::try_from(number).ok()?.checked_sub(1)?;
            id3::v1::Tag { genre_id, ..Default::default() }.genre()?.into()
        }
        ("trkn" | "disk", _, place @ 1.., 0) => place.to_string().into(),
        ("trkn" | "disk", _, place @ 1.., total) => format!("{place}/{total}").into(),
        (_, 21 | 22, ..) | ("tmpo", ..) if number > 0 => number.to_string().into(),
        _ => return None,
    })
}
