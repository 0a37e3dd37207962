use super::{MAX_POINTS, MAX_SPEED};
use crate::{Oversampling, ResampleError};
use std::fmt;

/// Why a [`Sound`](super::Sound), a [`Voice`](super::Voice) or a [`Mixer`](super::Mixer) refused a
/// call. A refused call changes nothing, and leaves its output as it was.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum SamplerError {
    /// This many channels are neither mono nor stereo.
    Channels(usize),
    /// This many samples of stereo end in the middle of a frame.
    PartialFrame(usize),
    /// The sound's frames, times the oversampling ratio, are over 2³⁰.
    #[non_exhaustive]
    TooLong {
        /// Its length, with the way back through a back-and-forth loop.
        frames: usize,
        /// The most at this ratio.
        limit: usize,
    },
    /// The loop is empty, or ends after the sound does.
    #[non_exhaustive]
    Loop {
        /// Its first frame.
        start: usize,
        /// The frame after its last.
        end: usize,
        /// The sound's length.
        frames: usize,
    },
    /// No pre-emphasis can make the custom kernel flat at this ratio.
    NotFlat(Oversampling),
    /// This position is not a number within ±2³⁰ frames.
    Position(f64),
    /// This speed is not a number within ±64.
    Speed(f64),
    /// A mixer cannot be made for blocks of this many frames.
    BlockSize(usize),
    /// The frames to add do not run upwards within the mixer's longest block.
    #[non_exhaustive]
    Frames {
        /// The first of them.
        start: usize,
        /// The one after the last.
        end: usize,
        /// What the mixer was made for.
        limit: usize,
    },
    /// There is neither one speed nor one for each frame.
    #[non_exhaustive]
    SpeedCount {
        /// How many speeds were given.
        speeds: usize,
        /// How many frames were asked for.
        frames: usize,
    },
    /// There is neither one pair of gains nor one for each frame.
    #[non_exhaustive]
    GainCount {
        /// How many pairs were given.
        gains: usize,
        /// How many frames were asked for.
        frames: usize,
    },
}

impl fmt::Display for SamplerError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Channels(count) => write!(formatter, "{count} channels are neither 1 nor 2"),
            Self::PartialFrame(samples) => {
                ResampleError::PartialFrame { samples, channels: 2 }.fmt(formatter)
            }
            Self::TooLong { frames, limit } => write!(
                formatter,
                "the sound has {frames} frames, and the most at this oversampling is {limit}"
            ),
            Self::Loop { start, end, frames } => write!(
                formatter,
                "the loop {start}..{end} is empty, or not within the sound's {frames} frames"
            ),
            Self::NotFlat(oversampling) => ResampleError::NotFlat(oversampling).fmt(formatter),
            Self::Position(position) => write!(
                formatter,
                "the position {position} is not a number within ±{MAX_POINTS} frames"
            ),
            Self::Speed(speed) => {
                write!(formatter, "the speed {speed} is not a number within ±{MAX_SPEED}")
            }
            Self::BlockSize(frames) => write!(
                formatter,
                "a block of {frames} frames is outside 1 to {}",
                super::mixer::MAX_BLOCK_FRAMES
            ),
            Self::Frames { start, end, limit } => write!(
                formatter,
                "the frames {start}..{end} are not within the {limit} that the mixer was made for"
            ),
            Self::SpeedCount { speeds, frames } => {
                ResampleError::SpeedCount { speeds, frames }.fmt(formatter)
            }
            Self::GainCount { gains, frames } => write!(
                formatter,
                "there are {gains} pairs of gains for {frames} frames; give one, or one for each frame"
            ),
        }
    }
}

impl std::error::Error for SamplerError {}
