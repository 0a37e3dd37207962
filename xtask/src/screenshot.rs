//! `cargo xtask screenshot`: photographs of the real standalone window, on a virtual desktop.

use crate::desktop::{Desktop, Running, pause, wait_for};
use crate::release;
use anyhow::Result;
use rig::editor_map as map;
use std::path::Path;

/// For the Choose view to measure this machine.
const SETTLE_SECONDS: f64 = 7.0;

struct Session {
    _editor: Running,
    desktop: Desktop,
    window: String,
    /// Pixels for each design unit.
    zoom: f64,
}

impl Session {
    fn open(program: &Path, size: f64, scale: u32) -> Result<Self> {
        let desktop = Desktop::start(scale)?;
        let editor = Running::start(desktop.command(program).args(["--backend", "dummy"]))?;
        let window = wait_for("the editor's window", || desktop.windows("^Polyspeed$").pop())?;
        let zoom = size * f64::from(scale);
        let [width, height] = map::SIZE.map(|side| (f64::from(side) * zoom).round());
        desktop.xdotool(&format!(
            "windowmove {window} 0 0 windowsize {window} {width} {height} mousemove 2550 1690"
        ))?;
        pause(SETTLE_SECONDS);
        Ok(Self { _editor: editor, desktop, window, zoom })
    }

    fn click_and_photograph(&self, clicks: &[[f64; 2]], file: &Path) -> Result<()> {
        for at in clicks {
            self.desktop.click(&self.window, at.map(|units| units * self.zoom))?;
        }
        self.desktop.xdotool("mousemove 2550 1690 sleep 1.5")?;
        self.desktop.photograph(&self.window, file)?;
        println!("Wrote {}", file.display());
        Ok(())
    }
}

pub fn for_readme() -> Result<()> {
    let session = Session::open(&release::build_standalone()?, 1.0, 1)?;
    session.click_and_photograph(&[map::COMPARE], Path::new("docs/images/compare.png"))?;
    session
        .click_and_photograph(&[map::PLAY, map::SCRATCH_PAD], Path::new("docs/images/editor.png"))
}

pub fn gallery(folder: &Path) -> Result<()> {
    let program = release::build_standalone()?;
    std::fs::create_dir_all(folder)?;
    for (name, size, scale) in [("smallest", 0.8, 1), ("largest", 2.0, 1), ("2x", 1.0, 2)] {
        let session = Session::open(&program, size, scale)?;
        let file = |view: &str| folder.join(format!("{name}-{view}.png"));
        session.click_and_photograph(&[map::SCRATCH_PAD], &file("play"))?;
        session.click_and_photograph(&[map::ALIGN], &file("align"))?;
        for (view, tab) in map::TABS {
            session.click_and_photograph(&[map::COMPARE, tab], &file(view))?;
        }
        session.click_and_photograph(&map::START_BLIND_TEST, &file("trial"))?;
    }
    Ok(())
}
