//! What a reader reads from.

use super::units::{Frame, SILENCE};
use std::ops::Range;

/// Audio that can be read at any frame, as silence where there is none.
pub trait Recording {
    fn copy(&self, start: i64, out: &mut [Frame]);

    /// `count` frames without a copy, if they lie in one piece, and `spare` more of anything after them.
    fn borrow(&self, start: i64, count: usize, spare: usize) -> Option<&[Frame]>;

    /// Whether only the left channel is wanted. It may then be read into both, which is quicker.
    fn is_mono(&self) -> bool {
        false
    }

    /// True only if these frames are known to be silent without reading them.
    fn is_silent(&self, _frames: Range<i64>) -> bool {
        false
    }
}

/// Frames in memory, the first of which is frame `start`.
pub struct Excerpt<'a> {
    pub start: i64,
    pub frames: &'a [Frame],
}

impl<'a> Excerpt<'a> {
    pub fn piece(&self, start: i64, count: usize) -> Option<&'a [Frame]> {
        self.frames.get(usize::try_from(start - self.start).ok()?..)?.get(..count)
    }
}

impl Recording for Excerpt<'_> {
    fn borrow(&self, start: i64, count: usize, spare: usize) -> Option<&[Frame]> {
        self.piece(start, count + spare)
    }

    fn copy(&self, start: i64, out: &mut [Frame]) {
        out.fill(SILENCE);
        let (first, part) = overlap(start, out, self.start..self.start + self.frames.len() as i64);
        if !part.is_empty() {
            part.copy_from_slice(&self.frames[(first - self.start) as usize..][..part.len()]);
        }
    }
}

/// The part of `out`, which begins at frame `start`, that lies within `frames`, and where it begins.
pub fn overlap(start: i64, out: &mut [Frame], frames: Range<i64>) -> (i64, &mut [Frame]) {
    let end = start + out.len() as i64;
    let first = frames.start.clamp(start, end);
    let last = frames.end.clamp(first, end);
    (first, &mut out[(first - start) as usize..(last - start) as usize])
}
