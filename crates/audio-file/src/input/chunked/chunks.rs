//! The headers of a WAV, AIFF or CAF file's chunks.

use crate::fields::{big, little};
use crate::input::source::Source;
use anyhow::Result;

/// The chunks that are read.
const KEPT: &str = "fmt ,fact,ds64,LIST,cue ,smpl,inst,acid,bext,iXML,id3 ,ID3 ,COMM,MARK,INST,\
    NAME,AUTH,(c) ,ANNO,CHAN,basc,desc,chan,info,mark,strg,pakt,kuki";
/// Others that are common enough to be known by name, whatever their length says.
const COMMON: &str =
    "data,SSND,JUNK,junk,PAD ,FLLR,free,PEAK,cart,axml,_PMX,LGWV,ResU,APPL,COMT,ovvw";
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

pub fn is_kept(name: &[u8]) -> bool {
    KEPT.split(',').any(|kept| kept.as_bytes() == name)
}

pub fn is_well_known(name: &[u8]) -> bool {
    is_kept(name) || COMMON.split(',').any(|known| known.as_bytes() == name)
}

pub struct Chunks {
    pub source: Source,
    pub dialect: Dialect,
    /// Where the file's first header says that it ends.
    pub outer_end: u64,
}

impl Chunks {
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
}
