//! An output file that appears whole or not at all.

use anyhow::{Context, Result, bail, ensure};
use std::fs::File;
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

pub struct SafeFile {
    /// Beside the destination, and removed if it is dropped.
    draft: NamedTempFile,
    destination: PathBuf,
    overwrite: bool,
}

impl SafeFile {
    pub fn create(path: &Path, overwrite: bool) -> Result<Self> {
        let name = path.display();
        let existing = std::fs::metadata(path).ok();
        match &existing {
            Some(found) if found.is_dir() => bail!("{name} is a folder; name a file to write"),
            Some(found) if !found.is_file() => bail!("{name} is not an ordinary file"),
            _ => ensure!(
                overwrite || path.symlink_metadata().is_err(),
                "{name} already exists; use --force to overwrite it"
            ),
        }
        // Through a link, it is the file linked to that is replaced.
        let destination = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder = destination
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        ensure!(
            folder.is_dir(),
            "cannot write {name}: the folder {} does not exist",
            folder.display()
        );
        // Opened in the usual way, so that it gets the usual permissions.
        let draft = tempfile::Builder::new()
            .prefix(".polyspeed-")
            .make_in(folder, |path| File::create_new(path));
        let draft = draft
            .map_err(|error| std::io::Error::from(error.kind()))
            .with_context(|| format!("cannot write {name}"))?;
        if let Some(existing) = existing {
            draft
                .as_file()
                .set_permissions(existing.permissions())
                .with_context(|| format!("cannot write {name}"))?;
        }
        Ok(Self { draft, destination, overwrite })
    }

    pub fn file(&self) -> &File {
        self.draft.as_file()
    }

    pub fn folder(&self) -> &Path {
        self.draft.path().parent().unwrap_or(Path::new("."))
    }

    /// Fails at once, and not after filling the disk, where the system tells how much is free.
    pub fn check_room_for(&self, bytes: u64) -> Result<()> {
        let (free, gibibytes) = (free_bytes(self.file()).unwrap_or(u64::MAX), |bytes| {
            bytes as f64 / f64::from(1 << 30)
        });
        ensure!(
            bytes <= free,
            "cannot write {}: it needs {:.2} GiB, and the disk has {:.2} free",
            self.destination.display(),
            gibibytes(bytes),
            gibibytes(free)
        );
        Ok(())
    }

    pub fn commit(self) -> Result<()> {
        let moved = if self.overwrite {
            self.draft.persist(&self.destination)
        } else {
            self.draft.persist_noclobber(&self.destination)
        };
        moved
            .map(drop)
            .map_err(|error| error.error)
            .with_context(|| format!("cannot write {}", self.destination.display()))
    }
}

#[cfg(unix)]
fn free_bytes(file: &File) -> Option<u64> {
    // Some network disks report no size at all.
    let disk = rustix::fs::fstatvfs(file).ok().filter(|disk| disk.f_blocks > 0)?;
    Some(disk.f_bfree.saturating_mul(disk.f_frsize))
}

#[cfg(not(unix))]
fn free_bytes(_: &File) -> Option<u64> {
    None
}
