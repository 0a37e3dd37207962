//! The score: what patterns have played, for as far back as a head can go.

use super::spline::REACH_KNOTS;
use super::voice::{Knot, LANES, Sound, Voice};
use crate::input::sound_map::SoundMap;
use crate::input::tape::{KEPT_AFTER_MS, KEPT_BEFORE_MS, LENGTH_MS, Tape, touched};
use crate::units::{LATENCY_FRAMES, SampleRate};
use polyspeed_resample::internals::{Fixed, whole_frames};
use std::collections::VecDeque;
use std::ops::Range;

/// Nearly all of a corner's rounding lies within three of these.
const KNOT_SPACING_MS: f64 = 2.0 / 3.0;
/// Enough for 75 voices a second over the whole tape. With more, the oldest fall silent.
const MAX_VOICES: usize = 2048;
/// A score of levels is read only just behind live.
const LEVELS_LENGTH_MS: f64 = 100.0;

/// A knot for each lane. An array of knots would take a third more memory, for padding.
#[derive(Clone, Copy, Default)]
struct Row {
    lags: [Fixed; LANES],
    levels: [f32; LANES],
}

/// The knots that a voice needs over a stretch of frames.
#[derive(Clone, Copy)]
pub struct Window {
    pub first_knot: i64,
    pub count: i64,
    /// If the lag is a straight line: its first value, and its growth at each knot.
    pub line: Option<(Fixed, Fixed)>,
    /// The level, if it is steady.
    pub level: Option<f32>,
    /// The least and the most that the lag grows from knot to knot.
    pub steps: (Fixed, Fixed),
}

pub struct Score {
    pub sample_rate: SampleRate,
    pub knot_frames: i64,
    /// A ring, by the number of the knot.
    rows: Vec<Row>,
    /// Oldest first, and never empty.
    voices: VecDeque<Voice>,
    /// The frame from which there is only the dry voice.
    dry_from: i64,
    /// Before this frame no head may lead: a voice is itself ahead of live, or is not written that far.
    pub leads_until: i64,
    /// Whether it is written only as far as live, and not as far as the tape.
    pub stops_at_live: bool,
    /// The rows of a held loop move here as they grow old, as its tape does.
    safe: Vec<Row>,
    to_keep: Range<i64>,
    /// Knots before this are only in `safe`.
    oldest_knot: i64,
    /// Where the patterns' result has sound.
    sound: SoundMap,
}

impl Score {
    /// A score as long as the tape, for heads to move over.
    pub fn new(sample_rate: SampleRate) -> Self {
        Self::of_length(sample_rate, LENGTH_MS, KEPT_BEFORE_MS + KEPT_AFTER_MS)
    }

    /// A short score, for Level Pattern.
    pub fn of_levels(sample_rate: SampleRate) -> Self {
        Self::of_length(sample_rate, LEVELS_LENGTH_MS, 0.0)
    }

    fn of_length(sample_rate: SampleRate, length_ms: f64, kept_ms: f64) -> Self {
        let length_frames = sample_rate.frames(length_ms) + sample_rate.look_ahead_frames;
        let knot_frames = sample_rate.frames(KNOT_SPACING_MS);
        let rows = |frames: i64| {
            let count = (frames + 8 * LATENCY_FRAMES as i64) / knot_frames + 32;
            touched::<Row>(count as usize)
        };
        let mut score = Self {
            sample_rate,
            knot_frames,
            rows: rows(length_frames),
            voices: VecDeque::with_capacity(MAX_VOICES),
            dry_from: 0,
            leads_until: 0,
            stops_at_live: false,
            safe: rows(sample_rate.frames(kept_ms)),
            to_keep: 0..0,
            oldest_knot: 0,
            sound: SoundMap::new(sample_rate, length_frames),
        };
        score.reset();
        score
    }

    pub fn reset(&mut self) {
        self.voices.clear();
        self.voices.push_back(Voice::FIRST);
        (self.dry_from, self.oldest_knot) = (i64::MIN, i64::MIN);
        (self.to_keep, self.leads_until) = (0..0, i64::MIN);
        self.sound.clear();
    }

    /// How far from a place the knots that it depends on may lie.
    #[inline(always)]
    pub fn reach_frames(&self) -> i64 {
        REACH_KNOTS * self.knot_frames
    }

