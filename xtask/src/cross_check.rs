//! `cargo xtask cross-check`.

use crate::project;
use crate::system::{self, Need};
use anyhow::Result;
use std::process::Command;

const TARGETS: [&str; 2] = ["x86_64-pc-windows-msvc", "aarch64-apple-darwin"];
const CHECK: &str = "check --locked --package polyspeed";
/// Debian's own compiler, with the source of its standard library.
const DEBIAN_RUST: [Need; 3] = [
    Need::file("rustc-web", "/usr/bin/rustc"),
    Need::file("cargo-web", "/usr/bin/cargo"),
    Need::file("rust-web-src", "/usr/lib/rustlib/src/rust"),
];

pub fn run() -> Result<()> {
    let has_targets =
        system::succeeds(Command::new("rustup").args(["target", "add"]).args(TARGETS));
    if !has_targets {
        eprintln!(
            "rustup cannot add the targets, so their standard libraries are built from source."
        );
        system::provide(&DEBIAN_RUST)?;
    }
    for target in TARGETS {
        let mut check = if has_targets {
            project::cargo(CHECK)
        } else {
            let mut check = Command::new("/usr/bin/cargo");
            check.args(CHECK.split(' ')).args(["-Zbuild-std", "--ignore-rust-version"]);
            // The toolchain that runs xtask must not leak into this one.
            check
                .env("RUSTC", "/usr/bin/rustc")
                .env("RUSTC_BOOTSTRAP", "1")
                .env_remove("LD_LIBRARY_PATH");
            check
        };
        system::run(
            check.args(["--target", target, "--target-dir"]).arg(project::target()?.join("cross")),
        )?;
        println!("Polyspeed compiles for {target}.");
    }
    Ok(())
}
