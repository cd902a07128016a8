//! Multiplying every row of a file, a chunk at a time.

use anyhow::{Result, bail, ensure};
use trapmat::{Direction, Key, Operator, Options, Real, RealSpec, TiledSpec};
use trapmat_core::internal::check_memory;
use trapmat_files::{Entries, Reader, Reals, Stored, Writer};

use crate::console::progress;

/// The map to apply, in terms of a key's matrix.
#[derive(Clone, Copy, PartialEq)]
pub enum Map {
    Matrix,
    Transpose,
    PseudoInverse,
}

/// The input and output of one chunk together. It stays in the last cache, and is long beside the
/// time that threads take to start on it.
const CHUNK_BYTES: usize = 4 << 20;

/// The output of one chunk of sparse rows. Each chunk makes the matrix dense again, so few are best.
const SPARSE_CHUNK_BYTES: usize = 128 << 20;

/// The part of a long row that a tiled matrix takes at a time. Where this many rows fit in that, they
/// are taken together.
const PIECE_BYTES: usize = 8 << 20;
const LEAST_ROWS: usize = 8;

/// Writes the image of each row of `input`.
pub struct Stream<'a> {
    pub map: Map,
    pub input: &'a mut Reader,
    pub writer: &'a mut Writer,
    pub options: &'a Options,
}

