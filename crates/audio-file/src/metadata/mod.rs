//! What a file carries beside its audio: tags, markers, and what a sampler or a recorder adds.

pub mod apple;
mod broadcast;
mod follow;
pub mod id3;
pub mod riff;
mod tags;
pub mod xiph;

pub use follow::{Change, Timing};

use super::fields::position;
use std::collections::{BTreeMap, BTreeSet};

const MIDDLE_C: f64 = 60.0;
const END_OF_FILE: u64 = u64::MAX;

/// A name and a body, as in WAV, AIFF and CAF.
pub type Chunk = ([u8; 4], Vec<u8>);

/// Empty if there is no such chunk.
pub fn body<'a>(chunks: &'a [Chunk], name: &[u8; 4]) -> &'a [u8] {
    chunks.iter().find(|(found, _)| found == name).map_or(&[], |(_, body)| body)
}

#[derive(Default)]
pub struct Metadata {
    /// Each name, as in FLAC, with its values.
    tags: BTreeMap<String, Vec<String>>,
    /// The bytes of each value that came in an old code page. WAV names none, so it keeps them.
    old_spellings: BTreeMap<String, Vec<u8>>,
    /// Of what was lost or guessed. They matter only if this is written out again.
    warnings: BTreeSet<String>,
    cues: Vec<Cue>,
    loops: Vec<Loop>,
    /// The pitch that is heard, as a MIDI note with a fraction.
    root_note: Option<f64>,
    /// A sampler's gain in decibels, lowest and highest key, and lowest and highest velocity.
    zone: Option<[u8; 5]>,
    /// In beats a minute.
    pub tempo: Option<f64>,
    /// The rest of what WAV's `acid` chunk says, in which the tempo is written.
    acid: Option<[u8; 20]>,
    bext: Option<Vec<u8>>,
    ixml: Option<Vec<u8>>,
}

#[derive(Default)]
struct Cue {
    id: u64,
    frame: u64,
    /// A region's, in frames. 0 for a point.
    length: u64,
    /// In the file's own code page, which it does not name.
    label: Vec<u8>,
    note: Vec<u8>,
}

struct Loop {
    id: u64,
    /// As in WAV: forwards, to and fro, or backwards.
    kind: u64,
    start: u64,
    /// The first frame after it, or [`END_OF_FILE`].
    end: u64,
    /// 0 for ever.
    plays: u64,
}

impl Metadata {
    pub fn tags_and_tempo(&self) -> impl Iterator<Item = (String, Vec<String>)> {
        let tempo = self.tempo.map(|tempo| ((tempo * 1e3).round() / 1e3).to_string());
        self.tags.clone().into_iter().chain(tempo.map(|tempo| ("BPM".to_owned(), vec![tempo])))
    }

    pub(crate) fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.insert(warning.into());
    }

    fn add_tempo(&mut self, tempo: f64) {
        self.tempo = self.tempo.or((tempo.is_finite() && tempo > 0.0).then_some(tempo));
    }

    /// Whether it points at frames, which may lie past the end.
    pub fn has_positions(&self) -> bool {
        let has_sync_points = |ixml: &Vec<u8>| position(ixml, b"<SYNC_POINT>").is_some();
        !(self.cues.is_empty() && self.loops.is_empty())
            || self.ixml.as_ref().is_some_and(has_sync_points)
    }

    /// Whether it has more than FLAC's own tags can say.
    pub fn needs_wav_chunks(&self) -> bool {
        let has_chunks = self.acid.is_some() || self.bext.is_some() || self.ixml.is_some();
        has_chunks || self.has_positions() || self.root_note.is_some()
    }
}
