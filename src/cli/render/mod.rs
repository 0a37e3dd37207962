//! `polyspeed render`.

mod container;
mod curve;
mod curve_file;
mod input;
mod options;
mod output;
mod reel;
#[cfg(test)]
mod tests;

pub use options::Options;

use super::progress::Progress;
use super::safe_file::SafeFile;
use crate::Slot;
use crate::engine::motion::level::Level;
use crate::engine::offline::Player;
use crate::engine::units::{Frame, LATENCY_FRAMES, MAX_SPEED, SampleRate, fixed};
use anyhow::{Context, Result, bail, ensure};
use curve::Curve;
use input::Input;
use options::Delay;
use output::Output;
use reel::Reel;
use std::sync::atomic::{AtomicBool, Ordering};

const MAX_SAMPLE_RATE: u32 = 768_000;
/// More than the filters read on either side of the head.
const MARGIN_FRAMES: i64 = LATENCY_FRAMES as i64;
const CHUNK_FRAMES: usize = 8192;
const OTHER_AUDIO_EXTENSIONS: [&str; 8] =
    ["aif", "aiff", "aifc", "flac", "mp3", "ogg", "m4a", "opus"];

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

fn within_range(rate: f64) -> Result<f64, String> {
    Some(rate)
        .filter(|rate| rate.abs() <= MAX_SPEED)
        .ok_or_else(|| format!("the rate {rate} is outside -4 to 4"))
}

pub fn run(options: &Options) -> Result<()> {
    let curve = match &options.curve {
        Some(path) => curve_file::read(path)?,
        None => Curve::new(vec![(0.0, options.rate)]),
    };
    let Some(first_movement) = curve.first_movement() else {
        bail!("at a constant rate of 0 the head never moves")
    };
    let input = Input::open(&options.input).with_context(|| cannot_read(options))?;
    ensure!(
        input.sample_rate <= MAX_SAMPLE_RATE,
        "{}: its sample rate of {} Hz is above 768 kHz",
        cannot_read(options),
        input.sample_rate
    );

    let name = options.output.display();
    for source in [&options.input]
        .into_iter()
        .chain(&options.curve)
        .filter(|source| source.is_file() && options.output.is_file())
    {
        ensure!(
            !same_file::is_same_file(source, &options.output).unwrap_or(false),
            "{name} is also an input; write to another file"
        );
    }
    let extension = options.output.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    ensure!(
        !OTHER_AUDIO_EXTENSIONS.contains(&extension.as_str()),
        "the output is WAV, so {name} should end in .wav"
    );
    // Stopping through the usual error path removes the unfinished file.
    let _ = ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed));
    let file = SafeFile::create(&options.output, options.force)?;
    let warnings = Job::new(options, &curve, input, first_movement > 0.0).render(&file)?;
    file.commit()?;
    warnings.iter().for_each(|warning| super::report(&format!("warning: {warning}")));
    Ok(())
}

fn cannot_read(options: &Options) -> String {
    format!("cannot read {}", options.input.display())
}

struct Job<'a> {
    options: &'a Options,
    curve: &'a Curve,
    forwards: bool,
    channels: usize,
    input_hz: f64,
    output_hz: f64,
    delay_frames: f64,
    declared_frames: Option<f64>,
    reel: Reel,
}

