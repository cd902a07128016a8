//! An operator whose products another thread can stop.

use super::rows::{Rows, until_stopped};
use super::wrapper::{Wrapper, operator};
use crate::batch::Shape;
use crate::control::Control;
use crate::error::check_length;
use crate::{Batch, Direction, Layout, Operator, Result, View, ViewMut, Word};

/// An operator under a [`Control`].
///
/// Products with batches, views and sparse rows end with [`Stopped`](crate::Error::Stopped) soon
/// after the flag is set. They stop only between whole vectors, so each row of a product in place
/// is then its input or its result. No call returns `Ok` without having done all its work.
#[derive(Debug, Clone, Copy)]
pub struct Stoppable<'a, A> {
    /// What multiplies.
    pub operator: A,
    /// When it stops, and how much it may allocate.
    pub control: Control<'a>,
}

impl<W: Word, L: Layout<W>, A: Operator<W, L>> Wrapper<W, L> for Stoppable<'_, A> {
    fn shape(&self) -> (usize, usize) {
        (self.operator.rows(), self.operator.cols())
    }

    fn scratch(&self, count: usize) -> usize {
        self.operator.scratch_len(count)
    }

    fn width(&self) -> usize {
        self.operator.batch_width()
    }

    fn limit(&self) -> u64 {
        self.control.limit(self.operator.max_memory())
    }

    fn operations(&self) -> u64 {
        self.operator.cost()
    }

    fn field(&self) -> Option<String> {
        self.operator.field_name()
    }

    /// This method cannot report an error, so it runs to its end.
    fn multiply_batch(&self, batch: Batch<'_, W>) {
        self.operator.multiply(batch);
    }

    fn multiply_rows(
        &self,
        direction: Direction,
        xs: impl Rows<W>,
        ys: ViewMut<'_, W>,
    ) -> Result<()> {
        xs.multiply_with(&self.operator, direction, ys, self.control)
    }

    fn multiply_in_place(&self, direction: Direction, xs: ViewMut<'_, W>) -> Result<()> {
        check_length("the length of an input vector", L::words(self.operator.cols()), xs.cols())?;
        until_stopped(&self.operator, xs, self.control, |_, xs| {
            self.operator.apply_in_place(direction, xs)
        })
    }
}

operator!(Stoppable<'_, A>, A {
    fn apply_batch_into(&self, direction: Direction, xs: &[W], ys: &mut [W]) -> Result<()> {
        let shape = Shape::new(self, direction, 0).counting(xs.len(), ys.len())?;
        shape.check_slices(xs, ys)?;
        let xs = View::row_major(xs, shape.count, shape.input)?;
        self.apply_view_into(direction, xs, ViewMut::row_major(ys, shape.count, shape.output)?)
    }
});
