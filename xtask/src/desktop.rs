//! A virtual X11 desktop, with a mouse and a camera.

use crate::system::{self, Need};
use anyhow::{Context, Result, bail};
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

/// What any Linux desktop already has.
pub const WINDOW_LIBRARIES: [Need; 5] = [
    Need::library("libegl1", "libEGL.so.1"),
    Need::library("libegl-mesa0", "libEGL_mesa.so.0"),
    Need::library("libgl1", "libGL.so.1"),
    Need::library("libx11-xcb1", "libX11-xcb.so.1"),
    Need::library("libxkbcommon-x11-0", "libxkbcommon-x11.so.0"),
];
const TOOLS: [Need; 7] = [
    Need::program("x11-xkb-utils", "setxkbmap"),
    Need::program("xvfb", "Xvfb"),
    Need::program("openbox", "openbox"),
    Need::program("xdotool", "xdotool"),
    Need::program("x11-utils", "xwininfo"),
    Need::program("imagemagick", "import"),
    Need::file("libgl1-mesa-dri", "/usr/share/drirc.d"),
];
const PATIENCE: Duration = Duration::from_secs(60);

pub fn provide() -> Result<()> {
    if cfg!(target_os = "linux") {
        system::provide(&WINDOW_LIBRARIES)?;
        system::provide(&TOOLS)?;
    }
    Ok(())
}

/// A program that is stopped when this is dropped.
pub struct Running(pub Child);

impl Running {
    pub fn start(command: &mut Command) -> Result<Self> {
        command
            .spawn()
            .map(Self)
            .with_context(|| format!("cannot run {}", command.get_program().display()))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Asked first, so that an X server removes its lock file.
        system::succeeds(Command::new("kill").arg(self.0.id().to_string()));
        let deadline = Instant::now() + Duration::from_secs(1);
        while matches!(self.0.try_wait(), Ok(None)) && Instant::now() < deadline {
            pause(0.02);
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

pub fn pause(seconds: f64) {
    std::thread::sleep(Duration::from_secs_f64(seconds));
}

pub fn wait_for<T>(what: &str, mut attempt: impl FnMut() -> Option<T>) -> Result<T> {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if let Some(found) = attempt() {
            return Ok(found);
        }
        pause(0.1);
    }
    bail!("gave up waiting for {what}")
}

pub struct Desktop {
    display: String,
    /// The window manager, then the server.
    _programs: Vec<Running>,
}

impl Desktop {
    /// `scale` is the pixels for each point.
    pub fn start(scale: u32) -> Result<Self> {
        provide()?;
        let mut xvfb = Command::new("Xvfb");
        xvfb.args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-noreset",
            "-screen",
            "0",
            "2560x1700x24",
        ])
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
        let mut server = Running::start(&mut xvfb)?;
        let number = BufReader::new(server.0.stdout.take().context("Xvfb has no output")?)
            .lines()
            .next()
            .context("Xvfb did not start")??;
        let mut desktop = Self { display: format!(":{number}"), _programs: vec![server] };
        let resources = format!("Xft.dpi:\t{}", 96 * scale);
        system::run(desktop.command("xprop").args([
            "-root",
            "-f",
            "RESOURCE_MANAGER",
            "8s",
            "-set",
            "RESOURCE_MANAGER",
            &resources,
        ]))?;
        let manager =
            Running::start(desktop.command("openbox").stdout(Stdio::null()).stderr(Stdio::null()))?;
        desktop._programs.insert(0, manager);
        wait_for("the window manager", || {
            system::succeeds(desktop.command("xdotool").arg("get_num_desktops")).then_some(())
        })?;
        Ok(desktop)
    }

    pub fn display(&self) -> &str {
        &self.display
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.env("DISPLAY", &self.display);
        command
    }

    pub fn xdotool(&self, arguments: &str) -> Result<String> {
        system::output(self.command("xdotool").args(arguments.split(' ')))
    }

    /// At the pace of a quick typist.
    pub fn type_text(&self, text: &str) -> Result<()> {
        system::output(self.command("xdotool").args(["type", "--delay", "150", text])).map(drop)
    }

    /// The visible windows whose titles match a regular expression.
    pub fn windows(&self, title: &str) -> Vec<String> {
        let found =
            self.command("xdotool").args(["search", "--onlyvisible", "--name", title]).output();
        found
            .map(|found| {
                String::from_utf8_lossy(&found.stdout).lines().map(str::to_owned).collect()
            })
            .unwrap_or_default()
    }

    pub fn size(&self, window: &str) -> Result<[f64; 2]> {
        let geometry = self.xdotool(&format!("getwindowgeometry --shell {window}"))?;
        let side = |name| geometry.lines().find_map(|line| line.strip_prefix(name)?.parse().ok());
        side("WIDTH=").zip(side("HEIGHT=")).map(Into::into).context("the window has no size")
    }

    pub fn click(&self, window: &str, [x, y]: [f64; 2]) -> Result<()> {
        self.xdotool(&format!("mousemove --window {window} {x:.0} {y:.0} sleep 0.2 mousedown 1 sleep 0.1 mouseup 1 sleep 0.3")).map(drop)
    }

    pub fn photograph(&self, window: &str, file: &Path) -> Result<()> {
        system::run(
            self.command("import")
                .args(["-silent", "-strip", "-depth", "8", "-window", window])
                .arg(file),
        )
    }
}
