//! `polyspeed render`.

mod curve;
mod input;
mod job;
mod options;
mod output;
mod reel;

pub use options::Options;

use super::safe_file::SafeFile;
use crate::engine::units::{MAX_SAMPLE_RATE_HZ, MAX_SPEED};
use anyhow::{Context, Result, bail, ensure};
use curve::Curve;
use input::Input;
use job::Job;
use std::sync::atomic::{AtomicBool, Ordering};

const OTHER_AUDIO_EXTENSIONS: [&str; 8] =
    ["aif", "aiff", "aifc", "flac", "mp3", "ogg", "m4a", "opus"];

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

fn within_range(rate: f64) -> Result<f64, String> {
    Some(rate)
        .filter(|rate| rate.abs() <= MAX_SPEED)
        .ok_or_else(|| format!("the rate {rate} is outside -4 to 4"))
}

pub fn run(options: &Options) -> Result<()> {
    ensure!(
        options.input.as_os_str() != "-" && options.output.as_os_str() != "-",
        "`-` is not supported: name a file, or /dev/stdin for the input"
    );
    let curve = match &options.curve {
        Some(path) => curve::file::read(path)?,
        None => Curve::new(vec![(0.0, options.rate)]),
    };
    let Some(first_movement) = curve.first_movement() else {
        bail!("at a constant rate of 0 the head never moves")
    };
    let input = Input::open(&options.input).with_context(|| cannot_read(options))?;
    ensure!(
        f64::from(input.sample_rate) <= MAX_SAMPLE_RATE_HZ,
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
    let warnings = Job::new(options, &curve, input, first_movement > 0.0).render(file.file())?;
    file.commit()?;
    warnings.iter().for_each(|warning| super::report(&format!("warning: {warning}")));
    Ok(())
}

fn cannot_read(options: &Options) -> String {
    format!("cannot read {}", options.input.display())
}
