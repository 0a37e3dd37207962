use super::looping::{Cycle, Loop};
use super::octave::{Plain, Points, SPREAD_FRAMES, TRAVEL_FRAMES};
use super::{MAX_POINTS, OCTAVES, SamplerError, Voice, whole_frames_of};
use crate::design::any_kernel::{AnyKernel, Interpolator};
use crate::design::band::Band;
use crate::design::bank::Bank;
use crate::resample::units::{FRACTION_BITS, Fixed, audible, whole_frames};
use crate::resample::{AnySlot, simd};
use crate::{Baseline, CustomKernel, Slot};
use std::fmt;
use std::ops::Range;

/// A mono or stereo recording, oversampled once so that any number of [`Voice`]s can
/// play it for the price of a polynomial. See [`Mixer`](super::Mixer) for an example.
///
/// It never changes, so threads can share it by reference or in an `Arc`. Making and dropping one
/// allocate and free, and are not for an audio thread.
///
/// # Memory
///
/// It takes twice the oversampling ratio times what its `f32` samples do: **four times** with the
/// default slot, or 0.77 MB for each second and channel at 48 kHz. The filters' ringing adds up to
/// 40 kB for each channel and step of the ratio. A back-and-forth loop counts twice.
pub struct Sound {
    frames: usize,
    pub(super) cycle: Option<Cycle>,
    slot: AnySlot,
    /// By octave, then channel.
    pub(super) copies: [Vec<Points>; OCTAVES],
}

impl Sound {
    /// Prepares interleaved samples with the default slot and no loop.
    pub fn new(channels: usize, samples: &[f32]) -> Result<Self, SamplerError> {
        Self::builder().prepare(channels, samples)
    }

    /// For a loop, another slot or a custom kernel.
    pub fn builder() -> SoundBuilder {
        SoundBuilder::default()
    }

    /// 1 or 2.
    pub fn channels(&self) -> usize {
        self.copies[0].len()
    }

    /// The length of the recording that it was made from.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// What its prepared samples take.
    pub fn memory_bytes(&self) -> usize {
        self.copies.iter().flatten().map(|points| size_of_val(&points.samples[..])).sum()
    }

    #[inline(always)]
    pub(super) fn interpolator(&self) -> Interpolator<'_> {
        self.slot.kernel.interpolator(Bank::shared(), self.slot.oversampling)
    }

    #[inline(always)]
    pub(super) fn doublings(&self) -> u32 {
        self.slot.oversampling.doublings() as u32
    }

    /// If the voice is in the loop, the same place in the part of an octave's copy that repeats.
    #[inline(always)]
    pub(super) fn repeated(&self, voice: &Voice, octave: usize) -> Option<Fixed> {
        let cycle = self.cycle.as_ref()?;
        let from = repeats_from(cycle, octave);
        let is_in_loop = voice.is_in_loop || whole_frames(voice.position) >= from;
        is_in_loop.then(|| cycle.wrap(voice.position, from))
    }

    /// The frames beyond which an octave's copy is silent, or has no more of the loop.
    #[inline(always)]
    pub(super) fn extent(&self, octave: usize) -> Range<i64> {
        let Points { start, samples } = &self.copies[octave][0];
        let frame = |point: i64| (point << octave) >> self.doublings();
        frame(*start)..frame(start + samples.len() as i64)
    }
}

/// The frame of a copy's loop from which it no longer rings with what came before the loop.
#[inline(always)]
fn repeats_from(cycle: &Cycle, octave: usize) -> i64 {
    cycle.start + ((SPREAD_FRAMES + TRAVEL_FRAMES) << octave)
}

impl fmt::Debug for Sound {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Sound");
        fields.field("channels", &self.channels()).field("frames", &self.frames);
        fields.finish_non_exhaustive()
    }
}

