//! Release builds of the plugins and the program.

use crate::bundle;
use crate::project::{cargo, copy, target};
use crate::system::{self, Need};
use anyhow::Result;
use std::path::PathBuf;

const AUDIO_HEADERS: [Need; 3] = [
    Need::program("pkg-config", "pkg-config"),
    Need::headers("libasound2-dev", "alsa"),
    Need::headers("libjack-jackd2-dev", "jack"),
];

/// The results of a release build with default features.
pub struct Built {
    pub clap: PathBuf,
    pub vst3: PathBuf,
    pub program: PathBuf,
}

fn program_name() -> String {
    format!("polyspeed{}", std::env::consts::EXE_SUFFIX)
}

pub fn build() -> Result<Built> {
    system::run(&mut cargo("build --release --locked --package polyspeed"))?;
    let target = target()?;
    let [clap, vst3] = bundle::make(&target, None)?;
    // A copy, since builds with other features replace the original.
    let program = target.join("program").join(program_name());
    copy(&target.join("release").join(program_name()), &program)?;
    Ok(Built { clap, vst3, program })
}

pub fn provide_audio_headers() -> Result<()> {
    system::provide(if cfg!(target_os = "linux") { &AUDIO_HEADERS } else { &[] })
}

/// The program with the `standalone` feature.
pub fn build_standalone() -> Result<PathBuf> {
    provide_audio_headers()?;
    system::run(&mut cargo("build --release --locked --package polyspeed --features standalone"))?;
    let (target, name) = (target()?, program_name());
    let program = target.join("standalone").join(&name);
    copy(&target.join("release").join(name), &program)?;
    Ok(program)
}
