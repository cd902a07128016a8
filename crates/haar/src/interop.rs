//! Products with nalgebra's vectors and matrices.

use std::ops::Mul;

use nalgebra::allocator::Allocator;
use nalgebra::{DMatrix, DefaultAllocator, Dim, Dyn, Matrix, OMatrix, Storage};
use trapmat_core::internal::{check_length, zeros};
use trapmat_core::{Direction, Operator, Real, Result, View, ViewMut};

use crate::RealMatrix;

/// These methods need the `nalgebra` feature. `&m * &v` and `&v * &m` are these products too; like
/// nalgebra's own `*`, they panic if the shapes do not fit.
///
/// ```
/// use trapmat_haar::RealMatrix;
/// use trapmat_haar::nalgebra::DVector;
///
/// let rotation = RealMatrix::<f64>::rotation(100, 1)?;
/// let x = DVector::repeat(100, 0.1);
/// assert!(((&rotation * &x).norm() - 1.0).abs() < 1e-12);
/// assert!(rotation.try_mul_right(&DVector::zeros(99)).is_err());
/// # Ok::<(), trapmat_haar::Error>(())
/// ```
impl<T: Real> RealMatrix<T> {
    /// `M·V` for a nalgebra vector, matrix or view.
    ///
    /// # Errors
    /// If `V` has the wrong number of rows, or the product passes the memory limit.
    pub fn try_mul_right<R: Dim, C: Dim, S: Storage<T, R, C>>(
        &self,
        v: &Matrix<T, R, C, S>,
    ) -> Result<OMatrix<T, Dyn, C>>
    where
        DefaultAllocator: Allocator<Dyn, C>,
    {
        check_length("the right factor's number of rows", self.cols(), v.nrows())?;
        // nalgebra stores columns, which are the batch as it stands.
        let columns = self.apply_view(Direction::Forward, View::from(v).transpose())?.into_vec();
        Ok(OMatrix::from_vec_generic(Dyn(self.rows()), v.shape_generic().1, columns))
    }

    /// `V·M` for a nalgebra row vector, matrix or view.
    ///
    /// # Errors
    /// If `V` has the wrong number of columns, or the product passes the memory limit.
    pub fn try_mul_left<R: Dim, C: Dim, S: Storage<T, R, C>>(
        &self,
        v: &Matrix<T, R, C, S>,
    ) -> Result<OMatrix<T, R, Dyn>>
    where
        DefaultAllocator: Allocator<R, Dyn>,
    {
        check_length("the left factor's number of columns", self.rows(), v.ncols())?;
        let mut product = zeros("the product", v.nrows(), self.cols(), self.max_memory())?;
        let rows = ViewMut::column_major(&mut product, v.nrows(), self.cols())?;
        self.apply_view_into(Direction::Transpose, v.into(), rows)?;
        Ok(OMatrix::from_vec_generic(v.shape_generic().0, Dyn(self.cols()), product))
    }

    /// The dense matrix, as nalgebra's.
    ///
    /// # Errors
    /// If it passes the memory limit.
    pub fn to_nalgebra(&self) -> Result<DMatrix<T>> {
        Ok(DMatrix::from_vec(self.rows(), self.cols(), self.to_dense()?.transpose().into_vec()))
    }
}

/// Both products, with nalgebra's side by value or by reference.
macro_rules! products {
    ($($other:ty),*) => {$(
        impl<T: Real, R: Dim, C: Dim, S: Storage<T, R, C>> Mul<$other> for &RealMatrix<T>
        where
            DefaultAllocator: Allocator<Dyn, C>,
        {
            type Output = OMatrix<T, Dyn, C>;

            fn mul(self, v: $other) -> Self::Output {
                self.try_mul_right(&v).unwrap_or_else(|error| panic!("{error}"))
            }
        }

        impl<T: Real, R: Dim, C: Dim, S: Storage<T, R, C>> Mul<&RealMatrix<T>> for $other
        where
            DefaultAllocator: Allocator<R, Dyn>,
        {
            type Output = OMatrix<T, R, Dyn>;

            fn mul(self, m: &RealMatrix<T>) -> Self::Output {
                m.try_mul_left(&self).unwrap_or_else(|error| panic!("{error}"))
            }
        }
    )*};
}

products!(Matrix<T, R, C, S>, &Matrix<T, R, C, S>);