impl Stream<'_> {
    /// Under the matrix of any key. A real one is taken in the precision that the input calls for.
    pub fn run(self, key: &Key) -> Result<()> {
        match key {
            Key::Real(spec) if self.input.element.is_single() => self.real::<f32>(spec),
            Key::Real(spec) => self.real::<f64>(spec),
            Key::Tiled(spec) if self.input.element.is_single() => self.tiled::<f32>(spec),
            Key::Tiled(spec) => self.tiled::<f64>(spec),
            #[cfg(feature = "fields")]
            _ => self.finite(key),
            #[cfg(not(feature = "fields"))]
            _ => Err(crate::features::missing("this key", "fields")),
        }
    }

    #[cfg(feature = "fields")]
    fn finite(self, key: &Key) -> Result<()> {
        use anyhow::Context;
        use trapmat_files::Integers;

        use crate::integers::{converter, with_word};
        ensure!(
            self.map != Map::PseudoInverse,
            "--inverse is for real keys: no fast inverse is known over a finite field"
        );
        let (id, options) = (key.field().context("the key has no field")?, self.options);
        let convert = converter(id)?;
        with_word!(id, |W| self.dense(&Integers::<W>::new(&convert), key.shape(), || {
            key.build::<f64>(options)?.over::<W>().context("the key has another type of entry")
        }))
    }

    fn tiled<T: Real + Stored>(mut self, spec: &TiledSpec) -> Result<()> {
        ensure!(
            self.map != Map::PseudoInverse,
            "a tiled Gaussian matrix has no fast pseudo-inverse; a `gaussian` one has"
        );
        let (shape, options) = ((spec.rows(), spec.cols()), self.options);
        // A piece is whole tiles, and several for each thread.
        let unit = spec.tile().1 * rayon::current_num_threads();
        let affordable = usize::try_from(options.max_memory).unwrap_or(usize::MAX) / size_of::<T>();
        let piece = (PIECE_BYTES / size_of::<T>()).next_multiple_of(unit).min(affordable).max(1);
        let is_forward = self.map == Map::Matrix;
        if spec.cols() <= piece / LEAST_ROWS || (is_forward && self.input.is_sparse()) {
            return self.by_rows::<T, _>(shape, || Ok(spec.build_with(options)?));
        }
        let (_, _, to) = self.begin::<T>(shape)?;
        let (matrix, entries, mut xs) =
            (spec.build_with::<T>(options)?, Reals::<T>::NEW, Vec::new());
        let (mut accumulator, bar) = (
            matrix.accumulator()?,
            progress(self.input.rows.saturating_mul(spec.cols()), "entries")?,
        );
        for row in 0..self.input.rows {
            if !is_forward {
                self.input.read_rows(&entries, 1, &mut xs)?;
            }
            for cols in
                (0..spec.cols()).step_by(piece).map(|left| left..spec.cols().min(left + piece))
            {
                if is_forward {
                    self.input.read(&entries, cols.len(), &mut xs)?;
                    accumulator.push(&xs)?;
                } else {
                    write(
                        self.writer,
                        &entries,
                        &matrix.columns(cols.clone())?.apply_transpose(&xs)?,
                        to,
                        row,
                    )?;
                }
                bar.inc(cols.len() as u64);
            }
            if is_forward {
                write(self.writer, &entries, &accumulator.finish()?, to, row)?;
            }
        }
        Ok(())
    }

    fn real<T: Real + Stored>(self, spec: &RealSpec) -> Result<()> {
        let (map, options, shape) = (self.map, self.options, (spec.rows(), spec.cols()));
        let build = || {
            let matrix = spec.build_with::<T>(options)?;
            Ok(if map == Map::PseudoInverse {
                matrix.pseudo_inverse()?.transpose()
            } else {
                matrix
            })
        };
        self.by_rows(shape, build)
    }

    /// Whole rows of reals, dense or sparse.
    fn by_rows<T: Real + Stored, M: Operator<T>>(
        mut self,
        shape: (usize, usize),
        build: impl FnOnce() -> Result<M>,
    ) -> Result<()> {
        let options = self.options;
        let Some(table) = self.input.take_sparse::<T>() else {
            return self.dense(&Reals::<T>::NEW, shape, build);
        };
        let (direction, _, to) = self.begin::<T>(shape)?;
        let (matrix, rows, bar) = (build()?, table.rows(), progress(self.input.rows, "rows")?);
        let affordable = usize::try_from(options.max_memory).unwrap_or(usize::MAX);
        let chunk = (SPARSE_CHUNK_BYTES.min(affordable) / (to * size_of::<T>())).max(1);
        let chunk = rows.rows().div_ceil(rows.rows().div_ceil(chunk).max(1)).max(1);
        for first in (0..rows.rows()).step_by(chunk) {
            let ys = matrix
                .apply_sparse(direction, rows.band(first..rows.rows().min(first + chunk))?)?;
            write(self.writer, &Reals::NEW, ys.as_slice(), to, first)?;
            bar.inc(ys.rows() as u64);
        }
        Ok(())
    }

    /// Checks the input against a matrix of this shape, and starts the output. Returns the product
    /// to take, with the lengths of its two vectors.
    fn begin<W: Stored>(
        &mut self,
        (rows, cols): (usize, usize),
    ) -> Result<(Direction, usize, usize)> {
        let direction =
            if self.map == Map::Matrix { Direction::Forward } else { Direction::Transpose };
        let ((from, to), input) = (direction.lengths(rows, cols), &*self.input);
        ensure!(
            input.cols == from,
            "{} has vectors of length {}, and {} {rows}×{cols} matrix takes length {from}{}",
            input.name.display(),
            input.cols,
            ["this", "the transpose of this", "the inverse of this"][self.map as usize],
            if input.rows == from {
                "; a file holds one vector a row, so is it transposed?"
            } else {
                ""
            },
        );
        ensure!(to > 0, "this {rows}×{cols} matrix would give vectors with no entries");
        self.writer.begin::<W>(&[&input.leading[..], &[to]].concat())?;
        Ok((direction, from, to))
    }

    /// Under the operator of this shape that `build` gives, or else under its transpose.
    fn dense<E: Entries + Sync, M: Operator<E::Word>>(
        mut self,
        entries: &E,
        shape: (usize, usize),
        build: impl FnOnce() -> Result<M>,
    ) -> Result<()> {
        let (direction, from, to) = self.begin::<E::Word>(shape)?;
        let (row_bytes, limit) = ((from + to) * size_of::<E::Word>(), self.options.max_memory);
        let (mut xs, mut ys) = (Vec::new(), Vec::new());
        if self.input.rows == 0 {
            return Ok(());
        }
        check_memory("one row with its product", row_bytes as u128, limit)?;
        // One row first: a pipe may declare a size that it does not have, and that should build nothing.
        let mut first = self.input.read_rows(entries, 1, &mut xs)?;
        let matrix = build()?;
        let together = matrix.batch_width() * rayon::current_num_threads();
        let affordable = usize::try_from(limit).unwrap_or(usize::MAX) / row_bytes / 2;
        let chunk =
            (CHUNK_BYTES / row_bytes).max(1).next_multiple_of(together).min(affordable.max(1));
        let bar = progress(self.input.rows, "rows")?;
        let (Self { input, writer, .. }, mut next) = (self, Vec::new());
        while !xs.is_empty() {
            ys.resize(xs.len() / from * to, 0.into());
            // Reading takes about as long as the product, so the two overlap.
            let (product, read) = rayon::join(
                || matrix.apply_batch_into(direction, &xs, &mut ys),
                || input.read_rows(entries, chunk, &mut next),
            );
            product?;
            write(writer, entries, &ys, to, first)?;
            bar.inc((xs.len() / from) as u64);
            first = read?;
            std::mem::swap(&mut xs, &mut next);
        }
        Ok(())
    }
}

/// Writes rows of `len` entries, of which the first has the number `first`.
fn write<E: Entries>(
    writer: &mut Writer,
    entries: &E,
    rows: &[E::Word],
    len: usize,
    first: usize,
) -> Result<()> {
    if let Some(i) = entries.first_invalid(rows) {
        let (row, name) = (first + i / len, std::any::type_name::<E::Word>());
        bail!("the product of row {row} (counted from 0) overflows {name}; scale the input down");
    }
    Ok(writer.write(rows)?)
}
