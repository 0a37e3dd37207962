//! A JACK server of our own, on the dummy driver.

use crate::desktop::{Running, wait_for};
use crate::system::{self, Need};
use crate::wav;
use anyhow::Result;
use rig::{Frame, meter};
use std::path::Path;
use std::process::{Command, Stdio};

pub const SAMPLE_RATE: u32 = 48_000;
const NAME: &str = "polyspeed-test";

pub struct Jack {
    _server: Running,
}

impl Jack {
    pub fn start() -> Result<Self> {
        system::provide(&[Need::program("jackd2", "jackd")])?;
        let options = format!("--name {NAME} --no-realtime -d dummy -r {SAMPLE_RATE} -p 2048");
        let mut server = Command::new("jackd");
        server.args(options.split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
        let jack = Self { _server: Running::start(server.env("JACK_NO_AUDIO_RESERVATION", "1"))? };
        wait_for("JACK", || {
            system::succeeds(&mut jack.client(Command::new("jack_lsp"))).then_some(())
        })?;
        Ok(jack)
    }

    pub fn client(&self, mut command: Command) -> Command {
        command.env("JACK_DEFAULT_SERVER", NAME).env("JACK_NO_START_SERVER", "1");
        command
    }

    /// One second of the two ports whose names are `ports` and a number.
    pub fn record(&self, ports: &str, folder: &Path) -> Result<Vec<Frame>> {
        let file = folder.join("recorded.wav");
        let mut recorder = self.client(Command::new("jack_rec"));
        recorder.args(["-d", "1", "-b", "32", "-f"]).arg(&file);
        system::output(recorder.args([1, 2].map(|channel| format!("{ports}{channel}"))))?;
        wav::read(&file)
    }

    pub fn wait_for_tone(&self, ports: &str, folder: &Path, hz: f64) -> Result<()> {
        wait_for(&format!("a tone of {hz} Hz"), || {
            let recorded = self.record(ports, folder).ok()?;
            let (frequency, _) = meter::strongest_line(&recorded, None);
            let is_in_tune = (frequency * f64::from(SAMPLE_RATE) - hz).abs() < 2.0;
            (is_in_tune && meter::rms(&recorded) > 0.1).then_some(())
        })
    }
}
