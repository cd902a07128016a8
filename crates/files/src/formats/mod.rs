//! The table of formats, and how one is chosen. Each has a module that knows no other format,
//! and all that sets one apart from the others is in its `Codec`.

mod bin;
mod foreign;
mod jsonl;
mod mtx;
mod npy;
mod parquet;
mod safetensors;
mod text;
mod vecs;

use std::path::{Path, PathBuf};
use std::str::FromStr;

use trapmat_core::Options;

use crate::codec::{Array, Choice, Codec, Create, CreateTable, Holds, Mark, Opening};
use crate::compressed::Compression;
use crate::error::{Context, Error, Result, bail, ensure};
use crate::key_text::looks_like_key;
use crate::reading::Reading;
use crate::source::Source;

#[cfg(feature = "parquet")]
pub use parquet::{to_json as parquet_to_json, widen as widen_parquet};

const TABLE: &[&Codec] = &[
    &npy::NPY,
    &vecs::FVECS,
    &text::CSV,
    &text::TSV,
    &text::TXT,
    &vecs::IVECS,
    &vecs::BVECS,
    &mtx::MTX,
    &npy::NPZ,
    &safetensors::SAFETENSORS,
    &parquet::PARQUET,
    &bin::FBIN,
    &bin::U8BIN,
    &bin::I8BIN,
    &jsonl::JSONL,
];

