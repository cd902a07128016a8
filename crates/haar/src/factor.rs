//! An orthogonal factor of a matrix: one of the walks, or an exact Haar matrix.

use trapmat_core::internal::Simd;
use trapmat_core::{Direction, Real, Result, Seed};

use crate::WalkPlan;
use crate::blocked::Blocked;
use crate::exact::Exact;
use crate::kac::{self, Kac};
use crate::plan::Plan;
use crate::woven::Woven;

enum Tables<T> {
    Exact(Exact<T>),
    Kac(Kac<T>),
    Blocked(Box<Blocked<T>>),
    Woven(Woven<T>),
}

/// An orthogonal matrix that stands in for a Haar one of known determinant.
pub(crate) struct Factor<T> {
    tables: Tables<T>,
    simd: Simd,
    /// Whether the determinant is −1.
    pub(crate) negative: bool,
    /// The additions and multiplications in one product.
    pub(crate) operations: u64,
}

impl<T: Real> Factor<T> {
    /// Samples the factor. `plan` must be valid for `n`, and its memory within the limit.
    pub(crate) fn sample(
        plan: &WalkPlan,
        n: usize,
        seed: &Seed,
        negative: bool,
        simd: Simd,
    ) -> Result<Self> {
        let tables = match &plan.0 {
            Plan::Exact {} => Tables::Exact(Exact::sample(n, seed, negative)?),
            Plan::Kac { steps } => Tables::Kac(Kac::sample(n, *steps as usize, seed, negative)?),
            Plan::Blocked(plan) => {
                Tables::Blocked(Blocked::sample(plan, n, seed, negative, simd).into())
            }
            Plan::Woven(plan) => Tables::Woven(Woven::sample(plan, n, seed, negative, simd)),
        };
        let operations = u64::try_from(plan.operations(n)).unwrap_or(u64::MAX);
        Ok(Self { tables, simd, negative, operations })
    }

    pub(crate) fn batch_width(&self) -> usize {
        if matches!(self.tables, Tables::Kac(_)) { kac::WIDTH } else { 1 }
    }

    pub(crate) fn scratch_len(&self, count: usize) -> usize {
        match &self.tables {
            Tables::Exact(_) => 0,
            Tables::Kac(walk) => walk.scratch_len(count),
            Tables::Blocked(walk) => walk.scratch_len(),
            Tables::Woven(walk) => walk.scratch_len(),
        }
    }

    /// Multiplies each of the vectors in `input`. The `following` entries after them in memory
    /// are the next input, and may be fetched early.
    pub(crate) fn apply(
        &self,
        direction: Direction,
        (input, following): (&[T], usize),
        output: &mut [T],
        scratch: &mut [T],
        parallel: bool,
    ) {
        match &self.tables {
            Tables::Exact(matrix) => self.simd.run(
                #[inline(always)]
                || matrix.apply(direction, input, output),
            ),
            Tables::Kac(walk) => walk.apply(self.simd, direction, input, output, scratch),
            Tables::Blocked(walk) if parallel && walk.is_worth_threads() => {
                walk.run_parallel(direction, input, output, scratch)
            }
            Tables::Blocked(walk) => walk.apply(direction, (input, following), output, scratch),
            Tables::Woven(walk) => {
                walk.apply(direction, walk.signs(), (input, following), output, scratch, parallel)
            }
        }
    }
}
