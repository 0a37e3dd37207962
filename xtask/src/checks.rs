//! `cargo xtask test`, `bench`, `fuzz` and `soak`.

use crate::project::{self, cargo};
use crate::release::{self, Built};
use crate::system::{self, Need};
use crate::{desktop, package};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

/// A C compiler for the generated kernels, and the programs that make and read files as people have them.
pub const TEST_TOOLS: [Need; 6] = [
    Need::program("gcc", "cc"),
    Need::program("ffmpeg", "ffmpeg"),
    Need::program("flac", "flac"),
    Need::program("sox", "sox"),
    Need::program("sndfile-programs", "sndfile-convert"),
    Need::python_module("python3-venv", "ensurepip"),
];
/// What dawdreamer loads.
const JUCE_LIBRARIES: [Need; 2] =
    [Need::library("libgl1", "libGL.so.1"), Need::library("libglib2.0-0", "libglib-2.0.so.0")];
const PEERS: [Need; 3] = [
    Need::program("sox", "sox"),
    Need::library("libsoxr0", "libsoxr.so.0"),
    Need::library("libsamplerate0", "libsamplerate.so.0"),
];

/// With these, other tasks share what the tests have built.
pub const TEST_FEATURES: [&str; 2] = ["--features", "polyspeed-resample/rodio"];

fn with_bundle(built: &Built, arguments: &str) -> Command {
    let mut command = cargo(arguments);
    command.env(rig::host::BUNDLE_VARIABLE, &built.clap).env(rig::VST3_VARIABLE, &built.vst3);
    command
}

pub fn all() -> Result<()> {
    system::provide(&TEST_TOOLS)?;
    system::provide(&JUCE_LIBRARIES)?;
    desktop::provide()?;
    let python = python()?;
    system::run(&mut cargo("fmt --all --check"))?;
    system::run(&mut cargo(
        "clippy --locked --workspace --all-targets --features polyspeed-resample/rodio -- -D warnings",
    ))?;
    system::run(&mut cargo(
        "clippy --locked --package polyspeed --no-default-features --lib --examples -- -D warnings",
    ))?;
    system::run(
        cargo("doc --locked --workspace --no-deps --lib").env("RUSTDOCFLAGS", "-D warnings"),
    )?;
    for check in ["check", "format --check"] {
        system::run(
            Command::new(&python).args(["-m", "ruff"]).args(check.split(' ')).arg("tests"),
        )?;
    }

    let built = release::build()?;
    system::run(
        with_bundle(&built, "test --release --locked --no-fail-fast")
            .args(TEST_FEATURES)
            .args(project::OUR_PACKAGES),
    )?;
    system::run(&mut cargo("test --quiet --release --locked --package xtask --package rig"))?;
    // A release build lets fixed-point arithmetic wrap in silence.
    system::run(&mut cargo(
        "test --quiet --locked --package polyspeed-engine --lib --test clicks",
    ))?;
    let unittest = ["-m", "unittest", "discover", "--verbose", "--start-directory", "tests/vst3"];
    system::run(Command::new(&python).args(unittest).env(rig::VST3_VARIABLE, &built.vst3))?;
    archive_works_elsewhere()?;
    println!("Every check passed.");
    Ok(())
}

/// A Python of our own under the target directory, with the packages that the tests need.
fn python() -> Result<PathBuf> {
    let folder = project::target()?.join("python");
    let python = folder.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
    if !system::succeeds(Command::new(&python).args(["-m", "pip", "--version"])) {
        system::run(Command::new("python3").args(["-m", "venv", "--clear"]).arg(&folder))?;
    }
    let install = "-m pip install --quiet --disable-pip-version-check --requirement tests/vst3/requirements.txt";
    system::run(Command::new(&python).args(install.split(' ')))?;
    Ok(python)
}

fn archive_works_elsewhere() -> Result<()> {
    let (archive, elsewhere) = (package::run()?, tempfile::tempdir()?);
    system::run(Command::new("tar").arg("-xf").arg(&archive).arg("-C").arg(elsewhere.path()))?;
    let folder = elsewhere.path().read_dir()?.next().context("the archive is empty")??.path();
    for file in ["LICENSE", "THIRD-PARTY-NOTICES.txt", project::BUNDLES[1]] {
        ensure!(folder.join(file).exists(), "the archive lacks {file}");
    }
    rig::host::use_bundle(&folder.join(project::BUNDLES[0]));
    let played = rig::Plugin::new(48_000.0, &[("Source", "Sine"), ("Rate", "0.5")])
        .run_compensated(&rig::signal::silence(9600));
    crate::wav::write(&folder.join("in.wav"), 48_000, &played)?;
    system::run(
        Command::new(folder.join("polyspeed"))
            .current_dir(&folder)
            .args(["render", "in.wav", "out.wav", "--rate", "3"]),
    )?;
    let (frequency, _) =
        rig::meter::strongest_line(&crate::wav::read(Path::new(&folder.join("out.wav")))?, None);
    ensure!(
        (frequency * 48_000.0 - 1500.0).abs() < 1.0,
        "the unpacked plugin and program do not play 1 kHz at 0.5× and then 3×"
    );
    Ok(())
}

pub fn bench(arguments: &[&str]) -> Result<()> {
    system::provide(&PEERS)?;
    let built = release::build()?;
    // A missed target fails the task, but only after everything has been measured.
    let outcome = system::run(
        with_bundle(&built, "bench --locked --bench varispeed")
            .args(TEST_FEATURES)
            .args(project::OUR_PACKAGES)
            .arg("--")
            .args(arguments),
    );
    if arguments.iter().all(|argument| argument.starts_with("--")) {
        system::run(
            cargo("test --quiet --release --locked --lib")
                .args(TEST_FEATURES)
                .args(project::OUR_PACKAGES)
                .args(["--", "--ignored", "--nocapture", "--test-threads", "1", "bench_"]),
        )?;
    }
    outcome
}

/// The fuzzers are tests that otherwise run for a fixed, small number of cases.
pub fn fuzz(minutes: &str) -> Result<()> {
    let seconds = 60.0
        * minutes
            .parse::<f64>()
            .ok()
            .filter(|minutes| *minutes > 0.0)
            .context("expected a number of minutes")?;
    let mut command = with_bundle(
        &release::build()?,
        "test --release --locked --lib --test promises --test clicks",
    );
    command.args(project::OUR_PACKAGES).args(["--", "--nocapture", "fuzz_"]);
    system::run(command.env(rig::fuzz::SECONDS_VARIABLE, seconds.to_string()))
}

pub fn soak(hours: &str) -> Result<()> {
    hours.parse::<f64>().ok().filter(|hours| *hours > 0.0).context("expected a number of hours")?;
    let mut command = with_bundle(
        &release::build()?,
        "test --release --locked --package polyspeed --test controls -- --nocapture soak::",
    );
    system::run(command.env("POLYSPEED_SOAK_HOURS", hours))
}
