//! Where a product finds the entries of its vectors.

use std::ops::Range;

use trapmat_core::{Real, View, ViewMut};

/// Writes some columns of one vector, given by its number, to a slice.
pub(super) type Load<'a, T> = &'a (dyn Fn(usize, Range<usize>, &mut [T]) + Sync);

#[derive(Clone, Copy)]
pub(super) struct Input<'a, T> {
    /// The vectors from this column on, as far as they are in memory.
    pub view: Option<(usize, View<'a, T>)>,
    /// This function loads a tile that the view does not hold.
    pub load: Load<'a, T>,
}

impl<'a, T: Real> Input<'a, T> {
    pub fn of(xs: View<'a, T>) -> Self {
        Self { view: Some((0, xs)), load: &|_, _, _| unreachable!("the view has every column") }
    }

    /// A vector from `cols` to the end of the view.
    fn rest(&self, vector: usize, cols: &Range<usize>) -> Option<View<'a, T>> {
        let (first, xs) = self.view?;
        xs.block(vector..vector + 1, cols.start.checked_sub(first)?..xs.cols()).ok()
    }

    /// Some columns of a vector where they lie in order, and the number of entries after them.
    pub fn in_place(&self, vector: usize, cols: &Range<usize>) -> Option<(&'a [T], usize)> {
        let (entries, following) = self.rest(vector, cols)?.as_slice()?.split_at(cols.len());
        Some((entries, following.len()))
    }

    pub fn copy(&self, vector: usize, cols: &Range<usize>, to: &mut [T]) {
        let Some(rest) = self.rest(vector, cols) else {
            return (self.load)(vector, cols.clone(), to);
        };
        let copied = rest
            .block(0..1, 0..cols.len())
            .and_then(|x| ViewMut::row_major(to, 1, cols.len())?.copy_from(x));
        copied.expect("the lengths were checked");
    }
}
