//! A matrix in both precisions, and the scratch that each thread keeps for its products.

use std::cell::Cell;
use std::ffi::CString;
use std::sync::Arc;

use trapmat::{AnyOperator, Direction, Key, Operator, Options, Real};
use trapmat_core::internal::{serially, zeros};

use crate::errors::{Failure, Outcome};

/// A real matrix. It holds its tables for both `float` and `double`. If it fits only one of them, by
/// its scale or its memory, every product in the other fails. If the system refuses the memory for
/// the tables, the process ends.
pub struct Matrix {
    pub(crate) key: CString,
    pub(crate) shape: (usize, usize),
    /// A matrix whose entries are out of range for one type still serves the other.
    pub(crate) single: Outcome<Arc<dyn Operator<f32>>>,
    pub(crate) double: Outcome<Arc<dyn Operator<f64>>>,
    /// The words of scratch for a batch of any size in either type.
    scratch_len: usize,
}

fn build<T: Real>(key: &Key) -> Outcome<Arc<dyn Operator<T>>> {
    let operator: AnyOperator<T> = serially(|| key.build(&Options::new()))?;
    operator.over().ok_or_else(Failure::not_real)
}

fn scratch_len<T: Real>(operator: &Outcome<Arc<dyn Operator<T>>>) -> usize {
    let len = operator.as_ref().map_or(0, |operator| operator.scratch_len(usize::MAX));
    (len * size_of::<T>()).div_ceil(size_of::<f64>())
}

thread_local! {
    static SCRATCH: Cell<Vec<f64>> = const { Cell::new(Vec::new()) };
}

impl Matrix {
    pub(crate) fn new(key: &Key) -> Outcome<Self> {
        if !matches!(key, Key::Real(_) | Key::Tiled(_)) {
            return Err(Failure::not_real());
        }
        let (single, double) = (build(key), build(key));
        if let (Err(failure), Err(_)) = (&single, &double) {
            return Err(failure.clone());
        }
        Ok(Self {
            key: CString::new(key.to_json()).expect("JSON escapes a zero byte"),
            shape: key.shape(),
            scratch_len: scratch_len(&single).max(scratch_len(&double)),
            single,
            double,
        })
    }

    /// Multiplies by one of this matrix's two operators.
    #[inline]
    pub(crate) fn apply<T: Real>(
        &self,
        operator: &dyn Operator<T>,
        direction: Direction,
        (x, y): (&[T], &mut [T]),
    ) -> trapmat::Result<()> {
        let mut multiply = |scratch: &mut Vec<f64>| {
            if scratch.len() < self.scratch_len {
                *scratch = zeros("scratch", 1, self.scratch_len, operator.max_memory())?;
            }
            operator.apply_into(direction, x, y, bytemuck::cast_slice_mut(scratch))
        };
        let in_own_scratch = SCRATCH.try_with(|kept| {
            let mut scratch = kept.take();
            let result = multiply(&mut scratch);
            kept.set(scratch);
            result
        });
        // A destructor may call this after its thread's variables are gone.
        in_own_scratch.unwrap_or_else(|_| multiply(&mut Vec::new()))
    }
}
