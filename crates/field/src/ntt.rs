//! The number-theoretic transform. It runs down the columns of a table, so that a twiddle serves
//! whole rows. Values are in bit-reversed order, so nothing is permuted.
//!
//! A polynomial modulo `xᴸ − 1` is a table of `L/16` rows of 16 coefficients. With `y = x¹⁶`, a
//! transform in `y` leaves products modulo `x¹⁶ − ω`, each a small Toeplitz matrix.
//!
//! This file defines matrices, by the number of lanes and by the least non-square.

use crate::field::Field;

/// The elements in a row. It is part of the format of the codes over a prime.
pub const LANES: usize = 16;

/// One row.
pub type Lanes<W> = [W; LANES];

/// The diagonals of a product modulo `x¹⁶ − ω`: entry `(i, j)` is at `16 + i − j`.
pub type Twisted<W> = [W; 2 * LANES];

/// With `F` the matrix of values at the roots of unity, in any order, and `n` its size.
#[derive(Clone, Copy, PartialEq)]
pub enum Step {
    /// `F`: from coefficients to values.
    Evaluate,
    /// `n·F⁻¹`.
    Interpolate,
    /// `Fᵀ`.
    EvaluateTransposed,
    /// `n·F⁻ᵀ`.
    InterpolateTransposed,
}

/// Takes polynomials between their coefficients and their values at the roots of unity.
pub trait Fourier<W>: Send + Sync {
    /// Applies `step` to each column of a table of 2^i rows, each of `width` groups of lanes.
    fn apply(&self, step: Step, table: &mut [Lanes<W>], width: usize);
}

/// The transform over one field, on one backend, with the products that it is for.
pub trait Transform<W>: Fourier<W> {
    /// Adds each row of `x`, times its matrix, to that row of `y`.
    fn add_products(&self, products: &[Twisted<W>], x: &[Lanes<W>], y: &mut [Lanes<W>]);

    /// Evaluates the polynomial in the first `used` rows of `table`, multiplies each row by its
    /// matrix, and interpolates. The other rows count as zeros, whatever they hold.
    fn convolve(
        &self,
        products: &[Twisted<W>],
        table: &mut [Lanes<W>],
        used: usize,
        parallel: bool,
    );
}

/// The least integer that is not a square, modulo an odd prime below 2⁶⁴.
pub fn non_square<F: Field>(field: F) -> F::Word {
    let half = field.id().order().expect("the prime fits a word") / 2;
    let mut integers = (2..).filter_map(|integer| field.element(integer));
    integers.find(|&x| field.pow(x, half) != 1.into()).expect("the prime is odd")
}

/// `1/size`, for the size of a transform.
pub fn inverse_size<F: Field>(field: F, size: usize) -> F::Word {
    field.element(size as i128).and_then(|size| field.inv(size)).expect("the prime is odd")
}

/// The `ω` of each row of a transform.
pub fn row_roots<W: trapmat_core::Word>(transform: &dyn Transform<W>, rows: usize) -> Vec<W> {
    // They are the values of `y`.
    let mut roots = vec![[W::from(0); LANES]; rows];
    roots[1 % rows][0] = 1.into();
    transform.apply(Step::Evaluate, &mut roots, 1);
    roots.iter().map(|row| row[0]).collect()
}

/// The matrices that multiply by the polynomial `column`, with the inverse transform's factor.
pub fn products<F: Field>(
    field: F,
    transform: &dyn Transform<F::Word>,
    roots: &[F::Word],
    mut column: Vec<Lanes<F::Word>>,
) -> Vec<Twisted<F::Word>> {
    let normalizer = inverse_size(field, roots.len());
    column.as_flattened_mut().iter_mut().for_each(|x| *x = field.mul(*x, normalizer));
    transform.apply(Step::Evaluate, &mut column, 1);
    let twisted = |(c, &root): (&Lanes<F::Word>, _)| {
        std::array::from_fn(|i| if i < LANES { field.mul(root, c[i]) } else { c[i - LANES] })
    };
    column.iter().zip(roots).map(twisted).collect()
}
