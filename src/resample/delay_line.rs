use super::units::{BLOCK, Frame, SILENCE};

/// Blocks between moves of the kept frames back to the start of the buffer.
const SLACK_BLOCKS: usize = 2;

/// The recent past of a stream, as one slice.
pub struct DelayLine {
    frames: Vec<Frame>,
    kept: usize,
    end: usize,
}

impl DelayLine {
    pub fn new(kept: usize) -> Self {
        Self { frames: vec![SILENCE; kept + SLACK_BLOCKS * BLOCK], kept, end: kept }
    }

    pub fn clear(&mut self) {
        self.frames.fill(SILENCE);
    }

    /// Room for the next block, with whatever was there before.
    pub fn next_block(&mut self) -> &mut [Frame] {
        if self.end + BLOCK > self.frames.len() {
            self.frames.copy_within(self.end - self.kept..self.end, 0);
            self.end = self.kept;
        }
        &mut self.frames[self.end..][..BLOCK]
    }

    /// Accepts `count` frames of the next block. Returns the kept frames and then that whole block.
    pub fn advance(&mut self, count: usize) -> &[Frame] {
        self.end += count;
        &self.before(count)[..self.kept + BLOCK]
    }

    /// From the oldest kept frame before the last block, which had `count` frames.
    pub fn before(&self, count: usize) -> &[Frame] {
        &self.frames[(self.end - self.kept).saturating_sub(count)..]
    }
}
