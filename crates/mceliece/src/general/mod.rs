//! The dual of a Goppa code over any field of `q < 2⁶⁴` elements: `cᵢ = Tr(f(αᵢ)/g(αᵢ))`, over
//! `K = GF(q^e)`.
//!
//! The support `αᵢ` is a public geometric progression. The message is the coefficients `uⱼ` of
//! `evaluator`, `e` entries for each. Those of `g` end with 1, and are otherwise uniform among the
//! ones that leave it no root on the support, which at least about one draw in three does.
//!
//! This file defines matrices.

mod evaluator;
mod extension;
mod sizes;
mod strips;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use trapmat_field::Field;
use trapmat_field::internal::{Builder, Stream, stream};

use crate::McElieceLevel;
use crate::encoder::{self, Encoder, Sampler, permutation};
use evaluator::Evaluator;
use sizes::STRIP;
use strips::{Strip, Strips};

pub(crate) use sizes::{MAX_LENGTH, Sizes, extension_degree};

struct GeneralGoppa<F: Field> {
    evaluator: Arc<Evaluator<F>>,
    /// Plane `r` holds `Tr(y^r/(dᵢ·g(αᵢ)))`, so an entry of the codeword is a sum over the planes.
    weights: Vec<Strip<F>>,
    indices: Vec<u32>,
}

pub(crate) fn sampler<F: Field>(
    builder: &Builder<F>,
    order: u64,
    level: McElieceLevel,
) -> Sampler<F::Word> {
    let sizes = Sizes::new(&builder.engine.field.id(), order, level);
    let evaluator = Arc::new(Evaluator::new(builder, order, sizes));
    let traces = evaluator.strips.extension.traces();
    encoder::sampler(level, move |seed| {
        let rng = &mut stream(seed, "code", 0);
        let mut weights = loop {
            if let Some(reciprocals) = draw_reciprocals(&evaluator, rng) {
                break reciprocals;
            }
        };
        for strip in &mut weights {
            let reciprocals = std::mem::replace(strip, vec![0.into(); sizes.degree * STRIP]);
            for (power, plane) in strip.chunks_mut(STRIP).enumerate() {
                for (&trace, terms) in traces[power..].iter().zip(reciprocals.chunks(STRIP)) {
                    evaluator.strips.kernels.add_scaled(trace, terms, plane);
                }
            }
        }
        let indices = permutation(rng, level.length);
        GeneralGoppa { evaluator: evaluator.clone(), weights, indices }
    })
}

/// `1/(dᵢ·g(αᵢ))` for a new `g`, unless it has a root on the support.
fn draw_reciprocals<F: Field>(evaluator: &Evaluator<F>, rng: &mut Stream) -> Option<Vec<Strip<F>>> {
    let (Evaluator { strips, sizes, .. }, mut values) = (evaluator, Vec::new());
    let (k, lower) = (&strips.extension, 1..sizes.coefficients);
    let g: Vec<_> = lower.flat_map(|_| k.sample(rng)).chain(k.monomial(0)).collect();
    values.reserve_exact(sizes.length.div_ceil(STRIP));
    evaluator.evaluate(&g, &mut vec![0.into(); evaluator.scratch_len()], |i, strip| {
        let mut strip = strip.to_vec();
        // The lanes after the last point must not be zero.
        strip[STRIP.min(sizes.length - i * STRIP)..STRIP].fill(1.into());
        values.push(strip);
    });
    strips.invert(&mut values).map(|()| values)
}

impl<F: Field> GeneralGoppa<F> {
    /// A codeword of zeros in whole strips, and the evaluator's scratch.
    fn split<'a>(&self, scratch: &'a mut [F::Word]) -> (&'a mut [F::Word], &'a mut [F::Word]) {
        let (codeword, rest) = scratch.split_at_mut(self.weights.len() * STRIP);
        codeword.fill(0.into());
        (codeword, rest)
    }
}

impl<F: Field> Encoder<F::Word> for GeneralGoppa<F> {
    fn scratch_len(&self) -> usize {
        self.weights.len() * STRIP + self.evaluator.scratch_len()
    }

    fn encode(&self, message: &[F::Word], word: &mut [F::Word], scratch: &mut [F::Word]) {
        let (Strips { extension, kernels }, (codeword, scratch)) =
            (&self.evaluator.strips, self.split(scratch));
        self.evaluator.evaluate(message, scratch, |i, values| {
            kernels.add_products(&self.weights[i], values, &mut codeword[i * STRIP..][..STRIP]);
        });
        for (y, &at) in word.iter_mut().zip(&self.indices) {
            *y = extension.field.add(*y, codeword[at as usize]);
        }
    }

    fn encode_transposed(
        &self,
        word: &[F::Word],
        message: &mut [F::Word],
        scratch: &mut [F::Word],
    ) {
        let (kernels, (codeword, scratch)) = (&self.evaluator.strips.kernels, self.split(scratch));
        word.iter().zip(&self.indices).for_each(|(&x, &at)| codeword[at as usize] = x);
        self.evaluator.evaluate_transposed(message, scratch, |i, values| {
            for (weights, plane) in self.weights[i].chunks(STRIP).zip(values.chunks_mut(STRIP)) {
                kernels.add_products(weights, &codeword[i * STRIP..][..STRIP], plane);
            }
        });
    }
}
