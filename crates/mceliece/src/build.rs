//! Sampling the matrix of a spec, and its cost beforehand.
//!
//! This file defines matrices.

use trapmat_field::internal::{
    Builder, Map, Planned, Rates, SLAB_BYTES, SLAB_ROWS, Sample, dense_bytes, transposed,
};
use trapmat_field::{Field, Result, Seed};

use crate::construction::Construction;
use crate::encoder::Sampler;
use crate::{McElieceField, McElieceLevel, McElieceSpec, planner};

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

impl Planned for McElieceSpec {
    fn has_no_plan(&self) -> bool {
        self.plan().is_empty()
    }

    fn bytes(&self, entry_bits: u64) -> u64 {
        let dense = |rows: usize, cols| {
            let slabs = rows.div_ceil(SLAB_ROWS) as u64;
            dense_bytes(entry_bits, cols)
                .saturating_mul(rows as u64)
                .saturating_add(slabs * SLAB_BYTES)
        };
        let bytes = |level| self.construction_at(level).bytes(level, self.field(), entry_bits);
        let shared = self.plan().iter().map(|&level| bytes(level).1);
        shared.fold(self.total(|level| bytes(level).0, dense), u64::saturating_add)
    }

    fn count_operations(&self) -> u64 {
        self.total(
            |level| self.construction_at(level).operations(level, self.field()),
            |rows, cols| 2 * rows as u64 * cols as u64,
        )
    }

    fn times(&self) -> (f64, f64) {
        let ((rows, cols), rates) = (self.tall(), Rates::new(self.field(), false));
        let time =
            |levels| planner::time(self.construction(), self.field(), rates, rows, cols, levels);
        (time(self.plan()), time(&[]))
    }
}

impl<F: McElieceField> Sample<F> for McElieceSpec {
    fn sample(&self, builder: &Builder<F>) -> Result<(Map<F::Word>, bool)> {
        let with_sampler =
            |&level| Ok((level, F::sampler(builder, self.construction_at(level), level)?));
        let levels = self.plan().iter().map(with_sampler).collect::<Result<Vec<_>>>()?;
        let (rows, cols) = self.tall();
        // The panel of a longer code takes too much memory.
        let is_binary = self.construction() == Construction::BinaryGoppa
            && self.plan().iter().all(|level| level.length <= 1 << 18)
            && rows <= 1 << 18;
        Ok((tall(builder, rows, cols, &levels, &self.root_seed())?, levels.is_empty() || is_binary))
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
            Ok(transposed(builder.product(sampler(&seed), s)))
        };
        builder.stack(cols, level.width, block).map(transposed)
    })
}

#[cfg(test)]
mod tests {
    use trapmat_field::{Gf2, Layout, Operator, Options, Prime32};
    use trapmat_testkit::naive::{Table, assert_entries, product, uniform};

    use super::*;
    use crate::Code;

    /// The grid of blocks `P·G·S`, an entry at a time. Each code's own tests compare its `P·G` with
    /// the definition.
    fn naive<F: McElieceField>(
        (f, spec): (F, &McElieceSpec),
        (rows, cols): (usize, usize),
        levels: &[McElieceLevel],
        seed: &Seed,
    ) -> Table<F> {
        let Some((&level, below)) = levels.split_first() else {
            return uniform(f, rows, cols, seed);
        };
        let builder = Builder::new(f, &Options::new()).unwrap();
        let sampler = F::sampler(&builder, spec.construction_at(level), level).unwrap();
        let block = |band, i| {
            let seed = seed.child("band", band).child("block", i);
            let g = builder.clone().finish(sampler(&seed), false).to_dense().unwrap();
            let row = |i| (0..level.dimension).map(|j| F::Layout::get(g.row(i), j)).collect();
            let s = naive((f, spec), (level.dimension, level.width), below, &seed.child("S", 0));
            product(f, &(0..level.length).map(row).collect(), &s)
        };
        let band = |band| (0..cols.div_ceil(level.width) as u64).map(|i| block(band, i)).collect();
        let grid: Vec<Vec<Table<F>>> = (0..rows.div_ceil(level.length) as u64).map(band).collect();
        let entry = |i: usize, j: usize| {
            grid[i / level.length][j / level.width][i % level.length][j % level.width]
        };
        (0..rows).map(|i: usize| (0..cols).map(|j: usize| entry(i, j)).collect()).collect()
    }

    #[test]
    fn an_assembled_matrix_is_its_definition() {
        fn check<F: McElieceField>(f: F, code: Code, levels: [[usize; 3]; 2]) {
            let levels = levels.map(|[n, k, width]| McElieceLevel::new(n, k, width));
            for (rows, cols) in [(700, 150), (131, 600)] {
                let spec = McElieceSpec::from_plan(code, f, rows, cols, levels, 9).unwrap();
                let expected = naive((f, &spec), spec.tall(), &levels, &spec.root_seed());
                assert_entries(&spec.build(f).unwrap(), &expected);
            }
        }
        check(trapmat_field::Gf2m::GF4, Code::Goppa, [[500, 125, 67], [100, 28, 25]]);
        check(trapmat_field::Gf2m::GF256, Code::Goppa, [[300, 75, 67], [70, 18, 15]]);
        check(Prime32::new(65521).unwrap(), Code::QuasiCyclic, [[256, 64, 63], [48, 16, 15]]);
        check(Prime32::new(3).unwrap(), Code::Goppa, [[500, 126, 67], [100, 30, 25]]);
        check(Prime32::MERSENNE_31, Code::Goppa, [[300, 75, 67], [70, 18, 15]]);
        check(
            trapmat_field::Gf2m::<u16>::new(16).unwrap(),
            Code::Goppa,
            [[300, 75, 67], [70, 18, 15]],
        );
        check(Gf2, Code::Goppa, [[500, 126, 67], [100, 28, 25]]);
        check(Prime32::BABY_BEAR, Code::Goppa, [[256, 60, 59], [32, 8, 7]]);
        check(Prime32::BABY_BEAR, Code::QuasiCyclic, [[256, 64, 63], [48, 16, 15]]);
    }
}
