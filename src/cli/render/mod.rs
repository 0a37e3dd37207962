//! `polyspeed render`.
//!
//! Samples pass from the input through the `reel`, the `player` and `level` to the output, and `job`
//! drives them. The files themselves are read and written by `polyspeed-audio-file`.

mod align;
mod curve;
mod interrupt;
mod job;
mod level;
mod options;
mod pattern;
mod player;
mod reel;
mod several;
mod speed;
mod travel;

pub use options::Options;

use super::safe_file::SafeFile;
use anyhow::{Context, Result, ensure};
use job::Job;
use polyspeed_audio_file::internals::{Container, Input};
use polyspeed_engine::internals::MAX_SPEED;
use travel::Travel;

/// A week: the longest output, and the latest time on a curve.
const MAX_SECONDS: f64 = 604_800.0;

fn within_range(rate: f64) -> Result<f64, String> {
    Some(rate)
        .filter(|rate| rate.abs() <= MAX_SPEED)
        .ok_or_else(|| format!("the rate {rate} is outside -4 to 4"))
}

pub fn run(options: &Options) -> Result<()> {
    several::refuse(options)?;
    ensure!(
        options.input.as_os_str() != "-" && options.output.as_os_str() != "-",
        "`-` is not supported: name a file, or /dev/stdin for the input"
    );
    ensure!(
        options.tempo.is_none() || options.pattern.is_some() || options.to_tempo.is_some(),
        "--tempo states the input's tempo, for --to-tempo or --pattern; to change it, use --to-tempo"
    );
    options.kernel.check_ratio(options.oversampling)?;
    let slot = options.slot();
    ensure!(
        !slot.lacks_pre_emphasis(),
        "no pre-emphasis can make this kernel flat at {}; leave out --oversampling, or add --no-pre-emphasis",
        slot.oversampling.name()
    );
    let mut input = Input::open(&options.input).with_context(|| cannot_read(options))?;
    input.check_interrupt = interrupt::check;
    let mut warnings = Vec::new();
    let pattern =
        options.pattern.as_deref().map(|it| pattern::find(it, &mut warnings)).transpose()?;

    let name = options.output.display();
    for source in [&options.input]
        .into_iter()
        .chain(&options.curve)
        .chain(&options.align)
        .chain(&options.kernel.file)
        .chain(&options.pattern)
        .filter(|source| source.is_file() && options.output.is_file())
    {
        ensure!(
            !same_file::is_same_file(source, &options.output).unwrap_or(false),
            "{name} is also an input; write to another file"
        );
    }
    let container = Container::named_by(&options.output, &mut warnings)?;
    interrupt::watch();
    let file = SafeFile::create(&options.output, options.force)?;
    let options = &align::applied(options)?;
    let curve = speed::curve(options, &mut input, file.folder(), &mut warnings)?;
    let travel = Travel::new(curve, input.format.sample_rate, options)
        .context("at a constant rate of 0 the head never moves")?;
    let warnings =
        Job { options, travel: &travel, pattern: pattern.as_ref(), container, file: &file }
            .render(input, warnings)?;
    file.commit()?;
    warn(&warnings);
    Ok(())
}

fn warn(warnings: &[String]) {
    warnings.iter().for_each(|warning| super::report(&format!("warning: {warning}")));
}

fn cannot_read(options: &Options) -> String {
    format!("cannot read {}", options.input.display())
}
