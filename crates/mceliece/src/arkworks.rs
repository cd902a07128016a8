//! The subproduct trees' transforms over an arkworks field, by `ark-poly`.

use std::ops::{Add, AddAssign, MulAssign, Sub, SubAssign};

use ark_ff::{FftField, Zero};
use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};
use trapmat_field::internal::{Fourier, LANES, Lanes, Step};

/// The roots of unity of order 1, 2, 4, and so on.
pub(crate) struct Domains<F: FftField>(Vec<Radix2EvaluationDomain<F>>);

impl<F: FftField> Domains<F> {
    /// Makes the domains for tables of up to `rows` rows, a power of two for which the field has roots.
    pub fn new(rows: usize) -> Self {
        let domain = |power: u32| EvaluationDomain::new(1 << power).expect("the level was checked");
        Self((0..=rows.ilog2()).map(domain).collect())
    }
}

impl<F: FftField> Fourier<F> for Domains<F> {
    /// The values are in their natural order. The matrix of the transform is then symmetric, and
    /// its inverse is itself with the roots inverted, which reverses all values but the first.
    fn apply(&self, step: Step, table: &mut [Lanes<F>], width: usize) {
        let domain = &self.0[(table.len() / width).ilog2() as usize];
        for first in 0..width {
            let mut column = table[first..].iter().step_by(width).copied().map(Row).collect();
            domain.fft_in_place(&mut column);
            if matches!(step, Step::Interpolate | Step::InterpolateTransposed) {
                column[1..].reverse();
            }
            table[first..].iter_mut().step_by(width).zip(column).for_each(|(to, row)| *to = row.0);
        }
    }
}

/// One coefficient of each of 16 polynomials, which `ark-poly` transforms together.
#[derive(Debug, Clone, Copy, PartialEq)]
struct Row<F>(Lanes<F>);

macro_rules! lane_by_lane {
    ($($operator:ident::$method:ident, $assigning:ident::$assign:ident;)*) => {$(
        impl<F: FftField> $assigning for Row<F> {
            fn $assign(&mut self, other: Self) {
                self.0.iter_mut().zip(other.0).for_each(|(a, b)| a.$assign(b));
            }
        }

        impl<F: FftField> $operator for Row<F> {
            type Output = Self;

            fn $method(mut self, other: Self) -> Self {
                self.$assign(other);
                self
            }
        }
    )*};
}

lane_by_lane! {
    Add::add, AddAssign::add_assign;
    Sub::sub, SubAssign::sub_assign;
}

impl<F: FftField> MulAssign<F> for Row<F> {
    fn mul_assign(&mut self, factor: F) {
        self.0.iter_mut().for_each(|a| *a *= factor);
    }
}

impl<F: FftField> Zero for Row<F> {
    fn zero() -> Self {
        Self([F::ZERO; LANES])
    }

    fn is_zero(&self) -> bool {
        self.0.iter().all(F::is_zero)
    }
}
