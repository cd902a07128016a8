//! An exact Haar matrix, for sizes where dense is as fast as any walk.
//!
//! `Qₙ = Hₙ · diag(1, Qₙ₋₁)`, where the reflection `Hₙ` takes the first basis vector to a uniform
//! point of the sphere.
//!
//! This file defines matrices.

use trapmat_core::{Direction, Matrix, Real, Result, Seed};

use crate::draw;

/// The rows that are summed together, one in each SIMD lane.
const STRIP: usize = 16;

/// A small dense matrix and its transpose, each as the columns of one strip after another.
pub(crate) struct Exact<T> {
    n: usize,
    strips: [Vec<[T; STRIP]>; 2],
}

impl<T: Real> Exact<T> {
    /// A Haar matrix of determinant −1 if `negative`, else +1.
    pub(crate) fn sample(n: usize, seed: &Seed, negative: bool) -> Result<Self> {
        let q = haar::<T>(n, seed, negative)?;
        let strips = |m: &Matrix<T>| {
            let entry = |row, col| if row < n { m.get(row, col) } else { T::from(0) };
            let column = |i: usize| std::array::from_fn(|lane| entry(i / n * STRIP + lane, i % n));
            (0..n.div_ceil(STRIP) * n).map(column).collect()
        };
        Ok(Self { n, strips: [strips(&q), strips(&q.transpose())] })
    }

    /// Multiplies each of the vectors in `input`.
    #[inline(always)]
    pub(crate) fn apply(&self, direction: Direction, input: &[T], output: &mut [T]) {
        let (n, strips) = (self.n, &self.strips[usize::from(direction == Direction::Transpose)]);
        for (x, y) in input.chunks_exact(n).zip(output.chunks_exact_mut(n)) {
            for (y, columns) in y.chunks_mut(STRIP).zip(strips.chunks(n)) {
                let mut sums = [T::from(0); STRIP];
                for (&x, column) in x.iter().zip(columns) {
                    for lane in 0..STRIP {
                        sums[lane] = sums[lane] + column[lane] * x;
                    }
                }
                y.copy_from_slice(&sums[..y.len()]);
            }
        }
    }
}

/// A bound on the bytes held while the matrix is built and after.
pub(crate) fn memory(n: usize, scalar: usize) -> usize {
    n * (n + STRIP) * (4 * scalar + size_of::<f64>())
}

fn haar<T: Real>(n: usize, seed: &Seed, negative: bool) -> Result<Matrix<T>> {
    let mut rng = draw::generator(seed, "exact", 0);
    let mut q = Matrix::from_fn(n, n, |i, j| f64::from(i == j))?;
    let mut is_negative = false;
    for top in (0..n).rev() {
        let mut v: Vec<f64> = (top..n).map(|_| draw::normal(&mut rng)).collect();
        let length = v.iter().map(|v| v * v).sum::<f64>().sqrt();
        // Adding away from zero avoids cancellation. The reflection along v then takes the basis
        // vector to the opposite of the drawn point if that began positive, so negate it first.
        let positive = v[0] > 0.0;
        v[0] += length.copysign(v[0]);
        q.set(top, top, if positive { -1.0 } else { 1.0 });
        is_negative ^= !positive;
        let square = v.iter().map(|v| v * v).sum::<f64>();
        for col in top..n {
            let along = (top..n).zip(&v).map(|(row, v)| v * q.get(row, col)).sum::<f64>();
            for (row, v) in (top..n).zip(&v) {
                q.set(row, col, q.get(row, col) - 2.0 * along / square * v);
            }
        }
    }
    let flip = |col| if col == 0 && is_negative != negative { -1.0 } else { 1.0 };
    Matrix::from_fn(n, n, |row, col| T::from_f64(flip(col) * q.get(row, col)))
}
