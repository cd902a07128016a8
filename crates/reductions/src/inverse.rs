//! `A⁻¹ = R·(A·R)⁻¹`, and `A·R` is a uniform invertible matrix whenever `R` is invertible.

use trapmat_core::internal::check_length;
use trapmat_field::{DenseMatrix, Field, Layout, Operator, Seed};

use crate::probability::singular_at;
use crate::reducer::side;
use crate::{Family, Outcome, Reducer, ReductionError, Success};

fn give_up(calls: u64) -> ReductionError {
    ReductionError::SingularOrWeakOracle { calls }
}

impl<M> Reducer<M> {
    /// The rounds for an oracle that is stated only on invertible matrices.
    fn invertible_rounds(
        &self,
        field: impl Field,
        n: usize,
        success: Success,
    ) -> Result<u32, ReductionError> {
        Ok(self.rounds_for((1.0 - singular_at(&field.id(), n)) * success.above(0.0)?)?)
    }

    /// The inverse of `a`, from an oracle that is right on a fraction ε of invertible matrices. The
    /// threshold is 0. The oracle also gets singular matrices. The answer is verified. The crate's
    /// first page has an example.
    ///
    /// # Errors
    /// If `a` is not square. If it is singular, or the oracle is worse than stated: that takes at
    /// most `⌈ln(2/failure) / ((1 − q_p)·ε)⌉` calls.
    pub fn inverse<F: Field>(
        &mut self,
        a: &DenseMatrix<F>,
        success: Success,
        mut oracle: impl FnMut(&DenseMatrix<F>) -> Option<DenseMatrix<F>>,
    ) -> Result<Outcome<DenseMatrix<F>>, ReductionError>
    where
        M: Family<F>,
    {
        let (f, n) = (a.field(), side("inverse", a)?);
        let (rounds, identity) =
            (self.invertible_rounds(f, n, success)?, DenseMatrix::identity(f, n)?);
        if n == 0 {
            return Ok(Outcome::certain(identity));
        }
        self.start(f, rounds).retry(give_up, |run| {
            let r = run.mask(n, n)?;
            let answer = oracle(&DenseMatrix::new(f, r.mul_left(a.as_matrix())?)?);
            let Some(answer) = answer.filter(|answer| run.fits(answer, n, n)) else {
                return Ok(None);
            };
            let inverse = DenseMatrix::new(f, r.mul_right(answer.as_matrix())?)?;
            Ok(run.is_product(a, &inverse, &identity)?.then_some(inverse))
        })
    }

    /// An `x` with `a·x = b`, from an oracle that is right on a fraction ε of systems with an
    /// invertible matrix and a uniform right-hand side. The threshold is 0. The answer is checked
    /// exactly, so its error bound is 0. For `b = 0` it is zero, with no call.
    ///
    /// The oracle is asked for `a·R·y = b + a·z`, with a uniform `z`, and then `x = R·y − z`.
    ///
    /// ```
    /// # use trapmat_lpn::{Hardness, LpnSpec};
    /// use trapmat_reductions::{DenseMatrix, Prime32, Reducer, Success};
    ///
    /// let f = Prime32::new(7)?;
    /// # let masks = |r, c, seed| LpnSpec::new(f, r, c, Hardness::Algorithmic, seed)?.build(f);
    /// let oracle = |a: &DenseMatrix<_>, b: &[u32]| a.solve(b).ok().filter(|_| b[0] == 6);
    /// let a = DenseMatrix::from_words(f, 2, 2, vec![1, 1, 0, 1])?;
    /// let outcome = Reducer::new(masks, 1e-9, 1)?.solve(&a, &[5, 3], Success::Rate(0.14), oracle)?;
    /// assert_eq!(outcome.value, [2, 3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`inverse`](Self::inverse), and if `b` has the wrong length. A singular system that
    /// has solutions may still get one.
    pub fn solve<F: Field>(
        &mut self,
        a: &DenseMatrix<F>,
        b: &[F::Word],
        success: Success,
        mut oracle: impl FnMut(&DenseMatrix<F>, &[F::Word]) -> Option<Vec<F::Word>>,
    ) -> Result<Outcome<Vec<F::Word>>, ReductionError>
    where
        M: Family<F>,
    {
        let (f, n) = (a.field(), side("unique solution", a)?);
        check_length("the right-hand side's length", F::Layout::words(n), b.len())?;
        let rounds = self.invertible_rounds(f, n, success)?;
        let row = |words| DenseMatrix::from_words(f, 1, n, words);
        let b = row(b.to_vec())?;
        if b == DenseMatrix::zeros(f, 1, n)? {
            return Ok(Outcome::certain(b.into_matrix().into_vec()));
        }
        let times_a = |x: &DenseMatrix<F>| row(a.apply(x.as_matrix().row(0))?);
        self.start(f, rounds).retry(give_up, |run| {
            let (r, z) =
                (run.mask(n, n)?, DenseMatrix::random(f, 1, n, Seed::from_rng(&mut run.rng))?);
            let masked = DenseMatrix::new(f, r.mul_left(a.as_matrix())?)?;
            let answer = oracle(&masked, b.add(&times_a(&z)?)?.as_matrix().row(0));
            let Some(y) = answer.and_then(|y| row(y).ok()) else { return Ok(None) };
            let x = row(r.apply(y.as_matrix().row(0))?)?.sub(&z)?;
            Ok((times_a(&x)? == b).then(|| x.into_matrix().into_vec()))
        })
    }
}
