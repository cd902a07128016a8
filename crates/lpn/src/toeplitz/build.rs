//! Sampling the matrix of a spec, and its cost beforehand.
//!
//! This file defines matrices.

use trapmat_core::internal::{check_memory, zeros};
use trapmat_field::internal::{
    Builder, Map, TILE_BYTES, TILE_ROWS, dense_bytes, fill_uniform, noise_bytes, stream,
    toeplitz_bytes, toeplitz_operations, transposed,
};
use trapmat_field::{Field, FieldOperator, Layout, Options, Result, Seed};

use super::plan::ToeplitzPlan;
use super::spec::ToeplitzLpnSpec;

/// A batch goes side by side only while `H·x` of all its vectors takes at most this many bytes.
const MAX_PANEL_BYTES: usize = 1 << 25;

impl ToeplitzLpnSpec {
    /// A bound on the bytes that the built matrix takes, in its field's narrowest representation.
    pub fn memory(&self) -> u64 {
        self.bytes(self.field().entry_bits())
    }

    fn bytes(&self, entry_bits: u64) -> u64 {
        let (rows, cols) = self.tall();
        let tiles = rows.div_ceil(TILE_ROWS) as u64 * TILE_BYTES;
        let Some(plan) = self.plan() else {
            return (rows as u64)
                .saturating_mul(dense_bytes(entry_bits, cols))
                .saturating_add(tiles);
        };
        let (each, shared) = toeplitz_bytes(self.field(), entry_bits, plan.diagonals(cols));
        let blocks = (rows.div_ceil(plan.height) as u64).saturating_mul(each + 2 * TILE_BYTES);
        let noise =
            (rows as u64).saturating_mul(noise_bytes(entry_bits, plan.samples, plan.weight));
        noise.saturating_add(blocks).saturating_add(tiles + shared + plan.samples as u64 / 8)
    }

    /// About the additions and multiplications in one product. Dense takes `2·rows·cols`.
    pub fn operations(&self) -> u64 {
        let (rows, cols) = self.tall();
        self.plan().map_or(2 * rows as u64 * cols as u64, |plan| {
            let convolution = toeplitz_operations(self.field(), plan.diagonals(cols));
            let convolutions = convolution.saturating_mul(rows.div_ceil(plan.height) as u64);
            convolutions.saturating_add(2 * rows as u64 * plan.weight as u64)
        })
    }

    /// The whole spec goes into the seed, so that one seed can serve many specs.
    fn root_seed(&self) -> Seed {
        let seed = self.seed().child(&format!("toeplitz-lpn over {}", self.field()), 0);
        let plan =
            self.plan().into_iter().flat_map(|plan| [plan.samples, plan.weight, plan.height]);
        [self.rows(), self.cols()]
            .into_iter()
            .chain(plan)
            .fold(seed, |seed, size| seed.child("size", size as u64))
    }

    /// Samples the matrix, with the default [`Options`]. `field` gives the representation.
    ///
    /// # Errors
    /// If `field` is not the spec's, or the matrix would pass the memory limit.
    pub fn build<F: Field>(&self, field: F) -> Result<FieldOperator<F>> {
        self.build_with(field, &Options::new())
    }

    /// As [`build`](Self::build), with a memory limit and a backend.
    pub fn build_with<F: Field>(&self, field: F, options: &Options) -> Result<FieldOperator<F>> {
        let builder = Builder::for_spec(self.field(), field, options)?;
        check_memory(
            "the matrix",
            self.bytes(Builder::<F>::entry_bits()).into(),
            options.max_memory,
        )?;
        let ((rows, cols), seed) = (self.tall(), self.root_seed());
        let tall = match self.plan() {
            Some(plan) => blocks(&builder, (rows, cols), plan, &seed)?,
            None => builder.uniform(rows, cols, &seed)?,
        };
        let panel = |plan: ToeplitzPlan| {
            builder.engine.kernels.lanes() * F::Layout::words(plan.samples) * size_of::<F::Word>()
        };
        let takes_panels = self.plan().is_none_or(|plan| panel(plan) <= MAX_PANEL_BYTES);
        Ok(builder
            .finish(if self.rows() < self.cols() { transposed(tall) } else { tall }, takes_panels))
    }
}

fn blocks<F: Field>(
    builder: &Builder<F>,
    (rows, cols): (usize, usize),
    plan: ToeplitzPlan,
    seed: &Seed,
) -> Result<Map<F::Word>> {
    let (shape, engine) = (plan.diagonals(cols), &builder.engine);
    let toeplitz = builder.toeplitz(shape);
    builder.stack(rows, plan.height, |block| {
        let (seed, height) =
            (seed.child("block", block as u64), plan.height.min(rows - block * plan.height));
        let mut diagonals =
            zeros("the matrix", 1, F::Layout::words(shape.count()), engine.max_memory)?;
        fill_uniform(
            engine.field,
            &mut stream(&seed, "toeplitz", 0),
            shape.count(),
            &mut diagonals,
        );
        Ok(builder.product(
            builder.noise(height, plan.samples, plan.weight, &seed)?,
            toeplitz(&diagonals),
        ))
    })
}
