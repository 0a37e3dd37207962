//! Moving positions, tempo and pitch with the audio.

use super::{Cue, END_OF_FILE, Loop, Metadata, broadcast};
use std::mem::take;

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
    pub is_flac: bool,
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
        let end = end.min(self.input_frames.unwrap_or(u64::MAX));
        let last = end.checked_sub(1).filter(|last| *last >= start)?;
        let [from, to] = [self.point(start)?, self.point(last)?];
        let (from, to) = (from.min(to), from.max(to));
        // A loop's length is its pitch, so that is rounded, and not each end.
        let length = match self.timing.steady_speed() {
            Some(speed) => ((last + 1 - start) as f64 / speed.abs()).round() as u64,
            None => to + 1 - from,
        };
        let output_frames = |frames| self.timing.output_frames(frames as f64) as u64;
        let room = self.input_frames.map_or(u64::MAX, output_frames);
        let length = length.clamp(1, room.max(1));
        let from = from.min(room.saturating_sub(length));
        Some((from, from + length))
    }
}

impl Metadata {
    /// Returns warnings of what could not follow.
    pub fn follow(&mut self, change: &Change) -> Vec<String> {
        self.sift_tags(change);
        match change.timing.steady_rate().map(f64::abs) {
            Some(rate) => self.transpose(rate),
            None => self.drop_what_needs_one_rate(),
        }
        let mut lost = 0;
        for cue in take(&mut self.cues) {
            let region = change.stretch(cue.frame, cue.frame.saturating_add(cue.length));
            let moved = region.or_else(|| change.point(cue.frame).map(|frame| (frame, frame)));
            if region.is_none() && moved.is_some() && cue.length > 0 {
                let region = format!("the region of cue {}", cue.id);
                self.warn(format!("{region} runs past the output, and became a point"));
            }
            lost += usize::from(moved.is_none());
            self.cues.extend(moved.map(|(frame, end)| Cue { frame, length: end - frame, ..cue }));
        }
        let overrun = change.input_frames.map_or(END_OF_FILE, |frames| frames.saturating_add(2));
        for looped in take(&mut self.loops) {
            let moved = change.stretch(looped.start, looped.end);
            if moved.is_some() && (overrun..END_OF_FILE).contains(&looped.end) {
                self.warn("a loop runs past the end of the input, and was shortened");
            }
            lost += usize::from(moved.is_none());
            self.loops.extend(moved.map(|(start, end)| Loop { start, end, ..looped }));
        }
        self.bext.iter_mut().for_each(|bext| broadcast::follow_bext(bext, change));
        if let Some(ixml) = &mut self.ixml {
            lost += broadcast::follow_ixml(ixml, change, &mut self.warnings);
        }
        if lost > 0 {
            self.warn(format!("cues or loops that lie outside the output were dropped: {lost}"));
        }
        Vec::from_iter(take(&mut self.warnings))
    }

    fn transpose(&mut self, rate: f64) {
        let semitones = 12.0 * rate.log2();
        let key = |key: u8| (f64::from(key) + semitones).round().clamp(0.0, HIGHEST_NOTE) as u8;
        self.tempo = self.tempo.map(|tempo| tempo * rate);
        // Rounding must not leave a whole note a hair flat, which is written as the note below.
        let snap = |note: f64| if (note - note.round()).abs() < 1e-6 { note.round() } else { note };
        self.root_note = self.root_note.map(|note| snap(note + semitones));
        if self.root_note.take_if(|note| !(0.0..=HIGHEST_NOTE).contains(note)).is_some() {
            self.warn("the root note would be outside MIDI's range, and was dropped");
            self.zone = None;
        }
        // A range that runs to an end of the keyboard still does.
        let ends = self.zone.iter_mut().flat_map(|zone| &mut zone[1..3]);
        ends.filter(|end| (1..127).contains(*end)).for_each(|end| *end = key(*end));
        if let Some(acid) = self.acid.as_mut().filter(|acid| acid[0] & HAS_ROOT_NOTE != 0) {
            acid[4] = key(acid[4]);
        }
    }

    fn drop_what_needs_one_rate(&mut self) {
        let dropped = [
            ("loop points", !take(&mut self.loops).is_empty()),
            ("root note", self.root_note.take().is_some() | self.zone.take().is_some()),
            ("tempo", self.tempo.take().is_some() | self.acid.take().is_some()),
        ];
        let names = Vec::from_iter(dropped.iter().filter(|(_, had)| *had).map(|(name, _)| *name));
        if !names.is_empty() {
            self.warn(format!("what cannot follow a curve was dropped: {}", names.join(", ")));
        }
    }
}
