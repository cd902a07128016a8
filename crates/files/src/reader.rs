//! A file of vectors in any format, read a chunk at a time.

use std::path::{Path, PathBuf};

use trapmat_core::internal::check_memory;
use trapmat_core::{Matrix, Options, Real};

use crate::codec::{Array, Contents, Gap, Holds, byte_len};
use crate::element::{Element, Stored};
use crate::entries::Entries;
use crate::error::{Context, Result, ensure, refusal};
use crate::folder;
use crate::formats::Format;
use crate::reading::Reading;
use crate::source::{fill, is_standard, read_exactly};
use crate::sparse::SparseTable;
use crate::table::kept::Kept;

/// The entries that are decoded at a time. Their bytes stay in the second cache.
const PIECE: usize = 1 << 16;

/// An open file of vectors.
pub struct Reader {
    /// What to call it in a message.
    pub name: PathBuf,
    /// The nearest format to write results in.
    pub format: Format,
    /// All axes but the last.
    pub leading: Vec<usize>,
    /// The number of vectors: the product of `leading`.
    pub rows: usize,
    /// The length of a vector.
    pub cols: usize,
    /// The type of its entries.
    pub element: Element,
    /// The first row of empty cells that was left out of a text.
    pub first_gap: Option<Gap>,
    /// Whether its format is made for several named arrays or columns.
    pub has_parts: bool,
    /// The columns that go to the output unchanged.
    pub kept: Kept,
    contents: Contents,
    is_exact: bool,
    /// The entries that have been read.
    position: usize,
    bytes: Vec<u8>,
    notify: fn(&str),
    max_memory: u64,
}

impl Reader {
    /// Opens a file, a folder of parts, or standard input for `-`. The format is detected unless it is
    /// given.
    pub fn open(
        path: &Path,
        format: Option<Format>,
        reading: &Reading,
        options: &Options,
    ) -> Result<Self> {
        let name = if is_standard(path) { Path::new("standard input") } else { path };
        let open = || {
            let is_folder = !is_standard(path) && path.is_dir();
            let open = if is_folder { folder::open } else { Format::open };
            let (format, array) = open(path, format, reading, options)?;
            let Array {
                shape, element, contents, answer_in, notes, first_gap, is_exact, kept, ..
            } = array;
            let (&cols, leading) =
                shape.split_last().context("it holds one number, not vectors")?;
            ensure!(cols > 0, "its vectors have no entries: the shape is {shape:?}");
            let counted =
                if matches!(contents, Contents::Dense(_)) { element } else { u8::ELEMENT };
            let rows = byte_len(&shape, counted)? / counted.bytes / cols;
            let notify = reading.notify.unwrap_or(|_| ());
            notes.iter().for_each(|note| notify(&format!("note: {}: {note}", name.display())));
            Ok(Self {
                name: name.into(),
                format: answer_in.map_or(Ok(format), str::parse)?,
                leading: leading.into(),
                rows,
                cols,
                element,
                first_gap,
                has_parts: matches!(format.holds(), Holds::Arrays | Holds::Columns),
                kept,
                contents,
                is_exact,
                position: 0,
                bytes: Vec::new(),
                notify,
                max_memory: options.max_memory,
            })
        };
        let opened: Result<Self> = open();
        opened.with_context(|| failure(name))
    }

    /// Replaces `to` with up to `most` more rows, and returns the number of the first.
    pub fn read_rows<E: Entries>(
        &mut self,
        entries: &E,
        most: usize,
        to: &mut Vec<E::Word>,
    ) -> Result<usize> {
        let first = self.position / self.cols;
        self.read(entries, most.saturating_mul(self.cols), to).map(|()| first)
    }

    /// Replaces `to` with up to `most` more entries, which need not be whole rows.
    pub fn read<E: Entries>(
        &mut self,
        entries: &E,
        most: usize,
        to: &mut Vec<E::Word>,
    ) -> Result<()> {
        let end = (self.rows * self.cols).min(self.position.saturating_add(most));
        let is_verbatim =
            E::IS_VERBATIM && self.element == E::Word::ELEMENT && cfg!(target_endian = "little");
        let start = self.position;
        while self.position < end {
            let (first, count) = (self.position, PIECE.min(end - self.position));
            self.position += count;
            let done = first - start;
            let decoded = match &mut self.contents {
                // The buffer grows only as entries arrive, and its older ones are not cleared first.
                Contents::Dense(source) if is_verbatim => {
                    to.resize(to.len().max(done + count), 0.into());
                    let words = &mut to[done..done + count];
                    fill(source, bytemuck::cast_slice_mut(words)).map(|()| {
                        match entries.first_invalid(words) {
                            Some(_) => entries.decode(
                                self.element,
                                bytemuck::cast_slice(words),
                                &mut Vec::new(),
                            ),
                            None => Ok(()),
                        }
                    })
                }
                Contents::Dense(source) => {
                    to.truncate(done);
                    let read = read_exactly(source, count * self.element.bytes, &mut self.bytes);
                    read.map(|()| entries.decode(self.element, &self.bytes, to))
                }
                Contents::Sparse(table) => {
                    let mut values = vec![0.0; count];
                    table.spread(first, &mut values);
                    self.bytes.clear();
                    f64::slice(&values).append_bytes(&mut self.bytes);
                    to.truncate(done);
                    Ok(entries.decode(f64::ELEMENT, &self.bytes, to))
                }
            };
            decoded.with_context(|| failure(&self.name))?.map_err(|(i, what)| {
                let (name, row, col) =
                    (self.name.display(), (first + i) / self.cols, (first + i) % self.cols);
                refusal!("{name}: row {row}, column {col} (counted from 0) is {what}")
            })?;
        }
        to.truncate(end - start);
        // A pipe shows its length, and a compressed file its checksum, only at the end.
        if let Contents::Dense(source) = &mut self.contents
            && start < end
            && end == self.rows * self.cols
            && source.read(&mut [0]).with_context(|| failure(&self.name))? > 0
        {
            let name = self.name.display();
            ensure!(
                !self.is_exact,
                "cannot read {name}: it is damaged: it has more entries than it declares"
            );
            (self.notify)(&format!("warning: {name}: ignoring the bytes after the array"));
        }
        Ok(())
    }

    /// The whole file, dense.
    pub fn read_matrix<E: Entries>(mut self, entries: &E) -> Result<Matrix<E::Word>> {
        let axes = self.leading.len() + 1;
        ensure!(axes <= 2, "{} has {axes} axes, and a matrix has 2", self.name.display());
        let bytes = (self.rows * self.cols) as u128 * size_of::<E::Word>() as u128;
        check_memory("the matrix", bytes, self.max_memory)?;
        let mut words = Vec::new();
        self.read(entries, usize::MAX, &mut words)?;
        Ok(Matrix::from_vec(self.rows, self.cols, words)?)
    }

    /// Whether the file is stored sparse.
    pub fn is_sparse(&self) -> bool {
        matches!(self.contents, Contents::Sparse(_))
    }

    /// Takes the rows out of a sparse file, after which nothing is left to read. A dense file gives
    /// `None`, and stays as it is.
    pub fn take_sparse<T: Real>(&mut self) -> Option<SparseTable<T>> {
        match std::mem::replace(&mut self.contents, Contents::Dense(Box::new(std::io::empty()))) {
            Contents::Sparse(table) => {
                self.position = self.rows * self.cols;
                Some(table.convert())
            }
            dense => {
                self.contents = dense;
                None
            }
        }
    }
}

fn failure(name: &Path) -> String {
    format!("cannot read {}", name.display())
}
