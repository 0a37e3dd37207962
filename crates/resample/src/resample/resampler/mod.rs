//! The public resampler.

mod audio;
mod cascade;
mod cursor;
mod error;

pub use audio::Audio;
pub use error::ResampleError;

use super::read::REACH_FRAMES;
use super::slot::{AnySlot, Slot};
use super::units::{BLOCK, Frame};
use crate::design::any_kernel::AnyKernel;
use crate::design::custom::CustomKernel;
use audio::ChannelPair;
use cascade::Cascade;
use cursor::Cursor;
use std::ops::{Range, RangeInclusive};

const MAX_CHANNELS: usize = u16::MAX as usize;
const MAX_SPEED: f64 = 1024.0;
/// Beyond this an `f64` cannot name every frame.
const MAX_POSITION: f64 = (1_u64 << 53) as f64;

/// Reads audio of any channel count from any position, at a speed that may change at every frame.
///
/// A speed is in input frames for each output frame, and below 0 it is backwards. To convert a
/// sample rate, it is the old rate divided by the new. The resampler keeps no input, so any number
/// of them can read one sound. But each filters it again: many voices are cheaper through a
/// [`Mixer`](crate::Mixer), and a sample rate is easier to convert with a [`Stream`](crate::Stream).
///
/// It reads up to 128 frames to either side of its position, **even where its latency is 0**, and
/// takes input that it is not given as silence. For audio that is still arriving, stay that far
/// behind the newest frame, or ask [`input_needed`](Self::input_needed).
///
/// Making and dropping a resampler allocate and free. Every other method is real-time safe: it
/// does not allocate, lock, wait or panic. Input below −300 dB is slow on some processors, unless
/// the thread flushes denormals.
///
/// ```
/// use polyspeed_resample::{Audio, Resampler, Slot};
///
/// let tone = |position: f64| (0.3 * position).sin() as f32;
/// let sound: Vec<f32> = (0..2000).map(|frame| tone(frame.into())).collect();
///
/// let mut resampler = Resampler::new(1, Slot::default(), 0.0..=1.0)?;
/// resampler.seek(500.25)?;
/// let mut output = [0.0; 100];
/// resampler.process(Audio::interleaved(&sound), &[0.5], &mut output)?;
///
/// assert!((output[10] - tone(505.25)).abs() < 1e-6);
/// assert_eq!(resampler.position(), 550.25);
/// # Ok::<(), polyspeed_resample::ResampleError>(())
/// ```
pub struct Resampler {
    channels: usize,
    speeds: RangeInclusive<f64>,
    cursor: Cursor,
    cascade: Cascade,
}

impl Resampler {
    /// A resampler at position 0, for speeds within `speeds` in either direction.
    ///
    /// The range decides the filters, which never change afterwards; its top speed sets the cost.
    /// With `1.0..=1.0` on whole frames, a slot with pre-emphasis at 2x and up copies bit for bit.
    /// If it goes above 1, what would alias is removed, at the price of some
    /// [latency](Self::latency_frames). The first call in a process also designs the filters.
    pub fn new(
        channels: usize,
        slot: Slot,
        speeds: RangeInclusive<f64>,
    ) -> Result<Self, ResampleError> {
        Self::with(channels, slot.into(), speeds, true)
    }

    /// As [`Resampler::new`], but with no latency, and above 1× the top of the band folds back.
    /// It still reads ahead.
    pub fn without_anti_alias(
        channels: usize,
        slot: Slot,
        speeds: RangeInclusive<f64>,
    ) -> Result<Self, ResampleError> {
        Self::with(channels, slot.into(), speeds, false)
    }

