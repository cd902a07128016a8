//! A pointer to an operator is that operator.

use std::sync::Arc;

use crate::control::Control;
use crate::{
    Batch, Direction, Layout, Matrix, Operator, Real, Result, SparseRows, View, ViewMut, Word,
};

macro_rules! forward {
    ($($name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        fn $name(&self $(, $argument: $type)*) $(-> $result)? {
            (**self).$name($($argument),*)
        }
    )*};
}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        // A method that is added to the trait must be added here, or clippy fails.
        #[deny(clippy::missing_trait_methods)]
        impl<W: Word, L: Layout<W>, M: Operator<W, L> + ?Sized> Operator<W, L> for $pointer {
            forward! {
                rows() -> usize;
                cols() -> usize;
                multiply(batch: Batch<'_, W>);
                scratch_len(count: usize) -> usize;
                batch_width() -> usize;
                max_memory() -> u64;
                cost() -> u64;
                field_name() -> Option<String>;
                apply_view(direction: Direction, xs: View<'_, W>) -> Result<Matrix<W, L>>;
                apply_view_into(direction: Direction, xs: View<'_, W>, ys: ViewMut<'_, W>) -> Result<()>;
                apply_in_place(direction: Direction, xs: ViewMut<'_, W>) -> Result<()>;
                apply(x: &[W]) -> Result<Vec<W>>;
                apply_transpose(x: &[W]) -> Result<Vec<W>>;
                apply_batch(xs: &[W]) -> Result<Vec<W>>;
                apply_transpose_batch(xs: &[W]) -> Result<Vec<W>>;
                apply_batch_into(direction: Direction, xs: &[W], ys: &mut [W]) -> Result<()>;
                apply_into(direction: Direction, xs: &[W], ys: &mut [W], scratch: &mut [W]) -> Result<()>;
                mul_right(v: &Matrix<W, L>) -> Result<Matrix<W, L>>;
                mul_left(v: &Matrix<W, L>) -> Result<Matrix<W, L>>;
                to_dense() -> Result<Matrix<W, L>>;
            }

            fn apply_sparse(&self, direction: Direction, xs: SparseRows<'_, W>) -> Result<Matrix<W, L>>
            where
                W: Real,
            {
                (**self).apply_sparse(direction, xs)
            }

            fn apply_sparse_into(&self, direction: Direction, xs: SparseRows<'_, W>, ys: ViewMut<'_, W>) -> Result<()>
            where
                W: Real,
            {
                (**self).apply_sparse_into(direction, xs, ys)
            }

            fn apply_sparse_with(&self, direction: Direction, xs: SparseRows<'_, W>, ys: ViewMut<'_, W>, control: Control<'_>) -> Result<()>
            where
                W: Real,
            {
                (**self).apply_sparse_with(direction, xs, ys, control)
            }
        }
    )*};
}

pointers!(&M, Box<M>, Arc<M>);
