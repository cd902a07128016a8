//! `c·A`.

use std::fmt;
use std::sync::Arc;

use super::arithmetic::{Reals, VectorArithmetic, common_field, update};
use super::rows::Rows;
use super::wrapper::{Wrapper, from_parts, in_groups, operator};
use crate::{Batch, Direction, Error, Layout, Operator, Real, Result, ViewMut, Word};

/// `c·A`. Over a finite field, make it with `Field::scaled_operator`.
#[derive(Clone)]
pub struct Scaled<A, W> {
    factor: W,
    operator: A,
    arithmetic: Arc<dyn VectorArithmetic<W>>,
    field: Option<String>,
}

impl<A: Operator<T>, T: Real> Scaled<A, T> {
    /// A multiple of a real operator.
    ///
    /// # Errors
    /// If `factor` is not finite.
    pub fn new(factor: T, operator: A) -> Result<Self> {
        if !factor.to_f64().is_finite() {
            return Err(Error::parameter("factor", format!("{factor}, expected a finite number")));
        }
        scaled_over(None, Arc::new(Reals), factor, operator)
    }
}

/// Does what [`Scaled::new`] does, in any arithmetic.
pub fn scaled_over<W: Word, L: Layout<W>, A: Operator<W, L>>(
    field: Option<String>,
    arithmetic: Arc<dyn VectorArithmetic<W>>,
    factor: W,
    operator: A,
) -> Result<Scaled<A, W>> {
    Ok(Scaled { field: common_field(field, operator.field_name())?, factor, operator, arithmetic })
}

impl<W: Word, L: Layout<W>, A: Operator<W, L>> Wrapper<W, L> for Scaled<A, W> {
    from_parts!(operator);

    fn shape(&self) -> (usize, usize) {
        (self.operator.rows(), self.operator.cols())
    }

    fn scratch(&self, count: usize) -> usize {
        self.operator.scratch_len(count.min(self.width()))
    }

    fn multiply_batch(&self, batch: Batch<'_, W>) {
        in_groups(self, batch, 0, |batch, _| {
            let output = batch.output;
            self.operator.multiply(Batch { output: &mut *output, ..batch });
            self.arithmetic.scale(self.factor, output);
        });
    }

    fn multiply_rows(
        &self,
        direction: Direction,
        xs: impl Rows<W>,
        ys: ViewMut<'_, W>,
    ) -> Result<()> {
        xs.in_bands(self, 0, ys, &|xs, mut ys, _| {
            xs.multiply(&self.operator, direction, ys.view_mut())?;
            update(ys, &|_, run| self.arithmetic.scale(self.factor, run))
        })
    }
}

operator!(Scaled<A, W>, A);

impl<A: fmt::Debug, W: fmt::Debug> fmt::Debug for Scaled<A, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Scaled").field(&self.factor).field(&self.operator).finish()
    }
}
