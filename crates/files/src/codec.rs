//! What a format's module provides. `formats` has the table of them all.

use std::io::Read;

use trapmat_core::Options;

use crate::element::{Element, Slice};
use crate::error::{Context, Result};
use crate::reading::Reading;
use crate::source::Source;
use crate::sparse::SparseTable;
use crate::table::kept::Kept;

pub struct Codec {
    /// Its name in options, which is also its extension.
    pub name: &'static str,
    /// Its other extensions.
    pub aliases: &'static [&'static str],
    pub about: &'static str,
    pub mark: Mark,
    /// Whether a file with this extension and these first bytes has the format, when nothing else says.
    pub guess: fn(&str, &[u8]) -> bool,
    pub holds: Holds,
    pub open: Open,
    /// Starts an array of this type and shape. It is `None` if the format is only read.
    pub create: Option<Create>,
    /// Starts a table of vectors of this type and length, with other columns beside them.
    pub create_table: Option<CreateTable>,
}

impl Codec {
    /// A format of one matrix that is only read.
    pub const fn new(name: &'static str, about: &'static str, mark: Mark, open: Open) -> Self {
        let (guess, holds) = (|_: &str, _: &[u8]| false, Holds::Matrix);
        Self {
            name,
            aliases: &[],
            about,
            mark,
            guess,
            holds,
            open,
            create: None,
            create_table: None,
        }
    }
}

pub type Open = fn(Opening<'_>) -> Result<Array>;
pub type Create = fn(Element, &[usize], &mut Vec<u8>) -> Result<Box<dyn Encoder>>;
pub type CreateTable = fn(Element, usize, Kept) -> Result<Box<dyn Encoder>>;

/// What tells a file of the format.
pub enum Mark {
    /// The file's first bytes tell the format, under any name.
    Signature(fn(&[u8]) -> bool),
    /// The file's first bytes tell the format, unless the name is that of a format whose numbers could
    /// be those by chance.
    ShortSignature(fn(&[u8]) -> bool),
    /// Only the file's extension tells the format.
    Name,
    /// Nothing tells the format. A file is taken for it when no other format fits.
    Text,
}

/// What is in a file of the format.
#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    /// One array of two axes.
    Matrix,
    /// One array of any number of axes.
    Array,
    /// Named arrays.
    Arrays,
    /// A table, stored column after column.
    Columns,
    /// A table, as lines of text.
    Lines,
}

/// A file that is about to be read.
pub struct Opening<'a> {
    pub source: Source,
    /// Its first bytes, which `source` has too.
    pub start: &'a [u8],
    #[cfg_attr(
        feature = "archives",
        allow(dead_code, reason = "it stands in for a zip's members")
    )]
    pub extension: &'a str,
    pub choice: Choice,
    pub reading: &'a Reading,
    pub options: &'a Options,
}

/// What chose the format.
#[derive(Clone, Copy, PartialEq)]
pub enum Choice {
    User,
    Name,
    Bytes,
}

/// The entries of an array.
pub enum Contents {
    /// The bytes of the entries, with the last axis running fastest. Any bytes after them are ignored,
    /// with a warning, unless the array is exact.
    Dense(Box<dyn Read + Send>),
    Sparse(SparseTable<f64>),
}

/// An open file.
pub struct Array {
    pub shape: Vec<usize>,
    pub element: Element,
    pub contents: Contents,
    /// The name of the format for results, if it is not the file's own.
    pub answer_in: Option<&'static str>,
    /// What was left out, for the user to see.
    pub notes: Vec<String>,
    pub first_gap: Option<Gap>,
    /// Whether bytes after the entries are a sign of damage.
    pub is_exact: bool,
    /// Whether the entries were parsed into a temporary file.
    pub is_spooled: bool,
    /// The names of the columns that the entries come from, if it is a table.
    pub columns: Vec<String>,
    /// The names of all its columns, if another part of a folder may have them in another order.
    pub fields: Vec<String>,
    pub kept: Kept,
}

