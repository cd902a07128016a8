//! The generator of `quasi_cyclic` over a prime with no transform of its own. It draws the same
//! numbers in the same order, and leaves each circulant to the field's convolution.
//!
//! This file defines matrices.

use trapmat_field::Field;
use trapmat_field::internal::{Builder, Diagonals, nonzero, stream};

use crate::McElieceLevel;
use crate::encoder::{Sampler, permutation};

pub(crate) fn sampler<F: Field>(builder: Builder<F>, level: McElieceLevel) -> Sampler<F::Word> {
    let (McElieceLevel { length: n, dimension: k, .. }, f) = (level, builder.engine.field);
    let circulant = builder.toeplitz(Diagonals { rows: k, cols: k, is_circulant: true });
    Box::new(move |seed| {
        let rng = &mut stream(seed, "code", 0);
        let columns: Vec<_> = (0..n).map(|_| f.sample(rng)).collect();
        let (scales, indices): (Vec<_>, _) =
            ((0..n).map(|_| nonzero(f, rng)).collect(), permutation(rng, n));
        let block = |i: usize| {
            Ok(circulant(&[&columns[i * k + 1..(i + 1) * k], &columns[i * k..][..k]].concat()))
        };
        let values = indices.iter().map(|&at| scales[at as usize]).collect();
        builder.product(
            builder.scaled_permutation(indices, values),
            builder.stack(n, k, block).expect("no block fails"),
        )
    })
}
