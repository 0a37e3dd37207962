//! The standalone, on JACK.

use super::application::Application;
use super::jack::Jack;
use crate::desktop::{Desktop, wait_for};
use crate::project;
use anyhow::Result;
use rig::editor_map::RATE_VALUE;
use rig::meter;
use std::path::Path;

const OUTPUTS: &str = "polyspeed:output_";

pub fn run(program: &Path) -> Result<()> {
    let (desktop, jack, folder) = (Desktop::start(1)?, Jack::start()?, project::scratch("jack")?);
    let mut command = jack.client(desktop.command(program));
    command.args(["--backend", "jack"]);
    let standalone = Application::launch(&desktop, &mut command, "^Polyspeed$", &folder)?;
    standalone.wait_for_editor_in(&standalone.window)?;
    let level = || Some(meter::rms(&jack.record(OUTPUTS, &folder).ok()?));
    wait_for("the demo loop", || level().filter(|level| *level > 0.01))?;
    standalone.photograph()?;
    desktop.click(&standalone.window, RATE_VALUE)?;
    desktop.xdotool("key --delay 60 0 Return")?;
    wait_for("silence at a Rate of 0", || level().filter(|level| *level < 1e-6))?;
    standalone.quit("alt+F4")?;
    println!("On JACK the standalone played, followed a typed Rate, and exited cleanly.");
    Ok(())
}
