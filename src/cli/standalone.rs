//! `polyspeed` with no command: the editor in a window of its own.

use crate::editor::Editor;
use crate::plugin::Polyspeed;
use anyhow::{Result, ensure};

#[derive(clap::Args)]
#[group(id = "standalone")]
#[command(next_help_heading = "With no command, the editor opens on the demo loop")]
pub struct Options {
    /// The audio system: auto (JACK, else the default device, else silence), jack, alsa, core-audio, wasapi or dummy
    #[arg(long, default_value = "auto")]
    backend: String,
    /// The audio device, if not the default one
    #[arg(long, value_name = "NAME")]
    output_device: Option<String>,
}

pub fn run(options: &Options) -> Result<()> {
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