impl<'a> Job<'a> {
    fn new(options: &'a Options, curve: &'a Curve, input: Input, forwards: bool) -> Self {
        let input_hz = f64::from(input.sample_rate);
        Self {
            options,
            curve,
            forwards,
            channels: input.channels,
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

    /// Returns any warnings.
    fn render(mut self, file: &SafeFile) -> Result<Vec<String>> {
        let options = self.options;
        let cannot_write = || format!("cannot write {}", options.output.display());
        let mut output =
            Output::new(file.file(), self.output_hz as u32, self.channels, options.bits)
                .with_context(cannot_write)?;
        let mut progress = Progress::new("Rendering");
        let expected_frames = self.declared_frames.map(|frames| self.output_frames(frames));
        output.check_room_for(expected_frames.unwrap_or(0.0))?;
        while !self.forwards && !self.reel.reached_end {
            progress.show(None, "reading the file");
            self.load_to(self.reel.loaded_frames() + 16 * CHUNK_FRAMES as i64)?;
        }

        let (conversion, frame_seconds) = (self.input_hz / self.output_hz, self.output_hz.recip());
        let (slowest, fastest) = self.curve.slowest_and_fastest();
        let (mut rate_at, mut heard_rate_at) = (self.curve.follower(), self.curve.follower());
        let first_rate = rate_at(-1.0);
        let start = if self.forwards {
            -self.delay_frames
        } else {
            (self.reel.loaded_frames() - 1) as f64 + self.delay_frames
        };
        let slot = Slot {
            kernel: options.kernel,
            oversampling: options.oversampling,
            pre_emphasis: !options.no_pre_emphasis,
        };
        let mut played: Vec<Vec<Frame>> = vec![Vec::new(); self.channels.div_ceil(2)];
        let speeds = (slowest * conversion, fastest * conversion);
        let mut player = Player::new(
            slot,
            !options.no_anti_alias,
            speeds,
            start,
            first_rate * conversion,
            played.len(),
        );
        // However slow, a constant rate holds no DC level, so it needs no fade.
        let mut level = (!self.curve.is_constant())
            .then(|| Level::at(fixed(first_rate), SampleRate::new(self.output_hz)));
        let keeps_all = self.curve.ever_reverses();

        let (mut written, mut total_frames, mut checked_frames) =
            (0_u64, self.output_frames(f64::INFINITY), 0);
        while (written as f64) < total_frames {
            while played[0].len() < CHUNK_FRAMES {
                let passed = player.advance(|frame| rate_at(frame * frame_seconds) * conversion);
                self.load_to(passed.end + MARGIN_FRAMES)?;
                played
                    .iter_mut()
                    .enumerate()
                    .for_each(|(pair, out)| player.play(pair, &self.reel.tape(pair), out));
                if !keeps_all {
                    self.reel.forget_before(passed.start - MARGIN_FRAMES);
                }
            }
            // Working out the length takes a pass over the curve, so not for every chunk.
            let loaded = self.reel.loaded_frames();
            if checked_frames < i64::MAX
                && (self.reel.reached_end || loaded > checked_frames + checked_frames / 16)
            {
                let at_least = self.output_frames(loaded as f64);
                output.check_room_for(at_least)?;
                (total_frames, checked_frames) = if self.reel.reached_end {
                    (at_least, i64::MAX)
                } else {
                    (total_frames, loaded)
                };
            }
            let count = (total_frames - written as f64).clamp(0.0, played[0].len() as f64) as usize;
            output.check_room_for(written as f64 + count as f64)?;
            for index in 0..count {
                let gain = level.as_mut().map_or(1.0, |level| {
                    level.next(fixed(heard_rate_at(written as f64 * frame_seconds))) as f32
                });
                for channel in 0..self.channels {
                    output
                        .write(played[channel / 2][index][channel % 2] * gain)
                        .with_context(cannot_write)?;
                }
                written += 1;
            }
            played.iter_mut().for_each(Vec::clear);
            let seconds = (written as f64 * frame_seconds) as u64;
            progress.show(
                expected_frames.map(|frames| written as f64 / frames),
                &format!("{}:{:02}", seconds / 60, seconds % 60),
            );
        }
        ensure!(written > 0, "the head leaves the file before it plays anything");

        let invalid = self.reel.invalid_samples;
        let invalid = (invalid > 0).then(|| {
            format!(
                "{invalid} samples of the input were NaN or infinite, and were played as silence"
            )
        });
        Ok(invalid.into_iter().chain(output.finish().with_context(cannot_write)?).collect())
    }
}
