//! The output, a chunk at a time: what the head plays, cut to length and faded at a standstill.

mod head;

use super::options::Options;
use super::reel::Reel;
use super::travel::Travel;
use anyhow::Result;
use head::Head;
use polyspeed_audio_file::internals::Timing;
use polyspeed_engine::internals::{SampleRate, StandstillFade};
use polyspeed_resample::internals::{AnySlot, fixed};

pub const CHUNK_FRAMES: usize = 16_384;

pub struct Player<'a> {
    travel: &'a Travel,
    pub reel: Reel,
    head: Head<'a>,
    /// However slow, a steady rate holds no DC level, so it needs no fade.
    fade: Option<StandstillFade>,
    pub frames_played: u64,
    /// The output's length, and whether that allows for the input's end yet.
    length: (f64, bool),
}

impl<'a> Player<'a> {
    /// If the head starts at the end, the input's length must be certain.
    pub fn new(travel: &'a Travel, reel: Reel, slot: AnySlot, options: &Options) -> Result<Self> {
        let first_rate = fixed(travel.curve.first_rate());
        let fade = StandstillFade::at(first_rate, SampleRate::new(travel.output_hz));
        Ok(Self {
            travel,
            head: Head::new(travel, &reel.input, slot, !options.no_anti_alias)?,
            reel,
            fade: travel.steady_speed().is_none().then_some(fade),
            frames_played: 0,
            length: (travel.output_frames(f64::INFINITY), false),
        })
    }

    /// The next interleaved frames, until the output ends.
    pub fn play(&mut self) -> Result<Option<Vec<f32>>> {
        if self.frames_played as f64 >= self.length.0 {
            return Ok(None);
        }
        let channels = self.reel.input.format.channels;
        let mut samples = vec![0.0; CHUNK_FRAMES * channels];
        self.head.play(&mut self.reel, &mut samples)?;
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
}
