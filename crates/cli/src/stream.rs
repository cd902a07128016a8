//! Multiplying every row of a file, a chunk at a time.

use anyhow::{Result, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use trapmat::{Direction, Layout, Operator, Options, Real, RealSpec};

use crate::entries::{Entries, Reals};
use crate::input::{Input, check_memory};
use crate::npy::Stored;
use crate::writer::Writer;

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

/// Writes the image of each row of `input`.
pub struct Stream<'a> {
    pub map: Map,
    pub input: &'a mut Input,
    pub writer: &'a mut Writer,
    pub options: &'a Options,
}

impl Stream<'_> {
    /// Under a real matrix, in the type that the input calls for.
    pub fn real(self, spec: &RealSpec) -> Result<()> {
        if self.input.element.is_single() {
            self.real_as::<f32>(spec)
        } else {
            self.real_as::<f64>(spec)
        }
    }

    fn real_as<T: Real + Stored>(self, spec: &RealSpec) -> Result<()> {
        let Self { map, options, .. } = self;
        self.run(&Reals::<T>::NEW, (spec.rows(), spec.cols()), || {
            let matrix = spec.build_with::<T>(options)?;
            Ok(if map == Map::PseudoInverse {
                matrix.pseudo_inverse()?.transpose()
            } else {
                matrix
            })
        })
    }

    /// Under the operator of this shape that `build` gives, or else under its transpose.
    pub fn run<E: Entries, M: Operator<E::Word, E::Layout>>(
        self,
        entries: &E,
        (rows, cols): (usize, usize),
        build: impl FnOnce() -> trapmat::Result<M>,
    ) -> Result<()> {
        let Self { map, input, writer, options } = self;
        let direction = if map == Map::Matrix { Direction::Forward } else { Direction::Transpose };
        let (from, to) = direction.lengths(rows, cols);
        ensure!(
            input.cols == from,
            "{} has vectors of length {}, and {} {rows}×{cols} matrix takes length {from}{}",
            input.path.display(),
            input.cols,
            ["this", "the transpose of this", "the inverse of this"][map as usize],
            if input.rows == from {
                "; a file holds one vector a row, so is it transposed?"
            } else {
                ""
            },
        );
        writer.begin::<E::Stored>(&[&input.leading[..], &[to]].concat())?;
        let [x_words, y_words] = [from, to].map(E::Layout::words);
        let row_bytes = from * input.element.bytes + (x_words + y_words) * size_of::<E::Word>();
        let (mut xs, mut ys) = (Vec::new(), Vec::new());
        if input.rows == 0 {
            return Ok(());
        }
        check_memory("one row with its product", row_bytes as u128, options)?;
        // One row first: a pipe may declare a size that it does not have, and that should build nothing.
        let mut first = entries.read(input, 1, &mut xs)?;
        let matrix = build()?;
        let together = matrix.batch_width() * rayon::current_num_threads();
        let affordable = usize::try_from(options.max_memory).unwrap_or(usize::MAX) / row_bytes;
        let chunk = (CHUNK_BYTES / row_bytes).max(1).next_multiple_of(together).min(affordable);

        // The bar hides itself unless standard error is a terminal.
        let style =
            ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} rows, {eta} left")?;
        let bar = ProgressBar::new(input.rows as u64)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        while !xs.is_empty() {
            ys.resize(xs.len() / x_words * y_words, 0.into());
            matrix.apply_batch_into(direction, &xs, &mut ys)?;
            entries.write(writer, &ys, to, first)?;
            bar.inc((xs.len() / x_words) as u64);
            first = entries.read(input, chunk, &mut xs)?;
        }
        Ok(())
    }
}
