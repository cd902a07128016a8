//! The bytes of an input: a file, or a pipe that can be read only once.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

use crate::error::{Context, Result, bail};

/// Whether the path stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The bytes that tell a format.
const START: u64 = 64;

pub enum Source {
    File(File),
    /// A pipe, with the most bytes that may be copied from it to a temporary file.
    Pipe(Box<dyn Read + Send>, u64),
}

impl Source {
    /// The source, at its first byte, and a copy of its first bytes.
    pub fn open(path: &Path) -> Result<(Self, Vec<u8>)> {
        if is_standard(path) {
            return Self::pipe(Box::new(io::stdin()));
        }
        let (mut file, mut start) = (File::open(path)?, Vec::new());
        if !file.metadata()?.is_file() {
            return Self::pipe(Box::new(file));
        }
        (&mut file).take(START).read_to_end(&mut start)?;
        file.rewind()?;
        Ok((Self::File(file), start))
    }

    pub fn pipe(mut pipe: Box<dyn Read + Send>) -> Result<(Self, Vec<u8>)> {
        let mut start = Vec::new();
        (&mut pipe).take(START).read_to_end(&mut start)?;
        Ok((Self::Pipe(Box::new(Cursor::new(start.clone()).chain(pipe)), u64::MAX), start))
    }

    /// The pipe out of a decompressor. A small file can unpack to more than any disk holds.
    #[cfg(feature = "archives")]
    pub fn unpacked(inside: Box<dyn Read + Send>, limit: u64) -> Result<(Self, Vec<u8>)> {
        struct Named(Box<dyn Read + Send>);
        impl Read for Named {
            fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
                self.0.read(to).map_err(|error| {
                    crate::error::refusal!("the compressed data is truncated or damaged: {error}")
                        .into()
                })
            }
        }
        let (source, start) = Self::pipe(Box::new(Named(inside)))?;
        Ok((Self::Pipe(Box::new(source), limit), start))
    }

    /// The bytes that are left, if that is known.
    pub fn remaining(&mut self) -> Result<Option<u64>> {
        let Self::File(file) = self else { return Ok(None) };
        Ok(Some(file.metadata()?.len().saturating_sub(file.stream_position()?)))
    }

    /// A pipe is copied to a temporary file, for a format that must be measured or read twice.
    pub fn into_file(self) -> Result<File> {
        match self {
            Self::File(file) => Ok(file),
            Self::Pipe(pipe, limit) => {
                let mut file = temporary()?;
                if io::copy(&mut pipe.take(limit.saturating_add(1)), &mut file)? > limit {
                    bail!(
                        "it unpacks to more than the memory limit of {limit} bytes; unpack it first, or raise --max-memory"
                    );
                }
                file.rewind()?;
                Ok(file)
            }
        }
    }
}

impl Read for Source {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(to),
            Self::Pipe(pipe, _) => pipe.read(to),
        }
    }
}

/// The bytes that a function gives, a piece at a time, until it gives none.
pub fn produced(next: impl FnMut() -> Result<Vec<u8>> + Send) -> impl Read + Send {
    struct Produced<F>(F, Cursor<Vec<u8>>);
    impl<F: FnMut() -> Result<Vec<u8>>> Read for Produced<F> {
        fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
            if self.1.position() == self.1.get_ref().len() as u64 {
                self.1 = Cursor::new(self.0()?);
            }
            self.1.read(to)
        }
    }
    Produced(next, Cursor::default())
}

/// A file with no name, which goes when it is closed.
pub fn temporary() -> Result<File> {
    tempfile::tempfile().context("cannot make a temporary file")
}

/// Reads `len` bytes. The buffer grows only as they arrive, whatever a header has declared.
pub fn read_exactly(source: &mut dyn Read, len: usize, to: &mut Vec<u8>) -> Result<()> {
    to.truncate(len);
    fill(source, to)?;
    match source.take((len - to.len()) as u64).read_to_end(to) {
        Ok(_) if to.len() < len => truncated(),
        result => settle(result.map(drop)),
    }
}

/// Fills all of `to`.
pub fn fill(source: &mut dyn Read, to: &mut [u8]) -> Result<()> {
    settle(source.read_exact(to))
}

fn settle(result: io::Result<()>) -> Result<()> {
    match result {
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => truncated(),
        result => Ok(result?),
    }
}

fn truncated() -> Result<()> {
    bail!("the file is truncated: it ends before the entries that it declares")
}
