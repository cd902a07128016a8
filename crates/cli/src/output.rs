//! Output files. Each is written under a temporary name and then renamed, so that a failure leaves
//! an older file whole.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::TempPath;

use crate::format::is_standard;
use crate::key_file;

/// Which existing files may be replaced.
#[derive(Clone, Copy, PartialEq)]
pub enum Replace {
    Nothing,
    /// A key is all that is left of its matrix, so it does not go by a slip of the hand.
    AllButKeys,
    Anything,
}

impl Replace {
    pub fn unless(self, force: bool) -> Self {
        if force { Self::Anything } else { self }
    }
}

pub struct Output {
    /// The path as the user gave it.
    name: PathBuf,
    /// `None` is standard output.
    file: Option<File>,
    /// The temporary file and its destination. A device or pipe has neither: it is written directly.
    rename: Option<(TempPath, PathBuf)>,
    replace: Replace,
}

impl Output {
    pub fn create(path: &Path, replace: Replace) -> Result<Self> {
        Self::open(path, replace, false)
    }

    /// A file that only its owner can read, from the start.
    pub fn create_private(path: &Path, replace: Replace) -> Result<Self> {
        Self::open(path, replace, true)
    }

    fn open(path: &Path, replace: Replace, is_private: bool) -> Result<Self> {
        if is_standard(path) {
            return Ok(Self { name: "standard output".into(), file: None, rename: None, replace });
        }
        let (file, rename) = open(path, replace, is_private).with_context(|| failure(path))?;
        Ok(Self { name: path.into(), file: Some(file), rename, replace })
    }

    /// Whether both would end as the same file.
    pub fn collides_with(&self, other: &Self) -> bool {
        (self.file.is_none() && other.file.is_none())
            || matches!((&self.rename, &other.rename), (Some((_, a)), Some((_, b))) if a == b)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.file {
            Some(file) => file.write_all(bytes),
            None => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
        }
        .with_context(|| failure(&self.name))
    }

    /// Gives the file its name. Dropping it without this call deletes it.
    pub fn finish(self) -> Result<()> {
        let Some((file, (temporary, destination))) = self.file.zip(self.rename) else {
            return Ok(());
        };
        // Only a file that replaces another must reach the disk first: a crash could lose both.
        if destination.exists() {
            file.sync_all().with_context(|| failure(&self.name))?;
        }
        drop(file);
        let renamed = match self.replace {
            Replace::Nothing => temporary.persist_noclobber(destination),
            _ => temporary.persist(destination),
        };
        renamed.map_err(|error| error.error).with_context(|| failure(&self.name))
    }
}

/// Whether the reader of a pipe has seen enough, as `head` does. That is no failure.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref().is_some_and(|error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe)
}

const DESCRIPTORS: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];

fn failure(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

fn open(
    path: &Path,
    replace: Replace,
    is_private: bool,
) -> Result<(File, Option<(TempPath, PathBuf)>)> {
    // The shell may have opened a file behind such a name, and a rename would replace that file.
    if DESCRIPTORS.iter().any(|name| path.starts_with(name)) {
        return Ok((File::options().append(true).open(path)?, None));
    }
    ensure!(!path.to_string_lossy().ends_with(std::path::is_separator), "it is a folder");
    let old = fs::metadata(path).ok();
    if let Some(old) = &old {
        ensure!(!old.is_dir(), "it is a folder");
        if !old.is_file() {
            return Ok((File::options().write(true).open(path)?, None));
        }
        ensure!(replace != Replace::Nothing, "it exists; pass --force to replace it");
        let is_protected = replace == Replace::AllButKeys && key_file::looks_like_key(path);
        ensure!(!is_protected, "it is a key; pass --force to replace it");
    }
    // Following links keeps them, and keeps the rename inside one file system.
    let destination = fs::canonicalize(path).or_else(|_| {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = fs::canonicalize(folder.unwrap_or(Path::new(".")))?;
        anyhow::Ok(folder.join(path.file_name().context("it has no file name")?))
    })?;
    let mut how = File::options();
    how.write(true).create_new(true);
    #[cfg(unix)]
    if is_private {
        std::os::unix::fs::OpenOptionsExt::mode(&mut how, 0o600);
    }
    let create = |path: &Path| how.open(path);
    let folder = destination.parent().context("it is in no folder")?;
    let (file, temporary) =
        tempfile::Builder::new().prefix(".trapmat-").make_in(folder, create)?.into_parts();
    if let Some(old) = old.filter(|_| !is_private) {
        file.set_permissions(old.permissions())?;
    }
    Ok((file, Some((temporary, destination))))
}
