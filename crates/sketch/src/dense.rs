//! The bridge to faer, which keeps its types and traits out of the API.

use bytemuck::{cast_slice, cast_slice_mut};
use faer::linalg::matmul::matmul;
use faer::traits::RealField;
use faer::{Accum, ColRef, Mat, MatMut, MatRef};
use trapmat_haar::{Direction, Error, Matrix, Real, Result};

pub(crate) fn view<T: Real>(m: &Matrix<T>) -> MatRef<'_, T> {
    MatRef::from_row_major_slice(m.as_slice(), m.rows(), m.cols())
}

/// The length of a vector, with no overflow on the way.
pub(crate) fn norm(x: &[f64]) -> f64 {
    ColRef::from_slice(x).norm_l2()
}

pub(crate) fn is_finite<T: Real>(values: &[T]) -> bool {
    values.iter().fold(true, |all, &x| all & (x * T::from(0) == T::from(0)))
}

/// Explains a result that is not finite: by the entry of `input` that is not, or else by overflow.
pub(crate) fn not_finite<T: Real>(name: &'static str, input: &Matrix<T>) -> Error {
    let reason = match input.as_slice().iter().position(|x| !x.to_f64().is_finite()) {
        Some(i) => format!(
            "row {}, column {} (counted from 0) is not finite",
            i / input.cols(),
            i % input.cols()
        ),
        None => format!("its products overflow {}; scale it down", std::any::type_name::<T>()),
    };
    Error::parameter(name, reason)
}

/// The thin SVD, as `U`, the values and `V`.
pub(crate) fn svd(m: MatRef<'_, f64>) -> Result<(Mat<f64>, Vec<f64>, Mat<f64>)> {
    let scale = m.norm_max().max(f64::MIN_POSITIVE);
    let scaled = Mat::from_fn(m.nrows(), m.ncols(), |i, j| m[(i, j)] / scale);
    let svd =
        scaled.thin_svd().map_err(|_| Error::parameter("matrix", "its SVD did not converge"))?;
    let values = svd.S().column_vector().iter().map(|value| value * scale).collect();
    Ok((svd.U().to_owned(), values, svd.V().to_owned()))
}

/// `A·x` or `Aᵀ·x` for each row `x` of `xs`, as rows.
pub(crate) fn apply<T: Real>(
    a: &Matrix<T>,
    direction: Direction,
    xs: &Matrix<T>,
) -> Result<Matrix<T>> {
    let (from, to) = direction.lengths(a.rows(), a.cols());
    let mut ys = vec![T::from(0); xs.rows() * to];
    let shape = (direction, from, to);
    match size_of::<T>() {
        4 => apply_single(
            shape,
            cast_slice(a.as_slice()),
            cast_slice(xs.as_slice()),
            cast_slice_mut(&mut ys),
        ),
        _ => apply_double(
            shape,
            cast_slice(a.as_slice()),
            cast_slice(xs.as_slice()),
            cast_slice_mut(&mut ys),
        ),
    }
    Matrix::from_vec(xs.rows(), to, ys)
}

/// Orthonormal rows whose span holds that of the rows of `m`, which are finite.
pub(crate) fn orthonormalize<T: Real>(m: Matrix<T>) -> Result<Matrix<T>> {
    let (rows, cols, mut entries) = (m.rows(), m.cols(), m.into_vec());
    match size_of::<T>() {
        4 => orthonormalize_single(cast_slice_mut(&mut entries), cols),
        _ => orthonormalize_double(cast_slice_mut(&mut entries), cols),
    }
    Matrix::from_vec(rows, cols, entries)
}

/// These are not generic, so that faer's kernels are compiled once, and not in every user's crate.
macro_rules! concrete {
    ($t:ty: $apply:ident, $orthonormalize:ident) => {
        fn $apply(shape: (Direction, usize, usize), a: &[$t], xs: &[$t], ys: &mut [$t]) {
            apply_as(shape, a, xs, ys);
        }

        fn $orthonormalize(entries: &mut [$t], len: usize) {
            orthonormalize_as(entries, len);
        }
    };
}

concrete!(f32: apply_single, orthonormalize_single);
concrete!(f64: apply_double, orthonormalize_double);

fn apply_as<T: Real + RealField>(
    (direction, from, to): (Direction, usize, usize),
    a: &[T],
    xs: &[T],
    ys: &mut [T],
) {
    let a = match direction {
        Direction::Forward => MatRef::from_row_major_slice(a, to, from),
        _ => MatRef::from_column_major_slice(a, to, from),
    };
    let count = xs.len() / from;
    let (xs, ys) = (
        MatRef::from_column_major_slice(xs, from, count),
        MatMut::from_column_major_slice_mut(ys, to, count),
    );
    matmul(ys, Accum::Replace, a, xs, T::from(1), faer::get_global_parallelism());
}

fn orthonormalize_as<T: Real + RealField>(entries: &mut [T], len: usize) {
    // With each vector at unit scale, no square in the factorization leaves the type's range.
    for vector in entries.chunks_mut(len) {
        let largest = ColRef::from_slice(vector).norm_max();
        if largest > T::from(0) {
            vector.iter_mut().for_each(|x| *x /= largest);
        }
    }
    let count = entries.len() / len;
    let q = MatRef::from_column_major_slice(entries, len, count).qr().compute_thin_Q();
    MatMut::from_column_major_slice_mut(entries, len, count).copy_from(q);
}
