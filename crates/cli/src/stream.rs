//! Multiplying every row of a file, a chunk at a time.

use anyhow::{Result, bail, ensure};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use trapmat::{Direction, Operator, Options, Real, RealMatrix, RealSpec};

use crate::input::{Input, check_memory, first_non_finite};
use crate::npy::Stored;
use crate::output::Output;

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

/// Writes the image of each row of `input`, in the type that the input calls for.
pub fn multiply(
    spec: &RealSpec,
    map: Map,
    input: &mut Input,
    output: &mut Output,
    options: &Options,
) -> Result<()> {
    match input.element.is_single() {
        true => multiply_as::<f32>(spec, map, input, output, options),
        false => multiply_as::<f64>(spec, map, input, output, options),
    }
}

fn multiply_as<T: Real + Stored>(
    spec: &RealSpec,
    map: Map,
    input: &mut Input,
    output: &mut Output,
    options: &Options,
) -> Result<()> {
    let direction = if map == Map::Matrix { Direction::Forward } else { Direction::Transpose };
    let (from, to) = direction.lengths(spec.rows(), spec.cols());
    ensure!(
        input.cols == from,
        "{} has vectors of length {}, and {} {}×{} matrix takes length {from}",
        input.path.display(),
        input.cols,
        ["this", "the transpose of this", "the inverse of this"][map as usize],
        spec.rows(),
        spec.cols(),
    );
    output.write_header::<T>(&[&input.leading[..], &[to]].concat())?;
    let row_bytes = from * input.element.bytes + (from + to) * size_of::<T>();
    let (mut xs, mut ys) = (Vec::<T>::new(), Vec::new());
    if input.rows == 0 {
        return Ok(());
    }
    check_memory("one row with its product", row_bytes as u128, options)?;
    // One row first: a pipe may declare a size that it does not have, and that should build nothing.
    let mut first = input.read_reals(1, &mut xs)?;
    let matrix = build::<T>(spec, map, options)?;
    let together = matrix.batch_width() * rayon::current_num_threads();
    let affordable = usize::try_from(options.max_memory).unwrap_or(usize::MAX) / row_bytes;
    let chunk = (CHUNK_BYTES / row_bytes).max(1).next_multiple_of(together).min(affordable);

    // The bar hides itself unless standard error is a terminal.
    let style =
        ProgressStyle::with_template("{wide_bar} {human_pos}/{human_len} rows, {eta} left")?;
    let bar =
        ProgressBar::new(input.rows as u64).with_style(style).with_finish(ProgressFinish::AndClear);
    while !xs.is_empty() {
        ys.resize(xs.len() / from * to, T::from(0));
        matrix.apply_batch_into(Direction::Forward, &xs, &mut ys)?;
        if let Some(i) = first_non_finite(&ys) {
            let (row, name) = (first + i / to, std::any::type_name::<T>());
            bail!(
                "the product of row {row} (counted from 0) overflows {name}; scale the input down"
            );
        }
        output.write_entries(&ys)?;
        bar.inc((xs.len() / from) as u64);
        first = input.read_reals(chunk, &mut xs)?;
    }
    Ok(())
}

fn build<T: Real>(spec: &RealSpec, map: Map, options: &Options) -> trapmat::Result<RealMatrix<T>> {
    let matrix = spec.build_with(options)?;
    match map {
        Map::Matrix => Ok(matrix),
        Map::Transpose => Ok(matrix.transpose()),
        Map::PseudoInverse => matrix.pseudo_inverse(),
    }
}
