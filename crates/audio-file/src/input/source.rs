//! A stretch of the input file's bytes.

use anyhow::{Result, anyhow, ensure};
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

const SEARCH_BYTES: u64 = 1 << 16;

#[derive(Clone)]
pub struct Source {
    file: Arc<File>,
    start: u64,
    size: u64,
    position: u64,
    /// Where a four-letter name reads as `free`, which hides that box from an MP4 reader.
    hidden_name: Option<u64>,
}

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        ensure!(!path.is_dir(), "it is a folder");
        let mut file = File::open(path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!("there is no such file"),
            _ => error.into(),
        })?;
        if file.stream_position().is_err() {
            // A pipe: its header cannot be read without going back.
            let mut copy = tempfile::tempfile()?;
            io::copy(&mut file, &mut copy)?;
            file = copy;
        }
        let size = file.metadata()?.len();
        ensure!(size > 0, "it is empty");
        Ok(Self { file: Arc::new(file), start: 0, size, position: 0, hidden_name: None })
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    /// As much of `range` as there is.
    pub fn part(&self, range: Range<u64>) -> Self {
        let end = range.end.min(self.size);
        let start = range.start.min(end);
        Self { start: self.start + start, size: end - start, position: 0, ..self.clone() }
    }

    pub fn hiding_box(&self, name_at: u64) -> Self {
        Self { hidden_name: Some(self.start + name_at), ..self.clone() }
    }

    /// Fewer than `count` only at the end.
    pub fn bytes_at(&self, at: u64, count: u64) -> io::Result<Vec<u8>> {
        let mut part = self.part(at..at.saturating_add(count));
        let mut bytes = vec![0; part.size as usize];
        part.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    /// The first place within `range` where `pattern` stands, and that `accepts` agrees to.
    pub fn find(
        &self,
        range: Range<u64>,
        pattern: &[u8],
        mut accepts: impl FnMut(u64) -> Result<bool>,
    ) -> Result<Option<u64>> {
        let end = range.end.min(self.size);
        for from in (range.start..end).step_by(SEARCH_BYTES as usize) {
            let bytes = self.bytes_at(from, SEARCH_BYTES + pattern.len() as u64 - 1)?;
            for (at, window) in (from..end).zip(bytes.windows(pattern.len())) {
                if window[0] == pattern[0] && window == pattern && accepts(at)? {
                    return Ok(Some(at));
                }
            }
        }
        Ok(None)
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.size.saturating_sub(self.position).min(buffer.len() as u64) as usize;
        if wanted == 0 {
            return Ok(0);
        }
        let from = self.start + self.position;
        self.file.seek(SeekFrom::Start(from))?;
        let count = self.file.read(&mut buffer[..wanted])?;
        for (at, letter) in self.hidden_name.into_iter().flat_map(|at| (at..).zip(*b"free")) {
            if (from..from + count as u64).contains(&at) {
                buffer[(at - from) as usize] = letter;
            }
        }
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl symphonia::core::io::MediaSource for Source {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.size)
    }
}
