//! Converting the sample rate of audio that arrives in chunks.
//!
//! A stream never goes back, so unlike the other readers it can filter long windows at once, which
//! is several times cheaper. The default kernel then reads the result once for each output frame.

mod clock;
mod converter;
mod error;
mod filter;
#[cfg(feature = "rodio")]
mod rodio_source;
mod sample;

pub use error::StreamError;
#[cfg(feature = "rodio")]
pub use rodio_source::RodioSource;
pub use sample::Sample;

use audioadapter::{Adapter, AdapterMut};
use audioadapter_buffers::owned::InterleavedOwned;
use clock::{FRAME, Fine, fine, frames_in, speed_between};
use converter::{BLOCK_FRAMES, Channel, Converter};
use std::fmt;
use std::ops::Range;

const MAX_CHANNELS: usize = 1024;
const MAX_RATIO: u32 = 256;
const MAX_DRIFT: f64 = 0.5;
/// A new stream has room for this much input, besides what it holds back.
const RESERVED_FRAMES: usize = 8192;

/// Compiles a loop over an adapter once more each for mono and stereo, where it can be vectorised.
macro_rules! with_known_stride {
    ($channels:expr, $work:expr) => {
        match $channels {
            1 => $work,
            2 => $work,
            _ => $work,
        }
    };
}

/// Converts the sample rate of audio that arrives in chunks of any size, with the default slot's
/// quality. Buffers are [`audioadapter`]'s, in any layout.
///
/// The output is aligned with the input: frame `n` is the input at `n · from_hz / to_hz`. Once
/// flushed, `frames` of input have given `frames · to_hz / from_hz`, rounded up. The sizes of the
/// chunks, in and out, change no sample.
///
/// ```
/// use polyspeed_resample::Stream;
/// use polyspeed_resample::audioadapter_buffers::direct::InterleavedSlice;
/// use polyspeed_resample::audioadapter_buffers::number_to_float::SequentialNumbers;
///
/// let mut stream = Stream::new(2, 44_100, 48_000)?;
/// for _ in 0..10 {
///     // Planar 16-bit integers go in.
///     let chunk = [[8192_i16; 441], [-16_384; 441]];
///     stream.push(&SequentialNumbers::<_, f32>::new(chunk.as_flattened(), 2, 441)?)?;
/// }
/// stream.flush();
///
/// // Interleaved doubles come out.
/// let mut output = [0.0_f64; 2 * 5000];
/// assert_eq!(stream.take(&mut InterleavedSlice::new_mut(&mut output, 2, 5000)?)?, 4800);
/// assert!((output[2000] - 0.25).abs() < 1e-6 && (output[2001] + 0.5).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Making and dropping a stream allocate and free, and so does a [`push`](Self::push) past the room
/// that is [reserved](Self::reserve). Pushing within it, taking, gliding, flushing and resetting are
/// real-time safe. The filter runs on a whole window at a time, so small takes differ in cost.
///
/// NaN and infinity are taken as silence. Between equal rates with no drift, the input is copied.
pub struct Stream {
    /// In input frames for each output frame, before any glide.
    speed: Fine,
    drift: f64,
    converter: Box<Converter>,
}

impl Stream {
    /// A stream at a fixed ratio, of up to 256 either way. Only the ratio matters, so a rate that
    /// is no whole number can be given as a fraction, such as 1001 to 1000.
    pub fn new(channels: usize, from_hz: u32, to_hz: u32) -> Result<Self, StreamError> {
        Self::with_drift(channels, from_hz, to_hz, 0.0)
    }

    /// A stream whose speed can [glide](Self::glide_to) within `1 ± drift`, to follow another
    /// clock. 0.001 is ample for sound cards, and the most is 0.5.
    ///
    /// The filter is made for the top speed, so the passband can end lower by as much as the
    /// drift. To bend pitch, use a [`Mixer`](crate::Mixer) or a [`Resampler`](crate::Resampler).
    pub fn with_drift(
        channels: usize,
        from_hz: u32,
        to_hz: u32,
        drift: f64,
    ) -> Result<Self, StreamError> {
        let (lower, higher) = (from_hz.min(to_hz), from_hz.max(to_hz));
        if lower == 0 || higher.div_ceil(lower) > MAX_RATIO {
            return Err(StreamError::SampleRates { from_hz, to_hz });
        }
        if !(0.0..=MAX_DRIFT).contains(&drift) {
            return Err(StreamError::Drift(drift));
        }
        Self::with(channels, speed_between(from_hz, to_hz), drift)
    }

