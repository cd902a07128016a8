//! A pointer to an operator is that operator.

use std::sync::Arc;

use crate::{Batch, Direction, Layout, Matrix, Operator, Result, Word};

macro_rules! forward {
    ($($name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*) => {$(
        fn $name(&self $(, $argument: $type)*) $(-> $result)? {
            (**self).$name($($argument),*)
        }
    )*};
}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        impl<W: Word, L: Layout<W>, M: Operator<W, L> + ?Sized> Operator<W, L> for $pointer {
            forward! {
                rows() -> usize;
                cols() -> usize;
                multiply(batch: Batch<'_, W>);
                scratch_len(count: usize) -> usize;
                batch_width() -> usize;
                max_memory() -> u64;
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
        }
    )*};
}

pointers!(&M, Box<M>, Arc<M>);
