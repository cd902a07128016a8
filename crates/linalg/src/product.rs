//! Matrix products. One is cut into blocks by its shape alone, so the threads do not change its bits.

use faer::linalg::matmul::matmul;
use faer::reborrow::ReborrowMut;
use faer::traits::RealField;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use trapmat_core::Real;
use trapmat_core::internal::join;

/// The most terms that are added in order. A longer sum is the sum of its halves, so its rounding
/// error stays that of this many terms, at any length.
pub const SUM_LENGTH: usize = 1024;

/// The multiplications in a block that one thread takes whole.
const BLOCK: usize = 1 << 26;

/// Fewer multiplications than this are done before another thread would wake up.
const LEAST_PARALLEL: usize = 1 << 18;

/// A side that is longer than this is worth several threads, even if the other two are tiny.
const LONG_SIDE: usize = 1 << 12;

fn blocked<T: Real + RealField>(
    mut to: MatMut<'_, T>,
    accum: Accum,
    (a, b): (MatRef<'_, T>, MatRef<'_, T>),
    factor: T,
) {
    let (rows, cols, inner) = (to.nrows(), to.ncols(), a.ncols());
    let (work, longest) = (rows.saturating_mul(cols).saturating_mul(inner), rows.max(cols));
    let is_parallel = work > LEAST_PARALLEL;
    // Single precision has no digits to spare, and a small result is cheap to add once more.
    let most = if size_of::<T>() == 4 && rows * cols <= SUM_LENGTH { 128 } else { SUM_LENGTH };
    if inner <= most && work <= BLOCK && !(is_parallel && longest > LONG_SIDE) {
        return matmul(to, accum, a, b, factor, Par::Seq);
    }
    let both = |first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)| {
        if is_parallel {
            join(first, second);
        } else {
            first();
            second();
        }
    };
    if inner > most && inner >= longest {
        let ((a0, a1), (b0, b1)) = (a.split_at_col(inner / 2), b.split_at_row(inner / 2));
        let mut rest = Mat::full(rows, cols, T::from(0));
        both(&mut || blocked(to.rb_mut(), accum, (a0, b0), factor), &mut || {
            blocked(rest.as_mut(), Accum::Replace, (a1, b1), factor);
        });
        faer::zip!(to, rest.as_ref()).for_each(|faer::unzip!(to, rest)| *to += *rest);
    } else if rows >= cols {
        let half = (rows / 2).next_multiple_of(if rows > 64 { 16 } else { 1 });
        let ((mut top, mut bottom), (a0, a1)) = (to.split_at_row_mut(half), a.split_at_row(half));
        both(&mut || blocked(top.rb_mut(), accum, (a0, b), factor), &mut || {
            blocked(bottom.rb_mut(), accum, (a1, b), factor);
        });
    } else {
        let half = cols / 2;
        let ((mut left, mut right), (b0, b1)) = (to.split_at_col_mut(half), b.split_at_col(half));
        both(&mut || blocked(left.rb_mut(), accum, (a, b0), factor), &mut || {
            blocked(right.rb_mut(), accum, (a, b1), factor);
        });
    }
}

/// `to = a·b`.
#[inline(never)]
pub fn multiply_f32(to: MatMut<'_, f32>, a: MatRef<'_, f32>, b: MatRef<'_, f32>) {
    blocked(to, Accum::Replace, (a, b), 1.0);
}

/// `to = a·b`.
#[inline(never)]
pub fn multiply_f64(to: MatMut<'_, f64>, a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
    blocked(to, Accum::Replace, (a, b), 1.0);
}

/// `to −= a·b`.
pub(crate) fn subtract(to: MatMut<'_, f64>, a: MatRef<'_, f64>, b: MatRef<'_, f64>) {
    blocked(to, Accum::Add, (a, b), -1.0);
}

/// `a·b`.
pub fn product(a: MatRef<'_, f64>, b: MatRef<'_, f64>) -> Mat<f64> {
    let mut to = Mat::zeros(a.nrows(), b.ncols());
    multiply_f64(to.as_mut(), a, b);
    to
}

/// `a·x`.
pub fn times_vector(a: MatRef<'_, f64>, x: &[f64]) -> Vec<f64> {
    let mut y = vec![0.0; a.nrows()];
    let to = MatMut::from_column_major_slice_mut(&mut y, a.nrows(), 1);
    multiply_f64(to, a, MatRef::from_column_major_slice(x, x.len(), 1));
    y
}
