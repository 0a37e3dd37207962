use crate::resample::recording::{Excerpt, Recording, overlap};
use crate::resample::units::{Frame, SILENCE};

/// What a [`Resampler`](super::Resampler) reads: a whole sound, or a piece of a longer one.
/// Everything before and after it is silence.
#[derive(Clone, Copy, Debug)]
pub struct Audio<'a> {
    pub(super) samples: &'a [f32],
    start: i64,
}

impl<'a> Audio<'a> {
    /// Samples in order of frame, then channel, from frame 0.
    pub fn interleaved(samples: &'a [f32]) -> Self {
        Self { samples, start: 0 }
    }

    /// The same samples, as the piece of a longer sound that begins at this frame.
    #[must_use]
    pub fn starting_at(self, frame: i64) -> Self {
        // Still beyond any position, and safe to add to.
        Self { start: frame.clamp(i64::MIN / 4, i64::MAX / 4), ..self }
    }
}

/// Two neighbouring channels. A last channel that has no neighbour stands for both.
pub struct ChannelPair<'a> {
    pub audio: Audio<'a>,
    pub channels: usize,
    pub left: usize,
}

impl ChannelPair<'_> {
    fn stereo(&self) -> Option<Excerpt<'_>> {
        let Audio { samples, start } = self.audio;
        (self.channels == 2).then_some(Excerpt { start, frames: samples.as_chunks().0 })
    }
}

impl Recording for ChannelPair<'_> {
    fn is_mono(&self) -> bool {
        self.left + 1 == self.channels
    }

    fn borrow(&self, start: i64, count: usize, spare: usize) -> Option<&[Frame]> {
        self.stereo()?.piece(start, count + spare)
    }

    fn copy(&self, start: i64, out: &mut [Frame]) {
        if let Some(stereo) = self.stereo() {
            return stereo.copy(start, out);
        }
        out.fill(SILENCE);
        let Self { audio, channels, left } = *self;
        let end = audio.start + (audio.samples.len() / channels) as i64;
        let (first, part) = overlap(start, out, audio.start..end);
        if !part.is_empty() {
            let right = (left + 1).min(channels - 1);
            let frames =
                audio.samples[(first - audio.start) as usize * channels..].chunks_exact(channels);
            part.iter_mut().zip(frames).for_each(|(out, frame)| *out = [frame[left], frame[right]]);
        }
    }
}
