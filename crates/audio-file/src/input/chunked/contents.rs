//! Walking the chunks of a WAV, AIFF or CAF file, past any whose length is wrong.

use super::audio_length;
use super::chunks::{Chunks, Dialect, is_kept};
use crate::fields::{big, little};
use crate::input::refusal::{BAD_HEADER, CUT_OFF};
use crate::input::{Notes, Source, id3};
use crate::metadata::Chunk;
use anyhow::{Result, bail, ensure};

const MAX_KEPT_BYTES: u64 = 32 << 20;
/// How far past a chunk of the wrong length the next one is looked for.
const SEARCH_BYTES: u64 = 16 << 20;

pub struct Contents {
    pub format: Vec<u8>,
    pub audio: Source,
    pub others: Vec<Chunk>,
}

pub fn read(source: &Source, dialect: Dialect, notes: &mut Notes) -> Result<Contents> {
    let head = source.bytes_at(0, 8)?;
    let (outer_end, first, names) = match dialect {
        Dialect::Wav => (little(&head, 4, 4) + 8, 12, [b"fmt ", b"data"]),
        Dialect::Aiff => (big(&head, 4, 4) + 8, 12, [b"COMM", b"SSND"]),
        Dialect::Caf => (source.size(), 8, [b"desc", b"data"]),
    };
    // A tag after the file counts for nothing if it lies within it.
    let untagged = id3::without_trailing(source)?;
    let source = if outer_end.abs_diff(source.size()) > 1 { untagged } else { source.clone() };
    let chunks = Chunks { source, dialect, outer_end };
    let contents = walk(&chunks, first, names, notes)?;
    let outer_is_wrong = ![chunks.source.size(), contents.audio.size()]
        .iter()
        .any(|size| *size >> 32 > 0 || size.abs_diff(outer_end) <= 1);
    if outer_is_wrong && !audio_length::is_unset(outer_end - 8) && notes.warnings.is_empty() {
        notes.warn("its header gives the wrong size for the file, but its audio is whole");
    }
    for (_, tag) in contents.others.iter().filter(|(name, _)| name.eq_ignore_ascii_case(b"id3 ")) {
        id3::read_version_2(tag, &mut notes.metadata);
    }
    Ok(contents)
}

fn walk(chunks: &Chunks, mut at: u64, names: [&[u8; 4]; 2], notes: &mut Notes) -> Result<Contents> {
    let (size, [format_name, audio_name]) = (chunks.source.size(), names);
    let (mut format, mut audio, mut others) = (None, None, Vec::new());
    let (mut last_good, mut long_length, mut room) = (at, None, MAX_KEPT_BYTES);
    while at < size || format.is_none() || audio.is_none() {
        let found = chunks.at(at)?;
        let usable = found.filter(|chunk| chunk.end() <= size || &chunk.name == audio_name);
        let Some(mut chunk) = usable else {
            let missing = match (&format, &audio) {
                (None, _) => format_name,
                (_, None) => audio_name,
                _ => {
                    notes.warn("damaged tags or stray bytes after its audio were skipped");
                    break;
                }
            };
            at = match search(chunks, last_good, missing)? {
                Some(at) => at,
                None if found.is_some() || at + 12 > size => {
                    bail!("{CUT_OFF} before its audio begins")
                }
                None => bail!(BAD_HEADER),
            };
            notes.warn("a damaged chunk before its audio was skipped");
            continue;
        };
        let is_more_audio = &chunk.name == audio_name && audio.is_some() && chunk.length > 8;
        ensure!(
            !is_more_audio && !matches!(&chunk.name, b"RIFF" | b"FORM"),
            "it is several files or takes joined end to end; join the originals with \
                 `sox A B joined.wav`"
        );
        if &chunk.name == audio_name && audio.is_none() {
            chunk.length = long_length.unwrap_or(chunk.length);
            chunk.length = audio_length::of(chunks, chunk, notes)?;
            audio = Some(chunks.source.part(chunk.start..chunk.end()));
        } else if is_kept(&chunk.name) {
            match room.checked_sub(chunk.length + 64) {
                Some(left) => {
                    let body = chunks.source.bytes_at(chunk.start, chunk.length)?;
                    if &chunk.name == b"ds64" {
                        long_length = Some(little(&body, 8, 8));
                    } else if &chunk.name == format_name {
                        format.get_or_insert(body);
                    } else {
                        others.push((chunk.name, body));
                    }
                    room = left;
                }
                None if &chunk.name == format_name => bail!(BAD_HEADER),
                None => notes.warn("its tags past the first 32 MiB were dropped"),
            }
        }
        (last_good, at) = (chunk.start, chunks.after(chunk)?);
    }
    let (Some(format), Some(audio)) = (format, audio) else { bail!(BAD_HEADER) };
    Ok(Contents { format, audio, others })
}

fn search(chunks: &Chunks, from: u64, name: &[u8; 4]) -> Result<Option<u64>> {
    chunks.source.find(from..from + SEARCH_BYTES, name, |at| {
        Ok(chunks
            .at(at)?
            .is_some_and(|chunk| chunk.length > 0 && chunk.end() <= chunks.source.size()))
    })
}
