//! A matrix with scaled columns, and the two products that a step of LSQR takes with it.

use trapmat_core::internal::{Simd, map_indices, on, read_ahead, zeros};
use trapmat_core::{Direction, Matrix, Options, Result};
use trapmat_linalg::{add_scaled, scale};

use crate::source::Source;

/// Columns within this power of two of 1 are scaled as they are read. Others need a scaled copy.
const MILD: i32 = 300;

/// The entries of `A` that one task reads.
const TASK: usize = 1 << 19;

/// The rows whose terms are added in order, before they join a task's sum.
const RUN: usize = 256;

/// The matrix `A = entries·diag(factors)`.
pub(super) struct System<'a> {
    original: Source<'a, f64>,
    copy: Option<Matrix<f64>>,
    factors: Vec<f64>,
    simd: Simd,
}

/// A dense matrix with the entries `entry(col, x)`.
pub(super) fn dense_copy(
    m: Source<'_, f64>,
    options: &Options,
    entry: impl Fn(usize, f64) -> f64,
) -> Result<Matrix<f64>> {
    let (rows, cols) = m.shape();
    let mut entries = zeros("a dense copy of the matrix", rows, cols, options.max_memory)?;
    m.for_each_entry(|i, j, x| entries[i * cols + j] = entry(j, x))?;
    Matrix::from_vec(rows, cols, entries)
}

impl<'a> System<'a> {
    /// `m·diag(2^−powers)`.
    pub fn levelled(m: Source<'a, f64>, powers: &[i32], options: &Options) -> Result<Self> {
        let is_mild = powers.iter().all(|power| power.abs() <= MILD);
        let copy = (!is_mild).then(|| dense_copy(m, options, |j, x| scale(x, -powers[j])));
        let factor = |power: &i32| if is_mild { scale(1.0, -power) } else { 1.0 };
        Ok(Self {
            original: m,
            copy: copy.transpose()?,
            factors: powers.iter().map(factor).collect(),
            simd: Simd::new(options).unwrap_or(Simd::PORTABLE),
        })
    }

    fn entries(&self) -> Source<'_, f64> {
        self.copy.as_ref().map_or(self.original, Source::from)
    }

    pub fn shape(&self) -> (usize, usize) {
        self.original.shape()
    }

    /// `count` columns from number `left` on, one after another.
    pub fn columns(&self, left: usize, count: usize) -> Result<Vec<f64>> {
        let rows = self.shape().0;
        let mut columns = vec![0.0; count * rows];
        self.entries().columns(left, &mut columns)?;
        for (column, factor) in columns.chunks_mut(rows).zip(&self.factors[left..]) {
            column.iter_mut().for_each(|x| *x *= factor);
        }
        Ok(columns)
    }

    /// `u = A·x + scale·old`, and `Aᵀ·u`.
    pub fn sweep(&self, x: &[f64], scale: f64, old: &[f64]) -> Result<(Vec<f64>, Vec<f64>)> {
        let scaled =
            |x: &[f64]| x.iter().zip(&self.factors).map(|(x, f)| x * f).collect::<Vec<_>>();
        let (entries, x) = (self.entries(), scaled(x));
        if let Source::Dense(view) = entries
            && let Some(rows) = view.as_slice()
        {
            let (u, back) = sweep_rows(self.simd, rows, &x, scale, old);
            return Ok((u, scaled(&back)));
        }
        let (mut u, mut back) = (vec![0.0; old.len()], vec![0.0; x.len()]);
        entries.multiply(Direction::Forward, &x, &mut u)?;
        add_scaled(scale, old, &mut u);
        entries.multiply(Direction::Transpose, &u, &mut back)?;
        Ok((u, scaled(&back)))
    }
}

#[inline(always)]
fn dot(row: &[f64], x: &[f64]) -> f64 {
    let ((row, row_tail), (x, x_tail), mut sums) =
        (row.as_chunks::<16>(), x.as_chunks::<16>(), [0.0; 16]);
    for (a, x) in row.iter().zip(x) {
        read_ahead(a);
        for lane in 0..16 {
            sums[lane] += a[lane] * x[lane];
        }
    }
    sums.iter().sum::<f64>() + row_tail.iter().zip(x_tail).map(|(a, x)| a * x).sum::<f64>()
}

/// Takes both products of a sweep in one reading of a row-major matrix.
fn sweep_rows(simd: Simd, a: &[f64], x: &[f64], scale: f64, old: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let (rows, cols) = (old.len(), x.len());
    let height = TASK.div_ceil(cols).max(64);
    let parts = map_indices(rows.div_ceil(height), |task| {
        let mut u = old[task * height..rows.min((task + 1) * height)].to_vec();
        let [mut back, mut run] = [0; 2].map(|_| vec![0.0; cols]);
        for (rows, u) in a[task * height * cols..].chunks(RUN * cols).zip(u.chunks_mut(RUN)) {
            let (rows, sum) = (rows.chunks(cols).zip(u), &mut run[..]);
            on!(
                simd,
                for (row, u) in rows {
                    *u = dot(row, x) + scale * *u;
                    add_scaled(*u, row, sum);
                }
            );
            add_scaled(1.0, &run, &mut back);
            run.fill(0.0);
        }
        (u, back)
    });
    let mut total = vec![0.0; cols];
    parts.iter().for_each(|(_, back)| add_scaled(1.0, back, &mut total));
    (parts.iter().map(|(u, _)| &u[..]).collect::<Vec<_>>().concat(), total)
}
