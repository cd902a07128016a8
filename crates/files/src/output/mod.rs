//! Output files. Each ends as a direct write would leave it, with the same links, owner and
//! permissions. But its bytes go to a temporary file first, so a failure leaves an older file whole.

mod allocator;
mod interrupt;
mod place;
mod staged;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::error::{Context, Result, bail, ensure};

use crate::key_text::looks_like_key;
use crate::source::is_standard;
pub use allocator::ExitWhenFull;
pub use interrupt::{clean_up_on_signals, uninterrupted};
use place::{Identity, Place};
pub use staged::NewFolders;
use staged::Staged;

/// Which existing files may be replaced.
#[derive(Clone, Copy, PartialEq)]
pub enum Replace {
    /// No file may be replaced.
    Nothing,
    /// Any file but a key may be replaced. A key is all that is left of its matrix, so it does not go
    /// by a slip of the hand.
    AllButKeys,
    /// Any file may be replaced.
    Anything,
}

impl Replace {
    /// This rule, which `force` lifts.
    pub fn unless(self, force: bool) -> Self {
        if force { Self::Anything } else { self }
    }
}

/// What a file holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// Numbers, which can be computed again.
    Data,
    /// A key, which cannot be computed again. It is on the disk before it is reported as written.
    Key,
    /// A key that only its owner can read, from the start.
    SecretKey,
}

enum Sink {
    StandardOutput,
    /// A device, a pipe, or a file that the caller has opened.
    Direct(File),
    Staged(Staged),
}

/// The bytes of one output.
pub struct Output {
    /// The path as the user gave it.
    name: PathBuf,
    sink: Sink,
    content: Content,
    /// What is written to or replaced, if it exists.
    identity: Option<Identity>,
}

impl Output {
    /// Prepares to write `path`, or standard output for `-`.
    pub fn create(path: &Path, replace: Replace, content: Content) -> Result<Self> {
        let name = if is_standard(path) { Path::new("standard output") } else { path };
        let sink = open(path, replace, content).with_context(|| failure(name))?;
        let identity = match sink {
            Sink::StandardOutput => place::standard_output().and_then(|file| file.metadata()),
            _ => fs::metadata(path),
        };
        let identity = identity.ok().and_then(|about| Identity::of(&about));
        Ok(Self { name: name.into(), sink, content, identity })
    }

    /// Whether both would end in one file or stream.
    pub fn collides_with(&self, other: &Self) -> bool {
        match (&self.sink, &other.sink) {
            (Sink::StandardOutput, Sink::StandardOutput) => true,
            (Sink::Staged(a), Sink::Staged(b)) if a.destination == b.destination => true,
            _ => self.identity.is_some() && self.identity == other.identity,
        }
    }

    /// Whether it would replace the file at `path`, under any name.
    pub fn replaces(&self, path: &Path) -> bool {
        let Sink::Staged(staged) = &self.sink else { return false };
        let identity = fs::metadata(path).ok().and_then(|about| Identity::of(&about));
        fs::canonicalize(path).is_ok_and(|path| path == staged.destination)
            || (identity.is_some() && identity == self.identity)
    }

    /// Whether it would be a file in the folder at `path`, or in one below that.
    pub fn is_inside(&self, path: &Path) -> bool {
        let Sink::Staged(staged) = &self.sink else { return false };
        path.is_dir()
            && fs::canonicalize(path).is_ok_and(|path| staged.destination.starts_with(path))
    }

    /// Appends bytes.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        match &mut self.sink {
            Sink::StandardOutput => {
                io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
            }
            Sink::Direct(file) | Sink::Staged(Staged { file, .. }) => file.write_all(bytes),
        }
        .with_context(|| failure(&self.name))
    }

    /// Gives the file its name. Dropping it without this call deletes it.
    pub fn finish(self) -> Result<()> {
        let is_key = self.content != Content::Data;
        let sync = |file: File| {
            if is_key && file.metadata()?.is_file() { file.sync_all() } else { Ok(()) }
        };
        match self.sink {
            Sink::StandardOutput => place::standard_output().map_or(Ok(()), sync),
            Sink::Direct(file) => sync(file),
            Sink::Staged(staged) => staged.commit(is_key),
        }
        .with_context(|| failure(&self.name))
    }
}

fn failure(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

fn open(path: &Path, replace: Replace, content: Content) -> Result<Sink> {
    if is_standard(path) {
        return Ok(Sink::StandardOutput);
    }
    ensure!(!path.to_string_lossy().ends_with(std::path::is_separator), "it is a folder");
    // This also finds a loop of links, and a link that the system would not follow.
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        about => Some(about?),
    };
    let destination = match Place::of(path)? {
        Place::StandardOutput => return Ok(Sink::StandardOutput),
        // The shell may have opened a file behind such a name, and a rename would replace that file.
        Place::Descriptor => return Ok(Sink::Direct(File::options().append(true).open(path)?)),
        Place::Name(destination) => destination,
    };
    let is_secret = content == Content::SecretKey;
    let Some(old) = old else {
        return Ok(Sink::Staged(Staged::new(destination, is_secret, replace != Replace::Nothing)?));
    };
    ensure!(!old.is_dir(), "it is a folder");
    if old.is_file() {
        ensure!(replace != Replace::Nothing, "it exists; pass --force to replace it");
    }
    // A rename needs no permission on the file, so ask for the one that a direct write needs.
    let file = File::options().write(true).open(path)?;
    if !old.is_file() {
        return Ok(Sink::Direct(file));
    }
    if replace == Replace::AllButKeys {
        match looks_like_key(path) {
            Ok(false) => {}
            Ok(true) => bail!("it is a key; pass --force to replace it"),
            Err(_) => bail!("it cannot be read, so it may be a key; pass --force to replace it"),
        }
    }
    Ok(Sink::Staged(match is_secret {
        true => Staged::new(destination, true, true)?,
        false => Staged::replacing(destination, file)?,
    }))
}
