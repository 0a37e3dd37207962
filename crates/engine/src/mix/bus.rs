//! Where the reads of all heads meet, so that crossfades share one anti-alias filter.

use crate::control::gains::{FULL, Gains};
use fearless_simd::{Level, dispatch};
use polyspeed_resample::internals::{
    BLOCK, DECIMATOR_REACH, Decimator, DelayLine, Frame, Reads, Route, SILENCE,
};

/// The sum of the reads on one route, during one block.
struct Inlet {
    sum: Reads,
    fed: bool,
    /// Until all that was fed has come out. After that, the route costs nothing.
    busy_frames: usize,
}

impl Inlet {
    const IDLE: Self = Self { sum: Reads::SILENT, fed: false, busy_frames: 0 };

    fn take(&mut self, count: usize, memory_frames: usize) -> Option<&Reads> {
        if std::mem::take(&mut self.fed) {
            self.busy_frames = memory_frames;
        } else if self.busy_frames > 0 {
            self.busy_frames = self.busy_frames.saturating_sub(count);
            self.sum = Reads::SILENT;
        } else {
            return None;
        }
        Some(&self.sum)
    }
}

pub struct Bus {
    level: Level,
    direct: Inlet,
    /// Delays the direct route as long as the filter delays the other.
    delay: DelayLine,
    anti_aliased: Inlet,
    decimator: Decimator,
    out: [Frame; BLOCK],
}

impl Bus {
    pub fn new(level: Level) -> Self {
        Self {
            level,
            direct: Inlet::IDLE,
            delay: DelayLine::new(DECIMATOR_REACH),
            anti_aliased: Inlet::IDLE,
            decimator: Decimator::new(level),
            out: [SILENCE; BLOCK],
        }
    }

    pub fn reset(&mut self) {
        (self.direct, self.anti_aliased) = (Inlet::IDLE, Inlet::IDLE);
        self.delay.clear();
        self.decimator.clear();
    }

    /// Adds what `read` makes, if it returns true. No gains means unity.
    pub fn feed(
        &mut self,
        route: Route,
        gains: Option<&Gains>,
        scratch: &mut Reads,
        read: impl FnOnce(&mut Reads) -> bool,
    ) {
        let (inlet, phases) = match route {
            Route::Direct => (&mut self.direct, 1),
            Route::AntiAliased(_) => (&mut self.anti_aliased, 2),
        };
        if gains.is_none() && !inlet.fed {
            inlet.fed = read(&mut inlet.sum);
        } else if read(scratch) {
            if !std::mem::replace(&mut inlet.fed, true) {
                inlet.sum = Reads::SILENT;
            }
            let gains = gains.unwrap_or(&FULL);
            dispatch!(self.level, _ => add_scaled(&mut inlet.sum, scratch, gains, phases));
        }
    }

    /// Ends a block of `count` frames, and returns it unless it is silent.
    pub fn finish(&mut self, count: usize, is_mono: bool) -> Option<&[Frame; BLOCK]> {
        let direct = self.direct.take(count, DECIMATOR_REACH).map(|reads| {
            self.delay.next_block().copy_from_slice(&reads.0[0]);
            self.delay.advance(count)
        });
        let direct = direct.and_then(|frames| frames.first_chunk());
        let Some(reads) = self.anti_aliased.take(count, Decimator::MEMORY_FRAMES) else {
            return direct;
        };
        self.out = *direct.unwrap_or(&[SILENCE; BLOCK]);
        self.decimator.add_to(reads, count, is_mono, &mut self.out);
        Some(&self.out)
    }
}

#[inline(always)]
fn add_scaled(sum: &mut Reads, reads: &Reads, gains: &Gains, phases: usize) {
    let on_frames: [f32; BLOCK] = std::array::from_fn(|index| gains[index + 1]);
    let between = std::array::from_fn(|index| 0.5 * (gains[index] + gains[index + 1]));
    for ((sum, reads), gains) in
        sum.0.iter_mut().zip(&reads.0).zip([&on_frames, &between]).take(phases)
    {
        for index in 0..BLOCK {
            sum[index][0] += reads[index][0] * gains[index];
            sum[index][1] += reads[index][1] * gains[index];
        }
    }
}
