//! A file of vectors, read a chunk of rows at a time.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use trapmat::{Error, Matrix, Options, Real};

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

    /// Replaces `to` with up to `most` more rows, and returns the number of the first.
    /// An entry that is not finite is an error.
    pub fn read_reals<T: Real>(&mut self, most: usize, to: &mut Vec<T>) -> Result<usize> {
        let first = self.rows_read;
        self.read_bytes(most).with_context(|| format!("cannot read {}", self.path.display()))?;
        to.clear();
        self.element.decode(&self.bytes, to);
        if let Some(i) = first_non_finite(to) {
            let (path, row, col) = (self.path.display(), first + i / self.cols, i % self.cols);
            bail!(
                "{path}: row {row}, column {col} (counted from 0) is {}, not a finite number",
                to[i]
            );
        }
        Ok(first)
    }

    /// The whole file, if there is memory for `copies` of it.
    pub fn read_matrix<T: Real>(mut self, copies: usize, options: &Options) -> Result<Matrix<T>> {
        let axes = self.leading.len() + 1;
        ensure!(axes <= 2, "{} has {axes} axes, and a matrix has 2", self.path.display());
        let bytes = (self.rows * self.cols) as u128 * (copies * size_of::<T>()) as u128;
        check_memory("the matrix with its working copies", bytes, options)?;
        let (mut entries, mut chunk) = (Vec::new(), Vec::new());
        while self.rows_read < self.rows {
            self.read_reals(((1 << 18) / self.cols).max(1), &mut chunk)?;
            entries.extend_from_slice(&chunk);
        }
        Ok(Matrix::from_vec(self.rows, self.cols, entries)?)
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

pub fn first_non_finite<T: Real>(values: &[T]) -> Option<usize> {
    // x·0 is zero for just the finite x. A fold with no early exit vectorizes; the search does not.
    let is_finite = |&x: &T| x * T::from(0) == T::from(0);
    if values.iter().fold(true, |all, x| all & is_finite(x)) {
        None
    } else {
        values.iter().position(|x| !is_finite(x))
    }
}
