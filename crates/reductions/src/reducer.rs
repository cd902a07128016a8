//! The settings that the reductions share, and the loop that retries until an answer verifies.

use std::fmt;

use trapmat_field::internal::{Stream, stream};
use trapmat_field::{DenseMatrix, Error, Field, Operator, Seed};

use crate::family::checked_mask;
use crate::probability::{check_failure, whole_rounds};
use crate::{Family, ReductionError, freivalds};

/// An answer, and what it took.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome<T> {
    /// The answer.
    pub value: T,
    /// The calls that were made to the oracle.
    pub calls: u64,
    /// A bound on the probability that the answer is wrong. Only for a determinant does it rest on
    /// the oracle being as good as stated.
    pub error_bound: f64,
}

impl<T> Outcome<T> {
    /// An answer that needed no oracle.
    pub(crate) fn certain(value: T) -> Self {
        Self { value, calls: 0, error_bound: 0.0 }
    }
}

/// Runs reductions with masks from the [`Family`] `M`.
///
/// An oracle is any closure, or `&mut dyn FnMut`. It may be wrong, return the wrong shape or field,
/// or fail with `None`. It is called on the caller's thread. Each reduction uses fresh randomness,
/// so a reducer cannot be cloned: give each thread one with its own [`Seed::child`].
///
/// An oracle may have state. Products, inverses and solutions are checked with randomness that it
/// never sees, so no state makes a wrong one likelier; it can only use up the rounds. To get an
/// answer, the stated success must hold for each call, whatever came before. A
/// [determinant](Self::determinant) cannot be checked, and needs that to be right too.
pub struct Reducer<M> {
    masks: M,
    pub(crate) failure: f64,
    seed: Seed,
    runs: u64,
}

impl<M> Reducer<M> {
    /// Makes a reducer. `failure` bounds the probability that one reduction gives a wrong answer or
    /// none, with an oracle as good as stated. The oracle must not know `seed`.
    ///
    /// # Errors
    /// Unless `failure` is between 0 and 1.
    pub fn new(masks: M, failure: f64, seed: impl Into<Seed>) -> Result<Self, Error> {
        check_failure(failure)?;
        Ok(Self { masks, failure, seed: seed.into(), runs: 0 })
    }

    /// The rounds after which an event of probability `chance` in each has happened, but with half
    /// the failure probability. The other half is for the checks.
    pub(crate) fn rounds_for(&self, chance: f64) -> Result<u32, Error> {
        whole_rounds((self.failure.ln() - std::f64::consts::LN_2) / (-chance).ln_1p())
    }

    pub(crate) fn start<F: Field>(&mut self, field: F, rounds: u32) -> Run<'_, F, M> {
        self.runs += 1;
        let seed = self.seed.child("reduction", self.runs);
        let vectors =
            freivalds::vectors_for(field, self.failure.log2() - (2.0 * f64::from(rounds)).log2());
        let [rng, checks] = ["masks", "checks"].map(|label| stream(&seed, label, 0));
        Run { masks: &self.masks, field, rounds, rng, checks, vectors, checked: 0 }
    }
}

impl<M> fmt::Debug for Reducer<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reducer").field("failure", &self.failure).finish_non_exhaustive()
    }
}

/// One reduction under way.
pub(crate) struct Run<'a, F, M> {
    masks: &'a M,
    pub field: F,
    rounds: u32,
    /// The generator for all that the oracle's inputs depend on.
    pub rng: Stream,
    /// The generator for Freivalds' vectors alone.
    checks: Stream,
    vectors: usize,
    checked: u32,
}

impl<F: Field, M: Family<F>> Run<'_, F, M> {
    pub fn mask(&mut self, rows: usize, cols: usize) -> Result<M::Mask, Error> {
        checked_mask(self.masks, self.field, (rows, cols), Seed::from_rng(&mut self.rng))
    }

    /// Whether an oracle's answer has the field and the shape that were asked for.
    pub fn fits(&self, answer: &DenseMatrix<F>, rows: usize, cols: usize) -> bool {
        (answer.field(), answer.rows(), answer.cols()) == (self.field, rows, cols)
    }

    pub fn is_product(
        &mut self,
        a: &DenseMatrix<F>,
        b: &DenseMatrix<F>,
        c: &DenseMatrix<F>,
    ) -> Result<bool, Error> {
        self.checked += 1;
        freivalds::passes(a, b, c, self.vectors, &mut self.checks)
    }

    /// Repeats `round`, which calls the oracle once, until it gives a verified answer.
    pub fn retry<T>(
        mut self,
        give_up: fn(u64) -> ReductionError,
        mut round: impl FnMut(&mut Self) -> Result<Option<T>, Error>,
    ) -> Result<Outcome<T>, ReductionError> {
        for calls in 1..=self.rounds.into() {
            if let Some(value) = round(&mut self)? {
                // Any round might have been the one to pass a wrong answer.
                let checks = if self.checked == 0 { 0 } else { self.rounds };
                let each = (-(self.vectors as f64) * self.field.id().bits()).exp2();
                return Ok(Outcome { value, calls, error_bound: f64::from(checks) * each });
            }
        }
        Err(give_up(self.rounds.into()))
    }
}

/// The side of a square matrix.
pub(crate) fn side<F: Field>(what: &'static str, a: &DenseMatrix<F>) -> Result<usize, Error> {
    let (rows, cols) = (a.rows(), a.cols());
    if rows == cols { Ok(rows) } else { Err(Error::NotSquare { what, rows, cols }) }
}
