//! `C` in `M = Lᵀ·C·R`: a square band or its inverse, with zero rows or columns to fit the shape.

use std::sync::Arc;

use trapmat_core::internal::{Simd, check_memory};
use trapmat_core::{Direction, Error, Real, Result};

use crate::band::Band;
use crate::draw;
use crate::solve::{Solver, signed_pivots};

/// A determinant as its sign and logarithm, since the number itself overflows at a few hundred
/// dimensions.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Determinant {
    /// 1, −1, or 0 for a singular matrix.
    pub sign: f64,
    /// The natural logarithm of the absolute value; −∞ for a singular matrix.
    pub ln_abs: f64,
}

#[derive(Clone)]
pub(crate) enum Middle<T> {
    Identity,
    Band(Arc<Band<T>>),
    /// The inverse of the band, with solvers for it and for its transpose.
    Inverse(Arc<Band<T>>, Arc<[Solver; 2]>),
}

impl<T: Real> Middle<T> {
    /// The pseudo-inverse: zeros on a diagonal stay zeros.
    pub(crate) fn pseudo_inverse(&self, max_memory: u64) -> Result<Self> {
        match self {
            Self::Identity => Ok(Self::Identity),
            Self::Inverse(band, _) => Ok(Self::Band(band.clone())),
            Self::Band(band) if band.below.is_empty() => {
                let reciprocal = |x: f64| if x == 0.0 { 0.0 } else { 1.0 / x };
                let band =
                    Band::from_diagonal(band.diagonal.iter().map(|x| reciprocal(x.to_f64())));
                if band.is_finite() { Ok(Self::Band(band.into())) } else { Err(Error::Singular) }
            }
            Self::Band(band) => {
                let needed = 2 * Solver::BYTES_PER_ROW as u128 * band.diagonal.len() as u128;
                check_memory("the inverse", needed, max_memory)?;
                let solver = |direction| Solver::new(band, direction).ok_or(Error::Singular);
                let solvers = [solver(Direction::Forward)?, solver(Direction::Transpose)?];
                Ok(Self::Inverse(band.clone(), solvers.into()))
            }
        }
    }

    pub(crate) fn determinant(&self) -> Determinant {
        let mut result = Determinant { sign: 1.0, ln_abs: 0.0 };
        let (band, power) = match self {
            Self::Identity => return result,
            Self::Band(band) => (band, 1.0),
            Self::Inverse(band, _) => (band, -1.0),
        };
        for pivot in signed_pivots(band) {
            if pivot == 0.0 {
                return Determinant { sign: 0.0, ln_abs: f64::NEG_INFINITY };
            }
            result.sign *= pivot.signum();
            result.ln_abs += power * draw::log(pivot.abs());
        }
        result
    }

    /// A solve keeps one `f64` for each row, and one more lets it align them.
    pub(crate) fn scratch_len(&self) -> usize {
        match self {
            Self::Inverse(band, _) => {
                (band.diagonal.len() + 1) * (size_of::<f64>() / size_of::<T>())
            }
            _ => 0,
        }
    }

    /// Multiplies one vector. The square part is as large as the shorter of `x` and `y`.
    pub(crate) fn apply(
        &self,
        simd: Simd,
        direction: Direction,
        x: &[T],
        y: &mut [T],
        scratch: &mut [T],
    ) {
        let x = &x[..x.len().min(y.len())];
        let (y, rest) = y.split_at_mut(x.len());
        rest.fill(T::from(0));
        match self {
            Self::Identity => y.copy_from_slice(x),
            Self::Band(band) => simd.run(
                #[inline(always)]
                || band.apply(direction, x, y),
            ),
            Self::Inverse(_, solvers) => {
                let work = &mut bytemuck::pod_align_to_mut(scratch).1[..x.len()];
                solvers[usize::from(direction == Direction::Transpose)].solve(x, y, work);
            }
        }
    }
}
