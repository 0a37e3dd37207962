//! Holds cues back for the length of Look Ahead.
//!
//! Four seconds of whole cues would not fit in memory, so only what changes from one to the next is
//! kept. If even that is too much, changes are merged: automation is then coarser, but it always
//! arrives at its last value.

use super::cue::{Cause, Cue, Cut, Signals};
use crate::settings::{FIELDS, FieldValue, Settings};
use std::collections::VecDeque;

/// The fewest frames between cues once the queue is half full, and once it is three quarters full.
/// The last quarter has room for every field to change at that spacing.
const SPACINGS: [i64; 2] = [16, 4 * MOST_ENTRIES as i64];
/// The most entries that one cue takes: its frame, every field, and six signals.
const MOST_ENTRIES: usize = 1 + FIELDS + 6;

#[derive(Clone, Copy)]
enum Entry {
    /// Begins a cue.
    Frame(i64),
    Field(FieldValue),
    ToLive,
    Line(i64),
    Cut(Cause, bool, i64),
    Struck,
    NewKernels,
    Rewind,
}

pub struct DelayedCues {
    entries: VecDeque<Entry>,
    /// The settings of the newest cue in the queue, with its frame.
    newest: (Settings, i64),
    /// The settings of the last cue that was taken out.
    taken: Settings,
    /// A cue that is waiting for room in the queue. Later ones are merged into it.
    postponed: Option<Cue>,
}

impl DelayedCues {
    pub fn new(delay_frames: i64) -> Self {
        let room = if delay_frames > 0 { delay_frames as usize + 64 * MOST_ENTRIES } else { 0 };
        let mut entries = VecDeque::with_capacity(room);
        // Touch every page now, or the audio thread would wait for the system to map them.
        entries.resize(room, Entry::ToLive);
        std::hint::black_box(&mut entries).clear();
        let settings = Settings::default();
        Self { entries, newest: (settings, i64::MIN / 2), taken: settings, postponed: None }
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        (self.newest, self.postponed) = ((self.taken, i64::MIN / 2), None);
    }

    /// `frame` is later than that of any cue before.
    pub fn push(&mut self, frame: i64, cue: &Cue) {
        let signals = self.postponed.map_or(cue.signals, |it| it.signals.then(cue.signals));
        self.postponed = Some(Cue { signals, ..*cue });
        self.admit(frame);
    }

    /// Takes in a cue that was postponed, at `frame`, if there is room for it now.
    #[inline(always)]
    pub fn admit(&mut self, frame: i64) {
        let (used, room) = (self.entries.len(), self.entries.capacity());
        let spacing = match 4 * used / room.max(1) {
            ..2 => 1,
            2 => SPACINGS[0],
            _ => SPACINGS[1],
        };
        let fits = frame - self.newest.1 >= spacing && used + MOST_ENTRIES <= room;
        let Some(Cue { settings, signals }) = self.postponed.take_if(|_| fits) else { return };
        self.entries.push_back(Entry::Frame(frame));
        settings
            .each_change_from(&self.newest.0, |value| self.entries.push_back(Entry::Field(value)));
        let Signals { to_live, line, cut, is_struck, new_kernels, rewinds_loop } = signals;
        let entries = [
            to_live.then_some(Entry::ToLive),
            line.map(Entry::Line),
            cut.map(|cut| Entry::Cut(cut.cause, cut.is_after_silence, cut.fade_frames)),
            is_struck.then_some(Entry::Struck),
            new_kernels.then_some(Entry::NewKernels),
            rewinds_loop.then_some(Entry::Rewind),
        ];
        self.entries.extend(entries.into_iter().flatten());
        self.newest = (settings, frame);
    }

    /// The oldest cue and its frame, if that is before `end`.
    #[inline(always)]
    pub fn pop_before(&mut self, end: i64) -> Option<(i64, Cue)> {
        let is_due = |entry: &mut Entry| matches!(entry, Entry::Frame(frame) if *frame < end);
        let Entry::Frame(frame) = self.entries.pop_front_if(is_due)? else { return None };
        let mut signals = Signals::default();
        while let Some(entry) = self.entries.pop_front_if(|it| !matches!(it, Entry::Frame(_))) {
            match entry {
                Entry::Frame(_) => {}
                Entry::Field(value) => self.taken.put(value),
                Entry::ToLive => signals.to_live = true,
                Entry::Line(line) => signals.line = Some(line),
                Entry::Cut(cause, is_after_silence, fade_frames) => {
                    signals.cut = Some(Cut { cause, is_after_silence, fade_frames });
                }
                Entry::Struck => signals.is_struck = true,
                Entry::NewKernels => signals.new_kernels = true,
                Entry::Rewind => signals.rewinds_loop = true,
            }
        }
        Some((frame, Cue { settings: self.taken, signals }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The cues that come out, when `change` is made at every `spacing` frames for twice the delay.
    fn through(spacing: usize, change: impl Fn(&mut Settings, f64)) -> Vec<(i64, Cue)> {
        const DELAY: i64 = 48_000;
        let (mut queue, mut out) = (DelayedCues::new(DELAY), Vec::new());
        let room = queue.entries.capacity();
        for frame in 0..4 * DELAY {
            if frame <= 2 * DELAY && (frame as usize).is_multiple_of(spacing) {
                let mut settings = Settings::default();
                change(&mut settings, frame as f64);
                queue.push(frame, &Cue { settings, signals: Signals::default() });
            } else {
                queue.admit(frame);
            }
            out.extend(queue.pop_before(frame - DELAY));
        }
        assert_eq!(queue.entries.capacity(), room);
        out
    }

    #[test]
    fn a_lane_with_a_point_at_every_fourth_frame_comes_out_as_it_went_in() {
        let out = through(4, |settings, value| settings.rate = value);
        assert_eq!(out.len(), 24_001);
        assert!(out.iter().all(|(frame, cue)| cue.settings.rate == *frame as f64));
    }

    #[test]
    fn more_than_fits_is_thinned_evenly_and_ends_on_its_last_value() {
        let out = through(1, |it, value| {
            [it.rate, it.delay_ms, it.wow_cents, it.mix_percent] = [value; 4]
        });
        assert!(out.windows(2).all(|pair| pair[1].0 - pair[0].0 <= SPACINGS[1]));
        assert_eq!(out[out.len() - 1].1.settings.wow_cents, 96_000.0);
    }
}
