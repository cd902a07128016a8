//! A Toeplitz matrix as the corner of a circulant, by the number-theoretic transform.

use std::sync::Arc;

use trapmat_core::internal::{Simd, aligned, alignment_slack};
use trapmat_core::{Direction, Word};

use super::toeplitz::{Convolver, Diagonals, Toeplitz};
use crate::field::Field;
use crate::job::Job;
use crate::kernels::Kernels;
use crate::ntt::{LANES, Transform, Twisted};
use crate::roots::{products, row_roots};

/// The transform for the matrices of one shape.
pub(super) struct Cyclic<F: Field> {
    pub field: F,
    pub kernels: Arc<dyn Kernels<F::Word>>,
    transform: Arc<dyn Transform<F::Word>>,
    roots: Vec<F::Word>,
    shape: Diagonals,
}

impl<F: Field> Cyclic<F> {
    pub fn new(field: F, simd: Simd, shape: Diagonals) -> Option<Self> {
        let transform = field.transform(simd, shape.period() / LANES)?;
        let roots = row_roots(&*transform, shape.period() / LANES);
        Some(Self { field, kernels: field.kernels(simd), transform, roots, shape })
    }

    /// The table for the matrix of these diagonals, each of which `element` converts.
    pub fn prepare<W: Word>(
        &self,
        diagonals: &[W],
        element: impl Fn(W) -> F::Word,
    ) -> Vec<Twisted<F::Word>> {
        let (period, mut column) = (self.shape.period(), vec![[0.into(); LANES]; self.roots.len()]);
        for (&diagonal, number) in diagonals.iter().zip(period + 1 - self.shape.cols..) {
            column.as_flattened_mut()[number % period] = element(diagonal);
        }
        products(self.field, &*self.transform, &self.roots, column)
    }

    pub fn scratch_len(&self) -> usize {
        self.shape.period() + alignment_slack::<F::Word>()
    }

    /// The product with the vector that `load` writes. The transpose of a circulant is the
    /// circulant between two reversals.
    pub fn multiply<'a>(
        &self,
        table: &[Twisted<F::Word>],
        job: Job,
        load: impl FnOnce(&mut [F::Word]),
        scratch: &'a mut [F::Word],
    ) -> &'a [F::Word] {
        let (period, (from, to)) =
            (self.shape.period(), job.direction.lengths(self.shape.rows, self.shape.cols));
        let x = aligned(scratch, period).0;
        if job.direction == Direction::Forward {
            let used = from.div_ceil(LANES);
            load(&mut x[..from]);
            x[from..used * LANES].fill(0.into());
            self.transform.convolve(table, x.as_chunks_mut().0, used, job.parallel);
            return &x[..to];
        }
        let (padding, used) = x.split_at_mut(period - from);
        padding.fill(0.into());
        load(used);
        used.reverse();
        self.transform.convolve(table, x.as_chunks_mut().0, period / LANES, job.parallel);
        x[period - to..].reverse();
        &x[period - to..]
    }
}

struct Corner<F: Field> {
    cyclic: Arc<Cyclic<F>>,
    table: Vec<Twisted<F::Word>>,
}

/// The method for a field with enough roots of unity.
pub(crate) fn by_transform<F: Field>(
    field: F,
    simd: Simd,
    shape: Diagonals,
) -> Option<Convolver<F::Word>> {
    let cyclic = Arc::new(Cyclic::new(field, simd, shape)?);
    Some(Box::new(move |diagonals| {
        Box::new(Corner { table: cyclic.prepare(diagonals, |x| x), cyclic: cyclic.clone() })
    }))
}

impl<F: Field> Toeplitz<F::Word> for Corner<F> {
    fn scratch_len(&self) -> usize {
        self.cyclic.scratch_len()
    }

    fn add_product(&self, job: Job, x: &[F::Word], y: &mut [F::Word], scratch: &mut [F::Word]) {
        let product = self.cyclic.multiply(&self.table, job, |to| to.copy_from_slice(x), scratch);
        self.cyclic.kernels.add(product, y);
    }
}
