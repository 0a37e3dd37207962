//! Presets are named in Ardour's window, with capitals, spaces and shortcuts, on a busy machine.

use super::Ardour;
use super::launch::Launch;
use crate::desktop::{Desktop, wait_for};
use anyhow::{Context, Result, ensure};
use rig::editor_map as map;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const NAMES: [&str; 4] =
    ["Big Drop Fill For The Chorus number two", "HALF time (B)", "abc", "Verse 2, Slow & Low"];

pub fn check(ardour: &Ardour) -> Result<()> {
    let desktop = Desktop::start(1)?;
    let launch = Launch::new(ardour, &desktop)?;
    // A lane moves Rate whenever the song plays.
    let rate = || launch.host.press("ctrl+s").and_then(|()| ardour.saved_values("Rate"));
    let rate_at_rest = rate()?;
    launch.open(0)?;
    with_every_core_busy(|| {
        for (index, name) in NAMES.into_iter().enumerate() {
            if index == NAMES.len() / 2 {
                launch.close(0)?;
                launch.open(0)?;
            }
            launch.click_editor(map::SAVE_PRESET)?;
            desktop.xdotool("key --delay 150 shift+w r o n g space ctrl+a")?;
            desktop.type_text(name)?;
            desktop.xdotool("key Return")?;
            let folder = ardour.home.join(".local/share/Polyspeed/Presets");
            let saved =
                wait_for(name, || folder.join(format!("{name}.txt")).exists().then_some(()));
            saved.with_context(|| {
                format!("there are {:?}", folder.read_dir().map(Vec::from_iter))
            })?;
        }
        Ok(())
    })?;
    ensure!(rate()? == rate_at_rest, "typing started the transport");
    launch.quit()?;
    println!(
        "{} names were typed exactly on a busy machine, and the song stayed still.",
        NAMES.len()
    );
    Ok(())
}

fn with_every_core_busy(action: impl FnOnce() -> Result<()>) -> Result<()> {
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism()?.get() {
            scope.spawn(|| {
                while !is_done.load(Relaxed) {
                    std::hint::spin_loop();
                }
            });
        }
        let outcome = action();
        is_done.store(true, Relaxed);
        outcome
    })
}
