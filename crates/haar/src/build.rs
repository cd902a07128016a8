//! Building the matrix of a spec, and what that costs.
//!
//! This file defines matrices, by the child seed that each part uses.

use std::iter::repeat_n;
use std::sync::Arc;

use trapmat_core::internal::{Simd, check_memory};
use trapmat_core::{Direction, Error, Options, Real, Result, Seed};

use crate::band::Band;
use crate::factor::Factor;
use crate::matrix::Side;
use crate::middle::Middle;
use crate::spec::Fields;
use crate::{RealKind, RealMatrix, RealSpec, draw};

impl RealSpec {
    /// A bound on the bytes that the matrix takes, while it is built and after, on any backend.
    pub fn memory<T: Real>(&self) -> u64 {
        u64::try_from(self.bytes(size_of::<T>())).unwrap_or(u64::MAX)
    }

    /// About how many additions and multiplications one product takes. A dense one takes
    /// `2·rows·cols`.
    pub fn operations(&self) -> u64 {
        let walks: u128 = self.walks().map(|(n, plan)| plan.operations(n)).sum();
        let uses = 1 + u128::from(self.is_symmetric());
        let band = (2 * self.diagonals()).saturating_sub(1) * self.short();
        u64::try_from(uses * walks + band as u128).unwrap_or(u64::MAX)
    }

    /// Samples the matrix with the default [`Options`].
    ///
    /// # Errors
    /// As for [`build_with`](Self::build_with).
    pub fn build<T: Real>(&self) -> Result<RealMatrix<T>> {
        self.build_with(&Options::new())
    }

    /// Samples the matrix.
    ///
    /// # Errors
    /// If [`memory`](Self::memory) passes the limit, the backend is not available, or the
    /// matrix overflows `T` or vanishes in it.
    pub fn build_with<T: Real>(&self, options: &Options) -> Result<RealMatrix<T>> {
        let simd = Simd::new(options)?;
        check_memory("the matrix", self.bytes(size_of::<T>()), options.max_memory)?;
        let Fields { kind, rows, cols, seed, sign, .. } = self.0;
        let seed = seed.child(kind.name(), rows.max(cols) as u64);
        let middle = self.middle(&seed.child("band", self.short() as u64))?;

        let mut factors: Vec<Arc<Factor<T>>> = Vec::new();
        for ((n, plan), label) in self.walks().zip(["long", "short"]) {
            let seed = seed.child(label, n as u64);
            let negative = match (sign, factors.first()) {
                _ if kind == RealKind::Rotation => false,
                (Some(sign), Some(other)) => other.negative != (sign < 0),
                _ => draw::coin(&mut draw::generator(&seed, "reflection", 0)),
            };
            factors.push(Factor::sample(plan, n, &seed, negative, simd)?.into());
        }

        // A tall matrix is the transpose of a wide one. The first columns of a walk are so the
        // first rows of that walk run backwards.
        let is_walk = matches!(kind, RealKind::Rotation | RealKind::Orthogonal);
        let direction =
            if is_walk && rows > cols { Direction::Transpose } else { Direction::Forward };
        let long = Side { n: rows.max(cols), factor: factors.first().cloned(), direction };
        let factor = factors.get(usize::from(!self.is_symmetric())).cloned();
        let short = Side { n: self.short(), factor, direction };
        let (orientation, max_memory) = (Direction::Forward, options.max_memory);
        let is_lost =
            |&value: &f64| value != 0.0 && T::from_f64(self.0.scale * value) == T::from(0);
        let has_underflow = self.0.values.iter().any(is_lost);
        let wide = RealMatrix {
            left: short,
            middle,
            orientation,
            right: long,
            simd,
            max_memory,
            has_underflow,
        };
        Ok(if rows > cols { wide.transpose() } else { wide })
    }

    fn middle<T: Real>(&self, seed: &Seed) -> Result<Middle<T>> {
        let Fields { kind, rows, cols, scale, ref values, .. } = self.0;
        let band = match kind {
            _ if self.diagonals() == 0 => return Ok(Middle::Identity),
            RealKind::Gaussian => Band::gaussian(self.short(), rows.max(cols), scale, seed),
            RealKind::Goe => Band::goe(rows, scale, seed),
            _ if values.is_empty() => Band::from_diagonal(repeat_n(scale, self.short())),
            _ => Band::from_diagonal(values.iter().map(|value| scale * value)),
        };
        let zero = T::from(0);
        let vanished = band.diagonal.iter().all(|&x| x == zero)
            && (values.is_empty() || values.iter().any(|&x| x != 0.0));
        if vanished || !band.is_finite() {
            let name = if values.is_empty() { "scale" } else { "values" };
            let reason =
                format!("the entries are outside the range of {}", std::any::type_name::<T>());
            return Err(Error::parameter(name, reason));
        }
        Ok(Middle::Band(band.into()))
    }

    fn short(&self) -> usize {
        self.0.rows.min(self.0.cols)
    }

    fn is_symmetric(&self) -> bool {
        matches!(self.0.kind, RealKind::Goe | RealKind::Eigenvalues)
    }

    /// The diagonals of the band, or 0 for the identity.
    fn diagonals(&self) -> usize {
        match self.0.kind {
            RealKind::Rotation | RealKind::Orthogonal => usize::from(self.0.scale != 1.0),
            RealKind::SingularValues | RealKind::Eigenvalues => 1,
            RealKind::Gaussian => 2,
            RealKind::Goe => 3,
        }
    }

    fn bytes(&self, scalar: usize) -> u128 {
        /// The structures that hold the tables.
        const FIXED: u128 = 1024;
        let walks: u128 = self.walks().map(|(n, plan)| plan.memory(n, scalar)).sum();
        FIXED + walks + (self.diagonals().min(2) * scalar) as u128 * self.short() as u128
    }
}
