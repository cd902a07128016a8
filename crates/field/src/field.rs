//! What every finite field offers.
//!
//! This file defines matrices, by the order of the bits that it spreads.

use std::fmt::Debug;
use std::sync::Arc;

use rand::Rng;
use trapmat_core::internal::{Simd, VectorArithmetic, scaled_over, sum_over};
use trapmat_core::{Layout, Operator, Options, Result, Scaled, Sum, Word};

use crate::FieldId;
use crate::convolution::{Convolver, Diagonals};
use crate::kernels::Kernels;
use crate::ntt::Transform;

/// Keeps [`Field`] to this crate's types, so that it can grow.
pub trait Sealed {}

/// A finite field. The value is the field, and its elements are plain [`Word`](Self::Word)s.
///
/// The arithmetic here takes and returns canonical elements; [`reduce`](Self::reduce) makes one of
/// any word. Matrices and operators reduce their inputs themselves.
///
/// ```
/// use trapmat_field::{Field, Prime32};
///
/// let f = Prime32::new(17)?;
/// assert_eq!(f.mul(2, 9), 1);
/// assert_eq!(f.inv(2), Some(9));
/// assert_eq!(f.element(-1), Some(16));
/// # Ok::<(), trapmat_field::Error>(())
/// ```
pub trait Field: Sealed + Copy + Debug + PartialEq + Send + Sync + 'static {
    /// An element, and what vectors are slices of.
    type Word: Word;
    /// [`Packed`](crate::Packed) for [`Gf2`](crate::Gf2), and else [`Plain`](crate::Plain).
    type Layout: Layout<Self::Word>;

    /// Which field this is, whatever its representation.
    fn id(self) -> FieldId;

    /// The canonical element that `word` stands for: its remainder by the field's modulus.
    fn reduce(self, word: Self::Word) -> Self::Word;

    /// The element that an integer in a file stands for. Modulo a prime that is its residue. In
    /// GF(2^m), m > 1, its bits are coefficients, and it is `None` outside `0..2^m`.
    fn element(self, integer: i128) -> Option<Self::Word>;

    /// `a + b`.
    fn add(self, a: Self::Word, b: Self::Word) -> Self::Word;

    /// `−a`.
    fn neg(self, a: Self::Word) -> Self::Word;

    /// `a·b`.
    fn mul(self, a: Self::Word, b: Self::Word) -> Self::Word;

    /// `1/a`, or `None` for zero.
    fn inv(self, a: Self::Word) -> Option<Self::Word>;

    /// An exactly uniform element.
    fn sample(self, rng: &mut impl Rng) -> Self::Word;

    /// `a − b`.
    #[inline]
    fn sub(self, a: Self::Word, b: Self::Word) -> Self::Word {
        self.add(a, self.neg(b))
    }

    /// `a` to the power `exponent`.
    fn pow(self, a: Self::Word, exponent: u64) -> Self::Word {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1.into(), |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, a) } else { square }
        })
    }

    /// The operator `first + second`, over this field.
    ///
    /// ```
    /// use trapmat_field::{DenseMatrix, Field, Operator, Prime32};
    ///
    /// let f = Prime32::new(7)?;
    /// let a = DenseMatrix::from_words(f, 1, 2, vec![3, 4])?;
    /// let four_a = f.operator_sum(&a, f.scaled_operator(3, &a)?)?;
    /// assert_eq!(four_a.apply(&[1, 0])?, [5]);
    /// # Ok::<(), trapmat_field::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the shapes differ, or an operator is over another field.
    fn operator_sum<A, B>(self, first: A, second: B) -> Result<Sum<A, B, Self::Word>>
    where
        A: Operator<Self::Word, Self::Layout>,
        B: Operator<Self::Word, Self::Layout>,
    {
        sum_over(Some(self.id().to_string()), vectors(self)?, first, second)
    }

    /// The operator `factor·operator`, over this field.
    ///
    /// # Errors
    /// If the operator is over another field.
    fn scaled_operator<A>(self, factor: Self::Word, operator: A) -> Result<Scaled<A, Self::Word>>
    where
        A: Operator<Self::Word, Self::Layout>,
    {
        scaled_over(Some(self.id().to_string()), vectors(self)?, self.reduce(factor), operator)
    }

    /// Writes the bits of `bits`, lowest first, to the words that hold up to 64 entries.
    #[doc(hidden)]
    fn spread_bits(self, bits: u64, words: &mut [Self::Word]) {
        words.iter_mut().enumerate().for_each(|(i, word)| *word = ((bits >> i) as u8 & 1).into());
    }

    /// The inner loops for this field.
    #[doc(hidden)]
    fn kernels(self, simd: Simd) -> Arc<dyn Kernels<Self::Word>>;

    /// The number-theoretic transform of up to `rows` rows, a power of two, if the field has one.
    #[doc(hidden)]
    fn transform(self, _: Simd, _rows: usize) -> Option<Arc<dyn Transform<Self::Word>>> {
        None
    }

    /// The fastest way to multiply by Toeplitz matrices of this shape.
    #[doc(hidden)]
    fn convolver(self, simd: Simd, shape: Diagonals) -> Convolver<Self::Word>;
}

impl<F: Field> From<F> for FieldId {
    fn from(field: F) -> Self {
        field.id()
    }
}

struct Vectors<W>(Arc<dyn Kernels<W>>);

fn vectors<F: Field>(field: F) -> Result<Arc<dyn VectorArithmetic<F::Word>>> {
    Ok(Arc::new(Vectors(field.kernels(Simd::new(&Options::new())?))))
}

impl<W: Word> VectorArithmetic<W> for Vectors<W> {
    fn add(&self, x: &[W], y: &mut [W]) {
        self.0.add(x, y);
    }

    fn scale(&self, factor: W, y: &mut [W]) {
        // The kernels only add a multiple to a vector, so each run moves aside first.
        let mut aside = [W::from(0); 512];
        for run in y.chunks_mut(aside.len()) {
            let x = &mut aside[..run.len()];
            x.copy_from_slice(run);
            run.fill(0.into());
            self.0.add_scaled(factor, x, run);
        }
    }
}