    // Writing.

    pub fn newest(&self) -> &Voice {
        &self.voices[self.voices.len() - 1]
    }

    pub fn add_voice(&mut self, voice: Voice, leads: bool) {
        self.leads_until = if leads { i64::MAX } else { self.leads_until.min(voice.full_from()) };
        for older in self.voices.iter_mut().rev().take_while(|it| it.end > voice.start) {
            older.end = older.end.min(voice.full_from() + 1);
            if voice.fade.keeps_attack {
                older.until = older.until.min(voice.start);
            }
        }
        if self.voices.len() == MAX_VOICES {
            let is_kept = |it: &Voice| it.end > self.to_keep.start && it.start < self.to_keep.end;
            let spare = self.voices.iter().take(MAX_VOICES / 2).position(|it| !is_kept(it));
            self.voices.remove(spare.unwrap_or(0));
        }
        self.voices.push_back(voice);
        self.dry_from = if voice.sound == Sound::Dry { voice.full_from() } else { i64::MAX };
    }

    /// The voice with this number, which must be one that is still being written.
    #[inline(always)]
    pub fn voice(&self, number: u64) -> &Voice {
        &self.voices[self.index_of(number)]
    }

    #[inline(always)]
    fn index_of(&self, number: u64) -> usize {
        (self.voices.len() - 1).saturating_sub((self.newest().number - number) as usize)
    }

    #[inline(always)]
    pub fn add_knot(&mut self, number: u64, knot: Knot) {
        let index = self.index_of(number);
        let voice = &mut self.voices[index];
        let place = voice.next_knot.rem_euclid(self.rows.len() as i64) as usize;
        let row = &mut self.rows[place];
        (row.lags[voice.lane], row.levels[voice.lane]) = (knot.lag, knot.level);
        voice.add(knot, self.knot_frames);
    }

    /// Keeps the longest possible loop that ends at `loop_end`.
    pub fn keep(&mut self, loop_end: i64) {
        let margin = 2 * LATENCY_FRAMES as i64 + 2 * REACH_KNOTS * self.knot_frames;
        self.to_keep = loop_end - self.sample_rate.frames(KEPT_BEFORE_MS) - margin
            ..loop_end + self.sample_rate.frames(KEPT_AFTER_MS) + margin;
    }

    /// Call once the tape has recorded these frames.
    #[inline(always)]
    pub fn follow_tape(&mut self, tape: &Tape, frames: Range<i64>) {
        self.rescue(frames.end);
        let real = tape.sound();
        if self.is_dry_from(frames.start) {
            if let Some(first) = real.first_from(frames.start).filter(|first| *first < frames.end) {
                self.sound.add(first..real.end().min(frames.end));
            }
        } else if self.voices_over(frames.clone()).any(|it| self.has_sound(it, &frames, real)) {
            self.sound.add(frames);
        }
    }

    #[inline(always)]
    fn rescue(&mut self, now: i64) {
        if self.to_keep.is_empty() {
            return;
        }
        // It stays clear of the knots that will be written before the next block.
        let oldest = (now + LATENCY_FRAMES as i64) / self.knot_frames + 8 - self.rows.len() as i64;
        let first = self.oldest_knot.max(self.to_keep.start.div_euclid(self.knot_frames));
        let first = first.max(oldest - self.safe.len() as i64);
        for knot in first..oldest.min(self.to_keep.end / self.knot_frames) {
            let place = knot.rem_euclid(self.safe.len() as i64) as usize;
            self.safe[place] = self.rows[knot.rem_euclid(self.rows.len() as i64) as usize];
        }
        self.oldest_knot = oldest;
    }

    #[inline(always)]
    fn has_sound(&self, voice: &Voice, frames: &Range<i64>, tape: &SoundMap) -> bool {
        if voice.last.level == 0.0 {
            return false;
        }
        // The last knot is near enough.
        let lag = whole_frames(voice.last.lag);
        let read = (frames.start - lag).max(voice.since)..(frames.end - lag).min(voice.until);
        let is_filled = voice.fills_gaps && frames.start - lag < voice.since.max(0);
        // What is ahead of live has not been recorded yet, and may have sound.
        lag < 0 || tape.has_sound(read) || (is_filled && tape.has_sound(frames.clone()))
    }

