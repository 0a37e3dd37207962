//! `cargo xtask bundle`: nice-plug's bundler, and mending what it gets wrong.

use crate::project::{self, BUNDLES};
use crate::system;
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

/// The CLAP id. Each macOS bundle adds its extension, since a host may load both at once.
const IDENTIFIER: &str = "org.polyspeed.polyspeed";
/// The bundler wraps the program too.
const MAC_PROGRAM: &str = "Polyspeed.app";

pub fn run(arguments: &[&str]) -> Result<()> {
    ensure!(
        !arguments.iter().any(|it| it.contains("standalone") || *it == "--all-features"),
        "the `standalone` feature is for the program alone: it makes the framework post \
         tasks from a plugin's audio thread"
    );
    nice_plug_xtask::main_with_args("cargo xtask", arguments.iter().map(|&it| it.to_owned()))?;
    mend(&project::target()?.join("bundled"), &project::version()?)
}

/// Bundles a finished release build. Returns the CLAP and the VST3.
pub fn make(target_folder: &Path, target: Option<&str>) -> Result<[PathBuf; 2]> {
    let mut arguments = vec!["--release".to_owned()];
    arguments.extend(target.map(|target| format!("--target={target}")));
    nice_plug_xtask::bundle(target_folder, "polyspeed", &arguments, false)?;
    let folder = target_folder.join("bundled");
    mend(&folder, &project::version()?)?;
    Ok(BUNDLES.map(|name| folder.join(name)))
}

fn mend(folder: &Path, version: &str) -> Result<()> {
    // VST3 hosts on Windows for ARM look in `arm64-win`.
    let [misspelt, right] =
        ["arm_64-win", "arm64-win"].map(|it| folder.join(BUNDLES[1]).join("Contents").join(it));
    if misspelt.exists() {
        project::remove(&right)?;
        std::fs::rename(misspelt, right)?;
    }
    for name in BUNDLES.into_iter().chain([MAC_PROGRAM]) {
        let bundle = folder.join(name);
        let list = bundle.join("Contents/Info.plist");
        if list.exists() {
            std::fs::write(list, property_list(name, version))?;
            // The bundler's signature covered the old list.
            if system::is_on_path("codesign") {
                system::run(Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle))?;
            }
        }
    }
    Ok(())
}

/// The bundler's own has nice-plug's identifier for every bundle, and version 1.0.0.
fn property_list(bundle_name: &str, version: &str) -> String {
    let (name, extension) = bundle_name.split_once('.').expect("a bundle has an extension");
    // macOS takes only the three numbers.
    let version = version.split(['-', '+']).next().unwrap_or(version);
    let entries = [
        ("CFBundleExecutable", name),
        ("CFBundleIdentifier", &format!("{IDENTIFIER}.{extension}")),
        ("CFBundleInfoDictionaryVersion", "6.0"),
        ("CFBundleName", name),
        ("CFBundlePackageType", if bundle_name == MAC_PROGRAM { "APPL" } else { "BNDL" }),
        ("CFBundleShortVersionString", version),
        ("CFBundleSignature", "????"),
        ("CFBundleVersion", version),
    ]
    .map(|(key, value)| format!("  <key>{key}</key><string>{value}</string>\n"))
    .concat();
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
{entries}  <key>NSHighResolutionCapable</key><true/>
</dict>
</plist>
"#
    )
}

/// A Mac would refuse to sign the stand-in binaries.
#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    /// The bundler reads a library only for its exports, so a native one stands in for any.
    fn bundled_for(target: &str, library: &str) -> (tempfile::TempDir, [PathBuf; 2]) {
        let folder = tempfile::tempdir().unwrap();
        let (source, release) =
            (folder.path().join("exports.c"), folder.path().join(target).join("release"));
        std::fs::create_dir_all(&release).unwrap();
        std::fs::write(&source, "int clap_entry, GetPluginFactory;").unwrap();
        let mut compiler = Command::new("cc");
        system::run(compiler.arg("-shared").arg(source).arg("-o").arg(release.join(library)))
            .unwrap();
        std::env::set_current_dir(project::root()).unwrap();
        // Twice, since a folder that is already mended must not be in the way.
        make(folder.path(), Some(target)).unwrap();
        let bundles = make(folder.path(), Some(target)).unwrap();
        (folder, bundles)
    }

    #[test]
    fn linux_and_windows_bundles_are_laid_out_as_the_specifications_say() {
        for (target, library, binary) in [
            ("x86_64-unknown-linux-gnu", "libpolyspeed.so", "x86_64-linux/Polyspeed.so"),
            ("aarch64-unknown-linux-gnu", "libpolyspeed.so", "aarch64-linux/Polyspeed.so"),
            ("x86_64-pc-windows-msvc", "polyspeed.dll", "x86_64-win/Polyspeed.vst3"),
            ("aarch64-pc-windows-msvc", "polyspeed.dll", "arm64-win/Polyspeed.vst3"),
        ] {
            let (_folder, [clap, vst3]) = bundled_for(target, library);
            assert!(clap.is_file() && vst3.join("Contents").join(binary).is_file(), "{target}");
            assert_eq!(vst3.join("Contents").read_dir().unwrap().count(), 1, "{target}");
        }
    }

    #[test]
    fn each_mac_bundle_has_its_own_identifier_and_the_true_version() {
        const READ: &str = "import plistlib, sys; it = plistlib.load(open(sys.argv[1], 'rb')); \
            print(*(it['CFBundle' + key] for key in sys.argv[2:]))";
        let (_folder, bundles) = bundled_for("aarch64-apple-darwin", "libpolyspeed.dylib");
        let version = project::version().unwrap();
        let version = version.split(['-', '+']).next().unwrap();
        for (bundle, format) in bundles.iter().zip(["clap", "vst3"]) {
            assert!(bundle.join("Contents/MacOS/Polyspeed").is_file());
            let mut python = Command::new("python3");
            python.args(["-c", READ]).arg(bundle.join("Contents/Info.plist"));
            python.args([
                "Executable",
                "PackageType",
                "Identifier",
                "Version",
                "ShortVersionString",
            ]);
            assert_eq!(
                system::output(&mut python).unwrap().trim(),
                format!("Polyspeed BNDL org.polyspeed.polyspeed.{format} {version} {version}")
            );
        }
    }
}
