use crate::kernel::Oversampling;
use std::fmt;

/// Why a [`Resampler`](super::Resampler) refused a call. A refused call changes nothing, and
/// leaves its output as it was.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ResampleError {
    /// This many channels are not from 1 to 65,535.
    Channels(usize),
    /// The speeds to prepare for do not run upwards within 0 to 1024.
    #[non_exhaustive]
    SpeedRange {
        /// The start of the range.
        slowest: f64,
        /// Its end.
        fastest: f64,
    },
    /// This speed is not among those that the resampler was made for.
    Speed(f64),
    /// There is neither one speed nor one for each output frame.
    #[non_exhaustive]
    SpeedCount {
        /// How many speeds were given.
        speeds: usize,
        /// How many frames were asked for.
        frames: usize,
    },
    /// This position is not a number within ±2⁵³ frames.
    Position(f64),
    /// No pre-emphasis can make the custom kernel flat at this ratio.
    NotFlat(Oversampling),
    /// The input or the output ends in the middle of a frame.
    #[non_exhaustive]
    PartialFrame {
        /// Its length.
        samples: usize,
        /// The samples in a frame.
        channels: usize,
    },
}

impl fmt::Display for ResampleError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Channels(count) => write!(formatter, "{count} channels are outside 1 to 65535"),
            Self::SpeedRange { slowest, fastest } => write!(
                formatter,
                "the speeds {slowest} to {fastest} do not run upwards within 0 to 1024; leave out their sign"
            ),
            Self::Speed(speed) => {
                write!(formatter, "the speed {speed} is outside those the resampler was made for")
            }
            Self::SpeedCount { speeds, frames } => write!(
                formatter,
                "there are {speeds} speeds for {frames} frames; give one, or one for each frame"
            ),
            Self::Position(position) => {
                write!(formatter, "the position {position} is not a number within ±2^53 frames")
            }
            Self::NotFlat(oversampling) => write!(
                formatter,
                "no pre-emphasis can make this kernel flat at {}; use its own ratio, or no pre-emphasis",
                oversampling.name()
            ),
            Self::PartialFrame { samples, channels } => {
                write!(formatter, "{samples} samples are not whole frames of {channels} channels")
            }
        }
    }
}

impl std::error::Error for ResampleError {}