/// A file format.
#[derive(Clone, Copy)]
pub struct Format(&'static Codec);

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

impl Format {
    /// NumPy's format.
    pub const NPY: Self = Self(&npy::NPY);
    /// Text with spaces.
    pub const TXT: Self = Self(&text::TXT);
    /// JSON lines.
    pub const JSONL: Self = Self(&jsonl::JSONL);

    /// Every format.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().copied().map(Self)
    }

    /// Its name in options, which is also its extension.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// A few words on what it is.
    pub fn about(self) -> &'static str {
        self.0.about
    }

    pub(crate) fn is_text(self) -> bool {
        matches!(self.0.mark, Mark::Text)
    }

    pub(crate) fn holds(self) -> Holds {
        self.0.holds
    }

    /// The format that a file's name asks for, if any.
    pub(crate) fn named_by(path: &Path) -> Option<Self> {
        let extension = extension(path);
        Self::all()
            .find(|format| format.name() == extension || format.0.aliases.contains(&&*extension))
    }

    /// The name that a file would have unpacked, and the compression that its own name promises.
    pub(crate) fn unpacked_name(path: &Path) -> (PathBuf, Option<Compression>) {
        let compression = Compression::of_extension(&extension(path));
        (compression.map_or(path.into(), |_| path.with_extension("")), compression)
    }

    pub(crate) fn creator(self) -> Result<Create> {
        self.0.create.with_context(|| not_written(self.name()))
    }

    pub(crate) fn table_creator(self) -> Result<CreateTable> {
        self.0.create_table.with_context(|| {
            let tables = extensions(|format| format.0.create_table.is_some());
            format!(
                "--keep-columns needs an output that ends in one of {tables}, and this is .{}",
                self.name()
            )
        })
    }

    /// Refuses a name that promises a format which is never written.
    pub(crate) fn check_name(path: &Path) -> Result<()> {
        let extension = extension(path);
        ensure!(!foreign::is_extension(&extension), "{}", not_written(&extension));
        Ok(())
    }

    pub(crate) fn open(
        path: &Path,
        format: Option<Self>,
        reading: &Reading,
        options: &Options,
    ) -> Result<(Self, Array)> {
        let ((mut source, mut start), (inner, promised)) =
            (Source::open(path)?, Self::unpacked_name(path));
        // A file with no signature of its own can start like a compressed one by chance.
        let is_bare = Self::named_by(path).is_some_and(Self::is_unsigned) && promised.is_none();
        let compression = Compression::of_signature(&start).filter(|_| !is_bare);
        if let Some(compression) = compression {
            (source, start) = compression.unpack(source, options)?;
        }
        let (format, choice) = match format {
            Some(format) => (format, Choice::User),
            None => Self::detect(&inner, &start)?,
        };
        format.check_flags(reading)?;
        let extension = &extension(&inner);
        let array = (format.0.open)(Opening {
            source,
            start: &start,
            extension,
            choice,
            reading,
            options,
        })?;
        Ok((format, Array { is_exact: array.is_exact || compression.is_some(), ..array }))
    }

    /// Refuses a flag that the format cannot follow. Ignoring it would change the data.
    fn check_flags(self, reading: &Reading) -> Result<()> {
        let (name, holds) = (self.name(), self.holds());
        let is_one = matches!(holds, Holds::Matrix | Holds::Array);
        ensure!(
            !is_one || !reading.skips_columns(),
            "{} is for tables, and .{name} holds one array",
            reading.skip_flag()
        );
        ensure!(
            !is_one || reading.name.is_none(),
            "{} picks one of several arrays, and .{name} holds one",
            reading.name_flag()
        );
        let is_table = |format: &Self| matches!(format.holds(), Holds::Columns | Holds::Lines);
        ensure!(
            is_table(&self) || reading.keep_columns.is_empty(),
            "--keep-columns takes its columns from {}, and this is .{name}",
            extensions(is_table)
        );
        Ok(())
    }

    /// Whether it is binary, and may start with any bytes.
    fn is_unsigned(self) -> bool {
        matches!(self.0.mark, Mark::Name) && self.holds() != Holds::Lines
    }

    /// The format of a file with this name and these first bytes. Any text is `TXT`.
    fn detect(path: &Path, start: &[u8]) -> Result<(Self, Choice)> {
        let (named, extension) = (Self::named_by(path), extension(path));
        if start.is_empty() {
            return Err(Error::Empty { reason: "the file is empty", header: Vec::new() });
        }
        let is_signed = |format: &Self| match format.0.mark {
            Mark::Signature(has) => has(start),
            Mark::ShortSignature(has) => has(start) && !named.is_some_and(Self::is_unsigned),
            Mark::Name | Mark::Text => false,
        };
        if let Some(format) = Self::all().find(is_signed) {
            return Ok((format, Choice::Bytes));
        }
        if let Some(format) = named.filter(|format| matches!(format.0.mark, Mark::Name)) {
            return Ok((format, Choice::Name));
        }
        if let Some(refusal) = foreign::by_signature(start) {
            bail!("{refusal}");
        }
        let head = &start[..start.len().min(16)];
        let is_binary =
            head.get(2..).is_some_and(|rest| rest.windows(2).any(|pair| pair == [0, 0]));
        Ok(match (start, named) {
            ([b'{', ..], _) if path.is_file() && looks_like_key(path)? => {
                bail!("this is a key, not a matrix; `trapmat export` writes its matrix")
            }
            (_, Some(format)) if !format.is_text() => (format, Choice::Name),
            _ if is_binary && foreign::is_extension(&extension) => {
                bail!("{}", foreign::by_extension(&extension))
            }
            (_, Some(_)) => (Self::TXT, Choice::Bytes),
            (_, None) => {
                let guessed = Self::all().find(|format| (format.0.guess)(&extension, start));
                (guessed.unwrap_or(Self::TXT), Choice::Bytes)
            }
        })
    }
}

/// The extensions of the formats that pass a test, for a message.
fn extensions(test: impl Fn(&Format) -> bool) -> String {
    let names: Vec<_> =
        Format::all().filter(test).map(|format| format!(".{}", format.name())).collect();
    names.join(", ")
}

fn not_written(extension: &str) -> String {
    format!(
        "cannot write .{extension}; name a file that ends in one of {}, or one of those and .gz",
        extensions(|format| format.0.create.is_some())
    )
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let found = Self::all().find(|format| format.name().eq_ignore_ascii_case(name));
        found.with_context(|| format!("there is no format {name:?}"))
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl std::fmt::Debug for Format {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}
