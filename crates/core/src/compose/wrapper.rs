//! What an operator that is made of others must say, so that it keeps their fast paths.
//!
//! [`Operator`] has a default for almost every method, so a wrapper that implemented it directly
//! could forget one and still compile. [`Wrapper`] has no defaults, and one method serves every
//! kind of rows.

use super::rows::Rows;
use crate::{Batch, Direction, Layout, Operator, Result, ViewMut, Word};

/// An operator that is made of others. [`operator!`] turns it into an [`Operator`].
pub(super) trait Wrapper<W: Word, L: Layout<W>> {
    /// The rows and the columns.
    fn shape(&self) -> (usize, usize);

    /// The result of [`Operator::scratch_len`].
    fn scratch(&self, count: usize) -> usize;

    /// The result of [`Operator::batch_width`].
    fn width(&self) -> usize;

    /// The result of [`Operator::max_memory`].
    fn limit(&self) -> u64;

    /// The result of [`Operator::cost`].
    fn operations(&self) -> u64;

    /// The result of [`Operator::field_name`].
    fn field(&self) -> Option<String>;

    /// Computes a checked batch, as [`Operator::multiply`] does.
    fn multiply_batch(&self, batch: Batch<'_, W>);

    /// Writes the products with dense or sparse rows to `ys`. The shapes are checked, and `ys` is
    /// not empty.
    fn multiply_rows(
        &self,
        direction: Direction,
        xs: impl Rows<W>,
        ys: ViewMut<'_, W>,
    ) -> Result<()>;

    /// Does what [`Operator::apply_in_place`] does, for a square operator. Even after an error, each
    /// row must be its input or its result.
    fn multiply_in_place(&self, direction: Direction, xs: ViewMut<'_, W>) -> Result<()>;
}

/// Implements [`Operator`] for a [`Wrapper`] whose parts have the given types. Any further methods
/// follow in braces.
macro_rules! operator {
    ($type:ty, $($part:ident),+ $({ $($more:item)* })?) => {
        impl<W: Word, L: Layout<W>, $($part: Operator<W, L>),+> Operator<W, L> for $type {
            fn rows(&self) -> usize {
                Wrapper::<W, L>::shape(self).0
            }

            fn cols(&self) -> usize {
                Wrapper::<W, L>::shape(self).1
            }

            fn scratch_len(&self, count: usize) -> usize {
                Wrapper::<W, L>::scratch(self, count)
            }

            fn batch_width(&self) -> usize {
                Wrapper::<W, L>::width(self)
            }

            fn max_memory(&self) -> u64 {
                Wrapper::<W, L>::limit(self)
            }

            fn cost(&self) -> u64 {
                Wrapper::<W, L>::operations(self)
            }

            fn field_name(&self) -> Option<String> {
                Wrapper::<W, L>::field(self)
            }

            fn multiply(&self, batch: Batch<'_, W>) {
                Wrapper::<W, L>::multiply_batch(self, batch);
            }

            fn apply_view_into(
                &self,
                direction: Direction,
                xs: $crate::View<'_, W>,
                ys: ViewMut<'_, W>,
            ) -> Result<()> {
                $crate::compose::wrapper::checked::<W, L>(self, direction, xs, ys)
            }

            fn apply_in_place(&self, direction: Direction, xs: ViewMut<'_, W>) -> Result<()> {
                $crate::strided::check_square::<W, L>(self)?;
                Wrapper::<W, L>::multiply_in_place(self, direction, xs)
            }

            fn apply_sparse_with(
                &self,
                direction: Direction,
                xs: $crate::SparseRows<'_, W>,
                ys: ViewMut<'_, W>,
                control: $crate::control::Control<'_>,
            ) -> Result<()>
            where
                W: $crate::Real,
            {
                let xs = $crate::compose::rows::Sparse { rows: xs, control };
                $crate::compose::wrapper::checked::<W, L>(self, direction, xs, ys)
            }

            $($($more)*)?
        }
    };
}

/// The methods of a [`Wrapper`] that follow from its parts and from its member `field`.
macro_rules! from_parts {
    ($($part:ident),+) => {
        fn width(&self) -> usize {
            1_usize $(.max(self.$part.batch_width()))+
        }

        fn limit(&self) -> u64 {
            u64::MAX $(.min(self.$part.max_memory()))+
        }

        fn operations(&self) -> u64 {
            0_u64 $(.saturating_add(self.$part.cost()))+
        }

        fn field(&self) -> Option<String> {
            self.field.clone()
        }

        // A row takes several steps, so it is written only after the last of them.
        fn multiply_in_place(&self, direction: Direction, xs: ViewMut<'_, W>) -> Result<()> {
            $crate::strided::multiply_in_place::<W, L>(self, direction, xs)
        }
    };
}

pub(super) use {from_parts, operator};

/// Checks the shapes, and multiplies unless there is nothing to write.
pub(super) fn checked<W: Word, L: Layout<W>>(
    whole: &(impl Wrapper<W, L> + Operator<W, L>),
    direction: Direction,
    xs: impl Rows<W>,
    ys: ViewMut<'_, W>,
) -> Result<()> {
    let (count, len) = xs.shape();
    crate::batch::Shape::new(whole, direction, count).check_rows(len, &ys)?;
    if count == 0 || ys.cols() == 0 {
        return Ok(());
    }
    whole.multiply_rows(direction, xs, ys)
}

/// Calls `body` on each group of vectors of a batch, with a buffer of `between` words for each.
pub(super) fn in_groups<W: Word, L: Layout<W>>(
    whole: &impl Operator<W, L>,
    batch: Batch<'_, W>,
    between: usize,
    body: impl Fn(Batch<'_, W>, &mut [W]),
) {
    let group = whole.batch_width().min(batch.count);
    let (buffer, scratch) = batch.scratch.split_at_mut(group * between);
    let mut batch = Batch { scratch, ..batch };
    while batch.count > 0 {
        let part = batch.split_off(group);
        let buffer = &mut buffer[..part.count * between];
        body(part, buffer);
    }
}
