//! The degree of the extension, the shape of the convolutions, and what they cost.
//!
//! This file defines matrices, by the degree.

use trapmat_field::internal::{Diagonals, toeplitz_bytes, toeplitz_operations, toeplitz_time};
use trapmat_field::{FieldId, MAX_DIMENSION};

use crate::McElieceLevel;

/// The elements of the extension that are worked on side by side. It changes no matrix.
pub(super) const STRIP: usize = 128;

/// A longer code would need a longer transform than the convolutions have.
pub(crate) const MAX_LENGTH: usize = 1 << 26;

/// The least degree from 3 up at which a field of `order` elements has `length` nonzero ones.
/// Degrees 1 and 2 have polynomial attacks.
pub(crate) fn extension_degree(order: u64, length: usize) -> usize {
    3.max((length as u64).max(1).ilog(order) as usize + 1)
}

/// How the evaluation at all points of a level is cut into convolutions.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    pub(super) degree: usize,
    pub(super) length: usize,
    /// The coefficients of `g`, which has one more than a message.
    pub(super) coefficients: usize,
    /// The points of one convolution: whole strips.
    pub(super) points: usize,
}

impl Sizes {
    pub fn new(field: &FieldId, order: u64, level: McElieceLevel) -> Self {
        let (degree, length) = (extension_degree(order, level.length), level.length);
        let coefficients = level.dimension / degree + 1;
        let whole = Self { degree, length, coefficients, points: length.next_multiple_of(STRIP) };
        let cols = whole.shape().cols;
        let least = (cols + whole.stride() * STRIP).next_power_of_two();
        let filling = |period: usize| {
            let points = (period - cols) / whole.stride() / STRIP * STRIP;
            Self { points: points.min(whole.points), ..whole }
        };
        let periods = (0..5).map(|power| least << power).filter(|&period| period <= MAX_DIMENSION);
        let time = |sizes: &Self| sizes.count() as f64 * toeplitz_time(field, sizes.shape());
        periods.map(filling).min_by(|a, b| time(a).total_cmp(&time(b))).expect("the level fits")
    }

    /// The entries from one element of `K` to the next, which are enough to hold a product.
    pub(super) fn stride(self) -> usize {
        2 * self.degree - 1
    }

    /// The number of convolutions.
    pub(super) fn count(self) -> usize {
        self.length.div_ceil(self.points)
    }

    pub(super) fn shape(self) -> Diagonals {
        let [rows, cols] = [self.points, self.coefficients].map(|count| count * self.stride());
        Diagonals { rows, cols, is_circulant: false }
    }

    /// Bounds on the bytes of one encoder, and of what the level shares or needs while it samples.
    pub fn bytes(self, field: &FieldId, entry_bits: u64) -> (u64, u64) {
        let (each, shared) = toeplitz_bytes(field, entry_bits, self.shape());
        let strips = self.length.div_ceil(STRIP) as u64;
        let elements = strips * (entry_bits / 8 * (self.degree * STRIP) as u64 + 24);
        let scratch = 2 * each + entry_bits / 8 * self.shape().count() as u64;
        (
            elements + 4 * self.length as u64,
            self.count() as u64 * each + shared + scratch + elements,
        )
    }

    /// About the additions and multiplications in one encoding.
    pub fn operations(self, field: &FieldId) -> u64 {
        let convolutions = self.count() as u64 * toeplitz_operations(field, self.shape());
        convolutions + 8 * (self.degree * self.length) as u64
    }

    /// An estimate of the nanoseconds for one encoding.
    pub fn time(self, field: &FieldId) -> f64 {
        let convolutions = self.count() as f64 * toeplitz_time(field, self.shape());
        convolutions + 1.5 * (self.stride() * self.length) as f64
    }
}
