//! The `polyspeed` command line.

mod arguments;
mod compare;
mod design;
mod kernel_choice;
mod plot;
mod progress;
mod render;
mod rows;
mod safe_file;
#[cfg(feature = "standalone")]
mod standalone;
mod table;

use crate::analysis::phases;
use clap::error::ErrorKind;
use clap::{Parser, Subcommand};
use polyspeed_resample::internals::AnySlot;
use std::io::Write;
use std::process::ExitCode;

const EXAMPLES: &str = "\
Examples:
  polyspeed render in.flac out.wav --rate '-12 st'
  polyspeed compare drums.wav --rate 0.84
  polyspeed table --min-snr 100
  polyspeed design --points 6 --order 5 --oversampling 2 --format c
  polyspeed plot --kernel optimal-6p5o --oversampling 2 --output kernel.svg";

/// Varispeed for files, and tools for choosing and designing polynomial interpolators.
#[derive(Parser)]
#[command(name = "polyspeed", version, after_help = EXAMPLES)]
#[cfg_attr(not(feature = "standalone"), command(arg_required_else_help = true))]
struct CommandLine {
    #[command(subcommand)]
    command: Option<Command>,
    #[cfg(feature = "standalone")]
    #[command(flatten)]
    standalone: standalone::Options,
}

#[derive(Subcommand)]
enum Command {
    Render(Box<render::Options>),
    Compare(compare::Options),
    Table(table::Options),
    Design(design::Options),
    Plot(plot::Options),
}

/// The `polyspeed` program. Not part of the library's interface.
#[doc(hidden)]
pub fn run_command_line() -> ExitCode {
    let command_line = match CommandLine::try_parse() {
        Ok(command_line) => command_line,
        Err(error)
            if matches!(
                error.kind(),
                ErrorKind::ValueValidation | ErrorKind::InvalidValue | ErrorKind::ArgumentConflict
            ) =>
        {
            let message = error.to_string();
            report(message.split("\n\n").next().unwrap_or_default().trim_start_matches("error: "));
            return ExitCode::from(2);
        }
        Err(error) => error.exit(),
    };
    let result = match command_line.command {
        Some(Command::Render(options)) => render::run(&options),
        Some(Command::Compare(options)) => compare::run(&options),
        Some(Command::Table(options)) => table::run(&options),
        Some(Command::Design(options)) => design::run(&options),
        Some(Command::Plot(options)) => plot::run(&options),
        #[cfg(feature = "standalone")]
        None => standalone::run(&command_line.standalone),
        #[cfg(not(feature = "standalone"))]
        None => Err(anyhow::anyhow!("no command was given; try --help")),
    };
    result.map_or_else(
        |error| {
            report(&format!("{error:#}"));
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// One line on standard error, whatever control characters a file name may bring in.
fn report(message: &str) {
    let line = message
        .lines()
        .map(str::trim)
        .collect::<Vec<_>>()
        .join(" ")
        .replace(char::is_control, "\u{fffd}");
    let _ = writeln!(std::io::stderr(), "polyspeed: {line}");
}

/// Says so if a speed is unfair to any of these slots.
fn warn_of_too_few_phases<'a>(
    speed: f64,
    slots: impl Iterator<Item = &'a AnySlot>,
    anti_alias: bool,
) {
    let fewest = slots.filter_map(|it| phases::too_few(speed, it.oversampling, anti_alias)).min();
    let (Some(fewest), Some(fair)) = (fewest, phases::fair_speeds_near(speed).next()) else {
        return;
    };
    report(&format!(
        "warning: {speed} is an unfair speed: a kernel reads {} between its points, which hides its faults; try --rate {fair}",
        phases::print(fewest)
    ));
}

/// Writes to standard output. A reader that stops early, such as `head`, is not an error.
fn print(text: &str) -> anyhow::Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(anyhow::Error::new(error).context("cannot write the output"))
        }
        _ => Ok(()),
    }
}