impl Array {
    pub fn new(shape: impl Into<Vec<usize>>, element: Element, contents: Contents) -> Self {
        Self {
            shape: shape.into(),
            element,
            contents,
            answer_in: None,
            notes: Vec::new(),
            first_gap: None,
            is_exact: false,
            is_spooled: false,
            columns: Vec::new(),
            fields: Vec::new(),
            kept: Kept::default(),
        }
    }

    pub fn dense(
        shape: impl Into<Vec<usize>>,
        element: Element,
        bytes: impl Read + Send + 'static,
    ) -> Self {
        Self::new(shape, element, Contents::Dense(Box::new(bytes)))
    }
}

/// The bytes of a dense array. No product of its first axes overflows, even if a later one is 0.
pub fn byte_len(shape: &[usize], element: Element) -> Result<usize> {
    let product =
        |axes: &[usize]| axes.iter().try_fold(element.bytes, |len, &axis| len.checked_mul(axis));
    let last = product(&shape[shape.len().saturating_sub(1)..]);
    last.and(product(shape))
        .with_context(|| format!("its shape {shape:?} is too large for any file"))
}

/// A row of empty cells in a text, which the user has asked to leave out.
#[derive(Debug, Clone, Copy)]
pub struct Gap {
    /// Its number, counted from 1.
    pub line: usize,
    /// The rows before it.
    pub row: usize,
}

/// Turns the entries of one array into bytes.
pub trait Encoder: Send {
    /// Appends the bytes of some more entries, which need not be whole rows.
    fn encode(&mut self, entries: Slice<'_>, to: &mut Vec<u8>) -> Result<()>;

    /// Appends what follows the last entry.
    fn finish(self: Box<Self>, _to: &mut Vec<u8>) -> Result<()> {
        Ok(())
    }
}

/// Where a library's writer puts its bytes, for an encoder to take them from.
#[cfg(any(feature = "archives", feature = "parquet"))]
#[derive(Clone, Default)]
pub struct Outbox(std::sync::Arc<std::sync::Mutex<Vec<u8>>>);

#[cfg(any(feature = "archives", feature = "parquet"))]
impl Outbox {
    pub fn bytes(&self) -> std::sync::MutexGuard<'_, Vec<u8>> {
        self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

#[cfg(any(feature = "archives", feature = "parquet"))]
impl std::io::Write for Outbox {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.bytes().write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// The bytes of entry `i` as an `f32`, for a format that holds nothing else.
pub fn single(entries: Slice<'_>, i: usize, extension: &str) -> Result<[u8; 4]> {
    let entry = Some(entries.to_f32(i)).filter(|entry| entry.is_finite());
    entry.map(f32::to_le_bytes).with_context(|| {
        format!("the result {:?} is too large for .{extension}, which holds f32", entries.show(i))
    })
}

/// The encoder of a format that is a header and then little-endian entries.
pub struct Raw;

impl Encoder for Raw {
    fn encode(&mut self, entries: Slice<'_>, to: &mut Vec<u8>) -> Result<()> {
        entries.append_bytes(to);
        Ok(())
    }
}

/// The functions `open` and `create` of a format that this build lacks.
#[cfg(not(all(feature = "parquet", feature = "safetensors")))]
macro_rules! missing_codec {
    ($what:literal, $feature:literal) => {
        fn open(_: $crate::codec::Opening<'_>) -> $crate::Result<$crate::codec::Array> {
            Err($crate::error::missing($what, $feature))
        }

        fn create(
            _: $crate::Element,
            _: &[usize],
            _: &mut Vec<u8>,
        ) -> $crate::Result<Box<dyn $crate::codec::Encoder>> {
            Err($crate::error::missing($what, $feature))
        }
    };
}

#[cfg(not(all(feature = "parquet", feature = "safetensors")))]
pub(crate) use missing_codec;
