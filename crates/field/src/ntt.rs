//! The number-theoretic transform. It runs down the columns of a table, so that a twiddle serves
//! whole rows. Values are in bit-reversed order, so nothing is permuted.
//!
//! A polynomial modulo `xᴸ − 1` is a table of `L/16` rows of 16 coefficients. With `y = x¹⁶`, a
//! transform in `y` leaves products modulo `x¹⁶ − ω`, each a small Toeplitz matrix.
//!
//! This file defines matrices, by the number of lanes.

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
