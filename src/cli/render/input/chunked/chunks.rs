//! Walking the chunks of a WAV, AIFF or CAF file, past any whose length is wrong.

use super::audio_length;
use crate::cli::render::fields::{big, little};
use crate::cli::render::input::refusal::{BAD_HEADER, CUT_OFF};
use crate::cli::render::input::source::Source;
use crate::cli::render::input::{Notes, id3};
use anyhow::{Result, bail, ensure};
use std::io::Cursor;

/// The chunks that are read.
const KEPT: &str = "fmt ,fact,ds64,LIST,cue ,smpl,inst,acid,bext,iXML,id3 ,ID3 ,COMM,MARK,INST,\
    NAME,AUTH,(c) ,ANNO,CHAN,basc,desc,chan,info,mark,strg,pakt,kuki";
/// Others that are common enough to be known by name, whatever their length says.
const COMMON: &str =
    "data,SSND,JUNK,junk,PAD ,FLLR,free,PEAK,cart,axml,_PMX,LGWV,ResU,APPL,COMT,ovvw";
const MAX_KEPT_BYTES: u64 = 32 << 20;
/// How far past a chunk of the wrong length the next one is looked for.
const SEARCH_BYTES: u64 = 16 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Wav,
    Aiff,
    Caf,
}

#[derive(Clone, Copy)]
pub struct Chunk {
    pub name: [u8; 4],
    /// Of its body.
    pub start: u64,
    pub length: u64,
}

impl Chunk {
    pub fn end(self) -> u64 {
        self.start.saturating_add(self.length)
    }
}

pub fn is_well_known(name: &[u8]) -> bool {
    KEPT.split(',').chain(COMMON.split(',')).any(|known| known.as_bytes() == name)
}

pub struct Contents {
    pub format: Vec<u8>,
    pub audio: Source,
    /// The names and bodies of the rest.
    pub others: Vec<([u8; 4], Vec<u8>)>,
}

impl Contents {
    /// Empty if there is none.
    pub fn body(&self, name: &[u8; 4]) -> &[u8] {
        self.others.iter().find(|(other, _)| other == name).map_or(&[], |(_, body)| body)
    }
}

pub struct Chunks {
    pub source: Source,
    dialect: Dialect,
    /// Where the file's first header says that it ends.
    pub outer_end: u64,
}

impl Chunks {
    pub fn read(source: &Source, dialect: Dialect, notes: &mut Notes) -> Result<Contents> {
        let head = source.bytes_at(0, 8)?;
        let (outer_end, first, names) = match dialect {
            Dialect::Wav => (little(&head, 4, 4) + 8, 12, [b"fmt ", b"data"]),
            Dialect::Aiff => (big(&head, 4, 4) + 8, 12, [b"COMM", b"SSND"]),
            Dialect::Caf => (source.size(), 8, [b"desc", b"data"]),
        };
        // A tag after the file counts for nothing if it lies within it.
        let tagged = id3::read_trailing(source, &mut Default::default())?;
        let has_trailer = tagged < source.size() && outer_end.abs_diff(source.size()) > 1;
        let source = source.part(0..if has_trailer { tagged } else { source.size() });
        let chunks = Self { source, dialect, outer_end };
        let contents = chunks.walk(first, names, notes)?;
        let outer_is_wrong = ![chunks.source.size(), contents.audio.size()]
            .iter()
            .any(|size| *size >> 32 > 0 || size.abs_diff(outer_end) <= 1);
        if outer_is_wrong && !audio_length::is_unset(outer_end - 8) && notes.warnings.is_empty() {
            notes.warn("its header gives the wrong size for the file, but its audio is whole");
        }
        for (_, tag) in
            contents.others.iter().filter(|(name, _)| name.eq_ignore_ascii_case(b"id3 "))
        {
            id3::read_version_2(Cursor::new(tag.clone()), &mut notes.metadata);
        }
        Ok(contents)
    }

    fn walk(&self, mut at: u64, names: [&[u8; 4]; 2], notes: &mut Notes) -> Result<Contents> {
        let (size, [format_name, audio_name]) = (self.source.size(), names);
        let (mut format, mut audio, mut others) = (None, None, Vec::new());
        let (mut last_good, mut long_length, mut room) = (at, None, MAX_KEPT_BYTES);
        while at < size || format.is_none() || audio.is_none() {
            let found = self.at(at)?;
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
                at = match self.search(last_good, missing)? {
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
                chunk.length = audio_length::of(self, chunk, notes)?;
                audio = Some(self.source.part(chunk.start..chunk.end()));
            } else if KEPT.split(',').any(|name| name.as_bytes() == chunk.name) {
                match room.checked_sub(chunk.length + 64) {
                    Some(left) => {
                        let body = self.source.bytes_at(chunk.start, chunk.length)?;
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
            (last_good, at) = (chunk.start, self.after(chunk)?);
        }
        let (Some(format), Some(audio)) = (format, audio) else { bail!(BAD_HEADER) };
        Ok(Contents { format, audio, others })
    }

    /// The chunk whose header is here, if that looks like one.
    pub fn at(&self, at: u64) -> Result<Option<Chunk>> {
        let width = if self.dialect == Dialect::Caf { 8 } else { 4 };
        let header = self.source.bytes_at(at, 4 + width as u64)?;
        let length = if self.dialect == Dialect::Wav { little } else { big }(&header, 4, width);
        let name = header.first_chunk::<4>().filter(|name| {
            header.len() == 4 + width && name.iter().all(|letter| (b' '..=b'~').contains(letter))
        });
        Ok(name.map(|&name| Chunk { name, start: at + header.len() as u64, length }))
    }

    /// Where the next chunk begins. An odd length should be followed by a zero, but some programs
    /// leave it out. CAF has no such rule, but some programs put it in.
    pub fn after(&self, chunk: Chunk) -> Result<u64> {
        if chunk.length.is_multiple_of(2) {
            return Ok(chunk.end());
        }
        let next = self.source.bytes_at(chunk.end(), 5)?;
        let is_padded = next.first().is_some_and(|first| {
            is_well_known(&next[1..]) || !(first.is_ascii_alphabetic() || b"_(".contains(first))
        });
        Ok(chunk.end() + u64::from(is_padded))
    }

    fn search(&self, from: u64, name: &[u8; 4]) -> Result<Option<u64>> {
        self.source.find(from..from + SEARCH_BYTES, name, |at| {
            Ok(self
                .at(at)?
                .is_some_and(|chunk| chunk.length > 0 && chunk.end() <= self.source.size()))
        })
    }
}
