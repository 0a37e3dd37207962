//! One render: moving the head over the reel, and writing what it plays.

use super::curve::Curve;
use super::input::Input;
use super::options::{Delay, Options};
use super::output::Format;
use super::reel::Reel;
use super::{INTERRUPTED, cannot_read};
use crate::Slot;
use crate::cli::progress::Progress;
use crate::engine::motion::standstill::StandstillFade;
use crate::engine::units::SampleRate;
use crate::resample::Resampler;
use crate::resample::units::fixed;
use anyhow::{Context, Result, ensure};
use std::fs::File;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, SyncSender};

const CHUNK_FRAMES: usize = 8192;
/// The reel is wound on this often, so that a high speed does not need a long stretch of it.
const PIECE_FRAMES: usize = 512;
/// Waiting for the thread that writes them.
const QUEUED_CHUNKS: usize = 4;

pub struct Job<'a> {
    options: &'a Options,
    curve: &'a Curve,
    forwards: bool,
    channels: usize,
    speakers: u32,
    input_hz: f64,
    output_hz: f64,
    delay_frames: f64,
    declared_frames: Option<f64>,
    reel: Reel,
}

/// The resampler, and where it is in the output's time.
struct Player {
    resampler: Resampler,
    /// The time of the next read, in output frames. It begins before 0, while the filters fill.
    time: f64,
    frames_to_drop: usize,
    /// The slowest and fastest on the curve, in input frames for each output frame.
    speeds: (f64, f64),
}

impl<'a> Job<'a> {
    pub fn new(options: &'a Options, curve: &'a Curve, input: Input, forwards: bool) -> Self {
        let input_hz = f64::from(input.sample_rate);
        Self {
            options,
            curve,
            forwards,
            channels: input.channels,
            speakers: input.speakers,
            input_hz,
            output_hz: options.sample_rate.map_or(input_hz, f64::from),
            delay_frames: match options.delay {
                Delay::Milliseconds(ms) => ms * input_hz / 1000.0,
                Delay::Samples(samples) => samples,
            },
            declared_frames: input.declared_frames.map(|frames| frames as f64),
            reel: Reel::new(input),
        }
    }

    /// The length of the output for an input this long.
    fn output_frames(&self, input_frames: f64) -> f64 {
        let ahead = (input_frames + self.delay_frames).max(0.0) / self.input_hz;
        let behind = (1.0 - self.delay_frames.min(0.0)) / self.input_hz;
        let seconds =
            self.curve.end_seconds(if self.forwards { -behind..ahead } else { -ahead..behind });
        (seconds * self.output_hz - 1e-5).ceil()
    }

    fn load_to(&mut self, frame: i64) -> Result<()> {
        ensure!(!INTERRUPTED.load(Ordering::Relaxed), "interrupted; nothing was written");
        self.reel.load_to(frame).with_context(|| cannot_read(self.options))
    }

    /// The head starts at the end of the file if it is to go backwards, which takes reading it all.
    fn player(&mut self, progress: &mut Progress) -> Result<Player> {
        while !self.forwards && !self.reel.reached_end {
            progress.show(None, "reading the file");
            self.load_to(self.reel.loaded_frames() + 32 * CHUNK_FRAMES as i64)?;
        }
        let start = if self.forwards {
            -self.delay_frames
        } else {
            (self.reel.loaded_frames() - 1) as f64 + self.delay_frames
        };
        let &Options { kernel, oversampling, no_pre_emphasis, no_anti_alias, .. } = self.options;
        let slot = Slot { kernel, oversampling, pre_emphasis: !no_pre_emphasis };
        let (conversion, (slowest, fastest)) =
            (self.input_hz / self.output_hz, self.curve.slowest_and_fastest());
        let speeds = (slowest * conversion, fastest * conversion);
        let mut resampler =
            Resampler::with(self.channels, slot, speeds.0..=speeds.1, !no_anti_alias)?;
        let (frames_to_drop, lead_frames) =
            resampler.lead_in_to(start, self.curve.first_rate() * conversion)?;
        Ok(Player { resampler, time: -lead_frames, frames_to_drop, speeds })
    }

