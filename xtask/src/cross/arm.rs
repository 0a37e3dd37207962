//! `cargo xtask test --arm`.

use super::{Toolchain, launcher, require_linux_on_x86_64};
use crate::system::{self, Need};
use anyhow::Result;
use std::process::Command;

const TARGET: &str = "aarch64-unknown-linux-gnu";
const LINKER: &str = "aarch64-linux-gnu-gcc";
const TOOLS: [Need; 3] = [
    Need::program("gcc-aarch64-linux-gnu", LINKER),
    Need::file("libc6-dev-arm64-cross", "/usr/aarch64-linux-gnu/lib/crt1.o"),
    Need::program("qemu-user", "qemu-aarch64"),
];
/// A processor with NEON and no wider vectors, as Apple's first are.
const QEMU: [&str; 5] = ["qemu-aarch64", "-cpu", "cortex-a72", "-L", "/usr/aarch64-linux-gnu"];
const PROMISES: [&str; 5] = ["clean::", "flat::", "transparent::", "no_clicks::", "real_time::"];

pub fn test() -> Result<()> {
    require_linux_on_x86_64()?;
    system::provide(&TOOLS)?;
    let mut toolchain = Toolchain::provide(TARGET)?;
    toolchain.set("linker", LINKER);
    toolchain.set("runner", QEMU.as_slice());
    let (built, folder) = (toolchain.build()?, tempfile::tempdir()?);
    let program = built.program.to_string_lossy();
    let program = launcher(folder.path(), &[&QEMU[..], &[&program]].concat())?;

    let tests = || -> Command {
        let mut cargo = toolchain.cargo("test --release --no-fail-fast");
        cargo.args(crate::project::OUR_PACKAGES);
        cargo.env(rig::host::BUNDLE_VARIABLE, &built.clap).env(rig::PROGRAM_VARIABLE, &program);
        cargo.env_remove("POLYSPEED_SIMD");
        cargo
    };
    system::run(tests().args(["--lib", "resample::"]))?;
    system::run(tests().args(["--test", "neon"]))?;
    system::run(tests().args(["--test", "promises", "--"]).args(PROMISES))?;
    println!("Every check passed under qemu, on the NEON path.");
    Ok(())
}
