//! A kernel is designed and loaded while the song plays, and is saved with the session.

use super::Ardour;
use super::launch::Launch;
use crate::desktop::Desktop;
use anyhow::{Result, ensure};
use rig::editor_map as map;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(300);

pub fn check(ardour: &Ardour) -> Result<()> {
    let desktop = Desktop::start(1)?;
    let launch = Launch::new(ardour, &desktop)?;
    launch.host.press("space")?;
    launch.open(0)?;
    map::START_DESIGN.into_iter().try_for_each(|place| launch.click_editor(place))?;
    // The button does nothing until the design is done.
    let is_loaded = || {
        launch.click_editor(map::LOAD_DESIGN_INTO_B)?;
        launch.host.press("ctrl+s")?;
        anyhow::Ok(ardour.saved_values("B Custom")? == [1.0, 0.0])
    };
    let start = Instant::now();
    while !is_loaded()? {
        ensure!(start.elapsed() < PATIENCE, "the design was not loaded into B");
    }
    launch.quit()?;

    let launch = Launch::new(ardour, &desktop)?;
    launch.open(0)?;
    launch.host.photograph()?;
    launch.quit()?;
    ensure!(ardour.saved_values("B Custom")? == [1.0, 0.0], "B Custom was not restored");
    println!("A kernel was designed and loaded into B during playback, and B Custom was restored.");
    Ok(())
}
