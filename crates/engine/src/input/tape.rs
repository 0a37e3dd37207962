//! The tape: raw input, which nothing about a kernel has touched, so that a switch is heard at once.

use super::sound_map::SoundMap;
use super::visible::Visible;
use crate::loop_audio::LoopAudio;
use crate::units::{LATENCY_FRAMES, SampleRate};
use polyspeed_resample::internals::{BLOCK, Excerpt, Frame, Recording, SILENCE, overlap, simd};
use std::ops::Range;
use std::sync::Arc;

/// Max Lag, Delay and the deepest Wow together.
pub const REACH_MS: f64 = 19_000.0;
/// The longest loop, with room for its seam at both ends.
pub const KEPT_BEFORE_MS: f64 = 8200.0;
pub const KEPT_AFTER_MS: f64 = 150.0;
/// The tape is long enough for a head at its furthest to hold a loop. A pattern may use all of it.
pub const LENGTH_MS: f64 = REACH_MS + KEPT_BEFORE_MS;
/// The largest lag that a pattern can have. Over the next `PATTERN_FADE_MS` it falls silent.
pub const PATTERN_REACH_MS: f64 = 16_000.0;
pub const PATTERN_FADE_MS: f64 = 100.0;
/// A held loop and its pattern's lag together. Any more would not fit in an instance's memory.
const KEPT_FOR_PATTERNS_MS: f64 = 20_000.0;
/// A head that comes this near to the far end of the tape has time to fade out.
const RUN_OUT_MS: f64 = 150.0;
/// Filters read this far past a head, at any sample rate.
const MARGIN_FRAMES: i64 = 2 * LATENCY_FRAMES as i64;
/// −300 dB. Anything fainter would turn denormal, and slow, inside the filters. It counts as
/// silence, and only an exact copy passes it on.
pub const QUIETEST: f32 = 1e-15;

/// Where loops from outside lie: long before the first frame that is recorded. There are two places,
/// so that one loop can fade out while the next fades in.
const GUEST_STARTS: [i64; 2] = [-1 << 30, -1 << 29];
const GUESTS_END: i64 = -1 << 28;

/// A vector with every page touched, or the audio thread would wait for the system to map them.
pub fn touched<T: Copy + Default>(count: usize) -> Vec<T> {
    let mut items = vec![T::default(); count];
    std::hint::black_box(&mut items).fill(T::default());
    items
}

struct Ring(Vec<Frame>);

impl Ring {
    fn new(frames: i64) -> Self {
        Self(touched(frames as usize))
    }

    fn len(&self) -> i64 {
        self.0.len() as i64
    }

    /// Where `count` frames begin, and how many of them come before the ring wraps.
    fn locate(&self, start: i64, count: usize) -> (usize, usize) {
        let index = start.rem_euclid(self.len()) as usize;
        (index, count.min(self.0.len() - index))
    }

    fn write(&mut self, start: i64, frames: &[Frame]) {
        let (index, before_wrap) = self.locate(start, frames.len());
        let (first, rest) = frames.split_at(before_wrap);
        self.0[index..][..before_wrap].copy_from_slice(first);
        if !rest.is_empty() {
            self.0[..rest.len()].copy_from_slice(rest);
        }
        // With many instances the tape is never in the cache, and the next block will be written here.
        simd::prefetch(&self.0[index + before_wrap..]);
    }

    fn read(&self, start: i64, out: &mut [Frame]) {
        let (index, before_wrap) = self.locate(start, out.len());
        let (first, rest) = out.split_at_mut(before_wrap);
        first.copy_from_slice(&self.0[index..][..before_wrap]);
        rest.copy_from_slice(&self.0[..rest.len()]);
    }
}

