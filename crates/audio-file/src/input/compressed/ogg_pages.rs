//! The pages of an Ogg file, one by one. The `ogg` crate's own reader passes over a lost page.

use crate::fields::little;
use crate::input::refusal::{CUT_OFF, contained};
use crate::input::source::Source;
use anyhow::{Context, Result, ensure};
use ogg::reading::{OggPage, PageParser};

pub struct Page {
    pub serial: u32,
    pub number: u32,
    pub is_first: bool,
    pub is_last: bool,
    /// How many frames the stream has come to by the last packet that ends here.
    pub granule: i64,
    /// Enough of its body to tell the codec by.
    pub opening: Vec<u8>,
    pub parsed: OggPage,
}

pub struct Pages {
    source: Source,
    position: u64,
    /// Whether anything that is not a page has been passed over.
    pub skipped_bytes: bool,
}

impl Pages {
    pub fn new(source: Source) -> Self {
        Self { source, position: 0, skipped_bytes: false }
    }

    pub fn read(&mut self) -> Result<Option<Page>> {
        if self.source.bytes_at(self.position, 5)? != b"OggS\0" {
            let next = self.source.find(self.position..u64::MAX, b"OggS\0", |_| Ok(true))?;
            self.skipped_bytes |= self.position < self.source.size();
            let Some(next) = next else { return Ok(None) };
            self.position = next;
        }
        let header: [u8; 27] = self.take(27)?.try_into().ok().context(CUT_OFF)?;
        let (mut parser, segments) = PageParser::new(header).ok().context("it is damaged")?;
        let length = parser.parse_segments(self.take(segments)?);
        let body = self.take(length)?;
        let opening = body[..length.min(8)].to_vec();
        let parsed = contained(|| parser.parse_packet_data(body))?;
        Ok(Some(Page {
            serial: little(&header, 14, 4) as u32,
            number: little(&header, 18, 4) as u32,
            is_first: header[5] & 2 != 0,
            is_last: header[5] & 4 != 0,
            granule: little(&header, 6, 8) as i64,
            opening,
            parsed: parsed.ok().context("it is damaged: a page fails its checksum")?,
        }))
    }

    fn take(&mut self, count: usize) -> Result<Vec<u8>> {
        let bytes = self.source.bytes_at(self.position, count as u64)?;
        ensure!(bytes.len() == count, CUT_OFF);
        self.position += count as u64;
        Ok(bytes)
    }
}
