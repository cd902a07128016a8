//! Where a path leads.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};

pub enum Place {
    StandardOutput,
    /// Another file that some process has open.
    Descriptor,
    /// A name in a folder, with no link left in it. It need not exist.
    Name(PathBuf),
}

/// Linux follows no more links than this.
const MAX_LINKS: usize = 40;

impl Place {
    pub fn of(path: &Path) -> io::Result<Self> {
        let (mut path, own) =
            (path.to_owned(), Path::new("/proc").join(std::process::id().to_string()));
        for _ in 0..=MAX_LINKS {
            let name = path.file_name().ok_or_else(|| io::Error::other("it has no file name"))?;
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
            let folder = fs::canonicalize(folder.unwrap_or(Path::new(".")))?;
            let is_own = folder == Path::new("/dev/fd") || folder.starts_with(&own);
            if folder.ends_with("fd") && (is_own || folder.starts_with("/proc")) {
                return Ok(if is_own && name == "1" {
                    Self::StandardOutput
                } else {
                    Self::Descriptor
                });
            }
            match fs::read_link(folder.join(name)) {
                Ok(target) => path = folder.join(target),
                Err(_) => return Ok(Self::Name(folder.join(name))),
            }
        }
        Err(io::Error::other("it goes through too many links"))
    }
}

/// One file or pipe, whatever its names.
#[derive(Clone, Copy, PartialEq)]
pub struct Identity(u64, u64);

#[cfg(unix)]
impl Identity {
    /// The identity of a file. A terminal and `/dev/null` have none, since two outputs may share them.
    pub fn of(about: &Metadata) -> Option<Self> {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};
        (!about.file_type().is_char_device()).then(|| Self(about.dev(), about.ino()))
    }
}

#[cfg(not(unix))]
impl Identity {
    pub fn of(_: &Metadata) -> Option<Self> {
        None
    }
}

/// Another handle of standard output.
pub fn standard_output() -> io::Result<File> {
    #[cfg(unix)]
    return Ok(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?.into());
    #[cfg(not(unix))]
    Err(io::ErrorKind::Unsupported.into())
}
