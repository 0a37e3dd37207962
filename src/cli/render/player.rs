//! Moving the head over the reel, a chunk of the output at a time.

use super::options::Options;
use super::reel::Reel;
use super::travel::Travel;
use crate::Resampler;
use anyhow::Result;
use polyspeed_audio_file::internals::Timing;
use polyspeed_engine::internals::{SampleRate, StandstillFade};
use polyspeed_resample::internals::ResamplerInternals;
use polyspeed_resample::internals::{AnySlot, fixed};

pub const CHUNK_FRAMES: usize = 16_384;
/// The reel is wound on this often, so that a high speed does not need a long stretch of it.
const PIECE_FRAMES: usize = 512;

pub struct Player<'a> {
    travel: &'a Travel,
    pub reel: Reel,
    resampler: Resampler,
    /// The slowest and fastest on the curve, in input frames for each output frame.
    speeds: (f64, f64),
    steady_speed: Option<f64>,
    /// The time of the next read, in output frames. It begins before 0, while the filters fill.
    time: f64,
    frames_to_drop: usize,
    /// However slow, a steady rate holds no DC level, so it needs no fade.
    fade: Option<StandstillFade>,
    pub frames_played: u64,
    /// The output's length, and whether that allows for the input's end yet.
    length: (f64, bool),
}

impl<'a> Player<'a> {
    /// If the head starts at the end, the input's length must be certain.
    pub fn new(travel: &'a Travel, reel: Reel, slot: AnySlot, options: &Options) -> Result<Self> {
        let (curve, steady_speed) = (&travel.curve, travel.steady_speed());
        let conversion = travel.input_hz / travel.output_hz;
        let (slowest, fastest) = curve.slowest_and_fastest();
        let speeds = steady_speed.map_or((slowest * conversion, fastest * conversion), |speed| {
            (speed.abs(), speed.abs())
        });
        let mut resampler = Resampler::with(
            reel.input.format.channels,
            slot,
            speeds.0..=speeds.1,
            !options.no_anti_alias,
        )?;
        let start = travel.start(reel.input.frames().unwrap_or(0) as f64);
        let (frames_to_drop, lead_frames) =
            resampler.lead_in_to(start, curve.first_rate() * conversion)?;
        let fade = StandstillFade::at(fixed(curve.first_rate()), SampleRate::new(travel.output_hz));
        Ok(Self {
            travel,
            reel,
            resampler,
            speeds,
            steady_speed,
            time: -lead_frames,
            frames_to_drop,
            fade: steady_speed.is_none().then_some(fade),
            frames_played: 0,
            length: (travel.output_frames(f64::INFINITY), false),
        })
    }

    /// The next interleaved frames, until the output ends.
    pub fn play(&mut self) -> Result<Option<Vec<f32>>> {
        if self.frames_played as f64 >= self.length.0 {
            return Ok(None);
        }
        let (channels, mut samples) = (self.reel.input.format.channels, self.resample()?);
        if let (Some(input_frames), false) = (self.reel.input.frames(), self.length.1) {
            self.length = (self.travel.output_frames(input_frames as f64), true);
        }
        let left = (self.length.0 - self.frames_played as f64).clamp(0.0, CHUNK_FRAMES as f64);
        samples.truncate(left as usize * channels);
        if let Some(fade) = &mut self.fade {
            let seconds = |frame: u64| frame as f64 / self.travel.output_hz;
            let mut rate_at = self.travel.curve.follower_from(seconds(self.frames_played));
            for (index, frame) in (self.frames_played..).zip(samples.chunks_exact_mut(channels)) {
                let gain = fade.next(fixed(rate_at(seconds(index)))) as f32;
                frame.iter_mut().for_each(|sample| *sample *= gain);
            }
        }
        self.frames_played += (samples.len() / channels) as u64;
        Ok(Some(samples))
    }

    fn resample(&mut self) -> Result<Vec<f32>> {
        let (travel, channels) = (self.travel, self.reel.input.format.channels);
        let (conversion, frame_seconds) =
            (travel.input_hz / travel.output_hz, travel.output_hz.recip());
        let mut rate_at = travel.curve.follower_from(self.time * frame_seconds);
        let mut samples = vec![0.0; CHUNK_FRAMES * channels];
        let mut speeds = self.steady_speed.map_or(vec![0.0; PIECE_FRAMES], |speed| vec![speed]);
        for piece in samples.chunks_exact_mut(PIECE_FRAMES * channels) {
            if self.steady_speed.is_none() {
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
            self.resampler.process(self.reel.wind_to(needed)?, &speeds, piece)?;
        }
        samples.drain(..std::mem::take(&mut self.frames_to_drop) * channels);
        Ok(samples)
    }
}
