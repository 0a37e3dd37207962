//! `cargo xtask screenshot`: photographs of the real standalone window, on a virtual desktop.

use crate::desktop::{Desktop, Running, pause, wait_for};
use crate::project;
use anyhow::Result;
use std::path::Path;

const DEFAULT_SIZE: [f64; 2] = [1120.0, 780.0];
/// Each view's tab, in the editor's design units.
const TABS: [(&str, f64); 5] = [
    ("choose", 72.0),
    ("spectrum", 173.0),
    ("kernel", 274.0),
    ("controls", 1040.0),
    ("blind", 375.0),
];
const TAB_Y: f64 = 449.0;
const START_TEST: [f64; 2] = [340.0, 712.0];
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
        let [width, height] = DEFAULT_SIZE.map(|side| (side * zoom).round());
        desktop.xdotool(&format!(
            "windowmove {window} 0 0 windowsize {window} {width} {height} mousemove 2550 1690"
        ))?;
        pause(SETTLE_SECONDS);
        Ok(Self { _editor: editor, desktop, window, zoom })
    }

    fn click_and_photograph(&self, at: [f64; 2], file: &Path) -> Result<()> {
        self.desktop.click(&self.window, at.map(|units| units * self.zoom))?;
        self.desktop.xdotool("mousemove 2550 1690 sleep 1.5")?;
        self.desktop.photograph(&self.window, file)?;
        println!("Wrote {}", file.display());
        Ok(())
    }
}

pub fn for_readme() -> Result<()> {
    Session::open(&project::build_standalone()?, 1.0, 1)?
        .click_and_photograph([TABS[0].1, TAB_Y], Path::new("docs/images/editor.png"))
}

pub fn gallery(folder: &Path) -> Result<()> {
    let program = project::build_standalone()?;
    std::fs::create_dir_all(folder)?;
    for (name, size, scale) in [("smallest", 0.8, 1), ("largest", 2.0, 1), ("2x", 1.0, 2)] {
        let session = Session::open(&program, size, scale)?;
        for (view, at) in
            TABS.map(|(view, x)| (view, [x, TAB_Y])).into_iter().chain([("trial", START_TEST)])
        {
            session.click_and_photograph(at, &folder.join(format!("{name}-{view}.png")))?;
        }
    }
    Ok(())
}
