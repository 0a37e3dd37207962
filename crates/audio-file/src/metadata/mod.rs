//! What a file carries beside its audio: tags, markers, and what a sampler or a recorder adds.

pub mod apple;
mod broadcast;
mod follow;
pub mod riff;
pub mod xiph;

pub use follow::{Change, Timing};

use super::fields::position;

/// The tags that are kept, by their names in FLAC and in WAV.
const TAGS: [(&str, &[u8; 4]); 7] = [
    ("TITLE", b"INAM"),
    ("ARTIST", b"IART"),
    ("ALBUM", b"IPRD"),
    ("DATE", b"ICRD"),
    ("GENRE", b"IGNR"),
    ("COMMENT", b"ICMT"),
    ("COPYRIGHT", b"ICOP"),
];
const MIDDLE_C: f64 = 60.0;
const END_OF_FILE: u64 = u64::MAX;

/// A name and a body, as in WAV, AIFF and CAF.
pub type Chunk = ([u8; 4], Vec<u8>);

#[derive(Default)]
pub struct Metadata {
    /// Each with its name in FLAC.
    tags: Vec<(&'static str, String)>,
    /// A WAV's tags as it spelled them, in a code page that it does not name.
    wav_spellings: Vec<Vec<u8>>,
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
    /// Takes a tag by its name in FLAC, unless it has one of that name already.
    pub fn add_tag(&mut self, name: &str, value: &str) {
        if name.eq_ignore_ascii_case("BPM") {
            return self.add_tempo(value.trim().replace(',', ".").parse().unwrap_or(0.0));
        }
        if let Some((name, _)) = TAGS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))
            && !value.is_empty()
            && self.tags.iter().all(|(kept, _)| kept != name)
        {
            self.tags.push((name, value.to_owned()));
        }
    }

    /// As [`Self::add_tag`], for tags from one place, where a name may repeat: a duet has two artists.
    pub fn add_tags(&mut self, tags: &[(String, String)]) {
        for name in TAGS.map(|(name, _)| name) {
            let named = tags
                .iter()
                .filter(|(found, value)| found.eq_ignore_ascii_case(name) && !value.is_empty());
            let mut values: Vec<&str> = named.map(|(_, value)| value.as_str()).collect();
            values.dedup();
            self.add_tag(name, &values.join("; "));
        }
        tags.iter().for_each(|(name, value)| self.add_tag(name, value));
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
        !(self.cues.is_empty() && self.loops.is_empty())
            || self.root_note.is_some()
            || self.acid.is_some()
            || self.bext.is_some()
            || self.ixml.is_some()
    }
}
