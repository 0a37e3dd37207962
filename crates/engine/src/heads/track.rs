//! What a head remembers of a pattern's voice from block to block.

use super::rest::Rest;
use crate::control::smoother::Smoother;
use polyspeed_resample::internals::Fixed;

#[derive(Clone, Copy)]
pub struct Track {
    /// The voice's family, and the head's place on the score at the end of the block. The next
    /// block takes up this track only if it has the same two at its start.
    pub goes_on_at: (u64, (i64, Fixed)),
    /// The voice's number, unless the head is before its start.
    pub voice_reached: Option<u64>,
    /// Set while the voice is heard as a copy of the tape. It is ready for the next block.
    pub rest: Option<Rest>,
    /// Falls to 0 while head and voice together are too fast, or too far back.
    pub level: Smoother,
}