/// How to prepare a [`Sound`].
///
/// ```
/// use polyspeed_resample::{Kernel, Loop, Slot, Sound};
///
/// let slot = Slot { kernel: Kernel::Minimax6p5o, ..Slot::default() };
/// let builder = Sound::builder().slot(slot).looping(Loop::BackAndForth(1000..4000));
/// let sound = builder.prepare(1, &[0.25; 4800])?;
/// assert_eq!(sound.frames(), 4800);
/// # Ok::<(), polyspeed_resample::SamplerError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SoundBuilder {
    slot: Slot,
    /// In place of the slot's own.
    kernel: Option<AnyKernel>,
    looped: Option<Loop>,
}

impl SoundBuilder {
    /// The kernel sets what a voice costs, and the ratio what the sound does in memory.
    pub fn slot(self, slot: Slot) -> Self {
        Self { slot, ..self }
    }

    /// Reads with `kernel` in place of the slot's own. The ratio is still the slot's, so set that
    /// to [`CustomKernel::oversampling`]. At another, a slot with pre-emphasis may be refused as
    /// [`SamplerError::NotFlat`].
    pub fn custom_kernel(self, kernel: &CustomKernel) -> Self {
        Self { kernel: Some(AnyKernel::Custom(kernel.clone())), ..self }
    }

    /// Reads with a table in place of the slot, and so with no oversampling or pre-emphasis.
    pub fn baseline(self, baseline: Baseline) -> Self {
        Self { kernel: Some(AnyKernel::Baseline(baseline)), ..self }
    }

    /// Repeats these frames for as long as a voice plays.
    ///
    /// A voice that starts in the loop stays in it, whichever way it plays. One that runs into it
    /// can still back out the way that it came, until it has played some 400 frames of the loop.
    /// Above 2.7×, that number doubles with each octave.
    pub fn looping(self, looped: Loop) -> Self {
        Self { looped: Some(looped), ..self }
    }

    /// Filters the samples, which are in order of frame, then channel. NaN and infinity become
    /// silence. The first call in a process also designs the filters.
    pub fn prepare(&self, channels: usize, samples: &[f32]) -> Result<Sound, SamplerError> {
        let frames = whole_frames_of(channels, samples)?;
        let slot = match self.kernel.clone() {
            None => self.slot.into(),
            Some(AnyKernel::Baseline(baseline)) => baseline.into(),
            Some(kernel) => AnySlot { kernel, ..self.slot.into() },
        };
        if slot.lacks_pre_emphasis() {
            return Err(SamplerError::NotFlat(slot.oversampling));
        }
        let cycle = self.looped.as_ref().map(|looped| Cycle::new(looped, frames)).transpose()?;
        let played = cycle.map_or(frames, |cycle| (cycle.start + cycle.period) as usize);
        let limit = MAX_POINTS / slot.oversampling.ratio();
        if played > limit {
            return Err(SamplerError::TooLong { frames: played, limit });
        }

        // A loop is written out until it has one whole period that is clear of both ends.
        let end =
            |cycle: Cycle, octave| 2 * repeats_from(&cycle, octave) - cycle.start + cycle.period;
        let frame = |frame: i64| {
            let own = cycle.map_or(frame, |it| whole_frames(it.fold(frame << FRACTION_BITS)));
            [0, channels - 1].map(|channel| audible(samples[own as usize * channels + channel]))
        };
        let written = cycle.map_or(frames as i64, |cycle| end(cycle, OCTAVES - 1));
        let mut plain = Plain { start: 0, frames: (0..written).map(frame).collect() };

        let (level, bank) = (simd::chosen_level(), Bank::shared());
        let first = match slot.kernel.interpolator(bank, slot.oversampling) {
            Interpolator::Polynomial(kernel) => {
                bank.first_filter(kernel, slot.oversampling, slot.pre_emphasis, Band::FULL)
            }
            Interpolator::Table(_) => bank.plain_filter(slot.oversampling, Band::FULL),
        };
        let copies = std::array::from_fn(|octave| {
            if octave > 0 {
                plain = plain.halved(level, channels == 1);
            }
            let end = cycle.map_or(i64::from(i32::MAX), |cycle| end(cycle, octave) >> octave);
            let points = |channel| {
                Points::oversampled(level, (&plain, channel, end), first, slot.oversampling)
            };
            (0..channels).map(points).collect()
        });
        Ok(Sound { frames, cycle, slot, copies })
    }
}
