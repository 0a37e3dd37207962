//! A buffer that begins on a cache line. A vector that straddles two lines is slower to load and to
//! store, so with a plain `Vec` the cost would depend on where the allocator happened to put it.

use bytemuck::{Pod, Zeroable};
use std::ops::{Deref, DerefMut};

/// The samples that fill a cache line, and the widest vector.
pub const LINE_SAMPLES: usize = 16;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([f32; LINE_SAMPLES]);

// SAFETY: it is sixteen floats, which fill its 64 bytes.
unsafe impl Zeroable for Line {}
// SAFETY: as above.
unsafe impl Pod for Line {}

pub struct Aligned<const CHANNELS: usize>(Vec<Line>);

impl<const CHANNELS: usize> Aligned<CHANNELS> {
    /// At least this many frames, up to the end of a line.
    pub fn silent(frames: usize) -> Self {
        Self(vec![Line::zeroed(); (frames * CHANNELS).div_ceil(LINE_SAMPLES)])
    }
}

impl<const CHANNELS: usize> Deref for Aligned<CHANNELS> {
    type Target = [[f32; CHANNELS]];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        bytemuck::cast_slice::<_, f32>(&self.0).as_chunks().0
    }
}

impl<const CHANNELS: usize> DerefMut for Aligned<CHANNELS> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        bytemuck::cast_slice_mut::<_, f32>(&mut self.0).as_chunks_mut().0
    }
}
