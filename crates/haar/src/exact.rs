//! An exact Haar matrix, for sizes where dense is as fast as any walk.
//!
//! `Qₙ = Hₙ · diag(1, Qₙ₋₁)`, where the reflection `Hₙ` takes the first basis vector to a uniform
//! point of the sphere.

use trapmat_core::{Matrix, Real, Result, Seed};

use crate::draw;

/// A Haar matrix of determinant −1 if `negative`, else +1.
pub(crate) fn sample<T: Real>(n: usize, seed: &Seed, negative: bool) -> Result<Matrix<T>> {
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
