use super::run::{Bus, Run};
use super::{MAX_SPEED, RUN_FRAMES, SamplerError, Sound, Voice, whole_frames_of};
use crate::design::decimator::DECIMATOR_REACH;
use crate::resample::read::Reads;
use crate::resample::read::anti_alias::Decimator;
use crate::resample::simd;
use crate::resample::units::{BLOCK, SILENCE};
use fearless_simd::{Level, dispatch};
use std::fmt;
use std::ops::Range;

pub const MAX_BLOCK_FRAMES: usize = 1 << 24;

/// Plays any number of [`Voice`]s, of any [`Sound`]s, into one mono or stereo output.
///
/// For each block, [`add`](Self::add) every voice, and then [`take`](Self::take) the mix. Both are
/// real-time safe: they do not allocate, lock, wait or panic. Making and dropping a mixer are not.
///
/// ```
/// use polyspeed_resample::{Mixer, Sound, Voice};
///
/// let tone = |position: f64| (0.3 * position).sin() as f32;
/// let sound = Sound::new(1, &(0..4000).map(|frame| tone(frame.into())).collect::<Vec<_>>())?;
///
/// let (mut mixer, mut output) = (Mixer::new(1, 256)?, [0.0; 256]);
/// let mut notes = [(Voice::at(1000.0)?, 0.5), (Voice::at(2000.0)?, -4.0)];
/// for (voice, speed) in &mut notes {
///     mixer.add(&sound, voice, 0..256, &[*speed], &[[0.5, 0.5]])?;
/// }
/// mixer.take(&mut output)?;
///
/// let heard = output[100 + Mixer::LATENCY_FRAMES];
/// assert!((heard - 0.5 * (tone(1050.0) + tone(1600.0))).abs() < 1e-5);
/// # Ok::<(), polyspeed_resample::SamplerError>(())
/// ```
///
/// The voices share the anti-alias filter, which costs as much as one or two of them. A voice
/// that needs an effect of its own needs a mixer of its own.
pub struct Mixer {
    channels: usize,
    max_frames: usize,
    level: Level,
    run: Box<Run>,
    bus: Bus,
    /// The bus is silent from this frame on.
    added_frames: usize,
    decimator: Decimator,
}

impl Mixer {
    /// How many output frames pass between playing a position and hearing it, at every speed.
    pub const LATENCY_FRAMES: usize = DECIMATOR_REACH;

    /// A mixer with 1 or 2 output channels, for blocks of up to `max_frames`, which is at most 2²⁴.
    /// In mono, the output is the mean of left and right.
    pub fn new(channels: usize, max_frames: usize) -> Result<Self, SamplerError> {
        whole_frames_of(channels, &[])?;
        if !(1..=MAX_BLOCK_FRAMES).contains(&max_frames) {
            return Err(SamplerError::BlockSize(max_frames));
        }
        let level = simd::chosen_level();
        Ok(Self {
            channels,
            max_frames,
            level,
            run: Box::new(Run::new(level)),
            bus: [(); 2].map(|_| [(); 2].map(|_| vec![[0.0]; max_frames + RUN_FRAMES])),
            added_frames: 0,
            decimator: Decimator::new(level),
        })
    }

    /// Plays a voice during these `frames` of the next block, and moves it on. A note that begins
    /// within the block is given only the frames from there on.
    ///
    /// `speeds` and `gains` each have one entry for each of those frames, or one for them all.
    /// - A speed is in frames of the sound for each output frame, within ±64, and below 0 it is
    ///   backwards. For a sound at another sample rate, multiply by its rate over the output's.
    ///   A bend is clean if it takes 650 frames or more for an octave. A faster one, or a leap,
    ///   may alias for 64 frames.
    /// - Gains are for left and right, and so give both level and pan. They are not smoothed, so to
    ///   change one with no click, give one for each frame. They are not checked either: NaN or
    ///   infinity spoils some 200 frames of the mix, and no later ones.
    ///
    /// After an error the voice is neither heard nor moved. The usual cause is a speed that has
    /// bent too far: clamp it first.
    pub fn add(
        &mut self,
        sound: &Sound,
        voice: &mut Voice,
        frames: Range<usize>,
        speeds: &[f64],
        gains: &[[f32; 2]],
    ) -> Result<(), SamplerError> {
        let (Range { start, end }, count) = (frames.clone(), frames.len());
        if start > end || end > self.max_frames {
            return Err(SamplerError::Frames { start, end, limit: self.max_frames });
        }
        if ![1, count].contains(&speeds.len()) {
            return Err(SamplerError::SpeedCount { speeds: speeds.len(), frames: count });
        }
        if ![1, count].contains(&gains.len()) {
            return Err(SamplerError::GainCount { gains: gains.len(), frames: count });
        }
        dispatch!(self.level, simd => {
            check_speeds(speeds)?;
            if count > 0 {
                self.run.play(simd, (sound, voice), (speeds, gains), (&mut self.bus, frames));
                self.added_frames = self.added_frames.max(end);
            }
            Ok(())
        })
    }

    /// Fills `output` with the next interleaved frames of the mix. The next block begins after
    /// them. Take as many as the voices were given, or there will be a gap or an overlap.
    pub fn take(&mut self, output: &mut [f32]) -> Result<(), SamplerError> {
        let (channels, frames) = (self.channels, whole_frames_of(self.channels, output)?);
        for (first, output) in (0..).step_by(BLOCK).zip(output.chunks_mut(BLOCK * channels)) {
            let (mut reads, mut block) = (Reads::SILENT, [SILENCE; BLOCK]);
            let added = first.min(self.added_frames)..self.added_frames;
            for (phase, reads) in reads.0.iter_mut().enumerate() {
                let [left, right] = self.bus.each_ref().map(|side| &side[phase][added.clone()]);
                for (read, (&[left], &[right])) in reads.iter_mut().zip(left.iter().zip(right)) {
                    *read = if channels == 1 { [0.5 * (left + right); 2] } else { [left, right] };
                }
            }
            self.decimator.add_to(&reads, output.len() / channels, channels == 1, &mut block);
            match channels {
                1 => output.iter_mut().zip(block).for_each(|(out, [mono, _])| *out = mono),
                _ => output.copy_from_slice(&block.as_flattened()[..output.len()]),
            }
        }
        self.drop_frames(frames);
        Ok(())
    }

    /// Forgets all that was added, and is silent at once.
    pub fn reset(&mut self) {
        self.drop_frames(self.added_frames);
        self.decimator.clear();
    }

    fn drop_frames(&mut self, frames: usize) {
        let (added, kept) = (self.added_frames, self.added_frames.saturating_sub(frames));
        for line in self.bus.as_flattened_mut() {
            line.copy_within(added - kept..added, 0);
            line[kept..added].fill([0.0]);
        }
        self.added_frames = kept;
    }
}

impl fmt::Debug for Mixer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Mixer");
        fields.field("channels", &self.channels).field("max_frames", &self.max_frames);
        fields.finish_non_exhaustive()
    }
}

#[inline(always)]
fn check_speeds(speeds: &[f64]) -> Result<(), SamplerError> {
    let is_valid = |speed: &f64| speed.abs() <= MAX_SPEED;
    // A search that can stop early would not be vectorised.
    if speeds.iter().fold(true, |all, speed| all & is_valid(speed)) {
        return Ok(());
    }
    speeds.iter().find(|speed| !is_valid(speed)).map_or(Ok(()), |&it| Err(SamplerError::Speed(it)))
}