    // Reading.

    pub fn sound(&self) -> &SoundMap {
        &self.sound
    }

    /// Whether the score is just the tape from this frame on.
    #[inline(always)]
    pub fn is_dry_from(&self, frame: i64) -> bool {
        frame >= self.dry_from
    }

    /// The voices that sound in these frames, newest first.
    #[inline(always)]
    pub fn voices_over(&self, frames: Range<i64>) -> impl Iterator<Item = &Voice> {
        let begun = match self.newest().start <= frames.end {
            true => self.voices.len(),
            false => self.voices.partition_point(|voice| voice.start <= frames.end),
        };
        self.voices.range(..begun).rev().take_while(move |voice| voice.end > frames.start + 1)
    }

    /// Whether a pattern's voice that began before `cut` still sounds at `frame`.
    pub fn lingers_past(&self, cut: i64, frame: i64) -> bool {
        let lingers = |voice: &Voice| voice.sound != Sound::Dry && voice.start < cut;
        self.voices_over(frame - 2..frame).any(lingers)
    }

    /// Whether a voice is ahead of live at `frame`, and free to play the tape beyond `cut`.
    pub fn leads_past(&self, cut: i64, frame: i64) -> bool {
        let leads = |voice: &Voice| voice.until > cut && self.near(voice, frame).lag < 0;
        self.voices_over(frame - 1..frame).any(leads)
    }

    pub fn knot_frame(&self, voice: &Voice, knot: i64) -> i64 {
        knot * self.knot_frames + voice.knot_offset
    }

    /// The first knot that a voice needs at a frame.
    #[inline(always)]
    pub fn first_knot(&self, voice: &Voice, frame: i64) -> i64 {
        (frame - voice.knot_offset).div_euclid(self.knot_frames) + 1 - REACH_KNOTS
    }

    #[inline(always)]
    pub fn knot(&self, voice: &Voice, knot: i64) -> Knot {
        if knot >= voice.straight_from {
            return voice.in_line(knot);
        }
        let rows = if knot < self.oldest_knot { &self.safe } else { &self.rows };
        let row = &rows[knot.rem_euclid(rows.len() as i64) as usize];
        Knot { lag: row.lags[voice.lane], level: row.levels[voice.lane] }
    }

    /// A voice at a frame, on the straight line through its nearest knots.
    pub fn near(&self, voice: &Voice, frame: i64) -> Knot {
        let before = self.first_knot(voice, frame.min(voice.end)) + REACH_KNOTS - 1;
        let before = before.min(voice.next_knot - 2);
        let [first, second] = [before, before + 1].map(|knot| self.knot(voice, knot));
        let slope = (second.lag - first.lag) / self.knot_frames;
        Knot { lag: first.lag + slope * (frame - self.knot_frame(voice, before)), ..first }
    }

    /// The knots that a voice needs for any place within these frames, as far as it sounds there.
    #[inline(always)]
    pub fn window(&self, voice: &Voice, frames: Range<i64>) -> Window {
        let newest = voice.next_knot - 1;
        let first_knot = self.first_knot(voice, frames.start.max(voice.start - 1)).min(newest);
        let last_knot = self.first_knot(voice, frames.end.min(voice.end) - 1) + 2 * REACH_KNOTS - 1;
        let count = last_knot.clamp(first_knot, newest) + 1 - first_knot;
        if first_knot >= voice.straight_from {
            let (step, level) = (voice.step, Some(voice.last.level));
            let line = Some((voice.in_line(first_knot).lag, step));
            return Window { first_knot, count, line, level, steps: (step, step) };
        }
        let first = self.knot(voice, first_knot);
        let (mut lag, mut least, mut most) = (first.lag, Fixed::MAX, Fixed::MIN);
        let mut level = Some(first.level);
        for knot in (1..count).map(|index| self.knot(voice, first_knot + index)) {
            let step = knot.lag - std::mem::replace(&mut lag, knot.lag);
            (least, most) = (least.min(step), most.max(step));
            level = level.filter(|level| *level == knot.level);
        }
        let steps = if count > 1 { (least, most) } else { (0, 0) };
        let line = (steps.0 == steps.1).then_some((first.lag, steps.0));
        Window { first_knot, count, line, level, steps }
    }
}
