//! `polyspeed` with no command: the editor in a window of its own.

use crate::editor::Editor;
use crate::plugin::Polyspeed;
use crate::plugin::framework::standalone::OPENING_FILE;
use crate::plugin::held_loop::file::File;
use anyhow::{Result, ensure};
use clap::builder::{PathBufValueParser, TypedValueParser};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[group(id = "standalone")]
#[command(next_help_heading = "With no command, the editor opens on the demo loop")]
pub struct Options {
    /// An audio file to hold as the loop instead, as if it were dropped on the editor
    #[arg(value_name = "FILE", value_parser = PathBufValueParser::new().try_map(audio_file))]
    // As a flag it cannot take a mistyped command, for which clap then suggests the right one.
    #[arg(long = begins_with_a_command().then_some("file"))]
    file: Option<PathBuf>,
    /// The audio system: auto (JACK, else the default device, else silence), jack, alsa, core-audio, wasapi or dummy
    #[arg(long, default_value = "auto")]
    backend: String,
    /// The audio device, if not the default one
    #[arg(long, value_name = "NAME")]
    output_device: Option<String>,
}

/// Whether the first argument is a plain word that names no file. `help` shows the usual form.
fn begins_with_a_command() -> bool {
    let first = std::env::args_os().nth(1).and_then(|first| first.into_string().ok());
    first.is_some_and(|it| {
        it != "help" && it.chars().all(char::is_alphabetic) && !Path::new(&it).is_file()
    })
}

/// Absolute, since the editor browses from there.
fn audio_file(path: PathBuf) -> Result<PathBuf, String> {
    File::open(&path)?;
    std::path::absolute(path).map_err(|error| error.to_string())
}

pub fn run(options: &Options) -> Result<()> {
    options.file.iter().for_each(|file| _ = OPENING_FILE.set(file.clone()));
    let has_display = !cfg!(target_os = "linux")
        || std::env::var_os("DISPLAY").is_some_and(|display| !display.is_empty());
    ensure!(
        has_display,
        "there is no display to open the editor on (DISPLAY is not set); see --help for the commands"
    );
    let device = options.output_device.iter().flat_map(|device| ["--output-device", device]);
    let arguments =
        ["polyspeed", "--backend", &options.backend].into_iter().chain(device).map(str::to_owned);
    let ran =
        nice_plug::prelude::nice_export_standalone_with_args::<Polyspeed<Editor>, _>(arguments);
    ensure!(ran, "the editor or the audio system could not be started");
    Ok(())
}
