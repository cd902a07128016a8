//! `K = GF(p)[y] / (y⁴ − γ)`, 16 elements at a time. `γ` is the least non-square; since
//! `p ≡ 1 (mod 4)`, that is a field. The trace of an element is 4 times its constant term.
//!
//! This file defines matrices, by the modulus of `K`.

use std::sync::Arc;

use trapmat_core::internal::{on, read_ahead};
use trapmat_field::Field;
use trapmat_field::internal::{Arithmetic, Fourier, LANES, Lanes, Step, Sums};

/// The extension degree. Degrees 1 and 2 have polynomial attacks.
pub(crate) const DEGREE: usize = 4;

/// The coefficients of 16 elements of `K`.
pub(crate) type Quartics<W> = [Lanes<W>; DEGREE];

/// A prime field with all that polynomial arithmetic over `K` needs.
#[derive(Clone)]
pub(crate) struct Ring<F: Field, A> {
    pub field: F,
    pub arithmetic: A,
    pub transform: Arc<dyn Fourier<F::Word>>,
    /// The least integer that is not a square.
    pub non_square: F::Word,
}

/// The element `x` of the prime field, in every lane.
pub(crate) fn constant<W: Copy + From<u8>>(x: W) -> Quartics<W> {
    [[x; LANES], [0.into(); LANES], [0.into(); LANES], [0.into(); LANES]]
}

impl<F: Field, A: Arithmetic<Word = F::Word>> Ring<F, A> {
    pub fn transform(&self, step: Step, table: &mut [Quartics<F::Word>]) {
        self.transform.apply(step, table.as_flattened_mut(), DEGREE);
    }

    /// `y = a·b + y` if `ADDS`, and else `y = a·b`, row by row.
    pub fn multiply<const ADDS: bool>(
        &self,
        a: &[Quartics<F::Word>],
        b: &[Quartics<F::Word>],
        y: &mut [Quartics<F::Word>],
    ) {
        let (f, gamma) = (self.arithmetic, self.non_square);
        let hint = f.hint(gamma);
        on!(
            f,
            for ((a, b), y) in a.iter().zip(b).zip(y) {
                read_ahead(a);
                // The coefficients of `b` from `y⁻³` to `y³`.
                let mut wrapped = [b[1], b[2], b[3], b[0], b[1], b[2], b[3]];
                for x in &mut wrapped[..3] {
                    *x = f.scale_lanes((gamma, hint), x);
                }
                for (y, b) in y.iter_mut().zip(wrapped.windows(DEGREE)) {
                    let mut sums = Sums::<A, LANES>::new(f);
                    sums.add_four(a.each_ref(), [&b[3], &b[2], &b[1], &b[0]]);
                    if !ADDS {
                        *y = [0.into(); LANES];
                    }
                    sums.finish(y);
                }
            }
        );
    }

    pub fn product(&self, a: &Quartics<F::Word>, b: &Quartics<F::Word>) -> Quartics<F::Word> {
        let mut y = [*a];
        self.multiply::<false>(&[*a], &[*b], &mut y);
        y[0]
    }

    /// `a + scale·b`.
    pub fn plus(
        &self,
        mut a: Quartics<F::Word>,
        scale: F::Word,
        b: &Quartics<F::Word>,
    ) -> Quartics<F::Word> {
        let (f, hint) = (self.arithmetic, self.arithmetic.hint(scale));
        let sums = a.iter_mut().zip(b);
        on!(
            f,
            for (a, b) in sums {
                *a = f.add_lanes(a, &f.scale_lanes((scale, hint), b));
            }
        );
        a
    }

    pub fn power(&self, a: &Quartics<F::Word>, exponent: usize) -> Quartics<F::Word> {
        (0..usize::BITS - exponent.leading_zeros()).rev().fold(constant(1.into()), |power, bit| {
            let square = self.product(&power, &power);
            if exponent >> bit & 1 == 1 { self.product(&square, a) } else { square }
        })
    }

    /// The inverse in each lane. Multiplying by a conjugate, twice, leaves an element of the prime
    /// field.
    fn inverse(&self, a: &Quartics<F::Word>) -> Option<Quartics<F::Word>> {
        let negated = |mut a: Quartics<F::Word>, terms: &[usize]| {
            terms.iter().for_each(|&term| a[term] = a[term].map(|x| self.field.neg(x)));
            a
        };
        let first = negated(*a, &[1, 3]);
        let cofactor = self.product(&first, &negated(self.product(a, &first), &[2]));
        let mut norms = self.product(a, &cofactor);
        for norm in &mut norms[0] {
            *norm = self.field.inv(*norm)?;
        }
        Some(self.product(&cofactor, &norms))
    }

    /// The inverse of every element, with one inversion in each lane. It gives `None` if any is zero.
    pub fn inverses(&self, table: &[Quartics<F::Word>]) -> Option<Vec<Quartics<F::Word>>> {
        let mut running = constant(1.into());
        let before = |a| {
            let next = self.product(&running, a);
            std::mem::replace(&mut running, next)
        };
        let mut inverses: Vec<_> = table.iter().map(before).collect();
        running = self.inverse(&running)?;
        for (inverse, a) in inverses.iter_mut().zip(table).rev() {
            (*inverse, running) = (self.product(inverse, &running), self.product(&running, a));
        }
        Some(inverses)
    }
}
