//! `cargo xtask test --windows`: the zip is unpacked and installed under Wine, and tested there.

use super::wine::Wine;
use super::{MINGW_GCC, Toolchain, launcher, require_linux_on_x86_64, test_files};
use crate::project::{self, BUNDLES};
use crate::system::{self, Need};
use crate::{checks, package};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

const TARGET: &str = "x86_64-pc-windows-gnu";
/// Light is left out: its figures are times, and Linux's count of memory.
const PROMISES: [&str; 13] = [
    "clean",
    "flat",
    "transparent",
    "true_to_the_paper",
    "on_time",
    "on_the_beat",
    "sample_accurate",
    "repeatable",
    "no_clicks",
    "real_time",
    "unbreakable",
    "remembers",
    "patterns_promises",
];
const HOSTS_AND_PATHS: [&str; 6] =
    ["keys", "parameters", "host_habits", "host_window", "windows_editor", "windows_paths"];
/// Unit tests that start FFmpeg or a compiler, which a Windows process cannot find here.
const NEED_LINUX_TOOLS: [&str; 3] = ["input::tests::fuzz_", "past_4_gib_", "exported_rust_and_c_"];
/// These need FFmpeg and the like too, so they run on Linux and start the program through Wine.
const PROGRAM: [&str; 7] = [
    "cli_files",
    "cli_kernels",
    "cli_metadata",
    "cli_patterns",
    "cli_reading",
    "cli_render",
    "cli_writing",
];

pub fn toolchain() -> Result<Toolchain> {
    require_linux_on_x86_64()?;
    system::provide(&[Need::program("gcc-mingw-w64-x86-64-win32", MINGW_GCC)])?;
    Toolchain::provide(TARGET)
}

pub fn test() -> Result<()> {
    let mut toolchain = toolchain()?;
    toolchain.set("runner", "wine");
    system::provide(&[Need::program("unzip", "unzip")])?;
    system::provide(&checks::TEST_TOOLS)?;
    let archive = package::for_windows(&toolchain)?;
    let xtask = toolchain.build_program("xtask")?;

    let wine = Wine::start()?;
    let unpacked = unpack(&archive, &wine.drive().join("Мои загрузки 音"))?;
    let program = wine.windows_path(&unpacked.join("polyspeed.exe"))?;
    let installed = install(&wine, &xtask, &unpacked)?;
    let photographs = wine.drive().join("screenshots");
    std::fs::create_dir(&photographs)?;

    let mut tests = toolchain.cargo("test --release --package polyspeed --no-fail-fast --lib");
    tests.args(test_files(&PROMISES)).args(test_files(&HOSTS_AND_PATHS));
    tests.arg("--").args(NEED_LINUX_TOOLS.iter().flat_map(|name| ["--skip", name]));
    wine.enter(&mut tests)
        .env(rig::host::BUNDLE_VARIABLE, wine.windows_path(&installed[0])?)
        .env(rig::VST3_VARIABLE, wine.windows_path(&installed[1])?)
        .env(rig::PROGRAM_VARIABLE, &program)
        .env(rig::SCREENSHOTS_VARIABLE, wine.windows_path(&photographs)?);
    system::run(&mut tests).and(keep_screenshots(&photographs))?;
    test_program(&wine, &program)?;

    system::run(wine.command("wine").arg(xtask).arg("uninstall"))?;
    ensure!(!installed.iter().any(|bundle| bundle.exists()), "`uninstall` left a plugin behind");
    println!("Every check passed under Wine.");
    Ok(())
}

/// Returns the one folder that the archive holds.
fn unpack(archive: &Path, into: &Path) -> Result<PathBuf> {
    system::run(Command::new("unzip").arg("-q").arg(archive).arg("-d").arg(into))?;
    let folder = into.read_dir()?.next().context("the archive is empty")??.path();
    for file in ["INSTALL.txt", "LICENSE", "THIRD-PARTY-NOTICES.txt"] {
        ensure!(folder.join(file).exists(), "the archive lacks {file}");
    }
    Ok(folder)
}

/// Returns the bundles, which must be in the user's folders that the specifications name.
fn install(wine: &Wine, xtask: &Path, unpacked: &Path) -> Result<[PathBuf; 2]> {
    // The second time, it replaces itself.
    for _ in 0..2 {
        system::run(
            wine.command("wine").arg(xtask).arg("install").arg(wine.windows_path(unpacked)?),
        )?;
    }
    let mut users = wine.drive().join("users").read_dir()?.flatten();
    let user = users.find(|user| user.file_name() != "Public").context("Wine has no user")?;
    let common = user.path().join("AppData/Local/Programs/Common");
    let installed = [common.join("CLAP").join(BUNDLES[0]), common.join("VST3").join(BUNDLES[1])];
    for bundle in &installed {
        ensure!(bundle.exists(), "`install` did not make {}", bundle.display());
    }
    Ok(installed)
}

fn keep_screenshots(photographs: &Path) -> Result<()> {
    let folder = project::scratch("windows-screenshots")?;
    for format in ["Clap", "Vst3"] {
        let file = folder.join(format!("{}.png", format.to_lowercase()));
        system::run(
            Command::new("convert").arg(photographs.join(format!("{format}.ppm"))).arg(&file),
        )?;
        println!("Wrote {}", file.display());
    }
    Ok(())
}

fn test_program(wine: &Wine, program: &str) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut cargo = project::cargo("test --release --locked --package polyspeed --no-fail-fast");
    wine.enter(&mut cargo).env(rig::PROGRAM_VARIABLE, launcher(folder.path(), &["wine", program])?);
    // Unix signals are for the native program alone.
    system::run(cargo.args(test_files(&PROGRAM)).args(["--", "--skip", "a_signal_"]))
}
