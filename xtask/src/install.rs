//! `cargo xtask install` and `uninstall`.

use crate::project::{self, BUNDLES};
use crate::release;
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

/// The per-user folders that the CLAP and VST3 specifications name, with each bundle's name.
fn destinations() -> Result<[PathBuf; 2]> {
    let (variable, folders) = match std::env::consts::OS {
        "windows" => ("LOCALAPPDATA", [r"Programs\Common\CLAP", r"Programs\Common\VST3"]),
        "macos" => ("HOME", ["Library/Audio/Plug-Ins/CLAP", "Library/Audio/Plug-Ins/VST3"]),
        _ => ("HOME", [".clap", ".vst3"]),
    };
    let base = std::env::var_os(variable)
        .filter(|base| !base.is_empty())
        .with_context(|| format!("{variable} is not set"))?;
    Ok([0, 1].map(|format| PathBuf::from(&base).join(folders[format]).join(BUNDLES[format])))
}

pub fn build_and_install() -> Result<()> {
    let (destinations, built) = (destinations()?, release::build()?);
    install([built.clap, built.vst3], destinations)
}

pub fn install_from(folder: &Path) -> Result<()> {
    for name in BUNDLES {
        ensure!(folder.join(name).exists(), "there is no {name} in {}", folder.display());
    }
    let bundles = BUNDLES.map(|name| folder.join(name));
    let binaries = binaries_folder();
    ensure!(
        bundles[1].join("Contents").join(&binaries).exists(),
        "the plugins in {} are for another system: the VST3 has no Contents/{binaries}",
        folder.display()
    );
    install(bundles, destinations()?)
}

/// Where in a VST3 this system's hosts look.
fn binaries_folder() -> String {
    match (std::env::consts::OS, std::env::consts::ARCH) {
        ("macos", _) => "MacOS".to_owned(),
        ("windows", "aarch64") => "arm64-win".to_owned(),
        ("windows", processor) => format!("{processor}-win"),
        (_, processor) => format!("{processor}-linux"),
    }
}

fn install(bundles: [PathBuf; 2], destinations: [PathBuf; 2]) -> Result<()> {
    for (bundle, destination) in bundles.iter().zip(destinations) {
        // Copied beside it first, so that a full disk leaves the old version working.
        let draft = destination.with_extension("new");
        project::copy(bundle, &draft)
            .and_then(|()| remove(&destination))
            .inspect_err(|_| drop(project::remove(&draft)))?;
        std::fs::rename(&draft, &destination)
            .with_context(|| format!("cannot write {}", destination.display()))?;
        println!("Installed {}", destination.display());
    }
    println!("Rescan plugins in your DAW to find Polyspeed.");
    Ok(())
}

pub fn uninstall() -> Result<()> {
    for destination in destinations()? {
        let outcome = if remove(&destination)? { "Removed" } else { "Not installed:" };
        println!("{outcome} {}", destination.display());
    }
    Ok(())
}

/// Windows keeps a plugin's file while a host has it loaded.
fn remove(installed: &Path) -> Result<bool> {
    let removed = project::remove(installed);
    if cfg!(windows) { removed.context("close any DAW that uses Polyspeed first") } else { removed }
}
