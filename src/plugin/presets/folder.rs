//! The user's presets on disk. A preset's name is its file's.

use super::Preset;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use polyspeed_engine::internals::one_line;
use std::io::{Read, Write};
use std::path::PathBuf;

const EXTENSION: &str = ".txt";
/// Well above 36 patterns with every point that they may have.
const MAX_FILE_BYTES: u64 = 8 << 20;
const MAX_DEPTH: usize = 4;
const MAX_FILE_NAME_BYTES: usize = 255;
/// What some system gives a meaning to in a file's name, and the mark of an escape.
const ESCAPED: &AsciiSet = &CONTROLS
    .add(b'/')
    .add(b'\\')
    .add(b':')
    .add(b'*')
    .add(b'?')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b'|')
    .add(b'%');

#[derive(Clone, Debug, PartialEq)]
pub struct Saved {
    pub name: String,
    /// The subfolder that it is in, or nothing.
    pub group: String,
    path: PathBuf,
}

/// Each error is a sentence for the user.
pub struct Folder(pub PathBuf);

impl Folder {
    /// The system's usual place, unless the user has no home.
    pub fn usual() -> Option<Self> {
        let variable =
            |name| std::env::var_os(name).map(PathBuf::from).filter(|it| it.is_absolute());
        let in_home = |folder| Some(std::env::home_dir()?.join(folder));
        Some(Self(match std::env::consts::OS {
            "macos" => in_home("Library/Audio/Presets/Polyspeed")?,
            "windows" => variable("APPDATA")?.join("Polyspeed").join("Presets"),
            _ => variable("XDG_DATA_HOME")
                .or_else(|| in_home(".local/share"))?
                .join("Polyspeed/Presets"),
        }))
    }

    /// Those in the folder itself, and then those in each subfolder.
    pub fn list_all(&self) -> Vec<Saved> {
        self.list_within("", MAX_DEPTH)
    }

    fn list_within(&self, group: &str, depth: usize) -> Vec<Saved> {
        let mut all: Vec<_> =
            self.list().into_iter().map(|it| Saved { group: group.to_owned(), ..it }).collect();
        let entries = self.0.read_dir().into_iter().flatten().flatten();
        let mut folders: Vec<_> = entries.filter(|it| depth > 0 && it.path().is_dir()).collect();
        folders.sort_by_key(|folder| folder.file_name().to_ascii_lowercase());
        for folder in folders {
            let name = one_line(&folder.file_name().to_string_lossy());
            if !name.starts_with('.') {
                let inner = if group.is_empty() { name } else { format!("{group}/{name}") };
                all.extend(Self(folder.path()).list_within(&inner, depth - 1));
            }
        }
        all
    }

    /// Those in the folder itself, in order of name.
    pub fn list(&self) -> Vec<Saved> {
        let saved = |entry: std::fs::DirEntry| {
            let file_name = entry.file_name().to_string_lossy().into_owned();
            let (stem, extension) =
                file_name.split_at_checked(file_name.len().checked_sub(EXTENSION.len())?)?;
            let name = percent_decode_str(stem)
                .decode_utf8()
                .map_or(stem.to_owned(), |it| it.into_owned());
            let is_preset =
                extension.eq_ignore_ascii_case(EXTENSION) && !file_name.starts_with('.');
            (is_preset && entry.path().is_file()).then(|| Saved {
                name: one_line(&name),
                group: String::new(),
                path: entry.path(),
            })
        };
        let mut all: Vec<_> =
            self.0.read_dir().into_iter().flatten().flatten().filter_map(saved).collect();
        all.sort_by_cached_key(|saved| (saved.name.to_lowercase(), saved.path.clone()));
        all
    }

    /// The preset that this name would replace. Letter case is ignored, as on most systems.
    pub fn find(&self, name: &str) -> Option<Saved> {
        let (name, mut all) = (one_line(name), self.list());
        all.retain(|saved| saved.name.to_lowercase() == name.to_lowercase());
        all.into_iter().min_by_key(|saved| saved.name != name)
    }

    fn place_for(&self, name: &str) -> Result<Saved, String> {
        let name = one_line(name);
        let file_name = escape(&name) + EXTENSION;
        match file_name.len() {
            _ if name.is_empty() => Err("A preset needs a name.".into()),
            ..=MAX_FILE_NAME_BYTES => {
                Ok(Saved { name, group: String::new(), path: self.0.join(file_name) })
            }
            _ => Err("That name is too long for a file.".into()),
        }
    }

    /// All or nothing. It replaces any preset of that name.
    pub fn save(&self, name: &str, preset: &Preset) -> Result<Saved, String> {
        let saved = self.find(name).map_or_else(|| self.place_for(name), Ok)?;
        let write = || {
            std::fs::create_dir_all(&self.0)?;
            let mut file = tempfile::NamedTempFile::new_in(&self.0)?;
            file.write_all(preset.to_string().as_bytes())?;
            file.as_file().sync_all()?;
            file.persist(&saved.path).map(drop).map_err(|failure| failure.error)
        };
        write().map_err(|error| {
            format!("“{}” could not be saved in {}: {error}.", saved.name, self.0.display())
        })?;
        Ok(saved)
    }

    /// It replaces any other preset of that name.
    pub fn rename(&self, saved: &Saved, name: &str) -> Result<Saved, String> {
        let other = self.find(name).filter(|other| other != saved);
        let renamed = other.map_or_else(|| self.place_for(name), Ok)?;
        let rename = || {
            std::fs::rename(&saved.path, &renamed.path)?;
            // Some file systems that ignore letter case take a change of case alone as no change.
            if renamed.path != saved.path && self.list().contains(saved) {
                let aside = renamed.path.with_extension("renaming");
                std::fs::rename(&saved.path, &aside)?;
                std::fs::rename(&aside, &renamed.path)
                    .inspect_err(|_| drop(std::fs::rename(&aside, &saved.path)))?;
            }
            Ok(())
        };
        rename().map_err(|error: std::io::Error| saved.failure("renamed", error))?;
        Ok(renamed)
    }
}

impl Saved {
    /// The one that it is in.
    pub fn folder(&self) -> Folder {
        Folder(self.path.parent().map(PathBuf::from).unwrap_or_default())
    }

    pub fn read(&self) -> Result<Preset, String> {
        let mut bytes = Vec::new();
        std::fs::File::open(&self.path)
            .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| self.failure("loaded", error))?;
        if bytes.len() as u64 > MAX_FILE_BYTES {
            return Err(
                self.failure("loaded", format!("it is larger than {} MB", MAX_FILE_BYTES >> 20))
            );
        }
        crate::text::decode(&bytes).parse().map_err(|fault| self.failure("loaded", fault))
    }

    pub fn delete(&self) -> Result<(), String> {
        std::fs::remove_file(&self.path).map_err(|error| self.failure("deleted", error))
    }

    fn failure(&self, what: &str, cause: impl std::fmt::Display) -> String {
        format!("“{}” could not be {what}: {cause}.", self.name)
    }
}

/// A name that every system takes as one plain, visible file.
fn escape(name: &str) -> String {
    let stem = name.split('.').next().unwrap_or_default().trim_end().to_uppercase();
    let numbered = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_device = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
        || numbered.is_some_and(|number| number.chars().count() == 1);
    let escaped = |(index, letter): (usize, char)| match letter {
        _ if !letter.is_ascii() => letter.to_string(),
        _ if index == 0 && (is_device || letter == '.') => format!("%{:02X}", letter as u8),
        _ => utf8_percent_encode(&letter.to_string(), ESCAPED).to_string(),
    };
    name.chars().enumerate().map(escaped).collect()
}
