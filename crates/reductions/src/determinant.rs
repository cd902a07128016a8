//! `det A = det(R·A) / det R`, by a vote over many masks `R`.
//!
//! Each vote's expected share is at least `3ε/2` from the line that decides it, so by Hoeffding's
//! inequality `t` rounds cross the line with probability below `e^(−9tε²/2)`.

use trapmat_field::internal::nonzero;
use trapmat_field::{DenseMatrix, Field, Operator};

use crate::probability::{singular_at, whole_rounds};
use crate::reducer::side;
use crate::{Family, Outcome, Reducer, ReductionError, Success};
use crate::{determinant_threshold, singular_probability};

/// The votes that can go wrong. For a singular matrix the wrong values fall into at most 9 groups
/// that each stay short of the line; the checks of the oracle take 3 more.
const VOTES: f64 = 12.0;

/// The oracle's answers in one round. A failure counts as zero.
struct Round<W> {
    /// For `R`, and for `R·A`.
    mask: W,
    masked: W,
    /// Whether the answer for `R` after a row operation is the first, changed as it should be.
    is_consistent: bool,
}

impl<M> Reducer<M> {
    /// The determinant of `a`, from an oracle that is right on more than
    /// [`determinant_threshold`] of all matrices, by ε.
    ///
    /// **The answer cannot be verified.** Its error bound holds only if the oracle is as good as
    /// stated. An oracle that plainly is not, such as a constant or a random one, is refused, but
    /// one that is wrong in a consistent way is not. It always takes
    /// `⌈2·ln(12/failure) / (9ε²)⌉` rounds of three calls.
    ///
    /// ```
    /// # use trapmat_lpn::{Hardness, LpnSpec};
    /// use trapmat_reductions::{DenseMatrix, Prime32, Reducer, Success};
    ///
    /// let f = Prime32::new(65521)?;
    /// # let masks = |r, c, seed| LpnSpec::new(f, r, c, Hardness::Algorithmic, seed)?.build(f);
    /// let oracle = |a: &DenseMatrix<_>| a.determinant().ok().filter(|_| a.get(0, 0) > 6000);
    /// let a = DenseMatrix::from_words(f, 2, 2, vec![2, 1, 1, 4])?;
    /// assert_eq!(Reducer::new(masks, 1e-9, 1)?.determinant(&a, Success::Rate(0.9), oracle)?.value, 7);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If `a` is not square, the stated rate is not above the threshold, or the oracle is refused.
    pub fn determinant<F: Field>(
        &mut self,
        a: &DenseMatrix<F>,
        success: Success,
        mut oracle: impl FnMut(&DenseMatrix<F>) -> Option<F::Word>,
    ) -> Result<Outcome<F::Word>, ReductionError>
    where
        M: Family<F>,
    {
        let (f, n) = (a.field(), side("determinant", a)?);
        let epsilon = success.above(determinant_threshold(f))?;
        let rate = 4.5 * epsilon * epsilon;
        let count = whole_rounds((VOTES.ln() - self.failure.ln()) / rate)?;
        if n == 0 {
            return Ok(Outcome::certain(1.into()));
        }
        let (mut run, mut rounds) = (self.start(f, count), Vec::new());
        let mut ask = |m: &DenseMatrix<F>| oracle(m).map_or(0.into(), |answer| f.reduce(answer));
        for _ in 0..count {
            let r = run.mask(n, n)?;
            let mut dense = DenseMatrix::new(f, r.to_dense()?)?;
            let (mask, masked) =
                (ask(&dense), ask(&DenseMatrix::new(f, r.mul_right(a.as_matrix())?)?));
            let scale = nonzero(f, &mut run.rng);
            for j in 0..n {
                let other = if n > 1 { dense.get(1, j) } else { 0.into() };
                dense.set(0, j, f.add(f.mul(scale, dense.get(0, j)), other));
            }
            rounds.push(Round { mask, masked, is_consistent: ask(&dense) == f.mul(scale, mask) });
        }
        let value = if f.id().order() == Some(2) {
            binary(f, n, epsilon, &rounds)
        } else {
            general(f, epsilon, &rounds)
        };
        let (calls, error_bound) = (3 * u64::from(count), VOTES * (-rate * f64::from(count)).exp());
        value
            .map(|value| Outcome { value, calls, error_bound })
            .ok_or(ReductionError::WeakOracle { calls })
    }
}

fn share<W>(rounds: &[Round<W>], test: impl Fn(&Round<W>) -> bool) -> f64 {
    rounds.iter().filter(|round| test(round)).count() as f64 / rounds.len() as f64
}

/// The right ratio has a share of `1/2 + 2ε`. For a singular matrix, no nonzero one has `1/2 − ε`.
fn general<F: Field>(f: F, epsilon: f64, rounds: &[Round<F::Word>]) -> Option<F::Word> {
    let line = 0.5 + epsilon / 2.0;
    let ratio = |round: &Round<F::Word>| {
        f.inv(round.mask).map_or(0.into(), |inverse| f.mul(round.masked, inverse))
    };
    // Boyer and Moore's vote ends on the majority, if there is one.
    let (leader, _) =
        rounds.iter().map(ratio).fold((0.into(), 0), |(leader, lead), next| match lead {
            0 => (next, 1),
            _ => (leader, if next == leader { lead + 1 } else { lead - 1_u32 }),
        });
    let value =
        if share(rounds, |round| ratio(round) == leader) > line { leader } else { 0.into() };
    (share(rounds, |round| round.mask != 0.into() && round.is_consistent) > line).then_some(value)
}

/// The two answers differ in a share below `2(1 − q₂)/3 − 2ε` for an invertible matrix, and above
/// `2(1 − q₂)/3 + ε` for a singular one.
fn binary<F: Field>(f: F, n: usize, epsilon: f64, rounds: &[Round<F::Word>]) -> Option<F::Word> {
    let slack = (1.0 - singular_probability(f)) / 3.0;
    let line = 2.0 * slack - epsilon / 2.0;
    let zeros = share(rounds, |round| round.mask == 0.into());
    let is_plausible = (zeros - singular_at(&f.id(), n)).abs() < slack + epsilon / 2.0
        && share(rounds, |round| !round.is_consistent) < line;
    is_plausible.then(|| u8::from(share(rounds, |round| round.mask != round.masked) < line).into())
}
