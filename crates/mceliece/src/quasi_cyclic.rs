//! `G` is circulants on top of each other, and each entry of `P·G·x` has a secret nonzero scale.
//!
//! A circulant multiplies by a polynomial modulo `x^k − 1`. All of them share one transform of the
//! message. The transpose of a circulant is the circulant between two reversals.
//!
//! This file defines matrices.

use std::sync::Arc;

use trapmat_core::Word;
use trapmat_core::internal::{aligned, alignment_slack, on, read_ahead};
use trapmat_field::internal::{
    Arithmetic, LANES, Lanes, Step, Transform, Twisted, nonzero, products, row_roots, stream,
};
use trapmat_field::{Field, Plain};

use crate::McElieceLevel;
use crate::encoder::{self, Encoder, Sampler, permutation};

struct QuasiCyclic<W, A> {
    arithmetic: A,
    transform: Arc<dyn Transform<W>>,
    /// The groups of lanes in a message.
    rows: usize,
    /// The matrices that multiply by the circulants, `rows` of them for each.
    products: Vec<Twisted<W>>,
    indices: Vec<u32>,
    /// The scale of each entry of the codeword, and its hint.
    scales: [Vec<W>; 2],
}

/// Each code draws the first column of each circulant, then the scales, then the permutation.
pub(crate) fn sampler<F: Field<Layout = Plain>, A: Arithmetic<Word = F::Word>>(
    f: F,
    arithmetic: A,
    transform: Arc<dyn Transform<F::Word>>,
    level: McElieceLevel,
) -> Sampler<F::Word> {
    let (length, rows) = (level.length, level.dimension / LANES);
    let roots = row_roots(&*transform, rows);
    encoder::sampler(level, move |seed| {
        let (rng, mut all) = (&mut stream(seed, "code", 0), Vec::with_capacity(length / LANES));
        for _ in 0..length / level.dimension {
            let mut column = vec![[0.into(); LANES]; rows];
            column.as_flattened_mut().fill_with(|| f.sample(rng));
            all.extend(products(f, &*transform, &roots, column));
        }
        let scales: Vec<_> = (0..length).map(|_| nonzero(f, rng)).collect();
        let hints = scales.iter().map(|&scale| arithmetic.hint(scale)).collect();
        QuasiCyclic {
            arithmetic,
            transform: transform.clone(),
            rows,
            products: all,
            scales: [scales, hints],
            indices: permutation(rng, length),
        }
    })
}

impl<W: Word, A: Arithmetic<Word = W>> QuasiCyclic<W, A> {
    fn scale(&self, codeword: &mut [Lanes<W>]) {
        let (f, [scales, hints]) =
            (self.arithmetic, self.scales.each_ref().map(|all| all.as_chunks().0));
        on!(
            f,
            for ((x, scales), hints) in codeword.iter_mut().zip(scales).zip(hints) {
                read_ahead(scales);
                read_ahead(hints);
                *x = f.times_lanes(scales, hints, x);
            }
        );
    }

    /// Buffers for a message and for a codeword, both zero.
    fn split<'a>(&self, scratch: &'a mut [W]) -> [&'a mut [Lanes<W>]; 2] {
        let buffer = aligned(scratch, self.rows * LANES + self.indices.len()).0;
        buffer.fill(0.into());
        buffer.as_chunks_mut().0.split_at_mut(self.rows).into()
    }
}

impl<W: Word, A: Arithmetic<Word = W>> Encoder<W> for QuasiCyclic<W, A> {
    fn scratch_len(&self) -> usize {
        alignment_slack::<W>() + self.rows * LANES + self.indices.len()
    }

    fn encode(&self, message: &[W], word: &mut [W], scratch: &mut [W]) {
        let [values, codeword] = self.split(scratch);
        values.as_flattened_mut().copy_from_slice(message);
        self.transform.apply(Step::Evaluate, values, 1);
        for (products, part) in self.products.chunks(self.rows).zip(codeword.chunks_mut(self.rows))
        {
            self.transform.add_products(products, values, part);
            self.transform.apply(Step::Interpolate, part, 1);
        }
        self.scale(codeword);
        let (f, codeword) = (self.arithmetic, codeword.as_flattened());
        let groups =
            word.as_chunks_mut::<LANES>().0.iter_mut().zip(self.indices.as_chunks::<LANES>().0);
        on!(
            f,
            for (y, indices) in groups {
                read_ahead(indices);
                let mut x = *y;
                x.iter_mut().zip(indices).for_each(|(x, &at)| *x = codeword[at as usize]);
                *y = f.add_lanes(y, &x);
            }
        );
    }

    fn encode_transposed(&self, word: &[W], message: &mut [W], scratch: &mut [W]) {
        let [values, codeword] = self.split(scratch);
        let entries = codeword.as_flattened_mut();
        for (x, indices) in
            word.as_chunks::<LANES>().0.iter().zip(self.indices.as_chunks::<LANES>().0)
        {
            read_ahead(indices);
            x.iter().zip(indices).for_each(|(&x, &at)| entries[at as usize] = x);
        }
        self.scale(codeword);
        for (products, part) in self.products.chunks(self.rows).zip(codeword.chunks_mut(self.rows))
        {
            part.as_flattened_mut().reverse();
            self.transform.apply(Step::Evaluate, part, 1);
            self.transform.add_products(products, part, values);
        }
        self.transform.apply(Step::Interpolate, values, 1);
        let sums = message.iter_mut().zip(values.as_flattened().iter().rev());
        sums.for_each(|(y, &x)| *y = self.arithmetic.add(*y, x));
    }
}

#[cfg(test)]
mod tests {
    use trapmat_field::internal::Builder;
    use trapmat_field::{Operator, Options, Prime32};

    use super::*;
    use crate::McElieceField;
    use crate::construction::Construction;

    #[test]
    fn the_generator_is_scaled_and_permuted_circulants() {
        let (seed, options) = (3.into(), Options::new());
        let (friendly, other) = (Prime32::BABY_BEAR, Prime32::MERSENNE_31);
        for (f, n, k) in
            [(friendly, 32, 16), (friendly, 384, 128), (other, 32, 16), (other, 384, 128)]
        {
            let builder = Builder::new(f, &options).unwrap();
            let construction = Construction::new(crate::Code::QuasiCyclic, &f.id()).unwrap();
            let sampler = Prime32::sampler(&builder, construction, McElieceLevel::new(n, k, k));
            let g = builder.finish(sampler.unwrap()(&seed), false).to_dense().unwrap();
            let rng = &mut stream(&seed, "code", 0);
            let columns: Vec<u32> = (0..n).map(|_| f.sample(rng)).collect();
            let scales: Vec<u32> = (0..n).map(|_| nonzero(f, rng)).collect();
            for (row, at) in permutation(rng, n).into_iter().map(|at| at as usize).enumerate() {
                let entry = |j| f.mul(scales[at], columns[at / k * k + (at + k - j) % k]);
                assert_eq!(g.row(row), (0..k).map(entry).collect::<Vec<_>>());
            }
        }
    }
}
