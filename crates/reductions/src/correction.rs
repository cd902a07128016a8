//! Error correction of a product.
//!
//! Random orders of the rows and columns, and a random scale on each row, make the oracle's errors
//! fall on every entry alike and take every wrong value alike. The right value is then the most
//! frequent one.

use trapmat_core::internal::shuffle;
use trapmat_field::internal::nonzero;
use trapmat_field::{DenseMatrix, Error, Field, FieldId, Operator};

use crate::probability::{divergence, reciprocal_order, whole_rounds};
use crate::product::empty_product;
use crate::reducer::Run;
use crate::votes::Votes;
use crate::{Family, Outcome, Reducer, ReductionError, Success};

/// The counters for an entry, and the rounds after which all `entries` have the right leader but
/// with probability `failure/2`.
fn counters_and_rounds(field: &FieldId, epsilon: f64, entries: f64, failure: f64) -> (usize, f64) {
    let (guess, counters) = (reciprocal_order(field), (4.0 / epsilon).ceil());
    let right = (guess + epsilon).min(1.0);
    let ln_rivals = field.bits() * std::f64::consts::LN_2 + (-guess).ln_1p();
    let (ln_wrong, ln_odds) = ((-right).ln_1p() - ln_rivals, (2.0 * entries).ln() - failure.ln());
    match field.order().filter(|&order| order as f64 <= counters) {
        // One rival keeps up for `t` rounds with probability below `e^(−t·(√right − √wrong)²)`.
        Some(order) => (
            order as usize,
            (ln_odds + ln_rivals) / (right.sqrt() - (ln_wrong / 2.0).exp()).powi(2),
        ),
        // No rival gets ε/2 of the votes, the right value gets 3ε/4, and counting loses under ε/4.
        None => {
            let ln_odds = ln_odds + std::f64::consts::LN_2;
            let for_rivals = (ln_odds + ln_rivals) / divergence(epsilon / 2.0, ln_wrong);
            (counters as usize, for_rivals.max(ln_odds / divergence(0.75 * epsilon, right.ln())))
        }
    }
}

impl<F: Field, M: Family<F>> Run<'_, F, M> {
    /// The oracle's product, asked with the rows scaled and the rows and columns shuffled.
    fn shuffled_product(
        &mut self,
        a: &DenseMatrix<F>,
        b: &DenseMatrix<F>,
        oracle: impl FnOnce(&DenseMatrix<F>, &DenseMatrix<F>) -> Option<DenseMatrix<F>>,
    ) -> Result<Option<DenseMatrix<F>>, Error> {
        let (f, rng) = (self.field, &mut self.rng);
        let scales: Vec<_> = (0..a.rows()).map(|_| nonzero(f, rng)).collect();
        let [rows, cols] = [a.rows(), b.cols()].map(|len| {
            let mut order: Vec<usize> = (0..len).collect();
            shuffle(rng, &mut order);
            order
        });
        let left = DenseMatrix::from_fn(f, a.rows(), a.cols(), |i, j| {
            f.mul(scales[i], a.get(rows[i], j))
        })?;
        let right = DenseMatrix::from_fn(f, b.rows(), b.cols(), |i, j| b.get(i, cols[j]))?;
        let Some(answer) = oracle(&left, &right).filter(|c| self.fits(c, a.rows(), b.cols()))
        else {
            return Ok(None);
        };
        let mut c = DenseMatrix::zeros(f, a.rows(), b.cols())?;
        for (i, inverse) in scales.into_iter().filter_map(|scale| f.inv(scale)).enumerate() {
            cols.iter()
                .enumerate()
                .for_each(|(j, &col)| c.set(rows[i], col, f.mul(inverse, answer.get(i, j))));
        }
        Ok(Some(c))
    }
}

impl<M> Reducer<M> {
    /// `a·b`, from an oracle that on average gets a fraction `1/q + ε` of the entries right, in a
    /// field of `q` elements. The threshold is `1/q`, which guessing reaches.
    ///
    /// It stops as soon as the most frequent values verify. That takes on the order of
    /// `log(entries)·(1/ε + 1/(q·ε²))` calls, and at most `⌈4/ε⌉` counters for each entry, however
    /// large the field.
    ///
    /// ```
    /// # use trapmat_lpn::{Hardness, LpnSpec};
    /// use trapmat_reductions::{DenseMatrix, Prime32, Reducer, Success};
    ///
    /// let f = Prime32::BABY_BEAR;
    /// # let masks = |r, c, seed| LpnSpec::new(f, r, c, Hardness::Algorithmic, seed)?.build(f);
    /// let top_half = |a: &DenseMatrix<_>, b: &_| {
    ///     let c = a.mul(b).ok()?;
    ///     DenseMatrix::from_fn(f, 10, 10, |i, j| if i < 5 { c.get(i, j) } else { 0 }).ok()
    /// };
    /// let a = DenseMatrix::identity(f, 10)?;
    /// let mut reducer = Reducer::new(masks, 1e-9, 1)?;
    /// assert_eq!(reducer.corrected_product(&a, &a, Success::Rate(0.5), top_half)?.value, a);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the factors do not fit, the counters would pass `a`'s memory limit, or the oracle is
    /// worse than stated.
    pub fn corrected_product<F: Field>(
        &mut self,
        a: &DenseMatrix<F>,
        b: &DenseMatrix<F>,
        success: Success,
        mut oracle: impl FnMut(&DenseMatrix<F>, &DenseMatrix<F>) -> Option<DenseMatrix<F>>,
    ) -> Result<Outcome<DenseMatrix<F>>, ReductionError>
    where
        M: Family<F>,
    {
        let field = a.field().id();
        let epsilon = success.above(reciprocal_order(&field))?;
        if let Some(outcome) = empty_product(a, b)? {
            return Ok(outcome);
        }
        let entries = a.rows().saturating_mul(b.cols());
        let (counters, rounds) = counters_and_rounds(&field, epsilon, entries as f64, self.failure);
        let run = self.start(a.field(), whole_rounds(rounds)?);
        let mut votes = Votes::new(entries, counters, a.max_memory())?;
        run.retry(
            |calls| ReductionError::WeakOracle { calls },
            |run| {
                let guess =
                    run.masked_product(a, b, |run, a, b| run.shuffled_product(a, b, &mut oracle))?;
                let Some(mut c) = guess else { return Ok(None) };
                votes.cast(&mut c);
                Ok(run.is_product(a, b, &c)?.then_some(c))
            },
        )
    }
}
