use super::{MAX_CHANNELS, MAX_DRIFT, MAX_RATIO};
use std::fmt;

/// Why a [`Stream`](super::Stream) refused a call. A refused call changes nothing, and leaves its
/// output as it was.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum StreamError {
    /// This many channels are not from 1 to 1024.
    Channels(usize),
    /// A sample rate is 0, or over 256 times the other.
    #[non_exhaustive]
    SampleRates {
        /// The input's.
        from_hz: u32,
        /// The output's.
        to_hz: u32,
    },
    /// This drift is not a number from 0 to 0.5.
    Drift(f64),
    /// The speed is further from 1 than the drift that the stream was made for.
    #[non_exhaustive]
    Speed {
        /// What was asked for.
        speed: f64,
        /// What the stream was made for.
        drift: f64,
    },
    /// The input or the output has another number of channels than the stream.
    #[non_exhaustive]
    BufferChannels {
        /// The buffer's.
        buffer: usize,
        /// The stream's.
        stream: usize,
    },
    /// Input was pushed after a flush, with no reset between.
    Flushed,
}

impl fmt::Display for StreamError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Channels(count) => {
                write!(formatter, "{count} channels are outside 1 to {MAX_CHANNELS}")
            }
            Self::SampleRates { from_hz, to_hz } => write!(
                formatter,
                "cannot convert {from_hz} Hz to {to_hz} Hz: neither may be 0, or over {MAX_RATIO} times the other"
            ),
            Self::Drift(drift) => {
                write!(formatter, "the drift {drift} is not a number from 0 to {MAX_DRIFT}")
            }
            Self::Speed { speed, drift } => write!(
                formatter,
                "the speed {speed} is not within 1 ± {drift}; make the stream with `with_drift`, and more drift"
            ),
            Self::BufferChannels { buffer, stream } => {
                write!(formatter, "the buffer has {buffer} channels, and the stream {stream}")
            }
            Self::Flushed => {
                write!(formatter, "the stream has been flushed; reset it before pushing more")
            }
        }
    }
}

impl std::error::Error for StreamError {}