    /// Reads with `kernel` in place of the slot's own, at the slot's ratio. If the slot has
    /// pre-emphasis at 2x or more, the kernel must be able to take it there, as it is at its own.
    ///
    /// ```
    /// use polyspeed_resample::{Audio, CustomKernel, Resampler, Slot};
    ///
    /// // Linear interpolation. `polyspeed design` writes better ones.
    /// let kernel = CustomKernel::from_json(r#"{"oversampling": 8, "z_form": [[0.5], [1]]}"#)?;
    /// let slot = Slot { oversampling: kernel.oversampling(), ..Slot::default() };
    /// let mut resampler = Resampler::new(1, slot, 0.0..=1.0)?.with_custom_kernel(&kernel)?;
    ///
    /// let mut output = [0.0; 600];
    /// resampler.process(Audio::interleaved(&[0.5; 600]), &[0.7], &mut output)?;
    /// assert!((output[400] - 0.5).abs() < 1e-6);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_custom_kernel(mut self, kernel: &CustomKernel) -> Result<Self, ResampleError> {
        let slot = &mut self.cascade.slot;
        slot.kernel = AnyKernel::Custom(kernel.clone());
        if slot.lacks_pre_emphasis() {
            return Err(ResampleError::NotFlat(slot.oversampling));
        }
        Ok(self)
    }

    pub(crate) fn with(
        channels: usize,
        slot: AnySlot,
        speeds: RangeInclusive<f64>,
        anti_alias: bool,
    ) -> Result<Self, ResampleError> {
        let (slowest, fastest) = (*speeds.start(), *speeds.end());
        if !(1..=MAX_CHANNELS).contains(&channels) {
            return Err(ResampleError::Channels(channels));
        }
        if !(0.0 <= slowest && slowest <= fastest && fastest <= MAX_SPEED) {
            return Err(ResampleError::SpeedRange { slowest, fastest });
        }
        Ok(Self {
            channels,
            speeds,
            cursor: Cursor::at(0.0),
            cascade: Cascade::new(channels.div_ceil(2), slot, slowest, fastest, anti_alias),
        })
    }

    /// How many output frames pass between reading a position and hearing it. It is 0 up to 1×
    /// and 96 up to 3×, always below 192, and a whole number up to 96×.
    ///
    /// This does not count the input that is read ahead of the position: up to 128 frames, at any
    /// latency. See [`input_needed`](Self::input_needed).
    pub fn latency_frames(&self) -> f64 {
        self.cascade.latency_frames()
    }

    /// Where the next output frame is read, in input frames.
    pub fn position(&self) -> f64 {
        self.cursor.position()
    }

    /// Cuts to another position. What was read before still comes out, over the latency.
    pub fn seek(&mut self, position: f64) -> Result<(), ResampleError> {
        if !(-MAX_POSITION..=MAX_POSITION).contains(&position) {
            return Err(ResampleError::Position(position));
        }
        self.cursor = Cursor::at(position);
        Ok(())
    }

    /// Goes back to position 0, and forgets all that was read.
    pub fn reset(&mut self) {
        self.cursor = Cursor::at(0.0);
        self.cascade.clear();
    }

    /// The input frames that [`Resampler::process`] may read for the next `frames` output frames at
    /// these speeds. A program that streams its sound need hold no more.
    ///
    /// ```
    /// use polyspeed_resample::{Audio, Resampler, Slot};
    ///
    /// let speed = 48_000.0 / 44_100.0;
    /// let mut resampler = Resampler::new(2, Slot::default(), speed..=speed)?;
    /// let mut output = [0.0; 2 * 256];
    /// for _ in 0..3 {
    ///     let needed = resampler.input_needed(&[speed], 256)?;
    ///     // A real program would fetch these frames from its decoder.
    ///     let piece: Vec<f32> = needed.clone().flat_map(|_| [0.25, -0.5]).collect();
    ///     let input = Audio::interleaved(&piece).starting_at(needed.start);
    ///     resampler.process(input, &[speed], &mut output)?;
    /// }
    /// assert!((output[0] - 0.25).abs() < 1e-6 && (output[511] + 0.5).abs() < 1e-6);
    /// # Ok::<(), polyspeed_resample::ResampleError>(())
    /// ```
    pub fn input_needed(&self, speeds: &[f64], frames: usize) -> Result<Range<i64>, ResampleError> {
        self.check_speeds(speeds, frames)?;
        let swept = self.cursor.sweep(speeds, frames);
        Ok(swept.start.saturating_sub(REACH_FRAMES)..swept.end.saturating_add(REACH_FRAMES))
    }

    /// Fills `output` with interleaved frames. Each is read at the present position, which then
    /// moves on by that frame's speed. `speeds` has one for each frame, or one for them all.
    ///
    /// Input that is NaN or infinite spoils the output near it, and no later output.
    ///
    /// **After an error, `output` still holds what it did before.** Played again, that block would
    /// buzz, so clear it. The usual cause is a speed that has bent outside the range: clamp it first.
    ///
    /// ```
    /// use polyspeed_resample::{Audio, ResampleError, Resampler, Slot};
    ///
    /// let mut resampler = Resampler::new(1, Slot::default(), 0.0..=2.0)?;
    /// let (input, mut output) = (Audio::interleaved(&[0.5; 100]), [0.0; 4]);
    ///
    /// resampler.process(input, &[2.0, 1.0, 0.0, -0.5], &mut output)?;
    /// assert_eq!(resampler.position(), 2.5);
    ///
    /// output.fill(0.25);
    /// assert_eq!(resampler.process(input, &[3.0], &mut output), Err(ResampleError::Speed(3.0)));
    /// assert_eq!(output, [0.25; 4]);
    /// # Ok::<(), ResampleError>(())
    /// ```
    pub fn process(
        &mut self,
        input: Audio<'_>,
        speeds: &[f64],
        output: &mut [f32],
    ) -> Result<(), ResampleError> {
        let channels = self.channels;
        for samples in [input.samples.len(), output.len()] {
            if !samples.is_multiple_of(channels) {
                return Err(ResampleError::PartialFrame { samples, channels });
            }
        }
        self.check_speeds(speeds, output.len() / channels)?;

        let copies = self.speeds == (1.0..=1.0)
            && self.cascade.slot.is_transparent()
            && self.cursor.is_on_a_frame();
        let (halvings, mut step) = (self.cascade.halvings(), 0);
        let mut walk = |count: usize, path: &mut _| {
            self.cursor.walk(speeds, halvings, step..step + count, path);
            step += count;
        };
        let pair = |index: usize| ChannelPair { audio: input, channels, left: 2 * index };
        for output in output.chunks_mut(BLOCK * channels) {
            if copies {
                self.cascade.copy(output.len() / channels, &mut walk, &pair);
            } else {
                self.cascade.filter(output.len() / channels, &mut walk, &pair);
            }
            for (index, block) in self.cascade.blocks().enumerate() {
                interleave(block, 2 * index, channels, output);
            }
        }
        Ok(())
    }

    /// Seeks so far ahead of `position` that the filters have filled when it is heard. Returns how
    /// many output frames to drop until then, and how many it is read before.
    pub(crate) fn lead_in_to(
        &mut self,
        position: f64,
        speed: f64,
    ) -> Result<(usize, f64), ResampleError> {
        let latency = self.latency_frames();
        let dropped = (2.0 * latency).ceil();
        self.seek(position - speed * (dropped - latency))?;
        Ok((dropped as usize, dropped - latency))
    }

    fn check_speeds(&self, speeds: &[f64], frames: usize) -> Result<(), ResampleError> {
        if speeds.len() != 1 && speeds.len() != frames {
            return Err(ResampleError::SpeedCount { speeds: speeds.len(), frames });
        }
        let outside = speeds.iter().find(|speed| !self.speeds.contains(&speed.abs()));
        outside.map_or(Ok(()), |&speed| Err(ResampleError::Speed(speed)))
    }
}

fn interleave(pair: &[Frame], left: usize, channels: usize, output: &mut [f32]) {
    if channels == 2 {
        return output.copy_from_slice(&pair.as_flattened()[..output.len()]);
    }
    let right = (left + 1).min(channels - 1);
    for (out, frame) in output.chunks_exact_mut(channels).zip(pair) {
        [out[left], out[right]] = *frame;
    }
}

/// Plays `frames` output frames from `start` at one speed, by the same route as the plugin would,
/// and with no latency.
pub fn play_steady(
    input: &[Frame],
    slot: &AnySlot,
    anti_alias: bool,
    start: f64,
    speed: f64,
    frames: usize,
) -> Result<Vec<Frame>, ResampleError> {
    let mut resampler = Resampler::with(2, slot.clone(), speed.abs()..=speed.abs(), anti_alias)?;
    let (dropped, _) = resampler.lead_in_to(start, speed)?;
    let mut output = vec![super::units::SILENCE; dropped + frames];
    resampler.process(
        Audio::interleaved(input.as_flattened()),
        &[speed],
        output.as_flattened_mut(),
    )?;
    Ok(output.split_off(dropped))
}
