//! Uniform matrices and noise, sampled in *slabs* of rows, each from its own stream.
//!
//! This file defines matrices.

use std::sync::Arc;

use trapmat_core::internal::zeros;
use trapmat_core::{Layout, Result, Seed, Word};

use crate::Field;
use crate::builder::Builder;
use crate::job::{Form, Job};
use crate::kernels::{Dense, Indices, Kernels, Position, Sparse};
use crate::linear::{Linear, Map};
use crate::sample::{Stream, fill_uniform, nonzero, stream, uniform_below};

/// The rows that share a stream.
pub const SLAB_ROWS: usize = 1024;

/// A bound on what a slab takes beside its entries, with its part of the tree.
pub const SLAB_BYTES: u64 = 512;

/// The most columns whose numbers fit 16 bits.
const U16_COLUMNS: usize = 1 << 16;

/// The bytes in a row of a dense matrix whose entries take `entry_bits`.
pub fn dense_bytes(entry_bits: u64, cols: usize) -> u64 {
    if entry_bits == 1 { 8 * cols.div_ceil(64) as u64 } else { entry_bits / 8 * cols as u64 }
}

/// The bytes in a row of noise.
pub fn noise_bytes(entry_bits: u64, cols: usize, weight: usize) -> u64 {
    (entry_bits / 8 + if cols <= U16_COLUMNS { 2 } else { 4 }) * weight as u64
}

impl<F: Field> Builder<F> {
    fn in_slabs(
        &self,
        rows: usize,
        slab: impl Fn(usize, usize) -> Result<Map<F::Word>> + Sync + Send,
    ) -> Result<Map<F::Word>> {
        self.stack(rows, SLAB_ROWS, |i| slab(i, SLAB_ROWS.min(rows - i * SLAB_ROWS)))
    }

    /// A uniform matrix.
    pub fn uniform(&self, rows: usize, cols: usize, seed: &Seed) -> Result<Map<F::Word>> {
        self.in_slabs(rows, |i, rows| {
            let mut words =
                zeros("the matrix", rows, F::Layout::words(cols), self.engine.max_memory)?;
            fill_uniform(self.engine.field, &mut stream(seed, "uniform", i), cols, &mut words);
            Ok(Box::new(DenseSlab { kernels: self.engine.kernels.clone(), rows, cols, words }))
        })
    }

    /// A matrix with `weight` uniform nonzero entries in each row, at uniform indices.
    pub fn noise(
        &self,
        rows: usize,
        cols: usize,
        weight: usize,
        seed: &Seed,
    ) -> Result<Map<F::Word>> {
        self.in_slabs(rows, |i, rows| {
            let rng = &mut stream(seed, "noise", i);
            let positions = match cols <= U16_COLUMNS {
                true => Positions::U16(self.indices(rng, rows, cols, weight, |at| at as u16)?),
                false => Positions::U32(self.indices(rng, rows, cols, weight, |at| at as u32)?),
            };
            let values = self.values(rng, rows, weight)?;
            Ok(Box::new(NoiseSlab {
                kernels: self.engine.kernels.clone(),
                rows,
                cols,
                weight,
                positions,
                values,
            }))
        })
    }

    /// The square matrix whose row `i` has `values[i]` in column `indices[i]`, and nothing else.
    pub fn scaled_permutation(&self, indices: Vec<u32>, values: Vec<F::Word>) -> Map<F::Word> {
        let (n, kernels) = (indices.len(), self.engine.kernels.clone());
        let positions = Positions::U32(Indices::new(indices, n, 1));
        Box::new(NoiseSlab { kernels, rows: n, cols: n, weight: 1, positions, values })
    }

    /// The entries of a slab of noise, which are drawn after its indices. Packed GF(2) stores none.
    pub(crate) fn values(
        &self,
        rng: &mut Stream,
        rows: usize,
        weight: usize,
    ) -> Result<Vec<F::Word>> {
        let is_binary = self.engine.field.id().order() == Some(2);
        let stored = if Self::entry_bits() == 1 { 0 } else { weight };
        let mut values = zeros("the matrix", rows, stored, self.engine.max_memory)?;
        values.fill_with(|| if is_binary { 1.into() } else { nonzero(self.engine.field, rng) });
        Ok(values)
    }

    /// For each row a uniform subset of the columns, by Floyd's algorithm, in the order drawn.
    pub(crate) fn indices<P: Word + Position>(
        &self,
        rng: &mut Stream,
        rows: usize,
        cols: usize,
        weight: usize,
        position: impl Fn(usize) -> P,
    ) -> Result<Indices<P>> {
        let mut indices: Vec<P> = zeros("the matrix", rows, weight, self.engine.max_memory)?;
        let mut taken = vec![0_u64; cols.div_ceil(64)];
        for row in indices.chunks_exact_mut(weight) {
            for (index, last) in row.iter_mut().zip(cols - weight..) {
                let at = uniform_below(rng, last as u64 + 1) as usize;
                let at = if taken[at / 64] >> (at % 64) & 1 == 1 { last } else { at };
                taken[at / 64] |= 1 << (at % 64);
                *index = position(at);
            }
            row.iter().for_each(|&at| taken[at.index() / 64] = 0);
        }
        Ok(Indices::new(indices, cols, weight))
    }
}

struct DenseSlab<W> {
    kernels: Arc<dyn Kernels<W>>,
    rows: usize,
    cols: usize,
    words: Vec<W>,
}

impl<W: Word> Linear<W> for DenseSlab<W> {
    fn shape(&self) -> (usize, usize) {
        (self.rows, self.cols)
    }

    fn work(&self) -> usize {
        self.words.len()
    }

    fn scratch_len(&self, _: Form) -> usize {
        0
    }

    fn add_product(&self, job: Job, x: &[W], y: &mut [W], _: &mut [W]) {
        self.kernels.dense(job, Dense { cols: self.cols, words: &self.words }, x, y);
    }
}

enum Positions {
    U16(Indices<u16>),
    U32(Indices<u32>),
}

struct NoiseSlab<W> {
    kernels: Arc<dyn Kernels<W>>,
    rows: usize,
    cols: usize,
    weight: usize,
    positions: Positions,
    values: Vec<W>,
}

impl<W: Word> Linear<W> for NoiseSlab<W> {
    fn shape(&self) -> (usize, usize) {
        (self.rows, self.cols)
    }

    fn work(&self) -> usize {
        self.rows * self.weight
    }

    fn scratch_len(&self, form: Form) -> usize {
        if self.cols <= U16_COLUMNS { self.kernels.sparse_u16_scratch(form) } else { 0 }
    }

    fn add_product(&self, job: Job, x: &[W], y: &mut [W], scratch: &mut [W]) {
        let Self { rows, ref values, ref kernels, .. } = *self;
        match &self.positions {
            Positions::U16(indices) => {
                kernels.sparse_u16(job, Sparse { rows, indices, values }, x, y, scratch)
            }
            Positions::U32(indices) => {
                kernels.sparse_u32(job, Sparse { rows, indices, values }, x, y)
            }
        }
    }
}