pub struct Tape {
    ring: Ring,
    /// Frames since the last reset. Nothing older is ever read, so a reset need not erase.
    written: i64,
    sound: SoundMap,
    /// The blocks with a sample that is neither zero nor sound.
    faint: SoundMap,
    /// A held loop moves here a block at a time, just before the ring overwrites it.
    safe: Ring,
    to_keep: Range<i64>,
    kept: Range<i64>,
    kept_after: i64,
    /// The oldest frame that was there to be kept.
    kept_from: i64,
    run_out_frames: i64,
    /// Loops from a project or a file. Whoever gave them keeps a clone, so that none is freed here.
    guests: [Option<Arc<LoopAudio>>; 2],
    newest_guest: usize,
    /// Whether the heads have yet to take up the newest guest.
    pub has_new_guest: bool,
    /// Whether only the left channel is played.
    pub is_mono: bool,
}

impl Tape {
    pub fn new(sample_rate: SampleRate) -> Self {
        let kept_after = sample_rate.frames(KEPT_AFTER_MS) + MARGIN_FRAMES;
        let kept_before = sample_rate.frames(KEPT_BEFORE_MS) + MARGIN_FRAMES;
        let ring_frames = sample_rate.frames(REACH_MS)
            + sample_rate.look_ahead_frames
            + kept_before
            + 2 * MARGIN_FRAMES;
        Self {
            ring: Ring::new(ring_frames),
            written: 0,
            sound: SoundMap::new(sample_rate, ring_frames),
            faint: SoundMap::new(sample_rate, ring_frames),
            safe: Ring::new(
                sample_rate.frames(KEPT_FOR_PATTERNS_MS + RUN_OUT_MS) + MARGIN_FRAMES + kept_after,
            ),
            to_keep: 0..0,
            kept: 0..0,
            kept_after,
            kept_from: 0,
            run_out_frames: sample_rate.frames(RUN_OUT_MS),
            guests: [None, None],
            newest_guest: 0,
            has_new_guest: false,
            is_mono: false,
        }
    }

    pub fn reset(&mut self) {
        (self.written, self.to_keep, self.kept) = (0, 0..0, 0..0);
        (self.guests, self.has_new_guest) = ([None, None], false);
        self.sound.clear();
        self.faint.clear();
    }

    pub fn add_guest(&mut self, audio: Arc<LoopAudio>) {
        self.newest_guest ^= 1;
        (self.guests[self.newest_guest], self.has_new_guest) = (Some(audio), true);
    }

    /// The loop that was added since the last call, if any, and its first frame.
    pub fn take_new_guest(&mut self) -> Option<(&LoopAudio, i64)> {
        let audio = self.guests[self.newest_guest].as_deref()?;
        std::mem::take(&mut self.has_new_guest).then_some((audio, GUEST_STARTS[self.newest_guest]))
    }

    pub fn is_guest(frame: i64) -> bool {
        frame < GUESTS_END
    }

    pub fn written(&self) -> i64 {
        self.written
    }

    pub fn sound(&self) -> &SoundMap {
        &self.sound
    }

    /// Appends at most [`BLOCK`] frames.
    #[inline(always)]
    pub fn record(&mut self, frames: &[Frame]) {
        let end = self.written + frames.len() as i64;
        self.rescue(self.written - self.ring.len()..end - self.ring.len());
        self.ring.write(self.written, frames);
        // A float's bits are in the order of its size, and integers vectorise better.
        let sizes = frames.as_flattened().iter().map(|sample| sample.abs().to_bits());
        let (least, most) = sizes.fold((u32::MAX, 0), |(least, most), size| {
            (size.wrapping_sub(1).min(least), size.max(most))
        });
        if most >= QUIETEST.to_bits() {
            let sounds = |frame: &Frame| frame.iter().any(|sample| sample.abs() >= QUIETEST);
            let lead_in = frames.iter().position(sounds).unwrap_or(0);
            let run_out = frames.iter().rev().position(sounds).unwrap_or(0);
            self.sound.add(self.written + lead_in as i64..end - run_out as i64);
        }
        if least < QUIETEST.to_bits() - 1 {
            self.faint.add(self.written..end);
        }
        self.written = end;
    }

    /// Keeps the longest possible loop that ends at `loop_end`, and what a pattern plays in
    /// it, however long the tape runs on.
    pub fn keep(&mut self, loop_end: i64) {
        let end = loop_end + self.kept_after;
        if end != self.to_keep.end {
            self.kept_from = (end - self.safe.len()).max(self.written - self.ring.len());
        }
        self.to_keep = (end - self.safe.len()).max(0)..end;
    }

