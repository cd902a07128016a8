//! The roots of unity of a transform, and the tables that are made from them.
//!
//! This file defines matrices, by the least non-square.

use crate::field::Field;
use crate::ntt::{LANES, Lanes, Step, Transform, Twisted};

/// The least integer that is not a square, modulo an odd prime below 2⁶⁴.
pub fn non_square<F: Field>(field: F) -> F::Word {
    let half = field.id().order().expect("the prime fits a word") / 2;
    let mut integers = (2..).filter_map(|integer| field.element(integer));
    integers.find(|&x| field.pow(x, half) != 1.into()).expect("the prime is odd")
}

/// `1/size`, for the size of a transform.
pub fn inverse_size<F: Field>(field: F, size: usize) -> F::Word {
    field.element(size as i128).and_then(|size| field.inv(size)).expect("the prime is odd")
}

/// The `ω` of each row of a transform.
pub fn row_roots<W: trapmat_core::Word>(transform: &dyn Transform<W>, rows: usize) -> Vec<W> {
    // The roots are the values of `y`.
    let mut roots = vec![[W::from(0); LANES]; rows];
    roots[1 % rows][0] = 1.into();
    transform.apply(Step::Evaluate, &mut roots, 1);
    roots.iter().map(|row| row[0]).collect()
}

/// The matrices that multiply by the polynomial `column`, with the inverse transform's factor.
pub fn products<F: Field>(
    field: F,
    transform: &dyn Transform<F::Word>,
    roots: &[F::Word],
    mut column: Vec<Lanes<F::Word>>,
) -> Vec<Twisted<F::Word>> {
    let normalizer = inverse_size(field, roots.len());
    column.as_flattened_mut().iter_mut().for_each(|x| *x = field.mul(*x, normalizer));
    transform.apply(Step::Evaluate, &mut column, 1);
    let twisted = |(c, &root): (&Lanes<F::Word>, _)| {
        std::array::from_fn(|i| if i < LANES { field.mul(root, c[i]) } else { c[i - LANES] })
    };
    column.iter().zip(roots).map(twisted).collect()
}
