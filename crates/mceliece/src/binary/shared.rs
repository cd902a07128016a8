//! What the Goppa codes of one level share in characteristic 2, and how each draws its polynomial.
//!
//! This file defines matrices.

use trapmat_core::internal::Simd;
use trapmat_field::internal::{Stream, uniform_below};

use super::extension::Extension;
use super::fft::{Basis, Evaluator, Fft, Maker};
use super::multiplier::{LANES, Portable, element, row_of};
use super::polynomial;

/// Every evaluator that the backend can run, slowest first.
pub(super) fn evaluators<const P: usize>(simd: Simd) -> Vec<Maker<P>> {
    #[cfg(target_arch = "x86_64")]
    let faster = [
        super::x86::Shuffles::new(simd).map(Fft::maker),
        super::x86::Gfni::new(simd).map(Fft::maker),
    ];
    #[cfg(not(target_arch = "x86_64"))]
    let (faster, _) = ([None], simd);
    [Fft::maker(Portable)].into_iter().chain(faster.into_iter().flatten()).collect()
}

/// What the codes of one level share. Elements take `P` bytes.
pub(super) struct Shared<const P: usize> {
    pub basis: Basis,
    pub evaluator: Box<dyn Evaluator<P>>,
    pub length: usize,
    pub simd: Simd,
}

impl<const P: usize> Shared<P> {
    /// Makes the tables for polynomials of `coefficients` coefficients on the first `length` elements.
    pub fn new(field: Extension, coefficients: usize, length: usize, simd: Simd) -> Self {
        let basis = Basis::new(field, coefficients, length);
        Self {
            evaluator: evaluators::<P>(simd).pop().expect("one is portable")(&basis),
            basis,
            length,
            simd,
        }
    }

    /// The coefficients of `g`, and `1/g` on the support, which is padded to whole rows with ones.
    pub fn draw_g(&self, rng: &mut Stream, is_square_free: bool) -> (Vec<u32>, Vec<u32>) {
        let Basis { field, coefficients: t, rows, .. } = self.basis;
        loop {
            let g: Vec<u32> =
                (0..t).map(|_| uniform_below(rng, 1 << field.degree) as u32).chain([1]).collect();
            let converted = self.basis.convert(&g);
            let mut table = vec![[[0; LANES]; P]; self.basis.padded_rows()];
            table.iter_mut().zip(&converted[..t]).for_each(|(row, &x)| *row = row_of(&[x; LANES]));
            self.evaluator.evaluate(&mut table);
            let mut values: Vec<u32> =
                (0..rows * LANES).map(|i| element(&table[i / LANES], i % LANES)).collect();
            // The transform takes `t` coefficients, so the leading one is added apart.
            self.basis.add_basis_polynomial(t, converted[t], &mut values);
            values[self.length..].fill(1);
            if !values.contains(&0) && (!is_square_free || polynomial::is_square_free(field, &g)) {
                return (g, field.inverses(&values));
            }
        }
    }
}
