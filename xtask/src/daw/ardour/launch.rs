//! Ardour's own window, with its mixer showing.

use super::Ardour;
use crate::daw::application::Application;
use crate::desktop::{Desktop, wait_for};
use anyhow::{Context, Result};
use rig::editor_map as map;

/// The plugin's button on each mixer strip.
const INSERTS: [[f64; 2]; 2] = [[334.0, 215.0], [444.0, 215.0]];

pub struct Launch<'a> {
    pub host: Application<'a>,
}

impl<'a> Launch<'a> {
    pub fn new(ardour: &Ardour, desktop: &'a Desktop) -> Result<Self> {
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
        Ok(Self { host })
    }

    /// It saves first, so that Ardour has nothing to ask.
    pub fn quit(self) -> Result<()> {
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
    pub fn open(&self, track: usize) -> Result<String> {
        self.toggle(track)?;
        let window = wait_for("the editor's window", || self.editor(track))?;
        // Clear of the mixer, and of each other.
        self.host.desktop.xdotool(&format!("windowmove {window} {} 800", 1280 * track))?;
        self.host.wait_for_editor_in(&window)?;
        Ok(window)
    }

    /// In the one editor that is open.
    pub fn click_editor(&self, place: [f64; 2]) -> Result<()> {
        let desktop = self.host.desktop;
        let editor = desktop.windows("^Polyspeed$").pop().context("the editor has no window")?;
        desktop.click(&editor, map::in_window(place, desktop.size(&editor)?))
    }

    /// Turns the wheel down over that place.
    pub fn scroll_editor(&self, place: [f64; 2], notches: usize) -> Result<()> {
        let desktop = self.host.desktop;
        let editor = desktop.windows("^Polyspeed$").pop().context("the editor has no window")?;
        let [x, y] = map::in_window(place, desktop.size(&editor)?).map(f64::round);
        let turn = format!("click --repeat {notches} --delay 500 5");
        desktop.xdotool(&format!("mousemove --window {editor} {x} {y} sleep 0.5 {turn}")).map(drop)
    }

    pub fn close(&self, track: usize) -> Result<()> {
        self.toggle(track)?;
        wait_for("the editor to close", || self.editor(track).is_none().then_some(()))
    }
}
