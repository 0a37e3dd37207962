//! `cargo xtask package`.

mod imports;
mod notices;

use crate::cross::Toolchain;
use crate::project::{self, BUNDLES};
use crate::release::{self, Built};
use crate::system::{self, Need};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

const WINDOWS_STEPS: &str = include_str!("INSTALL.txt");
const MINGW_LICENCES: &str = "/usr/share/doc/mingw-w64-common/copyright";
const MINGW_NOTICE: &str = "This build also contains the MinGW-w64 runtime (https://www.mingw-w64.org), and libgcc \
    under the GCC Runtime Library Exception.";

/// For this system. Returns the archive.
pub fn run() -> Result<PathBuf> {
    use std::env::consts::{ARCH, OS};
    let folder = gather(&release::build()?, [OS, ARCH], &notices::for_target(None)?)?;
    pack(&folder, if cfg!(windows) { "zip" } else { "tar.gz" }, Command::new("tar").arg("-caf"))
}

/// Returns the archive.
pub fn for_windows(toolchain: &Toolchain) -> Result<PathBuf> {
    system::provide(&[Need::program("zip", "zip")])?;
    let built = toolchain.build()?;
    imports::check(&built.clap)?;
    imports::check(&built.program)?;
    let notices = format!(
        "{}\n{}\n{MINGW_NOTICE}\n\n{}",
        notices::for_target(Some(toolchain.target))?,
        "=".repeat(80),
        std::fs::read_to_string(MINGW_LICENCES).with_context(|| format!(
            "cannot read the licences that the zip must carry, in {MINGW_LICENCES}"
        ))?
    );
    let folder = gather(&built, ["windows", "x86_64"], &notices)?;
    pack(&folder, "zip", Command::new("zip").args(["--quiet", "--recurse-paths", "-X", "-9"]))
}

/// Returns a folder that holds all that goes into the archive, and has its name.
fn gather(built: &Built, [system, processor]: [&str; 2], notices: &str) -> Result<PathBuf> {
    let name = format!("polyspeed-{}-{system}-{processor}", project::version()?);
    let folder = project::scratch(&format!("dist/{name}"))?;
    for (bundle, name) in [&built.clap, &built.vst3].into_iter().zip(BUNDLES) {
        project::copy(bundle, &folder.join(name))?;
    }
    project::copy(
        &built.program,
        &folder.join(built.program.file_name().context("the program has no name")?),
    )?;
    for document in ["README.md", "LICENSE", "docs"] {
        project::copy(Path::new(document), &folder.join(document))?;
    }
    std::fs::write(folder.join("THIRD-PARTY-NOTICES.txt"), notices)?;
    if system == "windows" {
        let steps: String = WINDOWS_STEPS.lines().flat_map(|line| [line, "\r\n"]).collect();
        std::fs::write(folder.join("INSTALL.txt"), steps)?;
    }
    Ok(folder)
}

/// Replaces the folder with an archive of it. `packer` takes the archive, and then the folder.
fn pack(folder: &Path, extension: &str, packer: &mut Command) -> Result<PathBuf> {
    let (parent, name) = folder.parent().zip(folder.file_name()).context("it has no name")?;
    let archive = folder.with_added_extension(extension);
    project::remove(&archive)?;
    system::run(packer.current_dir(parent).arg(&archive).arg(name))?;
    project::remove(folder)?;
    println!("Made {}", archive.display());
    Ok(archive)
}
