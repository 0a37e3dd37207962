//! Moving positions, tempo and pitch with the audio.

use super::{END_OF_FILE, Metadata, broadcast};

const HIGHEST_NOTE: f64 = 127.0;
/// In `acid`'s first byte.
const HAS_ROOT_NOTE: u8 = 2;

/// When each frame of the input is heard in the output.
pub trait Timing {
    /// The input's and the output's, in hertz.
    fn sample_rates(&self) -> (f64, f64);
    /// As a multiple of normal speed, if that never changes. Negative is backwards.
    fn steady_rate(&self) -> Option<f64>;
    /// The same, in input frames for each output frame.
    fn steady_speed(&self) -> Option<f64>;
    /// The length of the output for an input this long.
    fn output_frames(&self, input_frames: f64) -> f64;
    /// When this frame is first heard, if it is before the output ends.
    fn output_frame_of(&self, frame: f64, input_frames: f64) -> Option<f64>;
}

/// What a render does to a file.
pub struct Change<'a> {
    pub timing: &'a dyn Timing,
    /// Known if the head starts at the end, or if there are positions to move.
    pub input_frames: Option<u64>,
    pub keeps_level: bool,
    pub bits: u32,
}

impl Change<'_> {
    /// Where a frame is first heard, if it ever is.
    pub(super) fn point(&self, frame: u64) -> Option<u64> {
        let input_frames = self.input_frames.map_or(f64::INFINITY, |frames| frames as f64);
        let heard = self.timing.output_frame_of(frame as f64, input_frames)?;
        Some(heard.round() as u64).filter(|heard| *heard <= u32::MAX.into())
    }

    /// The start and end of a stretch, if it is all heard.
    pub(super) fn stretch(&self, start: u64, end: u64) -> Option<(u64, u64)> {
        // Some programs give a loop's end as the frame after it, which may be past the file.
        let last = end
            .min(self.input_frames.unwrap_or(u64::MAX))
            .checked_sub(1)
            .filter(|last| *last >= start)?;
        let [from, to] = [self.point(start)?, self.point(last)?];
        let (from, to) = (from.min(to), from.max(to));
        // A loop's length is its pitch, so that is rounded, and not each end.
        let length = match self.timing.steady_speed() {
            Some(speed) => ((last + 1 - start) as f64 / speed.abs()).round() as u64,
            None => to + 1 - from,
        };
        let room = self
            .input_frames
            .map_or(u64::MAX, |frames| self.timing.output_frames(frames as f64) as u64);
        let length = length.clamp(1, room.max(1));
        let from = from.min(room.saturating_sub(length));
        Some((from, from + length))
    }
}

impl Metadata {
    /// Returns warnings of what could not follow.
    pub fn follow(&mut self, change: &Change) -> Vec<String> {
        let mut warnings = Vec::new();
        let rate = change.timing.steady_rate().map(f64::abs);
        match rate {
            Some(rate) => self.transpose(rate, &mut warnings),
            None => self.drop_what_needs_one_rate(&mut warnings),
        }
        let markers = self.cues.len() + self.loops.len();
        self.cues.retain_mut(|cue| {
            let region = change.stretch(cue.frame, cue.frame.saturating_add(cue.length));
            let moved = region.or_else(|| change.point(cue.frame).map(|frame| (frame, frame)));
            if region.is_none() && moved.is_some() && cue.length > 0 {
                warnings.push(format!(
                    "the region of cue {} runs past the output, and became a point",
                    cue.id
                ));
            }
            moved.map(|(start, end)| (cue.frame, cue.length) = (start, end - start)).is_some()
        });
        self.loops.retain_mut(|looped| {
            let moved = change.stretch(looped.start, looped.end);
            let overruns =
                change.input_frames.is_some_and(|frames| looped.end > frames.saturating_add(1));
            if moved.is_some() && overruns && looped.end != END_OF_FILE {
                warnings
                    .push("a loop runs past the end of the input, and was shortened".to_owned());
            }
            moved.map(|ends| (looped.start, looped.end) = ends).is_some()
        });
        let mut lost = markers - self.cues.len() - self.loops.len();
        if let Some(bext) = &mut self.bext {
            broadcast::follow_bext(bext, change);
        }
        if let Some(ixml) = &mut self.ixml {
            lost += broadcast::follow_ixml(ixml, change, &mut warnings);
        }
        if lost > 0 {
            warnings
                .push(format!("cues or loops that lie outside the output were dropped: {lost}"));
        }
        warnings
    }

    fn transpose(&mut self, rate: f64, warnings: &mut Vec<String>) {
        let semitones = 12.0 * rate.log2();
        let key = |key: u8| (f64::from(key) + semitones).round().clamp(0.0, HIGHEST_NOTE) as u8;
        self.tempo = self.tempo.map(|tempo| tempo * rate);
        self.root_note = self.root_note.map(|note| note + semitones);
        // Rounding must not leave a whole note a hair flat, which is written as the note below.
        if let Some(note) =
            self.root_note.as_mut().filter(|note| (**note - note.round()).abs() < 1e-6)
        {
            *note = note.round();
        }
        if self.root_note.take_if(|note| !(0.0..=HIGHEST_NOTE).contains(note)).is_some() {
            warnings
                .push("the root note would be outside MIDI's range, and was dropped".to_owned());
            self.zone = None;
        }
        // A range that runs to an end of the keyboard still does.
        for end in self
            .zone
            .iter_mut()
            .flat_map(|zone| &mut zone[1..3])
            .filter(|end| (1..127).contains(*end))
        {
            *end = key(*end);
        }
        if let Some(acid) = self.acid.as_mut().filter(|acid| acid[0] & HAS_ROOT_NOTE != 0) {
            acid[4] = key(acid[4]);
        }
    }

    fn drop_what_needs_one_rate(&mut self, warnings: &mut Vec<String>) {
        let dropped = [
            ("loop points", !std::mem::take(&mut self.loops).is_empty()),
            ("root note", self.root_note.take().is_some() | self.zone.take().is_some()),
            ("tempo", self.tempo.take().is_some() | self.acid.take().is_some()),
        ];
        let names: Vec<&str> =
            dropped.iter().filter(|(_, had)| *had).map(|(name, _)| *name).collect();
        if !names.is_empty() {
            warnings.push(format!("what cannot follow a curve was dropped: {}", names.join(", ")));
        }
    }
}
