//! Where a passage came from. The project holds its audio, so the file is needed only to choose another.

use super::file::Span;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq)]
pub struct Origin {
    pub path: PathBuf,
    pub span: Span,
}

impl Origin {
    pub fn print(&self) -> String {
        let Span { start, length } = self.span;
        json!({ "path": self.path.to_string_lossy(), "start": start, "length": length }).to_string()
    }

    /// `None` if it is damaged.
    pub fn read(text: &str) -> Option<Self> {
        let object: Value = serde_json::from_str(text).ok()?;
        let span = Span { start: object["start"].as_f64()?, length: object["length"].as_f64()? };
        Some(Self { path: object["path"].as_str()?.into(), span })
    }
}

/// On one line.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().replace(char::is_control, " ")
}
