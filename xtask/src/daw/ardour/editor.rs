//! The editor in Ardour's own window, driven by a real pointer.

use super::{Ardour, SETTLE_SECONDS};
use crate::desktop::{Desktop, Running, pause, wait_for};
use anyhow::{Context, Result, ensure};
use std::process::Stdio;

const LAUNCHES: usize = 20;
const REOPENINGS: usize = 20;
/// The plugin's button on each mixer strip.
const INSERTS: [[f64; 2]; 2] = [[334.0, 215.0], [444.0, 215.0]];
/// The Listen button for slot B, from the bottom left of the editor.
const LISTEN_B: [f64; 2] = [590.0, 780.0 - 269.0];
const SLOT_A_COLOUR: [u8; 3] = [0x56, 0xb4, 0xe9];

struct Launch<'a> {
    process: Running,
    ardour: &'a Ardour,
    desktop: &'a Desktop,
    window: String,
}

pub fn check(ardour: &Ardour) -> Result<()> {
    // Or Ardour asks about the audio device before it opens the session.
    let xml = std::fs::read_to_string(ardour.session_file())?;
    std::fs::write(
        ardour.session_file(),
        xml.lines().filter(|line| !line.contains("<EngineHints")).collect::<Vec<_>>().join("\n"),
    )?;
    let desktop = Desktop::start(1)?;
    for launch in 1..=LAUNCHES {
        Launch::new(ardour, &desktop)?.open(0).with_context(|| format!("launch {launch}"))?;
    }
    println!("The editor drew in {LAUNCHES} of {LAUNCHES} launches.");

    let mut launch = Launch::new(ardour, &desktop)?;
    launch.press("space")?;
    for round in 1..=REOPENINGS {
        [0, 1]
            .into_iter()
            .try_for_each(|track| launch.open(track).map(drop))
            .with_context(|| format!("opening {round}"))?;
        [0, 1].into_iter().try_for_each(|track| launch.close(track))?;
    }
    println!("Two editors were opened and closed {REOPENINGS} times during playback.");

    let window = launch.open(1)?;
    let geometry = desktop.xdotool(&format!("getwindowgeometry --shell {window}"))?;
    let height: f64 = geometry
        .lines()
        .find_map(|line| line.strip_prefix("HEIGHT=")?.parse().ok())
        .context("the window has no height")?;
    desktop.click(&window, [LISTEN_B[0], height - LISTEN_B[1]])?;
    desktop.photograph("root", &ardour.home.join("desktop.png"))?;
    launch.press("ctrl+s")?;
    wait_for("a click to change Listen in Ardour", || {
        (ardour.saved_values("Listen").ok()? == [0.0, 1.0]).then_some(())
    })?;
    ensure!(ardour.saved_values("A Kernel")? == [18.0, 20.0], "A Kernel was not restored");
    ensure!(launch.process.0.try_wait()?.is_none(), "Ardour has exited");
    println!("A mouse click changed the host's parameter.");
    Ok(())
}

impl<'a> Launch<'a> {
    fn new(ardour: &'a Ardour, desktop: &'a Desktop) -> Result<Self> {
        let mut command = ardour.command(desktop.command("ardour"));
        command
            .args(["--no-splash", "--no-announcements"])
            .arg(ardour.session_file())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let process = Running::start(&mut command)?;
        let window = wait_for("Ardour's window", || desktop.windows("test - Ardour$").pop())?;
        pause(SETTLE_SECONDS);
        desktop.xdotool(&format!("windowmove {window} 0 0"))?;
        let launch = Self { process, ardour, desktop, window };
        launch.press("alt+m")?;
        Ok(launch)
    }

    fn press(&self, key: &str) -> Result<()> {
        self.desktop
            .xdotool(&format!(
                "windowactivate --sync {} key {key} sleep {SETTLE_SECONDS}",
                self.window
            ))
            .map(drop)
    }

    fn editor(&self, track: usize) -> Option<String> {
        self.desktop.windows(&format!("^Track {}: Polyspeed", track + 1)).pop()
    }

    fn toggle(&self, track: usize) -> Result<()> {
        let [x, y] = INSERTS[track];
        self.desktop
            .xdotool(&format!(
                "mousemove --window {} {x} {y} sleep 0.5 click --repeat 2 --delay 60 1",
                self.window
            ))
            .map(drop)
    }

    /// Returns the window once the editor has drawn in it.
    fn open(&self, track: usize) -> Result<String> {
        self.toggle(track)?;
        let window = wait_for("the editor's window", || self.editor(track))?;
        // Clear of the mixer, and of each other.
        self.desktop.xdotool(&format!("windowmove {window} {} 800", 1250 * track))?;
        let file = self.ardour.home.join("editor.rgb");
        wait_for("the editor to draw", || {
            self.desktop.photograph(&window, &file).ok()?;
            let pixels = std::fs::read(&file).ok()?;
            (pixels.chunks(3).filter(|pixel| *pixel == SLOT_A_COLOUR).count() > 1000).then_some(())
        })?;
        Ok(window)
    }

    fn close(&self, track: usize) -> Result<()> {
        self.toggle(track)?;
        wait_for("the editor to close", || self.editor(track).is_none().then_some(()))
    }
}
