//! `det A = det(R·A) / det R`, by a vote over many masks `R`.
//!
//! Each vote's expected fraction is at least `3ε/2` from the line that decides it, so by Hoeffding's
//! inequality `t` rounds cross the line with probability below `e^(−9tε²/2)`.
//!
//! An oracle may remember its calls, and `R·A` is far from uniform when `A` is singular. So it is
//! asked about `R·A` first: its answer is then fixed before it has seen `R`, and cannot follow
//! `det R` unless `A` is invertible.

use trapmat_field::internal::{nonzero, uniform_below};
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
    /// The answers for `R` and for `R·A`.
    mask: W,
    masked: W,
    /// Whether the answer for `R` after a row operation is the first, changed as it should be.
    is_consistent: bool,
}

/// `R` after a row operation, and the determinant that the oracle's answer for `R` implies.
struct Check<F: Field> {
    matrix: DenseMatrix<F>,
    expected: F::Word,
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
    /// An oracle with state must be as good as stated on each call about a matrix that is uniform,
    /// whatever it was asked before. On the others it may do anything, such as repeat an answer.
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
        let mut due: Option<Check<F>> = None;
        let settle =
            |check: Option<Check<F>>, rounds: &mut Vec<Round<_>>, ask: &mut dyn FnMut(&_) -> _| {
                if let Some((check, round)) = check.zip(rounds.last_mut()) {
                    round.is_consistent = ask(&check.matrix) == check.expected;
                }
            };
        for _ in 0..count {
            let r = run.mask(n, n)?;
            let product = DenseMatrix::new(f, r.mul_right(a.as_matrix())?)?;
            let mut matrix = DenseMatrix::new(f, r.to_dense()?)?;
            // A round's check comes at a random point in the next, so that no oracle passes it by
            // lagging a fixed number of calls behind.
            let (index, mut answers) = (uniform_below(&mut run.rng, 3) as usize, [0.into(); 2]);
            for (i, question) in [&product, &matrix].into_iter().enumerate() {
                settle(due.take_if(|_| i == index), &mut rounds, &mut ask);
                answers[i] = ask(question);
            }
            settle(due.take(), &mut rounds, &mut ask);
            let ([masked, mask], scale) = (answers, nonzero(f, &mut run.rng));
            for j in 0..n {
                let other = if n > 1 { matrix.get(1, j) } else { 0.into() };
                matrix.set(0, j, f.add(f.mul(scale, matrix.get(0, j)), other));
            }
            due = Some(Check { matrix, expected: f.mul(scale, mask) });
            rounds.push(Round { mask, masked, is_consistent: false });
        }
        settle(due, &mut rounds, &mut ask);
        let value = if f.id().order() == Some(2) {
            binary(f, n, epsilon, &rounds)
        } else {
            general(f, n, epsilon, &rounds)
        };
        let (calls, error_bound) = (3 * u64::from(count), VOTES * (-rate * f64::from(count)).exp());
        value
            .map(|value| Outcome { value, calls, error_bound })
            .ok_or(ReductionError::WeakOracle { calls })
    }
}

fn fraction<W>(rounds: &[Round<W>], test: impl Fn(&Round<W>) -> bool) -> f64 {
    rounds.iter().filter(|round| test(round)).count() as f64 / rounds.len() as f64
}

/// Whether about as many masks got the answer zero as are singular. Over a small field, this refuses
/// an oracle that is right on invertible matrices only.
fn finds_singular_masks<F: Field>(f: F, n: usize, epsilon: f64, rounds: &[Round<F::Word>]) -> bool {
    let zeros = fraction(rounds, |round| round.mask == 0.into());
    (zeros - singular_at(&f.id(), n)).abs() < 1.0 - determinant_threshold(f) + epsilon / 2.0
}

/// Decides the vote over a field other than GF(2). The right ratio has a fraction of `1/2 + 2ε`. For a
/// singular matrix, no nonzero one has `1/2 − ε`.
fn general<F: Field>(f: F, n: usize, epsilon: f64, rounds: &[Round<F::Word>]) -> Option<F::Word> {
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
        if fraction(rounds, |round| ratio(round) == leader) > line { leader } else { 0.into() };
    let is_consistent =
        fraction(rounds, |round| round.mask != 0.into() && round.is_consistent) > line;
    (is_consistent && finds_singular_masks(f, n, epsilon, rounds)).then_some(value)
}

/// Decides the vote over GF(2). The two answers differ in a fraction below `2(1 − q₂)/3 − 2ε` for an
/// invertible matrix, and above `2(1 − q₂)/3 + ε` for a singular one.
fn binary<F: Field>(f: F, n: usize, epsilon: f64, rounds: &[Round<F::Word>]) -> Option<F::Word> {
    let line = 2.0 * (1.0 - singular_probability(f)) / 3.0 - epsilon / 2.0;
    let is_plausible = finds_singular_masks(f, n, epsilon, rounds)
        && fraction(rounds, |round| !round.is_consistent) < line;
    is_plausible
        .then(|| u8::from(fraction(rounds, |round| round.mask != round.masked) < line).into())
}
