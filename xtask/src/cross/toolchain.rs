//! A compiler for another system: rustup's where it can add the target, and otherwise Debian's,
//! which builds the standard library from source.

use crate::bundle;
use crate::project;
use crate::release::Built;
use crate::system::{self, Need};
use anyhow::Result;
use std::path::PathBuf;
use std::process::Command;

const DEBIAN_RUSTC: &str = "/usr/bin/rustc";
const DEBIAN_CARGO: &str = "/usr/bin/cargo";
const DEBIAN_SOURCE: &str = "/usr/lib/rustlib/src/rust";
const DEBIAN_RUST: [Need; 3] = [
    Need::file("rustc-web", DEBIAN_RUSTC),
    Need::file("cargo-web", DEBIAN_CARGO),
    Need::file("rust-web-src", DEBIAN_SOURCE),
];

pub struct Toolchain {
    pub target: &'static str,
    /// Its own target directory, since the bundler puts every target's bundles in one folder.
    folder: PathBuf,
    is_from_source: bool,
    settings: Vec<String>,
}

impl Toolchain {
    pub fn provide(target: &'static str) -> Result<Self> {
        let is_from_source =
            !system::succeeds(Command::new("rustup").args(["target", "add", target]));
        let folder = project::target()?.join("cross").join(target);
        let mut toolchain = Self { target, folder, is_from_source, settings: Vec::new() };
        if is_from_source {
            eprintln!("rustup cannot add {target}, so its standard library is built from source.");
            system::provide(&DEBIAN_RUST)?;
            if target.ends_with("windows-gnu") {
                toolchain.build_startup_objects()?;
            }
        }
        Ok(toolchain)
    }

    /// Every MinGW binary links these two, and Cargo leaves them out of a library that it builds.
    fn build_startup_objects(&mut self) -> Result<()> {
        let folder = project::scratch("cross/startup")?;
        for name in ["rsbegin", "rsend"] {
            let mut rustc = Command::new(DEBIAN_RUSTC);
            as_debians(&mut rustc).args(["--target", self.target, "--emit=obj", "-O", "--out-dir"]);
            let source = format!("{DEBIAN_SOURCE}/library/rtstartup/{name}.rs");
            system::run(rustc.arg(&folder).arg(source))?;
        }
        self.set("rustflags", [format!("-Lnative={}", folder.display())].as_slice());
        Ok(())
    }

    /// One of Cargo's settings for the target.
    pub fn set(&mut self, key: &str, value: impl Into<serde_json::Value>) {
        // JSON spells strings and arrays as TOML does.
        self.settings.push(format!("--config=target.{}.{key}={}", self.target, value.into()));
    }

    pub fn cargo(&self, arguments: &str) -> Command {
        let mut cargo = project::cargo(arguments);
        if self.is_from_source {
            cargo = project::cargo_at(DEBIAN_CARGO, arguments);
            as_debians(&mut cargo).args(["-Zbuild-std", "--ignore-rust-version"]);
        }
        cargo.args(["--locked", "--target", self.target, "--target-dir"]).arg(&self.folder);
        cargo.args(&self.settings);
        cargo
    }

    /// Builds a package's program for release, and returns it.
    pub fn build_program(&self, package: &str) -> Result<PathBuf> {
        system::run(&mut self.cargo(&format!("build --release --package {package}")))?;
        let suffix = if self.target.contains("windows") { ".exe" } else { "" };
        Ok(self.folder.join(self.target).join("release").join(format!("{package}{suffix}")))
    }

    pub fn build(&self) -> Result<Built> {
        let program = self.build_program("polyspeed")?;
        let [clap, vst3] = bundle::make(&self.folder, Some(self.target))?;
        Ok(Built { clap, vst3, program })
    }
}

/// The toolchain that runs xtask must not leak into this one.
fn as_debians(command: &mut Command) -> &mut Command {
    command.env("RUSTC", DEBIAN_RUSTC).env("RUSTC_BOOTSTRAP", "1").env_remove("LD_LIBRARY_PATH")
}
