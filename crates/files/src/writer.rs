//! Writing rows of numbers in any format.

use std::io::IsTerminal;
use std::path::Path;

use trapmat_core::Matrix;

use crate::codec::{Create, CreateTable, Encoder, Holds};
use crate::compressed::{Compression, Packer, gzip};
use crate::element::Stored;
use crate::error::{Context, Result, ensure};
use crate::formats::Format;
use crate::output::{Content, Output, Replace};
use crate::source::is_standard;
use crate::table::kept::Kept;

/// The most entries that are encoded at a time.
const PIECE: usize = 1 << 16;

/// What starts the output, once its type and shape are known.
enum Start {
    Array(Create),
    Table(CreateTable, Kept),
}

/// A file of one array. Dropping it before [`finish`](Self::finish) leaves an older file whole.
pub struct Writer {
    /// Where its bytes go.
    pub output: Output,
    format: Format,
    start: Option<Start>,
    encoder: Option<Box<dyn Encoder>>,
    /// The entries that are encoded at a time.
    piece: usize,
    packer: Option<Box<dyn Packer>>,
    bytes: Vec<u8>,
}

impl Writer {
    /// A file in `format`, or else in the one that its name asks for. A name that asks for none gets
    /// `.npy`, and standard output gets `fallback` if that can be written.
    ///
    /// `kept` is there if each row of the output stands for one of an input.
    pub fn choose(
        path: &Path,
        format: Option<Format>,
        fallback: Format,
        kept: Option<Kept>,
        force: bool,
    ) -> Result<Self> {
        if let Some(format) = format {
            return Self::new(path, format, kept, force);
        }
        let keeps = kept.as_ref().is_some_and(|kept| !kept.columns.is_empty());
        let is_terminal = std::io::stdout().is_terminal();
        let unnamed = match is_standard(path) {
            true if keeps && (is_terminal || fallback.table_creator().is_err()) => Format::JSONL,
            true if !fallback.is_text() && is_terminal => Format::TXT,
            true if fallback.creator().is_ok() => fallback,
            _ => Format::NPY,
        };
        let inner = match Format::unpacked_name(path) {
            (inner, Some(Compression::Gzip)) => inner,
            _ => path.into(),
        };
        let writer = Self::new(path, Format::named_by(&inner).unwrap_or(unnamed), kept, force)?;
        Format::check_name(&inner).map(|()| writer)
    }

    /// A file in this format, whatever its name, but compressed if that ends in `.gz`. It replaces a
    /// key only by `force`.
    pub fn create(path: &Path, format: Format, force: bool) -> Result<Self> {
        Self::new(path, format, None, force)
    }

    fn new(path: &Path, format: Format, kept: Option<Kept>, force: bool) -> Result<Self> {
        let start = match (kept, format.table_creator()) {
            (Some(kept), create) if create.is_ok() || !kept.columns.is_empty() => {
                Start::Table(create?, kept)
            }
            _ => Start::Array(format.creator()?),
        };
        let packer =
            (Format::unpacked_name(path).1 == Some(Compression::Gzip)).then(gzip).transpose()?;
        let output = Output::create(path, Replace::AllButKeys.unless(force), Content::Data)?;
        Ok(Self {
            output,
            format,
            start: Some(start),
            encoder: None,
            piece: PIECE,
            packer,
            bytes: Vec::new(),
        })
    }

    /// Starts the array. A format with no shape of its own keeps only the last axis.
    pub fn begin<T: Stored>(&mut self, shape: &[usize]) -> Result<()> {
        let cols = shape.last().copied().unwrap_or(1);
        self.encoder = Some(match self.start.take().context("the array has begun")? {
            Start::Array(create) => create(T::ELEMENT, shape, &mut self.bytes)?,
            Start::Table(create, kept) => {
                ensure!(cols > 0, "the vectors have no entries");
                // Kept cells may be long, so a piece ends at most one row.
                self.piece = if kept.columns.is_empty() { PIECE } else { PIECE.min(cols) };
                create(T::ELEMENT, cols, kept)?
            }
        });
        self.flush(false)
    }

    /// Appends entries of the type that it began with, which need not be whole rows.
    pub fn write<T: Stored>(&mut self, entries: &[T]) -> Result<()> {
        for piece in entries.chunks(self.piece) {
            let encoder = self.encoder.as_mut().context("the array has not begun")?;
            encoder.encode(T::slice(piece), &mut self.bytes)?;
            if self.bytes.len() >= PIECE {
                self.flush(false)?;
            }
        }
        self.flush(false)
    }

    fn flush(&mut self, is_last: bool) -> Result<()> {
        self.packer.iter_mut().try_for_each(|packer| packer.pack(&mut self.bytes, is_last))?;
        let written = self.output.write(&self.bytes);
        self.bytes.clear();
        written
    }

    /// A whole matrix. If it `is_vector`, its one column is an array of one axis, where
    /// the format has those.
    pub fn write_matrix<T: Stored>(&mut self, m: &Matrix<T>, is_vector: bool) -> Result<()> {
        let has_axes = matches!(self.format.holds(), Holds::Array | Holds::Arrays);
        let axes = if is_vector && has_axes { 1 } else { 2 };
        self.begin::<T>(&[m.rows(), m.cols()][..axes])?;
        self.write(m.as_slice())
    }

    /// Completes the file, and gives it its name.
    pub fn finish(mut self) -> Result<()> {
        self.encoder.take().map_or(Ok(()), |encoder| encoder.finish(&mut self.bytes))?;
        self.flush(true)?;
        self.output.finish()
    }
}
