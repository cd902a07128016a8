//! `A + B`.

use std::fmt;
use std::sync::Arc;

use super::arithmetic::{Reals, VectorArithmetic, common_field, update};
use super::rows::Rows;
use super::wrapper::{Wrapper, from_parts, in_groups, operator};
use crate::error::check_length;
use crate::{Batch, Direction, Layout, Operator, Real, Result, ViewMut, Word};

/// `A + B`. Over a finite field, make it with `Field::operator_sum`.
///
/// ```
/// use trapmat_core::{Matrix, Operator, Scaled, Sum};
///
/// let a = Matrix::from_vec(1, 2, vec![3.0, 4.0])?;
/// assert_eq!(Sum::new(&a, Scaled::new(-0.5, &a)?)?.apply(&[1.0, 1.0])?, [3.5]);
/// # Ok::<(), trapmat_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Sum<A, B, W> {
    first: A,
    second: B,
    arithmetic: Arc<dyn VectorArithmetic<W>>,
    field: Option<String>,
}

impl<A: Operator<T>, B: Operator<T>, T: Real> Sum<A, B, T> {
    /// The sum of two real operators.
    ///
    /// # Errors
    /// If the shapes differ.
    pub fn new(first: A, second: B) -> Result<Self> {
        sum_over(None, Arc::new(Reals), first, second)
    }
}

/// Does what [`Sum::new`] does, in any arithmetic.
pub fn sum_over<W: Word, L: Layout<W>, A: Operator<W, L>, B: Operator<W, L>>(
    field: Option<String>,
    arithmetic: Arc<dyn VectorArithmetic<W>>,
    first: A,
    second: B,
) -> Result<Sum<A, B, W>> {
    check_length("the second term's number of rows", first.rows(), second.rows())?;
    check_length("the second term's number of columns", first.cols(), second.cols())?;
    let field = common_field(common_field(field, first.field_name())?, second.field_name())?;
    Ok(Sum { first, second, arithmetic, field })
}

/// The words in the longer of an operator's two vectors.
fn longer<W: Word, L: Layout<W>>(operator: &impl Operator<W, L>) -> usize {
    L::words(operator.rows().max(operator.cols()))
}

impl<W: Word, L: Layout<W>, A: Operator<W, L>, B: Operator<W, L>> Wrapper<W, L> for Sum<A, B, W> {
    from_parts!(first, second);

    fn shape(&self) -> (usize, usize) {
        (self.first.rows(), self.first.cols())
    }

    fn scratch(&self, count: usize) -> usize {
        let group = count.min(self.width());
        let parts = self.first.scratch_len(group).max(self.second.scratch_len(group));
        group.saturating_mul(longer(&self.first)).saturating_add(parts)
    }

    fn multiply_batch(&self, batch: Batch<'_, W>) {
        in_groups(self, batch, longer(&self.first), |batch, term| {
            let Batch { output, scratch, .. } = batch;
            let term = &mut term[..output.len()];
            self.first.multiply(Batch { output: &mut *output, scratch: &mut *scratch, ..batch });
            self.second.multiply(Batch { output: &mut *term, scratch, ..batch });
            self.arithmetic.add(term, output);
        });
    }

    fn multiply_rows(
        &self,
        direction: Direction,
        xs: impl Rows<W>,
        ys: ViewMut<'_, W>,
    ) -> Result<()> {
        xs.in_bands(self, ys.cols(), ys, &|xs, mut ys, term| {
            xs.multiply(&self.first, direction, ys.view_mut())?;
            xs.multiply(&self.second, direction, ViewMut::row_major(term, ys.rows(), ys.cols())?)?;
            update(ys, &|start, run| self.arithmetic.add(&term[start..start + run.len()], run))
        })
    }
}

operator!(Sum<A, B, W>, A, B);

impl<A: fmt::Debug, B: fmt::Debug, W> fmt::Debug for Sum<A, B, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Sum").field(&self.first).field(&self.second).finish()
    }
}
