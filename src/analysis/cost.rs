//! Timing a slot: the engine's own reading code, on a scrap of noise.

use crate::Slot;
use crate::design::band::TOP_SPEED;
use crate::resample::read::anti_alias::Decimator;
use crate::resample::read::{Path, Reader, Reads, Route};
use crate::resample::recording::Excerpt;
use crate::resample::simd;
use crate::resample::units::{BLOCK, Frame, SILENCE, fixed};
use std::hint::black_box;
use std::time::Instant;

const TAPE_FRAMES: usize = 1024;
const TIMED_BLOCKS: usize = 2;

pub struct Stopwatch {
    tape: Vec<Frame>,
    reader: Reader,
    decimator: Decimator,
    reads: Box<Reads>,
}

impl Stopwatch {
    pub fn new() -> Self {
        let level = simd::chosen_level();
        let mut random = fastrand::Rng::with_seed(1);
        Self {
            tape: (0..TAPE_FRAMES).map(|_| [random.f32() - 0.5, random.f32() - 0.5]).collect(),
            reader: Reader::new(level, TOP_SPEED),
            decimator: Decimator::new(level),
            reads: Box::new(Reads::SILENT),
        }
    }

    /// One timing of a stereo read. Real-time safe, and over in microseconds.
    pub fn ns_per_frame(&mut self, slot: Slot, speed: f64, route: Route) -> f32 {
        let path = Path::steady(
            TAPE_FRAMES as i64 / 2,
            fixed(0.3),
            fixed(speed.clamp(-TOP_SPEED, TOP_SPEED)),
        );
        let mut play_block = || {
            self.reader.read(
                &Excerpt { start: 0, frames: &self.tape },
                black_box(&path),
                slot,
                route,
                &mut self.reads,
            );
            if route != Route::Direct {
                self.decimator.add_to(&self.reads, BLOCK, black_box(&mut [SILENCE; BLOCK]));
            }
            black_box(&self.reads);
        };
        // An untimed block first, or the slot that is not playing would pay for its cold cache.
        play_block();
        let start = Instant::now();
        (0..TIMED_BLOCKS).for_each(|_| play_block());
        start.elapsed().as_nanos() as f32 / (TIMED_BLOCKS * BLOCK) as f32
    }
}
