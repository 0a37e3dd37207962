//! `cargo xtask test --windows`: the zip is unpacked and installed under Wine, and tested there.

use super::wine::Wine;
use super::{MINGW_GCC, Toolchain, launcher, require_linux_on_x86_64};
use crate::project::{self, BUNDLES};
use crate::system::{self, Need};
use crate::{checks, package};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

const TARGET: &str = "x86_64-pc-windows-gnu";
/// What is tested under Wine, by test program: the tests whose names begin so, or else all.
const UNDER_WINE: [(&str, &[&str]); 4] = [
    ("promises", &[]),
    ("controls", &["keys::", "parameters::"]),
    ("hosts", &[]),
    ("program", &["windows_paths::"]),
];
/// Unit tests that start FFmpeg or a compiler, which a Windows process cannot find here.
const NEED_LINUX_TOOLS: [&str; 3] = ["input::tests::fuzz_", "past_4_gib_", "exported_rust_and_c_"];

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

    let variables = [
        (rig::host::BUNDLE_VARIABLE, wine.windows_path(&installed[0])?),
        (rig::VST3_VARIABLE, wine.windows_path(&installed[1])?),
        (rig::PROGRAM_VARIABLE, program.clone()),
        (rig::SCREENSHOTS_VARIABLE, wine.windows_path(&photographs)?),
    ];
    let test = |selection: &[&str], filters: &[&str]| {
        let mut tests = toolchain.cargo("test --release --no-fail-fast");
        tests.args(project::OUR_PACKAGES).args(selection).arg("--").args(filters);
        tests.args(NEED_LINUX_TOOLS.iter().flat_map(|name| ["--skip", name]));
        system::run(wine.enter(&mut tests).envs(variables.clone()))
    };
    let outcomes = UNDER_WINE.map(|(name, filters)| test(&["--test", name], filters));
    outcomes
        .into_iter()
        .fold(test(&["--lib"], &[]), Result::and)
        .and(keep_screenshots(&photographs))?;
    test_program(&wine, &program)?;
    wine.set_dpi(144)?;
    test(&["--test", "hosts"], &["--ignored", "at_144_dpi_"])?;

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

/// Its tests need FFmpeg and the like, so they run on Linux and start the program through Wine.
fn test_program(wine: &Wine, program: &str) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut cargo = project::cargo("test --release --locked --no-fail-fast");
    cargo.args(checks::TEST_FEATURES).args(project::OUR_PACKAGES);
    wine.enter(&mut cargo).env(rig::PROGRAM_VARIABLE, launcher(folder.path(), &["wine", program])?);
    // Unix signals are for the native program alone.
    system::run(cargo.args(["--test", "program", "--", "--skip", "a_signal_"]))
}
