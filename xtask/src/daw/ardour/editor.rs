//! The editor in Ardour's own window, while the song plays and a lane keeps Rate moving.

use super::Ardour;
use super::launch::Launch;
use crate::desktop::Desktop;
use anyhow::{Context, Result, ensure};
use rig::editor_map as map;

const LAUNCHES: usize = 20;
const REOPENINGS: usize = 20;

pub fn check(ardour: &Ardour) -> Result<()> {
    let desktop = Desktop::start(1)?;
    let playing = || {
        let launch = Launch::new(ardour, &desktop)?;
        launch.host.press("space").map(|()| launch)
    };
    let is_rate_moving = |launch: &Launch| {
        let rate = || launch.host.press("ctrl+s").and_then(|()| ardour.saved_values("Rate"));
        anyhow::Ok(rate()? != rate()?)
    };
    let launch = playing()?;
    for round in 1..=REOPENINGS {
        for track in [0, 1] {
            let window = launch.open(track).with_context(|| format!("opening {round}"))?;
            let [width, height] = map::SIZE.map(|side| side as usize + 40 * (round % 2));
            desktop.xdotool(&format!("windowsize {window} {width} {height}"))?;
        }
        [0, 1].into_iter().try_for_each(|track| launch.close(track))?;
    }
    ensure!(is_rate_moving(&launch)?, "the lane has stopped");
    println!("Two editors were opened, resized and closed {REOPENINGS} times under automation.");

    launch.open(1)?;
    [map::COMPARE, map::LISTEN_B].into_iter().try_for_each(|place| launch.click_editor(place))?;
    launch.host.photograph()?;
    desktop.xdotool("key space")?;
    ensure!(!is_rate_moving(&launch)?, "Space did not reach Ardour from the editor");
    ensure!(ardour.saved_values("Listen")? == [0.0, 1.0], "a click did not change Listen");
    ensure!(ardour.saved_values("A Kernel")? == [18.0, 20.0], "A Kernel was not restored");
    println!("A click changed the host's parameter, and Space then stopped the song.");
    launch.host.press("space")?;
    launch.quit()?;

    for count in 1..=LAUNCHES {
        let launch = playing()?;
        launch.open(0).and_then(|_| launch.quit()).with_context(|| format!("launch {count}"))?;
    }
    println!("In {LAUNCHES} of {LAUNCHES} launches the editor drew, and Ardour exited cleanly.");
    Ok(())
}
