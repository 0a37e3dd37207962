use super::aligned::Aligned;
use super::units::BLOCK;

/// Blocks between moves of the kept frames back to the start of the buffer.
const SLACK_BLOCKS: usize = 4;

/// The recent past of a stream, as one slice.
pub struct DelayLine<const CHANNELS: usize = 2> {
    frames: Aligned<CHANNELS>,
    kept: usize,
    end: usize,
}

impl<const CHANNELS: usize> DelayLine<CHANNELS> {
    pub fn new(kept: usize) -> Self {
        Self { frames: Aligned::silent(kept + SLACK_BLOCKS * BLOCK), kept, end: kept }
    }

    pub fn clear(&mut self) {
        self.frames.fill([0.0; CHANNELS]);
    }

    /// Takes the left channel of a line that keeps as many frames.
    pub fn take_over<const OTHER: usize>(&mut self, other: &DelayLine<OTHER>) {
        for (own, other) in
            self.frames.iter_mut().zip(&other.frames[other.end - self.kept..other.end])
        {
            *own = [other[0]; CHANNELS];
        }
        self.end = self.kept;
    }

    /// Room for the next block, with whatever was there before.
    pub fn next_block(&mut self) -> &mut [[f32; CHANNELS]] {
        if self.end + BLOCK > self.frames.len() {
            self.frames.copy_within(self.end - self.kept..self.end, 0);
            self.end = self.kept;
        }
        &mut self.frames[self.end..][..BLOCK]
    }

    /// Accepts `count` frames of the next block. Returns the kept frames and then that whole block.
    pub fn advance(&mut self, count: usize) -> &[[f32; CHANNELS]] {
        self.end += count;
        &self.before(count)[..self.kept + BLOCK]
    }

    /// From the oldest kept frame before the last block, which had `count` frames.
    pub fn before(&self, count: usize) -> &[[f32; CHANNELS]] {
        &self.frames[(self.end - self.kept).saturating_sub(count)..]
    }
}
