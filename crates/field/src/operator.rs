//! From a linear map to an [`Operator`]: reducing the input, and grouping a batch into panels.

use std::fmt;
use std::sync::Arc;

use trapmat_core::internal::{Simd, aligned, alignment_slack, map_indices};
use trapmat_core::{Backend, Batch, Error, Layout, Operator, Options, Result};

use crate::kernels::{Form, Kernels};
use crate::linear::{Job, Linear, Map};
use crate::stack::Stack;
use crate::{Field, FieldId};

/// A field with its kernels, and the limit on what is built with them.
#[derive(Clone)]
pub struct Builder<F: Field> {
    /// The field.
    pub field: F,
    /// The backend.
    pub simd: Simd,
    /// The field's loops on that backend.
    pub kernels: Arc<dyn Kernels<F::Word>>,
    /// The most bytes for any one table.
    pub max_memory: u64,
}

impl<F: Field> Builder<F> {
    /// Fails if the CPU lacks the backend.
    pub fn new(field: F, options: &Options) -> Result<Self> {
        let simd = Simd::new(options)?;
        Ok(Self { field, simd, kernels: field.kernels(simd), max_memory: options.max_memory })
    }

    /// As [`new`](Self::new), for a spec over the field `id`.
    pub fn for_spec(id: &FieldId, field: F, options: &Options) -> Result<Self> {
        if field.id() != *id {
            let reason = format!("{:.90}, but the spec is over {id:.90}", field.id());
            return Err(Error::parameter("field", reason));
        }
        Self::new(field, options)
    }

    /// The bits that an entry takes in this representation.
    pub fn entry_bits() -> u64 {
        (F::Layout::words(64) * size_of::<F::Word>() / 8) as u64
    }

    /// The first `rows` rows of `block(0)`, `block(1)`, … on top of each other. All but the last
    /// have `height` rows.
    pub fn stack(
        &self,
        rows: usize,
        height: usize,
        block: impl Fn(usize) -> Result<Map<F::Word>> + Send + Sync,
    ) -> Result<Map<F::Word>> {
        let blocks =
            map_indices(rows.div_ceil(height), block).into_iter().collect::<Result<_>>()?;
        Ok(Stack::map(&self.kernels, rows, blocks))
    }

    /// The operator of `map`. `takes_panels` says that all its parts take [`Form::Panel`].
    pub fn finish(self, map: Map<F::Word>, takes_panels: bool) -> FieldOperator<F> {
        let scratch = [Form::Vector, if takes_panels { Form::Panel } else { Form::Vector }]
            .map(|form| self.scratch_len(&*map, form));
        FieldOperator { builder: self, map: map.into(), takes_panels, scratch }
    }

    /// The scratch that [`multiply`](Self::multiply) needs in one form.
    pub(crate) fn scratch_len(&self, map: &dyn Linear<F::Word>, form: Form) -> usize {
        let (rows, cols) = map.shape();
        let room = |entries| self.kernels.words(form, entries) + alignment_slack::<F::Word>();
        room(rows) + room(cols) + map.scratch_len(form)
    }

    pub(crate) fn multiply(
        &self,
        map: &dyn Linear<F::Word>,
        takes_panels: bool,
        batch: Batch<'_, F::Word>,
    ) {
        let (kernels, Batch { direction, may_share, .. }) = (&*self.kernels, &batch);
        let (direction, may_share, (rows, cols)) = (*direction, *may_share, map.shape());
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
            map.add_product(Job { direction, form, may_share }, x, y, scratch);
            if form == Form::Panel { kernels.unpack(y, to, ys) } else { ys.copy_from_slice(y) }
        }
    }
}

/// A trapdoored matrix over a finite field, built from a spec of any family. Use it through
/// [`Operator`]. Clones share its tables.
///
/// An input entry that is not canonical is [reduced](Field::reduce). One large vector is shared
/// among the threads of the caller's pool, by every call but [`apply_into`](Operator::apply_into).
#[derive(Clone)]
pub struct FieldOperator<F: Field> {
    builder: Builder<F>,
    map: Arc<dyn Linear<F::Word>>,
    takes_panels: bool,
    /// The scratch for one vector and for many.
    scratch: [usize; 2],
}

impl<F: Field> FieldOperator<F> {
    /// The field.
    pub fn field(&self) -> F {
        self.builder.field
    }

    /// The instruction set that its products use.
    pub fn backend(&self) -> Backend {
        self.builder.simd.backend()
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
        self.builder.multiply(&*self.map, self.takes_panels, batch);
    }

    fn scratch_len(&self, count: usize) -> usize {
        let [one, many] = self.scratch;
        if count >= self.builder.kernels.least_panel() { one.max(many) } else { one }
    }

    fn batch_width(&self) -> usize {
        if self.takes_panels { self.builder.kernels.lanes() } else { 1 }
    }

    fn max_memory(&self) -> u64 {
        self.builder.max_memory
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
