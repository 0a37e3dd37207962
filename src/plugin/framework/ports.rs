//! The host's audio buffers, in whatever shape they come.
//!
//! Audio is copied out of them and back, so channels may be missing, null or the same memory.

use std::ops::Range;
use std::ptr::null_mut;

/// One bus: a list of pointers to channels.
#[derive(Clone, Copy)]
pub struct Bus {
    channels: *const *mut f32,
    count: usize,
}

impl Bus {
    pub const NONE: Self = Self { channels: std::ptr::null(), count: 0 };

    /// # Safety
    /// `channels` is null or leads to `count` pointers. Each of those is null or leads to the
    /// block's frames, for as long as the bus is used.
    pub unsafe fn new(channels: *const *mut f32, count: usize) -> Self {
        if channels.is_null() { Self::NONE } else { Self { channels, count } }
    }

    fn channel(self, index: usize) -> *mut f32 {
        // SAFETY: see `new`.
        if index < self.count { unsafe { *self.channels.add(index) } } else { null_mut() }
    }
}

#[derive(Clone, Copy)]
pub struct Ports {
    pub input: Bus,
    pub sidechain: Bus,
    pub output: Bus,
    pub frames: usize,
}

impl Ports {
    /// A call with no channels only carries events.
    pub fn have_audio(&self) -> bool {
        self.input.count + self.output.count > 0
    }

    pub fn are_stereo(&self) -> bool {
        self.input.count.max(self.output.count) > 1
    }

    pub fn have_sidechain(&self) -> bool {
        !self.sidechain.channel(0).is_null()
    }

    /// Fills `samples` from `first_frame` on. A lone input channel serves as both.
    pub fn read(&self, bus: Bus, channel: usize, first_frame: usize, samples: &mut [f32]) {
        let source = bus.channel(if bus.count == 1 { 0 } else { channel });
        if source.is_null() || first_frame + samples.len() > self.frames {
            return samples.fill(0.0);
        }
        // SAFETY: the range is within the block.
        unsafe { samples.as_mut_ptr().copy_from(source.add(first_frame), samples.len()) };
    }

    /// A lone output channel gets the mean of two, and any beyond the second get silence.
    pub fn write(&self, first_frame: usize, left: &mut [f32], right: Option<&[f32]>) {
        if let (1, Some(right)) = (self.output.count, right) {
            left.iter_mut().zip(right).for_each(|(left, right)| *left = 0.5 * (*left + right));
        }
        // Silence goes first, in case a spare channel is the same memory as one in use.
        self.silence(2, first_frame..first_frame + left.len());
        for (index, samples) in [(1, right), (0, Some(&*left))] {
            let target = self.output.channel(index);
            if let Some(samples) = samples.filter(|it| first_frame + it.len() <= self.frames)
                && !target.is_null()
            {
                // SAFETY: the range is within the block.
                unsafe { target.add(first_frame).copy_from(samples.as_ptr(), samples.len()) };
            }
        }
    }

    /// In the output channels from `first_channel` on.
    pub fn silence(&self, first_channel: usize, frames: Range<usize>) {
        let frames = frames.start.min(self.frames)..frames.end.min(self.frames);
        for index in first_channel..self.output.count {
            let target = self.output.channel(index);
            if !target.is_null() {
                // SAFETY: the range is within the block.
                unsafe { target.add(frames.start).write_bytes(0, frames.len()) };
            }
        }
    }
}
