//! The CLAP in Qtractor: audio, the editor, save and reopen.

use super::application::Application;
use super::jack::{Jack, SAMPLE_RATE};
use crate::desktop::{Desktop, wait_for};
use crate::project;
use crate::release::Built;
use crate::system::{self, Need};
use crate::wav;
use anyhow::Result;
use rig::editor_map::RATE_VALUE;
use std::path::Path;
use std::process::Command;

const NEEDS: [Need; 2] = [Need::program("qtractor", "qtractor"), Need::program("gcc", "cc")];
const OUTPUTS: &str = "Qtractor:Master/out_";
const TONE_HZ: f64 = 1000.0;
/// The plugin's line in the mixer.
const INSERT: [u32; 2] = [210, 48];
const REOPENINGS: usize = 5;
/// Or it would keep what the plugin prints to itself.
const SETTINGS: &str = "[Options]\nDisplay\\StdoutCapture=false\n";

pub fn run(built: &Built) -> Result<()> {
    system::provide(&NEEDS)?;
    let home = project::scratch("qtractor")?;
    set_up(built, &home)?;
    let (desktop, jack) = (Desktop::start(1)?, Jack::start()?);
    let launch = || {
        let mut command = jack.client(desktop.command("qtractor"));
        command.arg(home.join("test.qtr")).env("HOME", &home).env_remove("XDG_CONFIG_HOME");
        if !Path::new("/dev/snd/seq").exists() {
            command.env("LD_PRELOAD", home.join("sequencer.so"));
        }
        let qtractor = Application::launch(&desktop, &mut command, "test.qtr", &home)?;
        qtractor.press("space").map(|()| qtractor)
    };

    let qtractor = launch()?;
    jack.wait_for_tone(OUTPUTS, &home, TONE_HZ)?;
    for _ in 0..REOPENINGS {
        let frame = open_editor(&qtractor)?;
        desktop.xdotool(&format!("windowactivate --sync {frame} key alt+F4"))?;
        wait_for("the editor to close", || desktop.windows("^Polyspeed").is_empty().then_some(()))?;
    }
    desktop.click(&open_editor(&qtractor)?, RATE_VALUE)?;
    desktop.xdotool("key --delay 60 5 0 percent Return")?;
    jack.wait_for_tone(OUTPUTS, &home, TONE_HZ / 2.0)?;
    qtractor.photograph()?;
    qtractor.quit("ctrl+s alt+F4")?;

    let qtractor = launch()?;
    jack.wait_for_tone(OUTPUTS, &home, TONE_HZ / 2.0)?;
    qtractor.quit("ctrl+s alt+F4")?;
    println!("In Qtractor a typed Rate was heard, saved and restored, and it exited cleanly.");
    Ok(())
}

fn set_up(built: &Built, home: &Path) -> Result<()> {
    project::copy(&built.clap, &home.join(".clap/Polyspeed.clap"))?;
    let tone = rig::signal::tone(TONE_HZ / f64::from(SAMPLE_RATE), 300 * SAMPLE_RATE as usize);
    wav::write(&home.join("tone.wav"), SAMPLE_RATE, &tone)?;
    let folder = home.to_string_lossy().replace('&', "&amp;").replace('<', "&lt;");
    let session = std::fs::read_to_string("tests/qtractor/session.xml")?;
    std::fs::write(home.join("test.qtr"), session.replace("FOLDER", &folder))?;
    std::fs::create_dir_all(home.join(".config/rncbc.org"))?;
    std::fs::write(home.join(".config/rncbc.org/Qtractor.conf"), SETTINGS)?;
    let compile = ["-shared", "-fPIC", "tests/qtractor/empty_sequencer.c", "-o"];
    system::run(Command::new("cc").args(compile).arg(home.join("sequencer.so")))
}

/// Returns the host's window round the editor, once that has drawn.
fn open_editor(qtractor: &Application) -> Result<String> {
    let desktop = qtractor.desktop;
    // F9 shows or hides it. A search can miss it while the editor's windows are being destroyed,
    // so the key may have to be pressed again.
    let show = || qtractor.press("F9").ok().and(None);
    let mixer = wait_for("the mixer", || desktop.windows("^Mixer").pop().or_else(show))?;
    let [x, y] = INSERT;
    desktop.xdotool(&format!(
        "windowraise {mixer} mousemove --window {mixer} {x} {y} sleep 0.5 click --repeat 2 --delay 60 1"
    ))?;
    let frame = wait_for("the editor's window", || desktop.windows("^Polyspeed - Track").pop())?;
    qtractor.wait_for_editor_in(&frame)?;
    Ok(frame)
}
