use super::{Stream, StreamError};
use audioadapter_buffers::direct::InterleavedSlice;
use rodio::source::SeekError;
use rodio::{ChannelCount, Sample, SampleRate, Source};
use std::fmt;
use std::time::Duration;

/// Input is pulled, and output made, this many frames at a time.
const CHUNK_FRAMES: usize = 256;

/// A rodio [`Source`] that converts another to one sample rate, through a [`Stream`]. Give it the
/// device's rate, and rodio's own converter has nothing left to do. It needs the feature `rodio`,
/// and is for rodio 0.23.
///
/// ```
/// use polyspeed_resample::RodioSource;
/// use rodio::{Source, buffer::SamplesBuffer, nz};
///
/// let song = SamplesBuffer::new(nz!(2), nz!(44_100), vec![0.5; 2 * 44_100]);
/// let converted = RodioSource::new(song, nz!(48_000))?;
/// assert_eq!(converted.sample_rate().get(), 48_000);
/// assert_eq!(converted.count(), 2 * 48_000);
/// # Ok::<(), polyspeed_resample::StreamError>(())
/// ```
///
/// It allocates only when it is made, and when the input changes its rate. What comes before and
/// after such a change is converted as two clips, so bend no pitch that way. If a [`Stream`] cannot
/// convert the new rate, the source ends there.
///
/// It keeps the channel count that the input began with: later mono goes to every channel, and
/// otherwise channels are dropped or left silent.
pub struct RodioSource<S> {
    input: S,
    stream: Stream,
    /// What the stream converts from. It differs from the input's while the stream is emptied.
    from_hz: SampleRate,
    to_hz: SampleRate,
    channels: ChannelCount,
    /// Interleaved: first the input on its way to the stream, and then the output.
    chunk: Vec<Sample>,
    /// The samples of `chunk` that are still to be played.
    unplayed: std::ops::Range<usize>,
    is_flushed: bool,
    input_has_ended: bool,
}

impl<S: Source> RodioSource<S> {
    /// Converts `input` to `to_hz`.
    pub fn new(input: S, to_hz: SampleRate) -> Result<Self, StreamError> {
        let (channels, from_hz) = (input.channels(), input.sample_rate());
        Ok(Self {
            stream: Stream::new(channels.get().into(), from_hz.get(), to_hz.get())?,
            from_hz,
            to_hz,
            channels,
            chunk: vec![0.0; CHUNK_FRAMES * usize::from(channels.get())],
            unplayed: 0..0,
            is_flushed: false,
            input_has_ended: false,
            input,
        })
    }

    /// The source that is being converted. It is read ahead of what is heard.
    pub fn inner(&self) -> &S {
        &self.input
    }

    /// As [`inner`](Self::inner), to change it.
    pub fn inner_mut(&mut self) -> &mut S {
        &mut self.input
    }

    /// Gives the source back. What was read ahead is lost.
    pub fn into_inner(self) -> S {
        self.input
    }

    /// Makes the next chunk of output, unless there is no more.
    fn refill(&mut self) -> Option<()> {
        let channels = usize::from(self.channels.get());
        loop {
            let mut output =
                InterleavedSlice::new_mut(&mut self.chunk, channels, CHUNK_FRAMES).ok()?;
            if let frames @ 1.. = self.stream.take(&mut output).ok()? {
                self.unplayed = 0..frames * channels;
                return Some(());
            }
            if self.input_has_ended {
                return None;
            }
            if self.is_flushed {
                let from_hz = self.input.sample_rate();
                self.stream = Stream::new(channels, from_hz.get(), self.to_hz.get()).ok()?;
                (self.from_hz, self.is_flushed) = (from_hz, false);
            }
            let frames = (0..CHUNK_FRAMES).map_while(|frame| self.read_frame(frame)).count();
            self.stream.push(&InterleavedSlice::new(&self.chunk, channels, frames).ok()?).ok()?;
            if frames < CHUNK_FRAMES {
                self.stream.flush();
                self.is_flushed = true;
            }
        }
    }

    /// Reads into this frame of the chunk, unless the input ends or changes its rate.
    fn read_frame(&mut self, frame: usize) -> Option<()> {
        // Asked at every frame, since after a seek nothing tells how much of a span is left.
        let input_channels = usize::from(self.input.channels().get());
        (self.input.sample_rate() == self.from_hz).then_some(())?;
        let channels = usize::from(self.channels.get());
        let out = &mut self.chunk[frame * channels..][..channels];
        let first = self.input.next();
        self.input_has_ended = first.is_none();
        let first = first?;
        out.fill(if input_channels == 1 { first } else { 0.0 });
        out[0] = first;
        for channel in 1..input_channels {
            let sample = self.input.next().unwrap_or(0.0);
            if let Some(out) = out.get_mut(channel) {
                *out = sample;
            }
        }
        Some(())
    }
}

impl<S> fmt::Debug for RodioSource<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("RodioSource");
        fields.field("from_hz", &self.from_hz).field("to_hz", &self.to_hz);
        fields.field("channels", &self.channels).finish_non_exhaustive()
    }
}

impl<S: Source> Iterator for RodioSource<S> {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        if self.unplayed.is_empty() {
            self.refill()?;
        }
        self.unplayed.next().map(|index| self.chunk[index])
    }
}

impl<S: Source> Source for RodioSource<S> {
    fn current_span_len(&self) -> Option<usize> {
        None
    }

    fn channels(&self) -> ChannelCount {
        self.channels
    }

    fn sample_rate(&self) -> SampleRate {
        self.to_hz
    }

    fn total_duration(&self) -> Option<Duration> {
        self.input.total_duration()
    }

    fn try_seek(&mut self, position: Duration) -> Result<(), SeekError> {
        self.input.try_seek(position)?;
        self.stream.reset();
        (self.is_flushed, self.input_has_ended) = (false, false);
        // A frame that is half played is finished, or the channels would change places.
        let rest_of_frame = self.unplayed.len() % usize::from(self.channels.get());
        self.unplayed.end = self.unplayed.start + rest_of_frame;
        Ok(())
    }
}
