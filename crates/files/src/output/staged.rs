//! A file's next contents, kept aside until they are complete.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::interrupt::{Leftover, uninterrupted};

pub struct Staged {
    pub file: File,
    pub destination: PathBuf,
    ending: Ending,
}

enum Ending {
    /// The temporary file takes the destination's name. It is deleted before it is struck off.
    Rename { temporary: TempPath, _listed: Leftover, may_replace: bool },
    /// The temporary file's bytes are copied into this file, because no new one could stand in for it.
    Copy(File),
}

fn folder_of(destination: &Path) -> &Path {
    destination.parent().expect("a destination is a name in a folder")
}

impl Staged {
    /// Stages the contents of a destination that needs nothing of an older file.
    pub fn new(destination: PathBuf, is_private: bool, may_replace: bool) -> io::Result<Self> {
        let mut how = File::options();
        how.write(true).create_new(true);
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut how, if is_private { 0o600 } else { 0o666 });
        #[cfg(not(unix))]
        let _ = is_private;
        uninterrupted(|| {
            let mut builder = tempfile::Builder::new();
            let made =
                builder.prefix(".trapmat-").make_in(folder_of(&destination), |path| how.open(path));
            let (file, temporary) = made?.into_parts();
            let _listed = Leftover::new(&temporary);
            Ok(Self {
                file,
                destination,
                ending: Ending::Rename { temporary, _listed, may_replace },
            })
        })
    }

    /// Stages the contents of a destination that is the file `old`, open for writing.
    pub fn replacing(destination: PathBuf, old: File) -> io::Result<Self> {
        // The new file is private until it has the owner that the older permissions were meant for.
        if let Ok(staged) = Self::new(destination.clone(), true, true)
            && stands_in(&staged.file, &old).unwrap_or(false)
        {
            return Ok(staged);
        }
        let nameless =
            || tempfile::tempfile_in(folder_of(&destination)).or_else(|_| tempfile::tempfile());
        Ok(Self { file: uninterrupted(nameless)?, destination, ending: Ending::Copy(old) })
    }

    /// Puts the contents in place. If it `must_last`, they and their name then survive a crash.
    pub fn commit(self, must_last: bool) -> io::Result<()> {
        let Self { file, destination, ending } = self;
        match ending {
            Ending::Copy(old) => uninterrupted(|| overwrite(old, file)),
            Ending::Rename { temporary, _listed, may_replace } => {
                // A crash in the middle of a replacement could lose both files.
                if must_last || destination.exists() {
                    file.sync_all()?;
                }
                drop(file);
                match may_replace {
                    true => temporary.persist(&destination),
                    false => temporary.persist_noclobber(&destination),
                }?;
                if must_last { sync_folder(folder_of(&destination)) } else { Ok(()) }
            }
        }
    }
}

/// Syncs a folder. Some folders cannot be opened or synced, and the file is as safe there as it can be
/// made.
fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if [InvalidInput, PermissionDenied, Unsupported].contains(&error.kind()) => {
            Ok(())
        }
        result => result,
    }
}

/// Copies `new` over `old`. The part that makes the file longer goes first, so that a full disk leaves
/// the older contents.
fn overwrite(mut old: File, mut new: File) -> io::Result<()> {
    let (before, after) = (old.metadata()?.len(), new.metadata()?.len());
    let mut copy = |start, len| {
        old.seek(SeekFrom::Start(start))?;
        new.seek(SeekFrom::Start(start))?;
        io::copy(&mut (&new).take(len), &mut old)
    };
    let grown = copy(before, after.saturating_sub(before));
    let copied = grown.and_then(|_| copy(0, before.min(after)));
    old.set_len(if copied.is_ok() { after } else { before })?;
    copied.and_then(|_| old.sync_all())
}

/// Gives `new` the owner and permissions of `old`. It is false if a rename would still show: where
/// `old` has other names, is a mount point, or has an access list.
#[cfg(unix)]
fn stands_in(new: &File, old: &File) -> io::Result<bool> {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
    let (about, own) = (old.metadata()?, new.metadata()?);
    if about.nlink() > 1 || about.dev() != own.dev() || has_access_list(old) || has_access_list(new)
    {
        return Ok(false);
    }
    if (about.uid(), about.gid()) != (own.uid(), own.gid()) {
        fchown(new, Some(about.uid()), Some(about.gid()))?;
    }
    new.set_permissions(PermissionsExt::from_mode(about.mode() & 0o777)).map(|()| true)
}

#[cfg(not(unix))]
fn stands_in(new: &File, old: &File) -> io::Result<bool> {
    new.set_permissions(old.metadata()?.permissions()).map(|()| true)
}

#[cfg(target_os = "linux")]
fn has_access_list(file: &File) -> bool {
    rustix::fs::fgetxattr(file, "system.posix_acl_access", &mut [0_u8; 0][..]).is_ok()
}

#[cfg(all(unix, not(target_os = "linux")))]
fn has_access_list(_: &File) -> bool {
    false
}

/// The folders that were made for some outputs. Those that are still empty go when this does.
pub struct NewFolders(Vec<(PathBuf, Leftover)>);

impl NewFolders {
    /// Makes `folder`, with any parents that it lacks.
    pub fn create(folder: &Path) -> io::Result<Self> {
        let is_new = |path: &&Path| !path.as_os_str().is_empty() && !path.exists();
        let missing: Vec<_> = folder.ancestors().take_while(is_new).collect();
        let made = Self(
            missing
                .into_iter()
                .rev()
                .map(|path| (path.into(), Leftover::new(&path.join(""))))
                .collect(),
        );
        uninterrupted(|| std::fs::create_dir_all(folder)).map(|()| made)
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        self.0.iter().rev().for_each(|(path, _)| _ = std::fs::remove_dir(path));
    }
}
