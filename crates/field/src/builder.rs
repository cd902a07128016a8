//! Sampling the parts of a plan. `slabs` has the dense and the sparse ones.

use trapmat_core::internal::map_indices;
use trapmat_core::{Error, Layout, Options, Result};

use crate::linear::{self, Map};
use crate::operator::{Engine, FieldOperator};
use crate::stack::Stack;
use crate::{Field, FieldId};

/// Samples maps for one field and backend.
#[derive(Clone)]
pub struct Builder<F: Field> {
    /// What will multiply by them.
    pub engine: Engine<F>,
}

impl<F: Field> Builder<F> {
    /// Makes a builder. It fails if the CPU lacks the backend.
    pub fn new(field: F, options: &Options) -> Result<Self> {
        Ok(Self { engine: Engine::new(field, options)? })
    }

    /// Does what [`new`](Self::new) does, for a spec over the field `id`.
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
        block: impl Fn(usize) -> Result<Map<F::Word>> + Sync,
    ) -> Result<Map<F::Word>> {
        let blocks =
            map_indices(rows.div_ceil(height), &block).into_iter().collect::<Result<_>>()?;
        Ok(Stack::map(&self.engine.kernels, rows, blocks))
    }

    /// `A·B`.
    pub fn product(&self, a: Map<F::Word>, b: Map<F::Word>) -> Map<F::Word> {
        linear::product(&self.engine.kernels, a, b)
    }

    /// Makes the operator of `map`, as [`Engine::operator`] does.
    pub fn finish(self, map: Map<F::Word>, takes_panels: bool) -> FieldOperator<F> {
        self.engine.operator(map, takes_panels)
    }
}
