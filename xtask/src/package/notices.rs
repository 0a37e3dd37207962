//! The notices that the licences of others ask for.

use crate::{project, system};
use anyhow::{Context, Result};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::{Path, PathBuf};

/// Every crate that is linked in, and each licence text once, with the crates that it covers.
pub fn for_target(target: Option<&str>) -> Result<String> {
    let metadata = project::metadata("--locked")?;
    let packages = metadata["packages"].as_array().context("cargo lists no packages")?;
    let mut tree = project::cargo(
        "tree --locked --package polyspeed --edges normal,no-proc-macro --prefix none",
    );
    let tree = system::output(tree.args(target.map(|target| format!("--target={target}"))))?;
    let linked: BTreeSet<String> = tree
        .lines()
        .skip(1)
        .map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" "))
        .collect();
    let mut notices = "Polyspeed contains these crates, unmodified. The source of each is at the address given.\n\
        It also contains Rust's standard library: MIT OR Apache-2.0. https://github.com/rust-lang/rust\n\
        VST is a trademark of Steinberg Media Technologies GmbH.\n\n"
        .to_owned();
    let mut texts: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in packages {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let title = format!("{} v{}", field("name"), field("version"));
        // Our own crates have no source but a path.
        if linked.contains(&title) && !package["source"].is_null() {
            let authors: Vec<&str> = package["authors"]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(Value::as_str)
                .collect();
            writeln!(
                notices,
                "{}",
                format!(
                    "{title}: {}. {} {}",
                    field("license"),
                    field("repository"),
                    authors.join(", ")
                )
                .trim_end()
            )?;
            let folder =
                Path::new(field("manifest_path")).parent().context("a manifest has no folder")?;
            licence_texts(folder)
                .for_each(|text| texts.entry(text).or_default().push(title.clone()));
        }
    }
    for (text, crates) in texts {
        write!(notices, "\n{}\n{}\n\n{text}\n", "=".repeat(80), crates.join(", "))?;
    }
    Ok(notices)
}

fn licence_texts(folder: &Path) -> impl Iterator<Item = String> {
    let is_licence = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_uppercase();
        ["LICENSE", "LICENCE", "COPYING", "COPYRIGHT", "NOTICE", "UNLICENSE"]
            .iter()
            .any(|start| name.starts_with(start))
    };
    // A font's licence lies beside the font.
    let entries = [folder.to_owned(), folder.join("fonts")]
        .into_iter()
        .flat_map(|folder| folder.read_dir())
        .flatten()
        .flatten();
    entries
        .map(|entry| entry.path())
        .filter(is_licence)
        .flat_map(std::fs::read_to_string)
        .map(|text| text.trim().to_owned())
}
