//! A Toeplitz matrix as a part of a plan.

use std::sync::Arc;

use trapmat_core::Word;

use super::toeplitz::{Diagonals, Toeplitz};
use crate::builder::Builder;
use crate::field::Field;
use crate::job::{Form, Job};
use crate::kernels::Kernels;
use crate::linear::{Linear, Map};

impl<F: Field> Builder<F> {
    /// What makes the Toeplitz matrices of this shape, each from a vector of its diagonals.
    pub fn toeplitz(
        &self,
        shape: Diagonals,
    ) -> impl Fn(&[F::Word]) -> Map<F::Word> + Send + Sync + use<F> {
        let (convolver, kernels) =
            (self.engine.field.convolver(self.engine.simd, shape), self.engine.kernels.clone());
        move |diagonals| {
            Box::new(ToeplitzMap { matrix: convolver(diagonals), shape, kernels: kernels.clone() })
        }
    }
}

struct ToeplitzMap<W> {
    matrix: Box<dyn Toeplitz<W>>,
    shape: Diagonals,
    kernels: Arc<dyn Kernels<W>>,
}

impl<W: Word> Linear<W> for ToeplitzMap<W> {
    fn shape(&self) -> (usize, usize) {
        (self.shape.rows, self.shape.cols)
    }

    fn work(&self) -> usize {
        8 * self.kernels.words(Form::Vector, self.shape.count())
    }

    fn scratch_len(&self, form: Form) -> usize {
        let apart = |len| self.kernels.lanes() * self.kernels.words(Form::Vector, len);
        let panel = apart(self.shape.rows) + apart(self.shape.cols);
        self.matrix.scratch_len() + if form == Form::Panel { panel } else { 0 }
    }

    /// A panel is taken apart, since a transform is fastest on one vector that stays in cache.
    fn add_product(&self, job: Job, x: &[W], y: &mut [W], scratch: &mut [W]) {
        if job.form == Form::Vector {
            return self.matrix.add_product(job, x, y, scratch);
        }
        let (kernels, (from, to)) =
            (&*self.kernels, job.direction.lengths(self.shape.rows, self.shape.cols));
        let [x_len, y_len] = [from, to].map(|len| kernels.words(Form::Vector, len));
        let (xs, rest) = scratch.split_at_mut(kernels.lanes() * x_len);
        let (ys, scratch) = rest.split_at_mut(kernels.lanes() * y_len);
        kernels.unpack(x, from, xs);
        for (x, y) in xs.chunks(x_len).zip(ys.chunks_mut(y_len)) {
            y.fill(0.into());
            // A short batch leaves lanes empty.
            if x.iter().any(|&word| word != 0.into()) {
                self.matrix.add_product(job, x, y, scratch);
            }
        }
        kernels.add_packed(ys, to, y);
    }
}
