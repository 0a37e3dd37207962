//! `render` takes one input. Given several, it answers with a loop that renders each.

use super::options::Options;
use anyhow::{Result, bail, ensure};
use clap::Args;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf, is_separator};

/// More names than this are shown as wildcards, if those match just the same files.
const MAX_NAMES: usize = 12;
const AUDIO_EXTENSIONS: [&str; 10] =
    ["wav", "aif", "aifc", "aiff", "caf", "flac", "m4a", "mp3", "oga", "ogg"];

pub fn refuse(options: &Options) -> Result<()> {
    let mut paths: Vec<&PathBuf> =
        [&options.input, &options.output].into_iter().chain(&options.further).collect();
    let last = paths[paths.len() - 1];
    let follows_a_folder =
        options.input.is_dir() && options.further.is_empty() && last.extension().is_none();
    let is_folder = last.is_dir() || text(last).ends_with(is_separator) || follows_a_folder;
    let extension = last.extension().filter(|_| !is_folder).unwrap_or_default();
    if !last.is_file() || options.further.is_empty() {
        paths.pop();
    }
    // Windows' shells leave a wildcard for the program to expand.
    let is_many = |path: &Path| path.is_dir() || (!path.exists() && text(path).contains('*'));
    if options.further.is_empty() && !is_many(&options.input) {
        // A wildcard that matches two files looks just like an input and an output.
        ensure!(
            options.force || !last.is_file() || !options.input.is_file() || is_one_file(options),
            "{} already exists. It is the output, not a second input: name another, or use --force to overwrite it",
            last.display()
        );
        return Ok(());
    }
    let ends_in_a_word = !options.further.is_empty() && !is_folder && extension.is_empty();
    if ends_in_a_word || !paths.iter().all(|path| path.exists() || is_many(path)) {
        bail!(
            "“{}” is one name too many; put quotes round a name or a value that has a space in it",
            last.display()
        );
    }
    let inputs = inputs(&paths);
    ensure!(!inputs.is_empty(), "{} is a folder with no audio files", options.input.display());
    let folder = if is_folder { text(last) } else { "rendered".to_owned() };
    let extension = if extension.eq_ignore_ascii_case("flac") { "flac" } else { "wav" };
    bail!(
        "render takes one file at a time, not several or a folder; this renders each: `{}`",
        shell_loop(&inputs, folder.trim_end_matches(is_separator), extension, stems_clash(&paths))
    )
}

/// That mistake has a message of its own, later.
fn is_one_file(options: &Options) -> bool {
    same_file::is_same_file(&options.input, &options.output).unwrap_or(false)
}

/// Whether two inputs, such as `a.flac` and `a.wav`, would be given one output.
fn stems_clash(paths: &[&PathBuf]) -> bool {
    let files = |path: &&PathBuf| match path.is_dir() {
        true => audio_files(path),
        false => [path.to_path_buf()].into(),
    };
    let files: BTreeSet<PathBuf> = paths.iter().flat_map(files).collect();
    BTreeSet::from_iter(files.iter().map(|file| file.file_stem())).len() < files.len()
}

/// What the loop goes through: names, and wildcards in place of a folder or of many names.
fn inputs(paths: &[&PathBuf]) -> Vec<PathBuf> {
    let given: BTreeSet<PathBuf> = paths.iter().map(|path| path.to_path_buf()).collect();
    let mut neighbours = audio_files(paths[0].parent().unwrap_or(paths[0]));
    neighbours.retain(|file| paths.iter().any(|path| path.extension() == file.extension()));
    if given.len() > MAX_NAMES && neighbours == given {
        return wildcards(&given);
    }
    let expanded = |path: &&PathBuf| match path.is_dir() {
        true => wildcards(&audio_files(path)),
        false => vec![path.to_path_buf()],
    };
    paths.iter().flat_map(expanded).collect()
}

/// Without the hidden ones, which a wildcard does not match.
fn audio_files(folder: &Path) -> BTreeSet<PathBuf> {
    let is_audio = |name: &PathBuf| {
        let extension = name.extension().unwrap_or_default();
        let is_known = AUDIO_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known));
        is_known && !text(name).starts_with('.')
    };
    // A bare name has an empty parent, which cannot be listed.
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let names = entries.map(|entry| PathBuf::from(entry.file_name()));
    names.filter(is_audio).map(|name| folder.join(name)).collect()
}

/// One for each extension.
fn wildcards(files: &BTreeSet<PathBuf>) -> Vec<PathBuf> {
    let wildcard =
        |file: &PathBuf| Some(file.with_file_name("*").with_extension(file.extension()?));
    Vec::from_iter(BTreeSet::from_iter(files.iter().filter_map(wildcard)))
}

/// For PowerShell on Windows, and for any POSIX shell elsewhere.
fn shell_loop(inputs: &[PathBuf], folder: &str, extension: &str, keeps_whole_name: bool) -> String {
    let flags: String = typed_flags().iter().map(|flag| format!(" {}", quoted(flag))).collect();
    let folder = quoted(folder);
    if cfg!(windows) {
        let inputs = Vec::from_iter(inputs.iter().map(|path| quoted(&text(path)))).join(",");
        let name = if keeps_whole_name { "Name" } else { "BaseName" };
        return format!(
            "$out = mkdir -Force {folder}; foreach ($f in Get-Item {inputs}) \
             {{ polyspeed render $f.FullName \"$out\\$($f.{name}).{extension}\"{flags} }}"
        );
    }
    let name = if keeps_whole_name { "$name" } else { "${name%.*}" };
    // A wildcard stays outside the quotes.
    let word = |path: &PathBuf| Vec::from_iter(text(path).split('*').map(quoted)).join("*");
    format!(
        "mkdir -p {folder}; for f in {}; do name=${{f##*/}}; \
         polyspeed render \"$f\" {folder}/\"{name}.{extension}\"{flags}; done",
        Vec::from_iter(inputs.iter().map(word)).join(" ")
    )
}

/// The command line's flags and their values, without its files.
fn typed_flags() -> Vec<String> {
    let command = Options::augment_args(clap::Command::new("render"));
    let takes_value = |flag: &str| {
        let mut known = command.get_arguments();
        known.any(|it| it.get_long() == flag.get(2..) && it.get_action().takes_values())
    };
    let (mut words, mut flags) = (std::env::args_os().map(|word| text(word.as_ref())), Vec::new());
    while let Some(flag) = words.find(|word| word.starts_with("--")).filter(|flag| flag != "--") {
        let value = takes_value(&flag).then(|| words.next()).flatten();
        flags.extend([flag].into_iter().chain(value));
    }
    flags
}

fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

fn quoted(word: &str) -> String {
    if word.chars().all(|letter| letter.is_alphanumeric() || "-_./:+%".contains(letter)) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', if cfg!(windows) { "''" } else { r"'\''" }))
}
