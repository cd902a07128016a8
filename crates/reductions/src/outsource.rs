//! The client's part of a product that an untrusted server computes:
//! `A·B = (A + R)(B + Q) − A·Q − R·(B + Q)`.

use std::fmt;

use trapmat_field::{DenseMatrix, Error, Field, Operator, Seed};

use crate::family::checked_mask;
use crate::freivalds::{check_factors, freivalds};
use crate::{Family, ReductionError};

/// The probability that a wrong answer passes: 2⁻¹²⁸.
const FAILURE: f64 = 1.0 / u128::MAX as f64;

/// Two factors under secret masks, for a server to multiply.
///
/// The server learns the field and the shapes. To learn more, it must tell the masks from uniform
/// matrices, so take a family with a stated number of bits. The masks' seeds come from the operating
/// system, and serve one product.
///
/// ```
/// use trapmat_lpn::{Hardness, ToeplitzLpnSpec};
/// use trapmat_reductions::{DenseMatrix, MaskedProduct, Prime32};
///
/// let f = Prime32::BABY_BEAR;
/// let masks = |rows, cols, seed| ToeplitzLpnSpec::new(f, rows, cols, Hardness::Bits(128), seed)?.build(f);
/// let (a, b) = (DenseMatrix::random(f, 30, 20, 1)?, DenseMatrix::random(f, 20, 40, 2)?);
///
/// let client = MaskedProduct::new(&a, &b, &masks)?;
/// let (left, right) = client.factors();
/// let answer = left.mul(right)?; // the server's work
/// assert_eq!(client.unmask(&answer)?, a.mul(&b)?);
/// assert!(client.unmask(&answer.add(&answer)?).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct MaskedProduct<'a, F: Field, M> {
    a: &'a DenseMatrix<F>,
    factors: [DenseMatrix<F>; 2],
    /// `R`, and the transpose of `Q`: a mask's own product is faster than its transposed one.
    masks: [M; 2],
}

impl<'a, F: Field, M: Operator<F::Word, F::Layout>> MaskedProduct<'a, F, M> {
    /// Masks the factors of `a·b`.
    ///
    /// # Errors
    /// If the factors do not fit or have a side of 0, or the family gives no mask of their shape
    /// and field.
    pub fn new(
        a: &'a DenseMatrix<F>,
        b: &DenseMatrix<F>,
        family: &impl Family<F, Mask = M>,
    ) -> Result<Self, Error> {
        check_factors(a, b)?;
        if [a.rows(), a.cols(), b.cols()].contains(&0) {
            return Err(Error::parameter(
                "factors",
                "a side is 0, so there is nothing to multiply",
            ));
        }
        let mask = |rows| checked_mask(family, a.field(), (rows, a.cols()), Seed::from_os()?);
        let masks = [mask(a.rows())?, mask(b.cols())?];
        let left = a.add(&DenseMatrix::new(a.field(), masks[0].to_dense()?)?)?;
        let right = b.add(&DenseMatrix::new(a.field(), masks[1].to_dense()?.transpose())?)?;
        Ok(Self { a, factors: [left, right], masks })
    }

    /// What the server is to multiply: the left factor and the right.
    pub fn factors(&self) -> (&DenseMatrix<F>, &DenseMatrix<F>) {
        (&self.factors[0], &self.factors[1])
    }

    /// `a·b`, from the server's answer. A wrong answer passes with probability at most 2⁻¹²⁸. The
    /// check reads only what the server has, so its verdict tells the server nothing.
    ///
    /// # Errors
    /// [`WrongProduct`](ReductionError::WrongProduct), unless it is the product of the
    /// [`factors`](Self::factors).
    pub fn unmask(&self, answer: &DenseMatrix<F>) -> Result<DenseMatrix<F>, ReductionError> {
        let (f, (left, right)) = (self.a.field(), self.factors());
        let fits = (answer.field(), answer.rows(), answer.cols()) == (f, left.rows(), right.cols());
        if !(fits && freivalds(left, right, answer, FAILURE, Seed::from_os()?)?) {
            return Err(ReductionError::WrongProduct);
        }
        let rest = answer.sub(&times_transpose(self.a, &self.masks[1])?)?;
        Ok(rest.sub(&DenseMatrix::new(f, self.masks[0].mul_right(right.as_matrix())?)?)?)
    }
}

fn times_transpose<F: Field>(
    x: &DenseMatrix<F>,
    mask: &impl Operator<F::Word, F::Layout>,
) -> Result<DenseMatrix<F>, Error> {
    DenseMatrix::from_words(
        x.field(),
        x.rows(),
        mask.rows(),
        mask.apply_batch(x.as_matrix().as_slice())?,
    )
}

impl<F: Field, M> fmt::Debug for MaskedProduct<'_, F, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MaskedProduct").finish_non_exhaustive()
    }
}
