//! Adding and scaling the vectors that operators give.

use crate::{Error, Real, Result, View, ViewMut, Word};

/// The arithmetic of the vectors that an operator gives.
pub trait VectorArithmetic<W>: Send + Sync {
    /// `y += x`.
    fn add(&self, x: &[W], y: &mut [W]);

    /// `y *= factor`.
    fn scale(&self, factor: W, y: &mut [W]);
}

pub(super) struct Reals;

impl<T: Real> VectorArithmetic<T> for Reals {
    fn add(&self, x: &[T], y: &mut [T]) {
        y.iter_mut().zip(x).for_each(|(y, &x)| *y = *y + x);
    }

    fn scale(&self, factor: T, y: &mut [T]) {
        y.iter_mut().for_each(|y| *y = factor * *y);
    }
}

/// The field of two operands. Two fields may have the same type of word.
pub(super) fn common_field(
    first: Option<String>,
    second: Option<String>,
) -> Result<Option<String>> {
    match (first, second) {
        (Some(first), Some(second)) if first != second => {
            Err(Error::parameter("field", format!("{second} for one operator, expected {first}")))
        }
        (first, second) => Ok(first.or(second)),
    }
}

/// Lets `body` change every entry of `ys`, a run at a time. It gets each run with the index that
/// the run's first entry has in row-major order.
pub(super) fn update<W: Word>(
    mut ys: ViewMut<'_, W>,
    body: &dyn Fn(usize, &mut [W]),
) -> Result<()> {
    /// The rows and columns that are gathered at a time from a view with gaps.
    const BLOCK: (usize, usize) = (16, 1024);
    if let Some(all) = ys.as_mut_slice() {
        body(0, all);
        return Ok(());
    }
    let (rows, cols) = (ys.rows(), ys.cols());
    let mut buffer = vec![W::from(0); rows.min(BLOCK.0) * cols.min(BLOCK.1)];
    for top in (0..rows).step_by(BLOCK.0) {
        for left in (0..cols).step_by(BLOCK.1) {
            let (height, width) = (BLOCK.0.min(rows - top), BLOCK.1.min(cols - left));
            let mut block = ys.view_mut().block(top..top + height, left..left + width)?;
            let buffer = &mut buffer[..height * width];
            ViewMut::row_major(buffer, height, width)?.copy_from(block.view())?;
            for (row, run) in (top..).zip(buffer.chunks_exact_mut(width)) {
                body(row * cols + left, run);
            }
            block.copy_from(View::row_major(buffer, height, width)?)?;
        }
    }
    Ok(())
}
