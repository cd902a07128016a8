//! Sampling the matrix of a spec, and its cost beforehand.
//!
//! This file defines matrices.

use trapmat_core::internal::check_memory;
use trapmat_field::internal::{
    Builder, Map, TILE_BYTES, TILE_ROWS, dense_bytes, product, transposed,
};
use trapmat_field::{Field, FieldOperator, Options, Result, Seed};

use crate::encoder::Sampler;
use crate::{McElieceField, McElieceLevel, McElieceSpec};

impl McElieceSpec {
    /// The sum of `encoder(level)` over all blocks and of `dense(rows, cols)` over all leaves.
    fn total(
        &self,
        encoder: impl Fn(McElieceLevel) -> u64,
        dense: impl Fn(usize, usize) -> u64,
    ) -> u64 {
        let ((mut rows, mut cols), mut count, mut sum) = (self.tall(), 1_u64, 0_u64);
        for &level in self.plan() {
            count = count.saturating_mul(level.blocks(rows, cols));
            sum = sum.saturating_add(count.saturating_mul(encoder(level)));
            (rows, cols) = (level.dimension, level.width);
        }
        sum.saturating_add(count.saturating_mul(dense(rows, cols)))
    }

    /// A bound on the bytes that the built matrix takes, in its field's narrowest representation.
    pub fn memory(&self) -> u64 {
        self.bytes(self.field().entry_bits())
    }

    fn bytes(&self, entry_bits: u64) -> u64 {
        let dense = |rows: usize, cols| {
            let tiles = rows.div_ceil(TILE_ROWS) as u64;
            dense_bytes(entry_bits, cols)
                .saturating_mul(rows as u64)
                .saturating_add(tiles * TILE_BYTES)
        };
        let shared = self.plan().iter().map(|&level| self.family.bytes(level, entry_bits).1);
        shared.fold(
            self.total(|level| self.family.bytes(level, entry_bits).0, dense),
            u64::saturating_add,
        )
    }

    /// About the additions and multiplications in one product; those of a binary Goppa code are in
    /// GF(2^m). Dense takes `2·rows·cols`.
    pub fn operations(&self) -> u64 {
        self.total(
            |level| self.family.operations(level),
            |rows, cols| 2 * rows as u64 * cols as u64,
        )
    }

    /// Samples the matrix, with the default [`Options`]. `field` gives the representation.
    ///
    /// # Errors
    /// If `field` is not the spec's, or the matrix would pass the memory limit. GF(2) must be
    /// represented by [`Gf2`](crate::Gf2).
    pub fn build<F: McElieceField>(&self, field: F) -> Result<FieldOperator<F>> {
        self.build_with(field, &Options::new())
    }

    /// As [`build`](Self::build), with a memory limit and a backend.
    pub fn build_with<F: McElieceField>(
        &self,
        field: F,
        options: &Options,
    ) -> Result<FieldOperator<F>> {
        let builder = Builder::for_spec(self.field(), field, options)?;
        check_memory(
            "the matrix",
            self.bytes(Builder::<F>::entry_bits()).into(),
            options.max_memory,
        )?;
        let with_sampler = |&level| Ok((level, field.sampler(self.family, level, builder.simd)?));
        let levels = self.plan().iter().map(with_sampler).collect::<Result<Vec<_>>>()?;
        let (rows, cols) = self.tall();
        let tall = tall(&builder, rows, cols, &levels, &self.root_seed())?;
        let map = if self.rows() < self.cols() { transposed(tall) } else { tall };
        Ok(builder.finish(map, levels.is_empty()))
    }

    /// The whole spec goes into the seed, so that one seed can serve many specs.
    fn root_seed(&self) -> Seed {
        let seed = self.seed().child(&format!("{} over {}", self.code(), self.field()), 0);
        let sizes =
            self.plan().iter().flat_map(|level| [level.length, level.dimension, level.width]);
        [self.rows(), self.cols()]
            .into_iter()
            .chain(sizes)
            .fold(seed, |seed, size| seed.child("size", size as u64))
    }
}

fn tall<F: Field>(
    builder: &Builder<F>,
    rows: usize,
    cols: usize,
    levels: &[(McElieceLevel, Sampler<F::Word>)],
    seed: &Seed,
) -> Result<Map<F::Word>> {
    let Some(((level, sampler), below)) = levels.split_first() else {
        return builder.uniform(rows, cols, seed);
    };
    builder.stack(rows, level.length, |band| {
        let block = |i| {
            let seed = seed.child("band", band as u64).child("block", i as u64);
            let s = tall(builder, level.dimension, level.width, below, &seed.child("S", 0))?;
            Ok(transposed(product(&builder.kernels, sampler(&seed), s)))
        };
        builder.stack(cols, level.width, block).map(transposed)
    })
}
