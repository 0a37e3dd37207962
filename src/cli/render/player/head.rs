//! Moving over the reel, and reading it between its frames.

use crate::audioadapter_buffers::direct::InterleavedSlice;
use crate::cli::render::reel::Reel;
use crate::cli::render::travel::Travel;
use crate::{Resampler, Slot, Stream};
use anyhow::Result;
use polyspeed_audio_file::internals::{Input, Timing};
use polyspeed_resample::internals::{AnySlot, ResamplerInternals, StreamInternals};

/// The reel is wound on this often, so that a high speed does not need a long stretch of it.
const PIECE_FRAMES: usize = 512;
/// A stream is given this much input at a time.
const PUSHED_FRAMES: usize = 8192;

pub enum Head<'a> {
    /// Forwards from the first frame at one speed, with the default slot: a change of sample rate.
    Streaming {
        stream: Stream,
        pushed_frames: i64,
    },
    Roaming(Box<Roaming<'a>>),
}

impl<'a> Head<'a> {
    pub fn new(travel: &'a Travel, input: &Input, slot: AnySlot, anti_alias: bool) -> Result<Self> {
        let start = travel.start(input.frames().unwrap_or(0) as f64);
        let is_plain = start == 0.0 && anti_alias && slot == Slot::default().into();
        let speed = travel.steady_speed().filter(|_| is_plain);
        Ok(match speed.and_then(|speed| Stream::at_speed(input.format.channels, speed)) {
            Some(stream) => Self::Streaming { stream, pushed_frames: 0 },
            None => Self::Roaming(Box::new(Roaming::new(travel, input, start, slot, anti_alias)?)),
        })
    }

    /// `samples` come silent, and are replaced by the next frames. They may become fewer.
    pub fn play(&mut self, reel: &mut Reel, samples: &mut Vec<f32>) -> Result<()> {
        let (stream, pushed_frames) = match self {
            Self::Streaming { stream, pushed_frames } => (stream, pushed_frames),
            Self::Roaming(head) => return head.play(reel, samples),
        };
        let (channels, mut rest, mut has_ended) =
            (reel.input.format.channels, &mut samples[..], false);
        loop {
            let room = rest.len() / channels;
            let made = stream.take(&mut InterleavedSlice::new_mut(rest, channels, room)?)?;
            if made == room || has_ended {
                return Ok(());
            }
            rest = &mut rest[made * channels..];
            let input = reel.stretch(*pushed_frames..*pushed_frames + PUSHED_FRAMES as i64)?;
            let frames = input.len() / channels;
            (*pushed_frames, has_ended) = (*pushed_frames + frames as i64, frames == 0);
            match has_ended {
                true => stream.flush(),
                false => stream.push(&InterleavedSlice::new(input, channels, frames)?)?,
            }
        }
    }
}

/// A head that may start anywhere, follow a curve, go backwards, and have any slot.
pub struct Roaming<'a> {
    travel: &'a Travel,
    resampler: Resampler,
    /// The slowest and fastest on the curve, in input frames for each output frame.
    speeds: (f64, f64),
    /// The time of the next read, in output frames. It begins before 0, while the filters fill.
    time: f64,
    frames_to_drop: usize,
}

impl<'a> Roaming<'a> {
    fn new(
        travel: &'a Travel,
        input: &Input,
        start: f64,
        slot: AnySlot,
        anti_alias: bool,
    ) -> Result<Self> {
        let (curve, conversion) = (&travel.curve, travel.input_hz / travel.output_hz);
        let (slowest, fastest) = curve.slowest_and_fastest();
        let speeds = match travel.steady_speed() {
            Some(speed) => (speed.abs(), speed.abs()),
            None => (slowest * conversion, fastest * conversion),
        };
        let mut resampler =
            Resampler::with(input.format.channels, slot, speeds.0..=speeds.1, anti_alias)?;
        let (frames_to_drop, lead_frames) =
            resampler.lead_in_to(start, curve.first_rate() * conversion)?;
        Ok(Self { travel, resampler, speeds, time: -lead_frames, frames_to_drop })
    }

    fn play(&mut self, reel: &mut Reel, samples: &mut Vec<f32>) -> Result<()> {
        let (travel, channels) = (self.travel, reel.input.format.channels);
        let (conversion, frame_seconds) =
            (travel.input_hz / travel.output_hz, travel.output_hz.recip());
        let mut rate_at = travel.curve.follower_from(self.time * frame_seconds);
        let steady_speed = travel.steady_speed();
        let mut speeds = steady_speed.map_or(vec![0.0; PIECE_FRAMES], |speed| vec![speed]);
        for piece in samples.chunks_exact_mut(PIECE_FRAMES * channels) {
            if steady_speed.is_none() {
                for (index, speed) in (0..).zip(&mut speeds) {
                    let rate = rate_at((self.time + f64::from(index) + 0.5) * frame_seconds);
                    // Rounding may carry a rate just past the ends of its line.
                    *speed = (rate.abs() * conversion)
                        .clamp(self.speeds.0, self.speeds.1)
                        .copysign(rate);
                }
            }
            self.time += PIECE_FRAMES as f64;
            let needed = self.resampler.input_needed(&speeds, PIECE_FRAMES)?;
            self.resampler.process(reel.wind_to(needed)?, &speeds, piece)?;
        }
        samples.drain(..std::mem::take(&mut self.frames_to_drop) * channels);
        Ok(())
    }
}
