//! `A·B = (A + R)(B + Q) − A·Q − R·(B + Q)`: the oracle takes the first product, and the trapdoors
//! the other two.

use trapmat_field::{DenseMatrix, Error, Field, Operator};

use crate::freivalds::check_factors;
use crate::reducer::Run;
use crate::{Family, Outcome, Reducer, ReductionError, Success};

impl<F: Field, M: Family<F>> Run<'_, F, M> {
    /// `a·b` plus the error of `oracle` on the masked factors, if it answers.
    pub fn masked_product(
        &mut self,
        a: &DenseMatrix<F>,
        b: &DenseMatrix<F>,
        oracle: impl FnOnce(
            &mut Self,
            &DenseMatrix<F>,
            &DenseMatrix<F>,
        ) -> Result<Option<DenseMatrix<F>>, Error>,
    ) -> Result<Option<DenseMatrix<F>>, Error> {
        let (r, q) = (self.mask(a.rows(), a.cols())?, self.mask(b.rows(), b.cols())?);
        let f = self.field;
        let masked_a = a.add(&DenseMatrix::new(f, r.to_dense()?)?)?;
        let masked_b = b.add(&DenseMatrix::new(f, q.to_dense()?)?)?;
        let answer =
            oracle(self, &masked_a, &masked_b)?.filter(|c| self.fits(c, a.rows(), b.cols()));
        let unmask = |c: DenseMatrix<F>| {
            let c = c.sub(&DenseMatrix::new(f, q.mul_left(a.as_matrix())?)?)?;
            c.sub(&DenseMatrix::new(f, r.mul_right(masked_b.as_matrix())?)?)
        };
        answer.map(unmask).transpose()
    }
}

/// The product if a side is zero, which no family could mask.
pub(crate) fn empty_product<F: Field>(
    a: &DenseMatrix<F>,
    b: &DenseMatrix<F>,
) -> Result<Option<Outcome<DenseMatrix<F>>>, Error> {
    check_factors(a, b)?;
    let is_empty = [a.rows(), a.cols(), b.cols()].contains(&0);
    is_empty.then(|| a.mul(b).map(Outcome::certain)).transpose()
}

impl<M> Reducer<M> {
    /// `a·b`, from an oracle that is exactly right on a fraction ε of uniform pairs of these
    /// shapes. The threshold is 0. The answer is verified, and takes `1/ε` calls on average.
    ///
    /// ```
    /// # use trapmat_lpn::{Hardness, LpnSpec};
    /// use trapmat_reductions::{DenseMatrix, Gf2, Reducer, Success};
    ///
    /// # let masks = |r, c, seed| LpnSpec::new(Gf2, r, c, Hardness::Algorithmic, seed)?.build(Gf2);
    /// let oracle = |a: &DenseMatrix<Gf2>, b: &_| a.mul(b).ok().filter(|_| a.get(0, 1) == 1);
    /// let (a, b) = (DenseMatrix::identity(Gf2, 40)?, DenseMatrix::from_words(Gf2, 40, 3, vec![5; 40])?);
    /// let outcome = Reducer::new(masks, 1e-9, 1)?.product(&a, &b, Success::Rate(0.5), oracle)?;
    /// assert_eq!(outcome.value, b);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the factors do not fit, or the oracle is worse than stated: that takes at most
    /// `⌈ln(2/failure)/ε⌉` calls.
    pub fn product<F: Field>(
        &mut self,
        a: &DenseMatrix<F>,
        b: &DenseMatrix<F>,
        success: Success,
        mut oracle: impl FnMut(&DenseMatrix<F>, &DenseMatrix<F>) -> Option<DenseMatrix<F>>,
    ) -> Result<Outcome<DenseMatrix<F>>, ReductionError>
    where
        M: Family<F>,
    {
        let rounds = self.rounds_for(success.above(0.0)?)?;
        if let Some(outcome) = empty_product(a, b)? {
            return Ok(outcome);
        }
        self.start(a.field(), rounds).retry(
            |calls| ReductionError::WeakOracle { calls },
            |run| match run.masked_product(a, b, |_, a, b| Ok(oracle(a, b)))? {
                Some(c) if run.is_product(a, b, &c)? => Ok(Some(c)),
                _ => Ok(None),
            },
        )
    }
}
