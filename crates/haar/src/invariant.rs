//! The paper's two lemmas. A distribution that rotations leave unchanged is fixed by the law of its
//! spectrum, so one dense sample gives the spectrum, and walks replace its vectors.

use nalgebra::{DMatrix, SVD, SymmetricEigen};
use trapmat_core::internal::check_dimension;
use trapmat_core::{Error, Result, Seed};

use crate::RealSpec;
use crate::spec::Fields;

/// These constructors need the `nalgebra` feature. Each takes `O(n³)` time once; the spec then holds
/// the spectrum.
impl RealSpec {
    /// A matrix as from the distribution of `sample`, which must not change when multiplied by a
    /// rotation on either side. It has the singular values of `sample`, and if square, the sign of
    /// its determinant. Singular values that are only rounding error become zero: those below
    /// `n·ε` of the largest, for a longer side of `n`.
    ///
    /// ```
    /// use trapmat_haar::nalgebra::DMatrix;
    /// use trapmat_haar::{RealMatrix, RealSpec};
    ///
    /// // The product of two Gaussian matrices is invariant on both sides.
    /// let gaussian = |seed| RealMatrix::<f64>::gaussian(20, 20, seed)?.to_nalgebra();
    /// let sample: DMatrix<f64> = gaussian(1)? * gaussian(2)?;
    /// let fast = RealSpec::invariant(&sample, 3)?.build::<f64>()?;
    /// assert!((fast.to_nalgebra()?.determinant() / sample.determinant() - 1.0).abs() < 1e-8);
    /// # Ok::<(), trapmat_haar::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `sample` is empty or has an entry that is not finite.
    pub fn invariant(sample: &DMatrix<f64>, seed: impl Into<Seed>) -> Result<Self> {
        let (rows, cols) = sample.shape();
        let (unit, size) = normalized(sample)?;
        let sign = (rows == cols).then(|| determinant_sign(unit.clone()));
        let length = unit.norm();
        let svd = SVD::try_new(unit, false, false, f64::EPSILON, iterations(sample));
        let values =
            cleaned(svd.map(|svd| svd.singular_values.data.into()), length, size, rows.max(cols))?;
        Fields { sign, ..Self::singular_values(rows, cols, &values, seed)?.0 }.try_into()
    }

    /// A matrix as from the distribution of the symmetric `sample`, which must not change under
    /// `A ↦ Q·A·Qᵀ` for a rotation `Q`. It has the eigenvalues of `sample`; those that are only
    /// rounding error become zero.
    ///
    /// # Errors
    /// If `sample` is empty, has an entry that is not finite, or differs from its transpose by
    /// more than 10⁻⁵ of its largest entry.
    pub fn symmetric_invariant(sample: &DMatrix<f64>, seed: impl Into<Seed>) -> Result<Self> {
        let (unit, size) = normalized(sample)?;
        if !unit.is_square() || (&unit - unit.transpose()).amax() > 1e-5 * unit.amax() {
            return Err(Error::parameter("sample", "it is not symmetric"));
        }
        let unit = unit.symmetric_part();
        let length = unit.norm();
        let eigen = SymmetricEigen::try_new(unit, f64::EPSILON, iterations(sample));
        let values = cleaned(
            eigen.map(|eigen| eigen.eigenvalues.data.into()),
            length,
            size,
            sample.nrows(),
        )?;
        Self::eigenvalues(&values, seed)
    }
}

/// `sample` over its largest entry, so that no square overflows, and that entry's size.
fn normalized(sample: &DMatrix<f64>) -> Result<(DMatrix<f64>, f64)> {
    check_dimension("the sample's number of rows", sample.nrows())?;
    check_dimension("the sample's number of columns", sample.ncols())?;
    if let Some(i) = sample.iter().position(|x| !x.is_finite()) {
        let (row, col) = (i % sample.nrows(), i / sample.nrows());
        return Err(Error::parameter("sample", format!("entry ({row}, {col}) is {}", sample[i])));
    }
    let size = sample.amax().max(f64::MIN_POSITIVE);
    Ok((sample / size, size))
}

/// The most steps of the QR iteration. It takes two or three for each value, and nalgebra would try for
/// ever.
fn iterations(sample: &DMatrix<f64>) -> usize {
    100 * sample.nrows().min(sample.ncols())
}

/// nalgebra drops only what is below ε of the largest entry, and leaves the rank to this function.
/// Its result is checked against the sample's Frobenius norm `length`, which is that of the spectrum.
fn cleaned(values: Option<Vec<f64>>, length: f64, size: f64, n: usize) -> Result<Vec<f64>> {
    let fits = |values: &Vec<f64>| {
        (values.iter().map(|x| x * x).sum::<f64>().sqrt() - length).abs() <= 1e-6 * length
    };
    let values = values
        .filter(fits)
        .ok_or_else(|| Error::parameter("sample", "its spectrum did not converge"))?;
    let noise = n as f64 * f64::EPSILON * values.iter().fold(0.0, |max: f64, x| max.max(x.abs()));
    Ok(values.iter().map(|x| if x.abs() <= noise { 0.0 } else { x * size }).collect())
}

/// The sign of the determinant. It comes from the signs of the pivots, since their product may
/// overflow.
fn determinant_sign(matrix: DMatrix<f64>) -> i8 {
    let lu = matrix.lu();
    let sign = lu.p().determinant::<f64>() * lu.u().diagonal().map(f64::signum).product();
    if sign < 0.0 { -1 } else { 1 }
}