    /// Plays a chunk of interleaved frames.
    fn play(
        &mut self,
        player: &mut Player,
        mut rate_at: impl FnMut(f64) -> f64,
        is_constant: bool,
        keeps_all: bool,
    ) -> Result<Vec<f32>> {
        let (conversion, frame_seconds) = (self.input_hz / self.output_hz, self.output_hz.recip());
        let mut samples = vec![0.0; CHUNK_FRAMES * self.channels];
        let speeds = &mut [0.0; PIECE_FRAMES][..if is_constant { 1 } else { PIECE_FRAMES }];
        for piece in samples.chunks_exact_mut(PIECE_FRAMES * self.channels) {
            for (index, speed) in (0..).zip(speeds.iter_mut()) {
                let rate = rate_at((player.time + f64::from(index) + 0.5) * frame_seconds);
                // Rounding may carry a rate just past the ends of its line.
                *speed = (rate.abs() * conversion)
                    .clamp(player.speeds.0, player.speeds.1)
                    .copysign(rate);
            }
            player.time += PIECE_FRAMES as f64;
            let needed = player.resampler.input_needed(speeds, PIECE_FRAMES)?;
            self.load_to(needed.end)?;
            if !keeps_all {
                self.reel.forget_before(needed.start);
            }
            player.resampler.process(self.reel.audio(), speeds, piece)?;
        }
        samples.drain(..std::mem::take(&mut player.frames_to_drop) * self.channels);
        Ok(samples)
    }

    /// Returns any warnings.
    pub fn render(mut self, file: &File) -> Result<Vec<String>> {
        let format =
            Format::new(self.output_hz as u32, self.channels, self.speakers, self.options.bits);
        let (sender, receiver) = mpsc::sync_channel(QUEUED_CHUNKS);
        let (played, written) = std::thread::scope(|scope| {
            let writer = scope.spawn(move || format.write(file, receiver.into_iter()));
            (
                self.play_all(format, sender),
                writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            )
        });
        // If the writer failed, that is also why playing stopped.
        let clipping =
            written.with_context(|| format!("cannot write {}", self.options.output.display()))?;
        played?;
        let invalid = self.reel.invalid_samples;
        let invalid = (invalid > 0).then(|| {
            format!(
                "{invalid} samples of the input were NaN or infinite, and were played as silence"
            )
        });
        Ok(invalid.into_iter().chain(clipping).collect())
    }

    fn play_all(&mut self, format: Format, output: SyncSender<Vec<f32>>) -> Result<()> {
        let (curve, channels) = (self.curve, self.channels);
        let expected_frames = self.declared_frames.map(|frames| self.output_frames(frames));
        format.check_room_for(expected_frames.unwrap_or(0.0))?;
        let mut progress = Progress::new("Rendering");
        let mut player = self.player(&mut progress)?;

        let (mut rate_at, mut heard_rate_at, keeps_all) =
            (curve.follower(), curve.follower(), curve.ever_reverses());
        // However slow, a constant rate holds no DC level, so it needs no fade.
        let is_constant = curve.is_constant();
        let mut level = (!is_constant).then(|| {
            StandstillFade::at(fixed(curve.first_rate()), SampleRate::new(self.output_hz))
        });
        let (mut written, mut total_frames, mut checked_frames) =
            (0.0, self.output_frames(f64::INFINITY), 0);
        while written < total_frames {
            let mut samples = self.play(&mut player, &mut rate_at, is_constant, keeps_all)?;
            // Working out the length takes a pass over the curve, so not for every chunk.
            let loaded = self.reel.loaded_frames();
            if checked_frames < i64::MAX
                && (self.reel.reached_end || loaded > checked_frames + checked_frames / 16)
            {
                let at_least = self.output_frames(loaded as f64);
                format.check_room_for(at_least)?;
                (total_frames, checked_frames) = if self.reel.reached_end {
                    (at_least, i64::MAX)
                } else {
                    (total_frames, loaded)
                };
            }
            let count = (total_frames - written).clamp(0.0, (samples.len() / channels) as f64);
            format.check_room_for(written + count)?;
            samples.truncate(count as usize * channels);
            if let Some(level) = &mut level {
                for (index, frame) in samples.chunks_exact_mut(channels).enumerate() {
                    let gain = level
                        .next(fixed(heard_rate_at((written + index as f64) / self.output_hz)))
                        as f32;
                    frame.iter_mut().for_each(|sample| *sample *= gain);
                }
            }
            output.send(samples)?;
            written += count;
            let seconds = (written / self.output_hz) as u64;
            progress.show(
                expected_frames.map(|frames| written / frames),
                &format!("{}:{:02}", seconds / 60, seconds % 60),
            );
        }
        ensure!(written > 0.0, "the head leaves the file before it plays anything");
        Ok(())
    }
}
