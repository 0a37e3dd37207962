//! Building for other systems, and running the result in an emulator.

pub mod arm;
pub mod check;
mod toolchain;
pub mod windows;
mod wine;

use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
pub use toolchain::Toolchain;

const MINGW_GCC: &str = "x86_64-w64-mingw32-gcc";

fn require_linux_on_x86_64() -> Result<()> {
    ensure!(
        cfg!(all(target_os = "linux", target_arch = "x86_64")),
        "this task is for Linux on x86-64; `cargo xtask package` builds for the system it runs on"
    );
    Ok(())
}

/// Writes a script that runs these words with its own arguments, to stand in for the program.
fn launcher(folder: &Path, words: &[&str]) -> Result<PathBuf> {
    let quoted: Vec<_> =
        words.iter().map(|it| format!("'{}'", it.replace('\'', r"'\''"))).collect();
    let script = folder.join("polyspeed.sh");
    std::fs::write(&script, format!("#!/bin/sh\nexec {} \"$@\"\n", quoted.join(" ")))?;
    crate::system::run(std::process::Command::new("chmod").arg("+x").arg(&script))?;
    Ok(script)
}
