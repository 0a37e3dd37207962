//! Samples kept on disk, so that memory does not grow with the file.

use anyhow::{Context, Result};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

const FAULT: &str = "cannot keep a temporary file beside the output";

/// It has no name, so it goes however the program ends.
pub struct Spool(File);

impl Spool {
    /// The system's own temporary folder may lie in memory, so the caller chooses one.
    pub fn new(folder: &Path) -> Result<Self> {
        tempfile::tempfile_in(folder).map(Self).context(FAULT)
    }

    pub fn append(&mut self, samples: &[f32]) -> Result<()> {
        self.0.seek(SeekFrom::End(0)).context(FAULT)?;
        self.0.write_all(bytemuck::cast_slice(samples)).context(FAULT)
    }

    /// Appends the samples in `range` to `samples`.
    pub fn read(&mut self, range: Range<u64>, samples: &mut Vec<f32>) -> Result<()> {
        let before = samples.len();
        samples.resize(before + (range.end - range.start) as usize, 0.0);
        self.0.seek(SeekFrom::Start(range.start * size_of::<f32>() as u64)).context(FAULT)?;
        self.0.read_exact(bytemuck::cast_slice_mut(&mut samples[before..])).context(FAULT)
    }
}
