//! The track, the sidechain and the output, on their way from the audio thread to Align. Unless
//! Align is in use, this takes no memory, and the audio thread does none of the work.

use super::try_lock::TryLock;
use polyspeed_engine::internals::sanitised;
use rtrb::chunks::WriteChunk;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::MutexGuard;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// 340 ms at 192 kHz, and eight of the longest blocks that hosts use.
const CAPACITY_FRAMES: usize = 1 << 16;

/// One frame of each, in mono, as they were in one call from the host.
#[derive(Clone, Copy, Default)]
pub struct Tapped {
    pub track: f32,
    pub sidechain: f32,
    pub output: f32,
}

/// How the frames lie in time. A change means that they do not join up with those before.
#[derive(Clone, Copy, PartialEq)]
pub struct Timing {
    pub latency_frames: usize,
    /// Whether the host sends the sidechain in time with the output, and not with the track.
    pub is_sidechain_late: bool,
    breaks: usize,
}

pub struct Tap {
    /// Written by the editor, so that the audio thread need not try the lock in vain.
    is_open: AtomicBool,
    /// The editor makes the ring and frees it, and holds this lock only to do that.
    ring: TryLock<Option<Producer<Tapped>>>,
    /// Written by the main thread, when the engine starts.
    latency_frames: AtomicUsize,
    is_sidechain_late: AtomicBool,
    /// Counts those starts, and the blocks for which there was no room.
    breaks: AtomicUsize,
}

impl Default for Tap {
    fn default() -> Self {
        let (is_open, latency_frames, is_sidechain_late, breaks) = Default::default();
        Self { is_open, ring: TryLock::new(None), latency_frames, is_sidechain_late, breaks }
    }
}

impl Tap {
    pub fn restart(&self, latency_frames: usize, is_sidechain_late: bool) {
        self.latency_frames.store(latency_frames, Relaxed);
        self.is_sidechain_late.store(is_sidechain_late, Relaxed);
        self.breaks.fetch_add(1, Relaxed);
    }

    pub fn timing(&self) -> Timing {
        Timing {
            latency_frames: self.latency_frames.load(Relaxed),
            is_sidechain_late: self.is_sidechain_late.load(Relaxed),
            breaks: self.breaks.load(Relaxed),
        }
    }

    pub fn open(&self) -> Consumer<Tapped> {
        let (mut producer, mut consumer) = RingBuffer::new(CAPACITY_FRAMES);
        // Going round once maps its memory, which the audio thread would otherwise wait for.
        producer.write_chunk(CAPACITY_FRAMES).into_iter().for_each(WriteChunk::commit_all);
        consumer.read_chunk(CAPACITY_FRAMES).into_iter().for_each(|chunk| chunk.commit_all());
        *self.ring.wait() = Some(producer);
        self.is_open.store(true, Relaxed);
        consumer
    }

    pub fn close(&self) {
        self.is_open.store(false, Relaxed);
        *self.ring.wait() = None;
    }

    /// For the audio thread, while the tap is open.
    pub fn feed(&self) -> Option<Feed<'_>> {
        let ring = self.is_open.load(Relaxed).then(|| self.ring.try_lock()).flatten()?;
        Some(Feed { ring, breaks: &self.breaks })
    }
}

pub struct Feed<'a> {
    ring: MutexGuard<'a, Option<Producer<Tapped>>>,
    breaks: &'a AtomicUsize,
}

impl Feed<'_> {
    /// Call before the track is processed in place.
    pub fn begin(
        &mut self,
        track: [&[f32]; 2],
        sidechain: Option<[&[f32]; 2]>,
    ) -> Option<Block<'_>> {
        let Ok(chunk) = self.ring.as_mut()?.write_chunk(track[0].len()) else {
            self.breaks.fetch_add(1, Relaxed);
            return None;
        };
        let mut block = Block(chunk);
        block.fill(track, |frame| &mut frame.track);
        sidechain.into_iter().for_each(|it| block.fill(it, |frame| &mut frame.sidechain));
        Some(block)
    }
}

/// A block that lacks only its output.
pub struct Block<'a>(WriteChunk<'a, Tapped>);

impl Block<'_> {
    pub fn finish(mut self, output: [&[f32]; 2]) {
        self.fill(output, |frame| &mut frame.output);
        self.0.commit_all();
    }

    fn fill(&mut self, [left, right]: [&[f32]; 2], place: impl Fn(&mut Tapped) -> &mut f32) {
        let (first, second) = self.0.as_mut_slices();
        for (frame, (left, right)) in first.iter_mut().chain(second).zip(left.iter().zip(right)) {
            *place(frame) = sanitised(0.5 * (left + right));
        }
    }
}
