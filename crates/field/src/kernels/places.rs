//! The places of a sparse matrix's entries. They are checked once, and then index with no check,
//! which would be a third of a sparse product's instructions.

#![allow(unsafe_code)]

use trapmat_core::internal::read_ahead;

/// A column number.
pub trait Position: Copy + Into<u32> + private::Sealed {
    #[inline(always)]
    fn index(self) -> usize {
        self.into() as usize
    }
}

mod private {
    pub trait Sealed {}
    impl Sealed for u16 {}
    impl Sealed for u32 {}
}

impl Position for u16 {}
impl Position for u32 {}

/// `weight` column numbers for each row, all below `cols`.
pub struct Places<P> {
    list: Vec<P>,
    cols: usize,
    weight: usize,
}

impl<P: Position> Places<P> {
    pub fn new(list: Vec<P>, cols: usize, weight: usize) -> Self {
        let highest = list.iter().fold(0, |highest, &at| at.into().max(highest));
        assert!((highest as usize) < cols, "a place is outside the matrix");
        Self { list, cols, weight }
    }

    #[inline(always)]
    pub fn weight(&self) -> usize {
        self.weight
    }

    /// The column numbers of one row. Rows are fastest in order.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[P] {
        let places = &self.list[row * self.weight..][..self.weight];
        read_ahead(places);
        places
    }

    /// The entries of `x` at one row's places.
    #[inline(always)]
    pub fn select<X, T>(&self, row: usize, x: X) -> Selected<'_, P, X>
    where
        X: std::ops::Deref<Target = [T]>,
    {
        assert!(x.len() >= self.cols, "the vector is shorter than a row");
        Selected { places: self.row(row), x }
    }
}

/// Some entries of a slice.
pub struct Selected<'a, P, X> {
    places: &'a [P],
    x: X,
}

impl<'x, P: Position, T> Selected<'_, P, &'x [T]> {
    #[inline(always)]
    pub fn get(&self, j: usize) -> &'x T {
        // SAFETY: every place is below `cols`, and `select` checked that the slice is that long.
        unsafe { self.x.get_unchecked(self.places[j].index()) }
    }
}

impl<P: Position, T> Selected<'_, P, &mut [T]> {
    #[inline(always)]
    pub fn get_mut(&mut self, j: usize) -> &mut T {
        // SAFETY: as for `get`.
        unsafe { self.x.get_unchecked_mut(self.places[j].index()) }
    }
}
