//! How fast the head goes: by `--rate` or `--curve`, or as `--duration` or `--to-tempo` works out.

use super::curve::{self, Curve};
use super::options::{Duration, Options};
use super::{cannot_read, interrupt};
use crate::cli::progress::Progress;
use anyhow::{Context, Result, ensure};
use polyspeed_audio_file::internals::Input;
use polyspeed_engine::internals::{MAX_SPEED, TEMPOS_BPM};
use std::path::Path;

/// `folder` may hold the decoded input, if its length has to be found.
pub fn curve(
    options: &Options,
    input: &mut Input,
    folder: &Path,
    warnings: &mut Vec<String>,
) -> Result<Curve> {
    let output_hz = f64::from(options.sample_rate.unwrap_or(input.format.sample_rate));
    let rate = if let Some(path) = &options.curve {
        let (curve, doubts) = curve::file::read(path, output_hz)?;
        warnings.extend(doubts);
        return Ok(curve);
    } else if let Some(duration) = options.duration {
        let frames = find_end(input, folder).with_context(|| cannot_read(options))?;
        let input_hz = f64::from(input.format.sample_rate);
        let tape_frames = frames as f64 + options.delay.frames(input_hz);
        ensure!(tape_frames > 0.0, "--delay skips the whole file");
        rate_to_fit(tape_frames / input_hz, duration, output_hz)?
    } else if let Some(to_bpm) = options.to_tempo {
        let from_bpm = tempo(options, input).with_context(|| {
            format!("{} states no tempo; give it with --tempo", options.input.display())
        })?;
        // The output then states the new tempo, whatever the input stated.
        input.notes.metadata.tempo = Some(from_bpm);
        let rate = to_bpm / from_bpm;
        ensure!(
            rate <= MAX_SPEED,
            "from {from_bpm:.1} to {to_bpm} BPM is a rate of {rate:.2}, and the limit is {MAX_SPEED}"
        );
        rate
    } else {
        warnings.extend(options.rate.doubt.clone());
        options.rate.value
    };
    Ok(Curve::new(vec![(0.0, rate)]))
}

/// The input's, in beats a minute: `--tempo`, or else what the file states.
pub fn tempo(options: &Options, input: &Input) -> Option<f64> {
    options.tempo.or(input.notes.metadata.tempo.filter(|bpm| TEMPOS_BPM.contains(bpm)))
}

/// The input's length in frames. A compressed file's header may misstate it, so that is decoded.
pub fn find_end(input: &mut Input, folder: &Path) -> Result<u64> {
    input.allow_going_back(folder)?;
    let mut progress = Progress::new("Rendering");
    loop {
        if let Some(frames) = input.frames() {
            return Ok(frames);
        }
        interrupt::check()?;
        progress.show(None, "reading the file");
        input.decode_more()?;
    }
}

/// The rate at which the tape fills the nearest whole number of output frames.
fn rate_to_fit(tape_seconds: f64, duration: Duration, output_hz: f64) -> Result<f64> {
    let frames = match duration {
        Duration::Seconds(seconds) => seconds * output_hz,
        Duration::Samples(samples) => samples,
    };
    let rate = tape_seconds / (frames.round().max(1.0) / output_hz);
    ensure!(
        rate <= MAX_SPEED,
        "the input lasts {tape_seconds:.3} s, so the shortest --duration is {:.3} s, at a rate of {MAX_SPEED}",
        (tape_seconds / MAX_SPEED * 1e3).ceil() / 1e3
    );
    Ok(rate)
}
