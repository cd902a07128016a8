//! Turning a linear map into an [`Operator`]: reducing the input, and grouping a batch into panels.

use std::fmt;
use std::sync::Arc;

use trapmat_core::internal::{Simd, aligned, alignment_slack};
use trapmat_core::{Backend, Batch, Layout, Operator, Options, Result};

use crate::Field;
use crate::job::{Form, Job};
use crate::kernels::Kernels;
use crate::linear::{Linear, Map};

/// What multiplies a batch by a map: a field with its kernels on one backend.
#[derive(Clone)]
pub struct Engine<F: Field> {
    /// The field.
    pub field: F,
    /// The backend.
    pub simd: Simd,
    /// The field's loops on that backend.
    pub kernels: Arc<dyn Kernels<F::Word>>,
    /// The most bytes for any one table or result.
    pub max_memory: u64,
}

impl<F: Field> Engine<F> {
    /// Makes an engine. It fails if the CPU lacks the backend.
    pub fn new(field: F, options: &Options) -> Result<Self> {
        let simd = Simd::new(options)?;
        Ok(Self { field, simd, kernels: field.kernels(simd), max_memory: options.max_memory })
    }

    /// The operator of `map`. `takes_panels` says that all its parts take [`Form::Panel`].
    pub fn operator(self, map: Map<F::Word>, takes_panels: bool) -> FieldOperator<F> {
        let scratch = [Form::Vector, if takes_panels { Form::Panel } else { Form::Vector }]
            .map(|form| self.scratch_len(&*map, form));
        FieldOperator { engine: self, map: map.into(), takes_panels, scratch }
    }

    /// The scratch that [`multiply`](Self::multiply) needs in one form.
    pub(crate) fn scratch_len(&self, map: &dyn Linear<F::Word>, form: Form) -> usize {
        let (rows, cols) = map.shape();
        let words = |entries| self.kernels.words(form, entries) + alignment_slack::<F::Word>();
        words(rows) + words(cols) + map.scratch_len(form)
    }

    pub(crate) fn multiply(
        &self,
        map: &dyn Linear<F::Word>,
        takes_panels: bool,
        batch: Batch<'_, F::Word>,
    ) {
        let (kernels, Batch { direction, may_share: parallel, .. }) = (&*self.kernels, &batch);
        let (direction, parallel, (rows, cols)) = (*direction, *parallel, map.shape());
        let (from, to) = direction.lengths(rows, cols);
        let (mut input, mut output) = (batch.input, batch.output);
        while !input.is_empty() {
            let left = input.len() / F::Layout::words(from);
            let (form, count) = match takes_panels && left >= kernels.least_panel() {
                true => (Form::Panel, left.min(kernels.lanes())),
                false => (Form::Vector, 1),
            };
            let (xs, ys);
            (xs, input) = input.split_at(count * F::Layout::words(from));
            (ys, output) = output.split_at_mut(count * F::Layout::words(to));
            let (x, scratch) = aligned(batch.scratch, kernels.words(form, from));
            let (y, scratch) = aligned(scratch, kernels.words(form, to));
            if form == Form::Panel {
                kernels.pack(xs, from, x);
            } else {
                x.copy_from_slice(xs);
                F::Layout::clear_spare(x, from);
            }
            kernels.reduce(x);
            y.fill(0.into());
            map.add_product(Job { direction, form, parallel }, x, y, scratch);
            if form == Form::Panel { kernels.unpack(y, to, ys) } else { ys.copy_from_slice(y) }
        }
    }
}

/// A trapdoored matrix over a finite field, built from a spec of any family. Use it through
/// [`Operator`]. Clones share its tables.
///
/// An input entry that is not canonical is [reduced](Field::reduce). One large vector is divided
/// among the threads of the caller's pool, by every call but [`apply_into`](Operator::apply_into).
#[derive(Clone)]
pub struct FieldOperator<F: Field> {
    engine: Engine<F>,
    map: Arc<dyn Linear<F::Word>>,
    takes_panels: bool,
    /// The scratch for one vector and for many.
    scratch: [usize; 2],
}

impl<F: Field> FieldOperator<F> {
    /// The field.
    pub fn field(&self) -> F {
        self.engine.field
    }

    /// The instruction set that its products use.
    pub fn backend(&self) -> Backend {
        self.engine.simd.backend()
    }
}

impl<F: Field> Operator<F::Word, F::Layout> for FieldOperator<F> {
    fn rows(&self) -> usize {
        self.map.shape().0
    }

    fn cols(&self) -> usize {
        self.map.shape().1
    }

    fn multiply(&self, batch: Batch<'_, F::Word>) {
        self.engine.multiply(&*self.map, self.takes_panels, batch);
    }

    fn scratch_len(&self, count: usize) -> usize {
        let [one, many] = self.scratch;
        if count >= self.engine.kernels.least_panel() { one.max(many) } else { one }
    }

    fn batch_width(&self) -> usize {
        if self.takes_panels { self.engine.kernels.lanes() } else { 1 }
    }

    fn max_memory(&self) -> u64 {
        self.engine.max_memory
    }

    fn field_name(&self) -> Option<String> {
        Some(self.field().id().to_string())
    }
}

impl<F: Field> fmt::Debug for FieldOperator<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("FieldOperator");
        f.field("field", &self.field().id())
            .field("shape", &self.map.shape())
            .finish_non_exhaustive()
    }
}
