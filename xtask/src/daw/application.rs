//! A host on the virtual desktop, from its launch to its exit.

use crate::desktop::{Desktop, Running, pause, wait_for};
use anyhow::{Result, ensure};
use rig::editor_map::TEXT_COLOUR;
use std::path::{Path, PathBuf};
use std::process::Command;

/// For a host to catch up.
pub const SETTLE_SECONDS: f64 = 1.2;

pub struct Application<'a> {
    process: Running,
    folder: PathBuf,
    pub desktop: &'a Desktop,
    pub window: String,
}

impl<'a> Application<'a> {
    /// Waits for a window whose title matches. What the program prints goes to `folder/log.txt`.
    pub fn launch(
        desktop: &'a Desktop,
        command: &mut Command,
        title: &str,
        folder: &Path,
    ) -> Result<Self> {
        let log = std::fs::File::create(folder.join("log.txt"))?;
        let process = Running::start(command.stdout(log.try_clone()?).stderr(log))?;
        let window = wait_for(title, || desktop.windows(title).pop())?;
        pause(SETTLE_SECONDS);
        desktop.xdotool(&format!("windowmove {window} 0 0"))?;
        Ok(Self { process, folder: folder.to_owned(), desktop, window })
    }

    pub fn press(&self, key: &str) -> Result<()> {
        let press = format!("windowactivate --sync {} key {key}", self.window);
        self.desktop.xdotool(&format!("{press} sleep {SETTLE_SECONDS}")).map(drop)
    }

    pub fn wait_for_editor_in(&self, window: &str) -> Result<()> {
        let file = self.folder.join("editor.rgb");
        wait_for("the editor to draw", || {
            self.desktop.photograph(window, &file).ok()?;
            let pixels = std::fs::read(&file).ok()?;
            (pixels.chunks(3).filter(|pixel| *pixel == TEXT_COLOUR).count() > 100).then_some(())
        })
    }

    pub fn photograph(&self) -> Result<()> {
        self.desktop.photograph("root", &self.folder.join("desktop.png"))
    }

    /// Presses the key that quits, and fails unless the program exits with 0 and no panic.
    pub fn quit(mut self, key: &str) -> Result<()> {
        self.press(key)?;
        let status = wait_for("the host to exit", || self.process.0.try_wait().ok()?);
        let status = status.inspect_err(|_| drop(self.photograph()))?;
        let log = std::fs::read(self.folder.join("log.txt"))?;
        let log = String::from_utf8_lossy(&log);
        let is_clean = !log.contains("panicked") && !log.contains("Polyspeed's editor could not");
        ensure!(status.success() && is_clean, "the host ended with {status}, and said:\n{log}");
        Ok(())
    }
}
