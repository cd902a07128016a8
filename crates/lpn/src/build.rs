//! Sampling the matrix of a spec, and its cost beforehand.
//!
//! This file defines matrices.

use trapmat_field::internal::{
    Builder, Map, Planned, Rates, SLAB_BYTES, SLAB_ROWS, Sample, dense_bytes, noise_bytes, sum,
    transposed,
};
use trapmat_field::{Field, Result, Seed};

use crate::census::layers;
use crate::{LpnLevel, LpnSpec, cost};

impl Planned for LpnSpec {
    fn has_no_plan(&self) -> bool {
        self.plan().levels().iter().all(|level| matches!(level, LpnLevel::Blocks { .. }))
    }

    fn bytes(&self, entry_bits: u64) -> u64 {
        let layers = layers(self.rows(), self.cols(), self.plan().levels()).into_iter();
        let bytes = layers.map(|(layer, level)| {
            let row = match level {
                Some(LpnLevel::LowRank { weight, .. }) => {
                    noise_bytes(entry_bits, layer.cols, weight)
                }
                Some(LpnLevel::Blocks { .. }) => 0,
                None => dense_bytes(entry_bits, layer.cols),
            };
            let slabs = layer.total(|height| height.div_ceil(SLAB_ROWS));
            layer.rows().saturating_mul(row).saturating_add(slabs.saturating_mul(SLAB_BYTES))
        });
        bytes.fold(SLAB_BYTES, u64::saturating_add)
    }

    fn count_operations(&self) -> u64 {
        let layers = layers(self.rows(), self.cols(), self.plan().levels()).into_iter();
        let operations = layers.map(|(layer, level)| match level {
            Some(LpnLevel::LowRank { weight, .. }) => {
                layer.rows().saturating_mul(2 * weight as u64)
            }
            Some(LpnLevel::Blocks { .. }) => 0,
            None => layer.rows().saturating_mul(2 * layer.cols as u64),
        });
        operations.fold(0, u64::saturating_add)
    }

    fn times(&self) -> (f64, f64) {
        let rates = Rates::new(self.field(), false);
        let time = |levels| cost::time(rates, self.rows(), self.cols(), levels);
        (time(self.plan().levels()), time(&[]))
    }
}

impl LpnSpec {
    /// Two matrices that shared `A·B` would differ by a sparse matrix. So the whole spec goes into
    /// the seed, and one seed can serve many specs.
    fn root_seed(&self) -> Seed {
        let seed = self.seed().child(&format!("lpn over {}", self.field()), 0);
        let seed = seed.child("rows", self.rows() as u64).child("cols", self.cols() as u64);
        self.plan().levels().iter().fold(seed, |seed, level| match *level {
            LpnLevel::LowRank { rank, weight } => {
                seed.child("rank", rank as u64).child("weight", weight as u64)
            }
            LpnLevel::Blocks { size } => seed.child("size", size as u64),
        })
    }
}

impl<F: Field> Sample<F> for LpnSpec {
    fn sample(&self, builder: &Builder<F>) -> Result<(Map<F::Word>, bool)> {
        let (rows, cols) = self.tall();
        Ok((tall(builder, rows, cols, self.plan().levels(), &self.root_seed())?, true))
    }
}

fn tall<F: Field>(
    builder: &Builder<F>,
    rows: usize,
    cols: usize,
    levels: &[LpnLevel],
    seed: &Seed,
) -> Result<Map<F::Word>> {
    match levels.split_first() {
        None => builder.uniform(rows, cols, seed),
        Some((&LpnLevel::LowRank { rank, weight }, below)) => {
            let a = tall(builder, rows, rank, below, &seed.child("A", 0))?;
            let b = transposed(tall(builder, cols, rank, below, &seed.child("B", 0))?);
            Ok(sum(builder.product(a, b), builder.noise(rows, cols, weight, seed)?))
        }
        Some((&LpnLevel::Blocks { size }, below)) => builder.stack(rows, size, |i| {
            let seed = seed.child("row", i as u64);
            let block = |j| tall(builder, size, size, below, &seed.child("block", j as u64));
            builder.stack(cols, size, block).map(transposed)
        }),
    }
}

#[cfg(test)]
mod tests {
    use trapmat_field::{DenseMatrix, Gf2, Gf2m, Operator, Options, Prime32};

    use super::*;

    /// The tree multiplies as the dense `A·B + E` of its parts does, and `E` has exact weight.
    #[test]
    fn a_level_is_low_rank_plus_noise() {
        fn check<F: Field>(f: F) {
            let (builder, seed) = (Builder::new(f, &Options::new()).unwrap(), Seed::from(1));
            let dense = |map: Result<_>| {
                DenseMatrix::new(f, builder.clone().finish(map.unwrap(), true).to_dense().unwrap())
                    .unwrap()
            };
            let m = dense(tall(
                &builder,
                1100,
                70,
                &[LpnLevel::LowRank { rank: 9, weight: 35 }],
                &seed,
            ));
            let a = dense(builder.uniform(1100, 9, &seed.child("A", 0)));
            let b = dense(builder.uniform(70, 9, &seed.child("B", 0))).transpose();
            let noise = m.sub(&a.mul(&b).unwrap()).unwrap();
            let is_noisy = |i, j| noise.get(i, j) != 0.into();
            assert!((0..1100).all(|i| (0..70).filter(|&j| is_noisy(i, j)).count() == 35));
            // A column's count has mean 550 and deviation 17, so this errs below once in 10⁶.
            assert!(
                (0..70).all(|j| (0..1100).filter(|&i| is_noisy(i, j)).count().abs_diff(550) < 100)
            );
        }
        check(Gf2);
        check(Gf2m::GF4);
        check(Prime32::BABY_BEAR);
    }
}
