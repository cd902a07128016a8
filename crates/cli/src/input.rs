//! A file of vectors, read a chunk of rows at a time.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use trapmat::{Error, Layout, Matrix, Options};

use crate::entries::Entries;
use crate::npy::{Element, Header};

pub struct Input {
    pub path: PathBuf,
    /// All axes but the last.
    pub leading: Vec<usize>,
    /// The number of vectors: the product of `leading`.
    pub rows: usize,
    /// The length of a vector.
    pub cols: usize,
    pub element: Element,
    file: File,
    /// The whole of a Fortran-order file, in which no row is contiguous.
    columns: Option<Vec<u8>>,
    rows_read: usize,
    bytes: Vec<u8>,
}

/// Refuses a buffer that passes the memory limit.
pub fn check_memory(what: &'static str, needed: u128, options: &Options) -> Result<(), Error> {
    let limit = options.max_memory;
    if needed <= limit.into() { Ok(()) } else { Err(Error::Memory { what, needed, limit }) }
}

/// Reads `len` bytes. The buffer grows only as they arrive, whatever a header has declared.
fn read_exactly(file: &mut File, len: usize, to: &mut Vec<u8>) -> Result<()> {
    to.clear();
    file.take(len as u64).read_to_end(to)?;
    ensure!(to.len() == len, "the file is truncated: it ends before the entries that it declares");
    Ok(())
}

impl Input {
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        Self::open_npy(path, options).with_context(|| format!("cannot read {}", path.display()))
    }

    fn open_npy(path: &Path, options: &Options) -> Result<Self> {
        let mut file = File::open(path)?;
        let Header { element, fortran_order, shape } = Header::read(&mut file)?;
        let (&cols, leading) = shape.split_last().context("it holds one number, not vectors")?;
        ensure!(cols > 0, "its vectors have no entries: the shape is {shape:?}");
        let rows = leading.iter().try_fold(1_usize, |rows, &axis| rows.checked_mul(axis));
        let sizes =
            rows.and_then(|rows| Some((rows, cols.checked_mul(element.bytes)?.checked_mul(rows)?)));
        let Some((rows, declared)) = sizes else {
            bail!("its shape {shape:?} is too large for any file")
        };
        let metadata = file.metadata()?;
        if metadata.is_file() {
            let found = metadata.len().saturating_sub(file.stream_position()?);
            ensure!(
                found >= declared as u64,
                "the file is truncated: its shape {shape:?} needs {declared} bytes, and it has {found}"
            );
            if found > declared as u64 {
                let extra = found - declared as u64;
                crate::say(format_args!(
                    "warning: {}: ignoring {extra} bytes after the array",
                    path.display()
                ));
            }
        }
        let mut columns = None;
        if fortran_order && rows > 1 {
            check_memory("a Fortran-order file, which is read whole,", declared as u128, options)?;
            read_exactly(&mut file, declared, columns.insert(Vec::new()))?;
        }
        let (path, leading) = (path.into(), leading.to_vec());
        Ok(Self {
            path,
            leading,
            rows,
            cols,
            element,
            file,
            columns,
            rows_read: 0,
            bytes: Vec::new(),
        })
    }

    /// Up to `most` more rows.
    pub fn read(&mut self, most: usize) -> Result<Chunk<'_>> {
        let first = self.rows_read;
        self.read_bytes(most).with_context(|| format!("cannot read {}", self.path.display()))?;
        Ok(Chunk { first, element: self.element, bytes: &self.bytes, input: self })
    }

    /// The whole file, if there is memory for `copies` of it.
    pub fn read_matrix<E: Entries>(
        mut self,
        entries: &E,
        copies: usize,
        options: &Options,
    ) -> Result<Matrix<E::Word, E::Layout>> {
        let axes = self.leading.len() + 1;
        ensure!(axes <= 2, "{} has {axes} axes, and a matrix has 2", self.path.display());
        let bytes = (self.rows * E::Layout::words(self.cols)) as u128
            * (copies * size_of::<E::Word>()) as u128;
        check_memory("the matrix with its working copies", bytes, options)?;
        let (mut words, mut chunk) = (Vec::new(), Vec::new());
        while self.rows_read < self.rows {
            let most = ((1 << 18) / self.cols).max(1);
            entries.read(&mut self, most, &mut chunk)?;
            words.extend_from_slice(&chunk);
        }
        Ok(Matrix::from_words(self.rows, self.cols, words)?)
    }

    fn read_bytes(&mut self, most: usize) -> Result<()> {
        let (size, count) = (self.element.bytes, most.min(self.rows - self.rows_read));
        let rows = self.rows_read..self.rows_read + count;
        self.rows_read += count;
        let Some(columns) = &self.columns else {
            return read_exactly(&mut self.file, count * self.cols * size, &mut self.bytes);
        };
        // A row's place in a column has the digits of its number, by axis, in reverse order.
        let place = |row: usize| {
            let digit = |(rest, place), &axis: &usize| (rest / axis, place * axis + rest % axis);
            self.leading.iter().rev().fold((row, 0), digit).1
        };
        let places: Vec<usize> = rows.map(place).collect();
        self.bytes.resize(count * self.cols * size, 0);
        for (col, column) in columns.chunks_exact(self.rows * size).enumerate() {
            for (row, place) in self.bytes.chunks_exact_mut(self.cols * size).zip(&places) {
                row[col * size..][..size].copy_from_slice(&column[place * size..][..size]);
            }
        }
        Ok(())
    }
}

/// Some rows of a file, as it stores them.
pub struct Chunk<'a> {
    /// The number of the first.
    pub first: usize,
    pub element: Element,
    pub bytes: &'a [u8],
    input: &'a Input,
}

impl Chunk<'_> {
    /// Where the chunk's entry `i` is, for a message.
    pub fn place(&self, i: usize) -> String {
        let (row, col) = (self.first + i / self.input.cols, i % self.input.cols);
        format!("{}: row {row}, column {col} (counted from 0)", self.input.path.display())
    }
}