    /// The frame before which a live or a held head must fade out, as the tape soon ends.
    pub fn oldest_for(&self, is_held: bool) -> i64 {
        self.run_out_frames + if is_held { self.kept_from } else { self.written - self.ring.len() }
    }

    fn rescue(&mut self, doomed: Range<i64>) {
        let frames = doomed.start.max(self.to_keep.start)..doomed.end.min(self.to_keep.end);
        if frames.is_empty() {
            return;
        }
        let block = &mut [SILENCE; BLOCK][..(frames.end - frames.start) as usize];
        self.ring.read(frames.start, block);
        self.safe.write(frames.start, block);
        let start = if self.kept.end == frames.start { self.kept.start } else { frames.start };
        self.kept = start.max(frames.end - self.safe.len())..frames.end;
    }

    /// The tape with all but `visible` silenced.
    pub fn view(&self, visible: Visible) -> View<'_> {
        View { tape: self, visible }
    }
}

pub struct View<'a> {
    tape: &'a Tape,
    visible: Visible,
}

impl<'a> View<'a> {
    fn clip(&self, frames: Range<i64>) -> Range<i64> {
        frames.start.max(self.visible.start)..frames.end.min(self.visible.end)
    }

    fn on_ring(&self) -> Range<i64> {
        self.clip((self.tape.written - self.tape.ring.len()).max(0)..self.tape.written)
    }

    #[inline(always)]
    fn piece(&self, start: i64, count: usize, spare: usize) -> Option<&'a [Frame]> {
        let (ring, on_ring) = (&self.tape.ring, self.on_ring());
        let (index, _) = ring.locate(start, count);
        // The head most likely moves on into what follows.
        simd::prefetch(ring.0.get(index + count..).unwrap_or_default());
        ring.0[index..].get(..count + spare).filter(|_| {
            start >= on_ring.start.max(self.visible.full_from)
                && start + count as i64 <= on_ring.end
        })
    }

    /// As [`Recording::borrow`], for as long as the tape lives.
    #[inline(always)]
    pub fn borrow_from_tape(&self, start: i64, count: usize, spare: usize) -> Option<&'a [Frame]> {
        self.piece(start, count, spare)
            .filter(|_| !self.tape.faint.has_sound(start..start + count as i64))
    }

    /// As [`Recording::copy`], with even the faintest samples.
    pub fn copy_exactly(&self, start: i64, out: &mut [Frame]) {
        let tape = self.tape;
        if let Some(frames) = self.piece(start, out.len(), 0) {
            return out.copy_from_slice(frames);
        }
        let place = usize::from(start >= GUEST_STARTS[0].midpoint(GUEST_STARTS[1]));
        if let Some(guest) = tape.guests[place].as_ref().filter(|_| Tape::is_guest(start)) {
            return Excerpt { start: GUEST_STARTS[place], frames: &guest.frames }.copy(start, out);
        }
        out.fill(SILENCE);
        for (ring, frames) in
            [(&tape.safe, self.clip(tape.kept.clone())), (&tape.ring, self.on_ring())]
        {
            let (first, part) = overlap(start, out, frames);
            ring.read(first, part);
        }
        self.visible.fade_in(start, out);
    }
}

impl Recording for View<'_> {
    fn borrow(&self, start: i64, count: usize, spare: usize) -> Option<&[Frame]> {
        self.borrow_from_tape(start, count, spare)
    }

    fn copy(&self, start: i64, out: &mut [Frame]) {
        self.copy_exactly(start, out);
        for sample in out.as_flattened_mut() {
            *sample = if sample.abs() < QUIETEST { 0.0 } else { *sample };
        }
    }

    fn is_mono(&self) -> bool {
        self.tape.is_mono
    }

    fn is_silent(&self, frames: Range<i64>) -> bool {
        (frames.start >= self.tape.sound.end().min(self.visible.end)
            && !Tape::is_guest(frames.start))
            || frames.end <= self.visible.start
    }
}