    /// A stream at any fixed speed, if it is within the limits.
    pub(crate) fn at_speed(channels: usize, speed: f64) -> Option<Self> {
        let is_possible = (f64::from(MAX_RATIO).recip()..=MAX_RATIO.into()).contains(&speed);
        is_possible.then(|| Self::with(channels, fine(speed), 0.0).ok())?
    }

    fn with(channels: usize, speed: Fine, drift: f64) -> Result<Self, StreamError> {
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(StreamError::Channels(channels));
        }
        let fastest = (speed != FRAME || drift > 0.0).then_some(frames_in(speed) * (1.0 + drift));
        let converter = Box::new(Converter::new(channels, speed, fastest));
        let mut stream = Self { speed, drift, converter };
        stream.reserve(RESERVED_FRAMES);
        Ok(stream)
    }

    /// Converts a whole clip, and returns its samples in order of frame, then channel.
    ///
    /// ```
    /// use polyspeed_resample::Stream;
    /// use polyspeed_resample::audioadapter_buffers::direct::InterleavedSlice;
    ///
    /// let clip = vec![0.5_f32; 48_000];
    /// let converted = Stream::convert(&InterleavedSlice::new(&clip, 1, 48_000)?, 48_000, 16_000)?;
    /// assert_eq!(converted.len(), 16_000);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn convert<T: Sample>(
        clip: &(impl Adapter<T> + ?Sized),
        from_hz: u32,
        to_hz: u32,
    ) -> Result<Vec<T>, StreamError> {
        let (channels, frames) = (clip.channels(), clip.frames());
        let mut stream = Self::new(channels, from_hz, to_hz)?;
        let length = (frames as u128 * u128::from(to_hz)).div_ceil(from_hz.into()) as usize;
        let (mut output, mut made) =
            (InterleavedOwned::new(T::from_single(0.0), channels, length), 0);
        // In pieces, so that the stream never holds a copy of the whole clip.
        for first in (0..frames).step_by(RESERVED_FRAMES) {
            let end = frames.min(first + RESERVED_FRAMES);
            stream.push_frames(clip, first..end);
            if end == frames {
                stream.flush();
            }
            made = stream.take_from(made, &mut output);
        }
        Ok(output.take_data())
    }

    /// Adds all of `input` to what waits to be converted.
    pub fn push<T: Sample>(
        &mut self,
        input: &(impl Adapter<T> + ?Sized),
    ) -> Result<(), StreamError> {
        self.check_channels(input.channels())?;
        if self.converter.has_ended {
            return Err(StreamError::Flushed);
        }
        self.push_frames(input, 0..input.frames());
        Ok(())
    }

    /// Writes what is ready to the start of `output`, and returns how many frames that is. Fewer
    /// than it holds mean that the stream needs more input, or after a flush that it is over. The
    /// rest of `output` is left as it was.
    pub fn take<T: Sample>(
        &mut self,
        output: &mut (impl AdapterMut<T> + ?Sized),
    ) -> Result<usize, StreamError> {
        self.check_channels(output.channels())?;
        Ok(self.take_from(0, output))
    }

    /// Ends the input, so that all the rest of the output is ready.
    pub fn flush(&mut self) {
        self.converter.has_ended = true;
    }

    /// Forgets all input and any glide, as for a new clip or after a seek.
    pub fn reset(&mut self) {
        self.converter.reset(self.speed);
    }

    /// Moves to `speed` in a straight line over the next `frames` that are taken. At 1.0001 the
    /// input is used up 100 parts in a million faster than the two rates say. Over 0 frames, the
    /// speed changes at once. A new glide takes over from wherever the last has got to.
    pub fn glide_to(&mut self, speed: f64, frames: usize) -> Result<(), StreamError> {
        // As floats, 0.82 is a hair more than 0.18 from 1.
        if !(..=self.drift + f64::EPSILON).contains(&(speed - 1.0).abs()) {
            return Err(StreamError::Speed { speed, drift: self.drift });
        }
        let target = self.speed + fine(frames_in(self.speed) * (speed - 1.0));
        self.converter.clock.glide_to(target, frames);
        Ok(())
    }

    /// How far the next output frame lies behind the end of the input, in input frames. To follow a
    /// clock, steer this to a steady value.
    pub fn backlog_frames(&self) -> f64 {
        self.converter.backlog_frames()
    }

    /// The most input that is held back: an output frame is always ready when the
    /// [backlog](Self::backlog_frames) is this or more. It is about 920 frames, from 48 to 44.1 kHz
    /// and at any rise in rate. For a greater fall, it is up to 1,600 of the output's frames.
    pub fn latency_frames(&self) -> usize {
        self.converter.window_frames() - self.converter.margin_frames()
    }

    /// Makes room, so that a push never allocates while the backlog stays within the latency plus
    /// `frames`. A new stream has room for 8,192. This allocates, and panics where
    /// [`Vec::reserve`] would.
    pub fn reserve(&mut self, frames: usize) {
        let room = frames.saturating_add(2 * self.converter.window_frames());
        for channel in &mut self.converter.channels {
            channel.input.reserve(room.saturating_sub(channel.input.len()));
        }
    }

    fn check_channels(&self, buffer: usize) -> Result<(), StreamError> {
        let stream = self.converter.channels.len();
        if buffer == stream { Ok(()) } else { Err(StreamError::BufferChannels { buffer, stream }) }
    }

    /// Fills `output` from frame `made` on with what is ready. Returns the frame after the last.
    fn take_from<T: Sample>(
        &mut self,
        mut made: usize,
        output: &mut (impl AdapterMut<T> + ?Sized),
    ) -> usize {
        while let count @ 1.. = self.converter.make_block(output.frames() - made) {
            write(&self.converter.channels, output, made..made + count);
            made += count;
        }
        made
    }

    fn push_frames<T: Sample>(&mut self, input: &(impl Adapter<T> + ?Sized), frames: Range<usize>) {
        assert!(self.converter.channels.len() <= input.channels() && frames.end <= input.frames());
        let mut block = [0.0; BLOCK_FRAMES];
        for first in frames.clone().step_by(BLOCK_FRAMES) {
            let block = &mut block[..BLOCK_FRAMES.min(frames.end - first)];
            for (index, channel) in self.converter.channels.iter_mut().enumerate() {
                with_known_stride!(
                    input.channels(),
                    for (frame, out) in block.iter_mut().enumerate() {
                        // SAFETY: the channel and the frame are below the adapter's own counts.
                        *out = unsafe { input.read_sample_unchecked(index, first + frame) }
                            .to_single();
                    }
                );
                channel.input.extend(&*block);
            }
        }
    }
}

/// Writes a block of each channel's output to these frames.
fn write<T: Sample>(
    channels: &[Channel],
    output: &mut (impl AdapterMut<T> + ?Sized),
    frames: Range<usize>,
) {
    assert!(channels.len() == output.channels() && frames.end <= output.frames());
    assert!(frames.len() <= BLOCK_FRAMES);
    let mut write = |index: usize, frame: usize, channel: &Channel| {
        let sample = T::from_single(channel.output[frame][0]);
        // SAFETY: the channel and the frame are below the adapter's own counts.
        unsafe { output.write_sample_unchecked(index, frames.start + frame, &sample) };
    };
    match channels {
        [mono] => (0..frames.len()).for_each(|frame| write(0, frame, mono)),
        [left, right] => (0..frames.len()).for_each(|frame| {
            write(0, frame, left);
            write(1, frame, right);
        }),
        _ => {
            for (index, channel) in channels.iter().enumerate() {
                (0..frames.len()).for_each(|frame| write(index, frame, channel));
            }
        }
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Stream");
        fields.field("channels", &self.converter.channels.len());
        fields.field("backlog_frames", &self.backlog_frames()).finish_non_exhaustive()
    }
}
