//! A new Windows, in a Wine prefix of its own, on a virtual desktop.

use crate::desktop::Desktop;
use crate::project;
use crate::system::{self, Need};
use anyhow::{Context, Result};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const TOOLS: [Need; 3] = [
    Need::program("wine", "wine"),
    Need::program("wine", "wineserver"),
    // Wine draws OpenGL child windows through it.
    Need::library("libxcomposite1", "libXcomposite.so.1"),
];
const RANDOM_LIBRARY: &str = "bcryptprimitives";

pub struct Wine {
    desktop: Desktop,
    prefix: PathBuf,
}

impl Wine {
    pub fn start() -> Result<Self> {
        system::provide(&TOOLS)?;
        let wine = Self { desktop: Desktop::start(1)?, prefix: project::scratch("wine")? };
        // Wine stays up between programs, and ends by itself if this task is interrupted. What
        // these two start must not hold the output of a later command open.
        for words in [["wineserver", "--persistent=3600"], ["wineboot", "--init"]] {
            let mut command = wine.command(words[0]);
            system::run(command.arg(words[1]).stdout(Stdio::null()).stderr(Stdio::null()))?;
        }
        wine.supply_random_numbers()?;
        Ok(wine)
    }

    fn supply_random_numbers(&self) -> Result<()> {
        let library = self.drive().join(format!("windows/system32/{RANDOM_LIBRARY}.dll"));
        if library.exists() {
            return Ok(());
        }
        let mut compiler = Command::new(super::MINGW_GCC);
        compiler.args(["-shared", &format!("tests/wine/{RANDOM_LIBRARY}.c"), "-ladvapi32", "-o"]);
        system::run(compiler.arg(library))
    }

    /// For the programs that start from now on.
    pub fn set_dpi(&self, dpi: u32) -> Result<()> {
        let mut command = self.command("wine");
        command.args(["reg", "add", r"HKCU\Control Panel\Desktop", "/v", "LogPixels", "/f"]);
        system::run(command.args(["/t", "REG_DWORD", "/d", &dpi.to_string()]))
    }

    /// Drive C.
    pub fn drive(&self) -> PathBuf {
        self.prefix.join("drive_c")
    }

    /// How Windows programs spell a path on drive C.
    pub fn windows_path(&self, path: &Path) -> Result<String> {
        let within = path.strip_prefix(self.drive())?.to_str().context("it is not Unicode")?;
        Ok(format!(r"C:\{}", within.replace('/', r"\")))
    }

    /// Has any Wine that the command starts use this prefix.
    pub fn enter<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command
            .env("DISPLAY", self.desktop.display())
            .env_remove("WAYLAND_DISPLAY")
            .env("WINEPREFIX", &self.prefix)
            .env("WINEDEBUG", "-all")
            // No offer to download .NET or a browser, and no entries in the user's menus.
            .env("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=")
            // Wine spells file names in the locale's encoding.
            .env("LC_ALL", "C.UTF-8")
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        self.enter(&mut command).stdin(Stdio::null());
        command
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        for order in ["--kill", "--wait"] {
            system::succeeds(self.command("wineserver").arg(order));
        }
        let _ = project::remove(&self.prefix);
    }
}
