//! The file formats, and how one is chosen.

use std::path::Path;

use anyhow::{Result, bail, ensure};
use clap::ValueEnum;

use crate::npy::MAGIC;

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// NumPy's format
    Npy,
    /// Each vector as its length and its entries, in 32 bits each
    Fvecs,
    /// Text with commas
    Csv,
    /// Text with tabs
    Tsv,
    /// Text with spaces
    Txt,
}

/// Whether the path stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

impl Format {
    pub fn name(self) -> &'static str {
        ["npy", "fvecs", "csv", "tsv", "txt"][self as usize]
    }

    /// The format that a file's name asks for, if any.
    pub fn named_by(path: &Path) -> Option<Self> {
        Self::from_str(&extension(path), true).ok()
    }

    /// Refuses a name that promises a format which is never written.
    pub fn check_name(path: &Path) -> Result<()> {
        let others = "bvecs bz2 gz h5 hdf5 ivecs json mat mtx npz parquet xls xlsx xz zip zst";
        let extension = extension(path);
        ensure!(
            others.split(' ').all(|other| other != extension),
            "cannot write .{extension}; name a .npy, .fvecs, .csv, .tsv or .txt file, or pass --output-format"
        );
        Ok(())
    }

    /// The separator that a text format is written with.
    pub fn separator(self) -> Option<char> {
        [None, None, Some(','), Some('\t'), Some(' ')][self as usize]
    }

    /// The format of a file with this name and these first bytes. Any text is `Txt`.
    pub fn detect(path: &Path, start: &[u8]) -> Result<Self> {
        let named = Self::named_by(path);
        Ok(match start {
            [] => bail!("the file is empty"),
            _ if start.starts_with(MAGIC) => Self::Npy,
            _ if named == Some(Self::Fvecs) => Self::Fvecs,
            [b'P', b'K', 3, 4, ..] => {
                bail!("this is a zip, .npz or .xlsx archive; unpack it, or save it as CSV")
            }
            [0x1f, 0x8b, 8, ..] => {
                bail!("this is a gzip file; unpack it, or pipe it in through zcat and `-`")
            }
            [b'{', ..] if path.is_file() && crate::key_file::looks_like_key(path) => {
                bail!("this is a key, not a matrix; `trapmat export` writes its matrix")
            }
            _ if named == Some(Self::Npy) => Self::Npy,
            _ if ["ivecs", "bvecs"].contains(&&*extension(path)) => {
                bail!("only .fvecs is read, not .{}", extension(path))
            }
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                bail!("this is UTF-32; save it as UTF-8")
            }
            [_, _, 0, 0, ..] if named.is_none() => Self::Fvecs,
            _ => Self::Txt,
        })
    }
}
