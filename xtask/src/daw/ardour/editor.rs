//! The editor in Ardour's own window, while the song plays and a lane keeps Rate moving.

use super::Ardour;
use crate::daw::application::Application;
use crate::desktop::{Desktop, wait_for};
use anyhow::{Context, Result, ensure};
use rig::editor_map as map;

const LAUNCHES: usize = 20;
const REOPENINGS: usize = 20;
/// The plugin's button on each mixer strip.
const INSERTS: [[f64; 2]; 2] = [[334.0, 215.0], [444.0, 215.0]];

struct Launch<'a> {
    host: Application<'a>,
    ardour: &'a Ardour,
}

pub fn check(ardour: &Ardour) -> Result<()> {
    let desktop = Desktop::start(1)?;
    let launch = Launch::playing(ardour, &desktop)?;
    for round in 1..=REOPENINGS {
        for track in [0, 1] {
            let window = launch.open(track).with_context(|| format!("opening {round}"))?;
            let [width, height] = map::SIZE.map(|side| side as usize + 40 * (round % 2));
            desktop.xdotool(&format!("windowsize {window} {width} {height}"))?;
        }
        [0, 1].into_iter().try_for_each(|track| launch.close(track))?;
    }
    ensure!(launch.is_rate_moving()?, "the lane has stopped");
    println!("Two editors were opened, resized and closed {REOPENINGS} times under automation.");

    launch.open(1)?;
    let editor = desktop.windows("^Polyspeed$").pop().context("the editor has no window")?;
    desktop.click(&editor, map::in_window(map::LISTEN_B, desktop.size(&editor)?))?;
    launch.host.photograph()?;
    desktop.xdotool("key space")?;
    ensure!(!launch.is_rate_moving()?, "Space did not reach Ardour from the editor");
    ensure!(ardour.saved_values("Listen")? == [0.0, 1.0], "a click did not change Listen");
    ensure!(ardour.saved_values("A Kernel")? == [18.0, 20.0], "A Kernel was not restored");
    println!("A click changed the host's parameter, and Space then stopped the song.");
    launch.host.press("space")?;
    launch.quit()?;

    for count in 1..=LAUNCHES {
        let launch = Launch::playing(ardour, &desktop)?;
        launch.open(0).and_then(|_| launch.quit()).with_context(|| format!("launch {count}"))?;
    }
    println!("In {LAUNCHES} of {LAUNCHES} launches the editor drew, and Ardour exited cleanly.");
    Ok(())
}

impl<'a> Launch<'a> {
    fn playing(ardour: &'a Ardour, desktop: &'a Desktop) -> Result<Self> {
        // Or Ardour asks about the audio device before it opens the session, and opens old windows.
        let xml = std::fs::read_to_string(ardour.session_file())?;
        let is_kept =
            |line: &&str| !line.contains("<EngineHints") && !line.contains("<Window name=\"P-");
        let lines: Vec<_> = xml.lines().filter(is_kept).collect();
        std::fs::write(ardour.session_file(), lines.join("\n"))?;
        crate::project::remove(&ardour.session().join("instant.xml"))?;
        let mut command = ardour.command(desktop.command("ardour"));
        command.args(["--no-splash", "--no-announcements"]).arg(ardour.session_file());
        let host = Application::launch(desktop, &mut command, "test - Ardour$", &ardour.home)?;
        host.press("alt+m")?;
        host.press("space")?;
        Ok(Self { host, ardour })
    }

    fn is_rate_moving(&self) -> Result<bool> {
        let rate = || self.host.press("ctrl+s").and_then(|()| self.ardour.saved_values("Rate"));
        Ok(rate()? != rate()?)
    }

    /// It saves first, so that Ardour has nothing to ask.
    fn quit(self) -> Result<()> {
        self.host.quit("ctrl+s ctrl+q")
    }

    fn editor(&self, track: usize) -> Option<String> {
        self.host.desktop.windows(&format!("^Track {}: Polyspeed", track + 1)).pop()
    }

    fn toggle(&self, track: usize) -> Result<()> {
        let ([x, y], window) = (INSERTS[track], &self.host.window);
        let click =
            format!("mousemove --window {window} {x} {y} sleep 0.5 click --repeat 2 --delay 60 1");
        self.host.desktop.xdotool(&click).map(drop)
    }

    /// Returns the window once the editor has drawn in it.
    fn open(&self, track: usize) -> Result<String> {
        self.toggle(track)?;
        let window = wait_for("the editor's window", || self.editor(track))?;
        // Clear of the mixer, and of each other.
        self.host.desktop.xdotool(&format!("windowmove {window} {} 800", 1280 * track))?;
        self.host.wait_for_editor_in(&window)?;
        Ok(window)
    }

    fn close(&self, track: usize) -> Result<()> {
        self.toggle(track)?;
        wait_for("the editor to close", || self.editor(track).is_none().then_some(()))
    }
}
