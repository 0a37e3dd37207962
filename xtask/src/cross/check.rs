//! `cargo xtask cross-check`.

use super::Toolchain;
use crate::system;
use anyhow::Result;

const TARGETS: [&str; 2] = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin"];

pub fn run() -> Result<()> {
    for target in TARGETS {
        system::run(&mut Toolchain::provide(target)?.cargo("check --package polyspeed"))?;
        println!("Polyspeed type-checks for {target}.");
    }
    Ok(())
}
