//! Views of other libraries' matrices. Each library keeps the promises that a view needs: a shared
//! matrix is not written, and a mutable one has distinct entries that nothing else uses.

#![allow(unsafe_code)]

use super::exclusive::ViewMut;
use super::shared::View;
use super::strides::Strides;
use crate::Word;

/// Implements `From` for a type whose pointer, shape and strides are these expressions of `$m`.
macro_rules! convert {
    ($view:ident <- [$($generics:tt)*] $source:ty, |$m:ident| $pointer:expr, $shape:expr, $strides:expr) => {
        impl<'a, W: Word, $($generics)*> From<$source> for $view<'a, W> {
            #[allow(unused_mut, reason = "only some sources need it for their pointer")]
            fn from(mut $m: $source) -> Self {
                let strides = Strides::new($shape, $strides);
                // SAFETY: the source lends exactly these entries for `'a`, as this view needs them.
                unsafe { Self::from_parts($pointer, strides) }
            }
        }
    };
}

#[cfg(feature = "nalgebra")]
mod of_nalgebra {
    use nalgebra::{Dim, Matrix, Storage, StorageMut};

    use super::*;

    fn signed((down, across): (usize, usize)) -> (isize, isize) {
        (down as isize, across as isize)
    }

    convert!(View <- [R: Dim, C: Dim, S: Storage<W, R, C>] &'a Matrix<W, R, C, S>,
        |m| m.data.ptr(), m.shape(), signed(m.strides()));
    convert!(ViewMut <- [R: Dim, C: Dim, S: StorageMut<W, R, C>] &'a mut Matrix<W, R, C, S>,
        |m| m.data.ptr_mut(), m.shape(), signed(m.strides()));
}

#[cfg(feature = "ndarray")]
mod of_ndarray {
    use ndarray::{Array2, ArrayView2, ArrayViewMut2};

    use super::*;

    fn pair(strides: &[isize]) -> (isize, isize) {
        (strides[0], strides[1])
    }

    convert!(View <- [] ArrayView2<'a, W>, |m| m.as_ptr(), m.dim(), pair(m.strides()));
    convert!(View <- [] &'a Array2<W>, |m| m.as_ptr(), m.dim(), pair(m.strides()));
    convert!(ViewMut <- [] ArrayViewMut2<'a, W>, |m| m.as_mut_ptr(), m.dim(), pair(m.strides()));
    convert!(ViewMut <- [] &'a mut Array2<W>, |m| m.as_mut_ptr(), m.dim(), pair(m.strides()));
}

#[cfg(feature = "faer")]
mod of_faer {
    use faer::{Mat, MatMut, MatRef};

    use super::*;

    convert!(View <- [] MatRef<'a, W>, |m| m.as_ptr(), m.shape(), (m.row_stride(), m.col_stride()));
    convert!(View <- [] &'a Mat<W>, |m| m.as_ptr(), m.shape(), (m.row_stride(), m.col_stride()));
    convert!(ViewMut <- [] MatMut<'a, W>,
        |m| m.as_ptr_mut(), m.shape(), (m.row_stride(), m.col_stride()));
    convert!(ViewMut <- [] &'a mut Mat<W>,
        |m| m.as_ptr_mut(), m.shape(), (m.row_stride(), m.col_stride()));
}
