//! Sampling the matrix of a spec, and its cost beforehand.
//!
//! This file defines matrices.

use trapmat_core::DEFAULT_MAX_MEMORY;
use trapmat_core::internal::zeros;
use trapmat_field::internal::{
    Builder, Map, Planned, Rates, SLAB_BYTES, SLAB_ROWS, Sample, dense_bytes, fill_uniform,
    noise_bytes, range_bytes, stream, toeplitz_bytes, toeplitz_operations,
};
use trapmat_field::{Field, Layout, Result, Seed};

use super::plan::{ToeplitzPlan, time};
use super::spec::ToeplitzLpnSpec;

/// A batch goes side by side only while `H·x` of all its vectors takes at most this many bytes.
const MAX_PANEL_BYTES: usize = 1 << 25;

/// Noise is read row by row only while `H·x` of one vector takes at most this many bytes.
const MAX_ROW_BYTES: u64 = 1 << 21;

impl Planned for ToeplitzLpnSpec {
    fn has_no_plan(&self) -> bool {
        self.plan().is_none()
    }

    fn bytes(&self, entry_bits: u64) -> u64 {
        self.bytes_in_rows(entry_bits)
            .saturating_add(self.bytes_for_ranges(entry_bits).unwrap_or(0))
    }

    fn count_operations(&self) -> u64 {
        let (rows, cols) = self.tall();
        self.plan().map_or(2 * rows as u64 * cols as u64, |plan| {
            let convolution = toeplitz_operations(self.field(), plan.diagonals(cols));
            let convolutions = convolution.saturating_mul(rows.div_ceil(plan.height) as u64);
            convolutions.saturating_add(2 * rows as u64 * plan.weight as u64)
        })
    }

    fn times(&self) -> (f64, f64) {
        let time = |plan| time(self.field(), Rates::new(self.field(), false), self.tall(), plan);
        (time(self.plan()), time(None))
    }
}

impl ToeplitzLpnSpec {
    fn bytes_in_rows(&self, entry_bits: u64) -> u64 {
        let (rows, cols) = self.tall();
        let slabs = rows.div_ceil(SLAB_ROWS) as u64 * SLAB_BYTES;
        let Some(plan) = self.plan() else {
            return (rows as u64)
                .saturating_mul(dense_bytes(entry_bits, cols))
                .saturating_add(slabs);
        };
        let (each, shared) = toeplitz_bytes(self.field(), entry_bits, plan.diagonals(cols));
        let blocks = (rows.div_ceil(plan.height) as u64).saturating_mul(each + 2 * SLAB_BYTES);
        let noise =
            (rows as u64).saturating_mul(noise_bytes(entry_bits, plan.samples, plan.weight));
        noise.saturating_add(blocks).saturating_add(slabs + shared + plan.samples as u64 / 8)
    }

    /// The further bytes of noise that is ordered by range, if it is. That order never takes a matrix
    /// over the default memory limit.
    fn bytes_for_ranges(&self, entry_bits: u64) -> Option<u64> {
        let plan =
            self.plan().filter(|plan| plan.samples as u64 * entry_bits / 8 > MAX_ROW_BYTES)?;
        let each = range_bytes(entry_bits, (plan.height, plan.samples), plan.weight)?;
        let further = each.saturating_mul(self.tall().0.div_ceil(plan.height) as u64);
        let spare = DEFAULT_MAX_MEMORY.checked_sub(self.bytes_in_rows(entry_bits));
        spare.is_none_or(|spare| further <= spare).then_some(further)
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
}

impl<F: Field> Sample<F> for ToeplitzLpnSpec {
    fn sample(&self, builder: &Builder<F>) -> Result<(Map<F::Word>, bool)> {
        let ((rows, cols), seed) = (self.tall(), self.root_seed());
        let panel = |plan: ToeplitzPlan| {
            builder.engine.kernels.lanes() * F::Layout::words(plan.samples) * size_of::<F::Word>()
        };
        let by_range = self.bytes_for_ranges(Builder::<F>::entry_bits()).is_some();
        let takes_panels =
            !by_range && self.plan().is_none_or(|plan| panel(plan) <= MAX_PANEL_BYTES);
        let tall = match self.plan() {
            Some(plan) => blocks(builder, (rows, cols), plan, by_range, &seed)?,
            None => builder.uniform(rows, cols, &seed)?,
        };
        Ok((tall, takes_panels))
    }
}

fn blocks<F: Field>(
    builder: &Builder<F>,
    (rows, cols): (usize, usize),
    plan: ToeplitzPlan,
    by_range: bool,
    seed: &Seed,
) -> Result<Map<F::Word>> {
    let (shape, engine) = (plan.diagonals(cols), &builder.engine);
    let noise = if by_range { Builder::noise_by_range } else { Builder::noise };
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
            noise(builder, height, plan.samples, plan.weight, &seed)?,
            toeplitz(&diagonals),
        ))
    })
}
