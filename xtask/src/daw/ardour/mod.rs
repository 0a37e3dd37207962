//! The built VST3 in Ardour, with a home folder of its own.

mod ahead;
mod align;
mod design;
mod editor;
mod export;
mod launch;
mod patterns;
mod typing;

use super::application::SETTLE_SECONDS;
use crate::project;
use crate::release::Built;
use crate::system::{self, Need};
use crate::{desktop, wav};
use anyhow::{Context, Result, ensure};
use rig::Frame;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A person speaking, from ALSA's speaker test.
const RECORDING: &str = "/usr/share/sounds/alsa/Front_Center.wav";
const NEEDS: [Need; 2] = [Need::program("ardour", "ardour"), Need::file("alsa-utils", RECORDING)];
/// From Ardour 7.3 to 8.4, its AVX-512 mixing writes past the end of a buffer, which aborts about one
/// export in six, even with no plugin. These bits tell it that the processor has only SSE, SSE2 and
/// the two ways to flush denormals. Polyspeed does not read them, and still uses all that it has.
const WITHOUT_AVX: (&str, &str) = ("ARDOUR_FPU_FLAGS", "15");

struct Ardour {
    home: PathBuf,
    /// Such as `ardour7`: the start of its tools' names, and the name of its folders.
    name: String,
}

pub fn with_rate_lane(built: &Built) -> Result<()> {
    let ardour = Ardour::set_up(built, "ardour")?;
    let recording = ardour.make_rate_lane()?;
    export::check(&ardour, &recording)?;
    editor::check(&ardour)?;
    design::check(&ardour)
}

pub fn with_patterns(built: &Built) -> Result<()> {
    patterns::check(&Ardour::set_up(built, "ardour-patterns")?)
}

pub fn with_look_ahead(built: &Built) -> Result<()> {
    ahead::check(built)
}

pub fn with_two_microphones(built: &Built) -> Result<()> {
    align::check(built)
}

pub fn with_typing(built: &Built) -> Result<()> {
    let ardour = Ardour::set_up(built, "ardour-typing")?;
    ardour.make_rate_lane()?;
    typing::check(&ardour)
}

impl Ardour {
    fn set_up(built: &Built, folder: &str) -> Result<Self> {
        system::provide(&NEEDS)?;
        let version = (7..12)
            .find(|version| system::is_on_path(&format!("ardour{version}-lua")))
            .context("Ardour 7 or later is needed")?;
        let ardour = Self { home: project::scratch(folder)?, name: format!("ardour{version}") };
        let (bundle, config) = (
            ardour.home.join(".vst3/Polyspeed.vst3"),
            ardour.home.join(".config").join(&ardour.name),
        );
        project::copy(&built.vst3, &bundle)?;
        project::copy(Path::new("tests/ardour/config.xml"), &config.join("config"))?;
        // These skip the first-run wizard and the warning about locked memory.
        std::fs::write(config.join(format!(".a{version}")), "")?;
        std::fs::write(config.join("instant.xml"), "<instant><no-memory-warning/></instant>")?;
        // Its plugin cache must be a second newer than the plugin.
        desktop::pause(SETTLE_SECONDS);
        let libraries = Path::new("/usr/lib").join(&ardour.name);
        system::output(
            ardour
                .command(Command::new(libraries.join("ardour-vst3-scanner")))
                .env("LD_LIBRARY_PATH", &libraries)
                .arg(bundle),
        )?;
        Ok(ardour)
    }

    fn command(&self, mut command: Command) -> Command {
        command.env("HOME", &self.home).env("LC_ALL", "C.UTF-8").envs([WITHOUT_AVX]);
        for variable in ["XDG_CONFIG_HOME", "XDG_CACHE_HOME", "XDG_DATA_HOME", "VST3_PATH"] {
            command.env_remove(variable);
        }
        command
    }

    fn make_session(&self, script: &str, arguments: &[&OsStr]) -> Result<()> {
        let mut lua = self.command(Command::new(format!("{}-lua", self.name)));
        lua.arg(Path::new("tests/ardour").join(script)).arg(self.session());
        let said = system::output(lua.args(arguments))?;
        ensure!(said.contains("session made"), "Ardour could not make the session:\n{said}");
        Ok(())
    }

    /// Returns the recording that the session plays.
    fn make_rate_lane(&self) -> Result<Vec<Frame>> {
        let recording = wav::read(Path::new(RECORDING))?;
        let frames = recording.len().to_string();
        self.make_session("rate_lane.lua", &[RECORDING.as_ref(), frames.as_ref()])?;
        Ok(recording)
    }

    /// It opens the session afresh.
    fn export(&self) -> Result<Vec<Frame>> {
        let file = self.home.join("export.wav");
        project::remove(&file)?;
        let mut export = self.command(Command::new(format!("{}-export", self.name)));
        export.args(["--bitdepth", "float", "--output"]).arg(&file);
        system::output(export.arg(self.session()).arg("test"))?;
        wav::read(&file)
    }

    fn session(&self) -> PathBuf {
        self.home.join("session")
    }

    fn session_file(&self) -> PathBuf {
        self.session().join("test.ardour")
    }

    /// A parameter of each instance, as Ardour last saved it.
    fn saved_values(&self, name: &str) -> Result<Vec<f64>> {
        let xml = std::fs::read_to_string(self.session_file())?;
        let lines =
            xml.lines().filter(|line| line.contains(&format!("<Controllable name=\"{name}\"")));
        Ok(lines
            .filter_map(|line| line.split_once("value=\"")?.1.split('"').next()?.parse().ok())
            .collect())
    }
}
