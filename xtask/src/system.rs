//! Running programs, and installing the system packages that a task needs.

use anyhow::{Context, Result, ensure};
use std::io::IsTerminal;
use std::process::{Command, Stdio};

pub fn run(command: &mut Command) -> Result<()> {
    let status = command
        .status()
        .with_context(|| format!("cannot run {}", command.get_program().display()))?;
    ensure!(status.success(), "{} failed ({status})", words(command));
    Ok(())
}

pub fn output(command: &mut Command) -> Result<String> {
    let output = command
        .stderr(Stdio::inherit())
        .output()
        .with_context(|| format!("cannot run {}", command.get_program().display()))?;
    ensure!(output.status.success(), "{} failed ({})", words(command), output.status);
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

pub fn succeeds(command: &mut Command) -> bool {
    command
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok_and(|status| status.success())
}

fn words(command: &Command) -> String {
    let words = [command.get_program()]
        .into_iter()
        .chain(command.get_args())
        .map(|word| word.to_string_lossy());
    format!("`{}`", words.collect::<Vec<_>>().join(" "))
}

enum Sign {
    Program(&'static str),
    Headers(&'static str),
    Library(&'static str),
    File(&'static str),
    PythonModule(&'static str),
}

/// A Debian package, and how to tell on any system that what it provides is there.
pub struct Need(&'static str, Sign);

impl Need {
    pub const fn program(package: &'static str, program: &'static str) -> Self {
        Self(package, Sign::Program(program))
    }

    pub const fn headers(package: &'static str, pkg_config_name: &'static str) -> Self {
        Self(package, Sign::Headers(pkg_config_name))
    }

    pub const fn library(package: &'static str, file_name: &'static str) -> Self {
        Self(package, Sign::Library(file_name))
    }

    pub const fn file(package: &'static str, path: &'static str) -> Self {
        Self(package, Sign::File(path))
    }

    pub const fn python_module(package: &'static str, module: &'static str) -> Self {
        Self(package, Sign::PythonModule(module))
    }

    fn is_met(&self) -> bool {
        match self.1 {
            Sign::Program(program) => is_on_path(program),
            Sign::Headers(name) => succeeds(Command::new("pkg-config").args(["--exists", name])),
            // Only Linux keeps a list. Elsewhere, whatever loads the library says if it is missing.
            Sign::Library(name) => {
                !cfg!(target_os = "linux")
                    || output(Command::new("/sbin/ldconfig").arg("-p"))
                        .is_ok_and(|list| list.contains(name))
            }
            Sign::File(path) => std::path::Path::new(path).exists(),
            Sign::PythonModule(module) => {
                succeeds(Command::new("python3").args(["-c", &format!("import {module}")]))
            }
        }
    }
}

pub fn is_on_path(program: &str) -> bool {
    let file = format!("{program}{}", std::env::consts::EXE_SUFFIX);
    std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .any(|folder| folder.join(&file).is_file())
}

/// Installs what is missing on Debian and Ubuntu. Elsewhere, or without the right to, names it.
pub fn provide(needs: &[Need]) -> Result<()> {
    let missing: Vec<&str> =
        needs.iter().filter(|need| !need.is_met()).map(|need| need.0).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let advice =
        || format!("please install these, or your system's equivalents: {}", missing.join(" "));
    ensure!(is_on_path("apt-get"), advice());
    eprintln!("Installing {}", missing.join(" "));
    let is_root = output(Command::new("id").arg("-u"))?.trim() == "0";
    let apt = || {
        let sudo: &[&str] = match (is_root, std::io::stdin().is_terminal()) {
            (true, _) => &[],
            (false, true) => &["sudo"],
            (false, false) => &["sudo", "--non-interactive"],
        };
        let mut command = Command::new("env");
        command
            .args(sudo)
            .args([
                "env",
                "DEBIAN_FRONTEND=noninteractive",
                "apt-get",
                "-qq",
                "-o",
                "DPkg::Lock::Timeout=300",
            ])
            .stdout(Stdio::null());
        command
    };
    // One unreachable source fails the update, though the others may have all that is needed.
    let _ = run(apt().arg("update"));
    run(apt().args(["install", "--yes", "--no-install-recommends"]).args(&missing))
        .with_context(advice)
}
