//! Where things are, and running Cargo.

use crate::system;
use anyhow::{Context, Result};
use serde_json::Value;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

pub const BUNDLES: [&str; 2] = ["Polyspeed.clap", "Polyspeed.vst3"];

/// Chooses the product's packages for Cargo, without the tasks and the test rig.
pub const OUR_PACKAGES: [&str; 5] = ["--workspace", "--exclude", "xtask", "--exclude", "rig"];

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is inside the project")
}

pub fn cargo(arguments: &str) -> Command {
    cargo_at(std::env::var_os("CARGO").unwrap_or("cargo".into()), arguments)
}

pub fn cargo_at(program: impl AsRef<OsStr>, arguments: &str) -> Command {
    let mut command = Command::new(program);
    command.args(arguments.split_whitespace());
    // Cargo set these for xtask itself. Build scripts that watch them would run again for nothing.
    for (name, _) in std::env::vars_os().filter(|(name, _)| {
        ["CARGO_PKG_", "CARGO_MANIFEST_"]
            .iter()
            .any(|prefix| name.to_string_lossy().starts_with(prefix))
    }) {
        command.env_remove(name);
    }
    command
}

pub fn metadata(arguments: &str) -> Result<Value> {
    Ok(serde_json::from_str(&system::output(&mut cargo(&format!(
        "metadata --format-version 1 {arguments}"
    )))?)?)
}

pub fn target() -> Result<PathBuf> {
    Ok(metadata("--no-deps")?["target_directory"]
        .as_str()
        .context("cargo names no target directory")?
        .into())
}

pub fn version() -> Result<String> {
    let metadata = metadata("--no-deps")?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let ours = packages.find(|package| package["name"] == "polyspeed");
    Ok(ours.and_then(|package| package["version"].as_str()).context("there is no version")?.into())
}

/// Replaces `to` with a copy of a file or folder. A running host keeps the old one, unharmed.
pub fn copy(from: &Path, to: &Path) -> Result<()> {
    remove(to)?;
    let describe = || format!("cannot copy {} to {}", from.display(), to.display());
    if from.is_dir() {
        for entry in from.read_dir()? {
            let name = entry?.file_name();
            copy(&from.join(&name), &to.join(&name))?;
        }
        return Ok(());
    }
    std::fs::create_dir_all(to.parent().with_context(describe)?).with_context(describe)?;
    std::fs::copy(from, to).map(drop).with_context(describe)
}

/// Returns whether there was anything to remove.
pub fn remove(path: &Path) -> Result<bool> {
    let Ok(found) = path.symlink_metadata() else { return Ok(false) };
    let removed =
        if found.is_dir() { std::fs::remove_dir_all(path) } else { std::fs::remove_file(path) };
    removed.map(|()| true).with_context(|| format!("cannot remove {}", path.display()))
}

/// An empty folder under the target directory.
pub fn scratch(name: &str) -> Result<PathBuf> {
    let folder = target()?.join(name);
    remove(&folder)?;
    std::fs::create_dir_all(&folder)?;
    Ok(folder)
}
