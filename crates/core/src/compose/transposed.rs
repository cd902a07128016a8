//! `Aᵀ`.

use super::rows::Rows;
use super::wrapper::{Wrapper, operator};
use crate::{Batch, Direction, Layout, Matrix, Operator, Result, ViewMut, Word};

/// `Aᵀ`, over the reals or a field. It costs nothing.
#[derive(Debug, Clone)]
pub struct Transposed<A>(A);

impl<A> Transposed<A> {
    /// The transpose of `operator`.
    pub const fn new(operator: A) -> Self {
        Self(operator)
    }
}

impl<W: Word, L: Layout<W>, A: Operator<W, L>> Wrapper<W, L> for Transposed<A> {
    fn shape(&self) -> (usize, usize) {
        (self.0.cols(), self.0.rows())
    }

    fn scratch(&self, count: usize) -> usize {
        self.0.scratch_len(count)
    }

    fn width(&self) -> usize {
        self.0.batch_width()
    }

    fn limit(&self) -> u64 {
        self.0.max_memory()
    }

    fn operations(&self) -> u64 {
        self.0.cost()
    }

    fn field(&self) -> Option<String> {
        self.0.field_name()
    }

    fn multiply_batch(&self, batch: Batch<'_, W>) {
        self.0.multiply(Batch { direction: batch.direction.reversed(), ..batch });
    }

    fn multiply_rows(
        &self,
        direction: Direction,
        xs: impl Rows<W>,
        ys: ViewMut<'_, W>,
    ) -> Result<()> {
        xs.multiply(&self.0, direction.reversed(), ys)
    }

    fn multiply_in_place(&self, direction: Direction, xs: ViewMut<'_, W>) -> Result<()> {
        self.0.apply_in_place(direction.reversed(), xs)
    }
}

operator!(Transposed<A>, A {
    fn to_dense(&self) -> Result<Matrix<W, L>> {
        Ok(self.0.to_dense()?.transpose())
    }
});
