//! Linear maps that the constructions are assembled from, and their sums and products.

use std::sync::Arc;

use trapmat_core::internal::{aligned, alignment_slack};
use trapmat_core::{Direction, Word};

use crate::job::{Form, Job};
use crate::kernels::Kernels;

/// A matrix that adds its product to a vector.
pub trait Linear<W>: Send + Sync {
    /// The rows and the columns.
    fn shape(&self) -> (usize, usize);

    /// About the number of word operations in a product with one vector.
    fn work(&self) -> usize;

    /// The words of scratch that a product needs, in either direction.
    fn scratch_len(&self, form: Form) -> usize;

    /// `y += M·x` or `y += Mᵀ·x`. `x` and `y` have just the right length, reduced entries and zero
    /// spare bits.
    fn add_product(&self, job: Job, x: &[W], y: &mut [W], scratch: &mut [W]);
}

/// Any [`Linear`].
pub type Map<W> = Box<dyn Linear<W>>;

/// `Mᵀ`.
pub fn transposed<W: Word>(m: Map<W>) -> Map<W> {
    Box::new(Transposed(m))
}

/// `A + B`.
pub fn sum<W: Word>(a: Map<W>, b: Map<W>) -> Map<W> {
    Box::new(Added(a, b))
}

/// `A·B`.
pub fn product<W: Word>(kernels: &Arc<dyn Kernels<W>>, a: Map<W>, b: Map<W>) -> Map<W> {
    let middle = [Form::Vector, Form::Panel].map(|form| kernels.words(form, a.shape().1));
    Box::new(Product { work: a.work() + b.work(), a, b, middle })
}

struct Transposed<W>(Map<W>);

impl<W> Linear<W> for Transposed<W> {
    fn shape(&self) -> (usize, usize) {
        let (rows, cols) = self.0.shape();
        (cols, rows)
    }

    fn work(&self) -> usize {
        self.0.work()
    }

    fn scratch_len(&self, form: Form) -> usize {
        self.0.scratch_len(form)
    }

    fn add_product(&self, job: Job, x: &[W], y: &mut [W], scratch: &mut [W]) {
        self.0.add_product(Job { direction: job.direction.reversed(), ..job }, x, y, scratch);
    }
}

struct Added<W>(Map<W>, Map<W>);

impl<W> Linear<W> for Added<W> {
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    fn work(&self) -> usize {
        self.0.work() + self.1.work()
    }

    fn scratch_len(&self, form: Form) -> usize {
        self.0.scratch_len(form).max(self.1.scratch_len(form))
    }

    fn add_product(&self, job: Job, x: &[W], y: &mut [W], scratch: &mut [W]) {
        self.0.add_product(job, x, y, scratch);
        self.1.add_product(job, x, y, scratch);
    }
}

struct Product<W> {
    a: Map<W>,
    b: Map<W>,
    /// The words between the factors, for each form.
    middle: [usize; 2],
    work: usize,
}

impl<W: Word> Linear<W> for Product<W> {
    fn shape(&self) -> (usize, usize) {
        (self.a.shape().0, self.b.shape().1)
    }

    fn work(&self) -> usize {
        self.work
    }

    fn scratch_len(&self, form: Form) -> usize {
        let factors = self.a.scratch_len(form).max(self.b.scratch_len(form));
        alignment_slack::<W>() + self.middle[form as usize] + factors
    }

    fn add_product(&self, job: Job, x: &[W], y: &mut [W], scratch: &mut [W]) {
        let (middle, scratch) = aligned(scratch, self.middle[job.form as usize]);
        let (first, second) = if job.direction == Direction::Forward {
            (&self.b, &self.a)
        } else {
            (&self.a, &self.b)
        };
        middle.fill(0.into());
        first.add_product(job, x, middle, scratch);
        second.add_product(job, middle, y, scratch);
    }
}
