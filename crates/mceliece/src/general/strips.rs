//! Arithmetic in `K` on many elements at once.
//!
//! A *strip* is [`STRIP`] elements. It holds the constant coefficient of each, then the coefficient
//! of `y` of each, and so on. Each of these *planes* is a vector for the field's own kernels.

use std::sync::Arc;

use trapmat_field::Field;
use trapmat_field::internal::Kernels;

use super::extension::{Element, Extension};
use super::sizes::STRIP;

pub(super) type Strip<F> = Vec<<F as Field>::Word>;

pub(super) struct Strips<F: Field> {
    pub extension: Extension<F>,
    pub kernels: Arc<dyn Kernels<F::Word>>,
}

/// Replaces each item by its inverse, with one inversion in all. It gives `None` if any has no inverse.
fn invert_all<T>(
    items: &mut [T],
    one: T,
    mul: impl Fn(&T, &T) -> T,
    invert: impl FnOnce(&T) -> Option<T>,
) -> Option<()> {
    let mut before = vec![one];
    items.iter().enumerate().for_each(|(i, item)| before.push(mul(&before[i], item)));
    let mut running = invert(&before.pop()?)?;
    for (item, before) in items.iter_mut().zip(before).rev() {
        (*item, running) = (mul(&before, &running), mul(&running, item));
    }
    Some(())
}

impl<F: Field> Strips<F> {
    /// The strip of the first elements of a sequence.
    pub fn collect(&self, elements: impl IntoIterator<Item = Element<F>>) -> Strip<F> {
        let mut strip = vec![0.into(); self.extension.degree * STRIP];
        for (lane, element) in (0..STRIP).zip(elements) {
            strip[lane..].iter_mut().step_by(STRIP).zip(element).for_each(|(to, x)| *to = x);
        }
        strip
    }

    pub fn splat(&self, element: Element<F>) -> Strip<F> {
        self.collect(std::iter::repeat(element))
    }

    /// The coefficients of one element.
    pub fn lane(strip: &[F::Word], lane: usize) -> impl Iterator<Item = F::Word> {
        strip[lane..].iter().step_by(STRIP).copied()
    }

    /// The nonzero terms of the modulus's tail, each with its power.
    fn terms(&self) -> impl Iterator<Item = (usize, F::Word)> {
        self.extension.tail.iter().copied().enumerate().filter(|&(_, term)| term != 0.into())
    }

    /// Reduces `2e − 1` planes to the first `e`.
    pub fn reduce(&self, planes: &mut [F::Word]) {
        let e = self.extension.degree;
        for power in (0..e - 1).rev() {
            let (low, high) = planes[power * STRIP..].split_at_mut(e * STRIP);
            for (i, term) in self.terms() {
                self.kernels.add_scaled(term, &high[..STRIP], &mut low[i * STRIP..][..STRIP]);
            }
        }
    }

    /// The transpose of [`reduce`](Self::reduce). The planes after the first `e` must be zero.
    pub fn reduce_transposed(&self, planes: &mut [F::Word]) {
        let e = self.extension.degree;
        for power in 0..e - 1 {
            let (low, high) = planes[power * STRIP..].split_at_mut(e * STRIP);
            for (i, term) in self.terms() {
                self.kernels.add_scaled(term, &low[i * STRIP..][..STRIP], &mut high[..STRIP]);
            }
        }
    }

    pub fn mul(&self, a: &Strip<F>, b: &Strip<F>) -> Strip<F> {
        let e = self.extension.degree;
        let backwards = b.rchunks(STRIP).collect::<Vec<_>>().concat();
        let mut product = vec![0.into(); (2 * e - 1) * STRIP];
        for (power, plane) in product.chunks_mut(STRIP).enumerate() {
            let (first, last) = (power.saturating_sub(e - 1), power.min(e - 1));
            let a = &a[first * STRIP..(last + 1) * STRIP];
            let b = &backwards[(e - 1 + first - power) * STRIP..][..a.len()];
            self.kernels.add_products(a, b, plane);
        }
        self.reduce(&mut product);
        product[..e * STRIP].to_vec()
    }

    /// Replaces every element by its inverse. It gives `None` if any is zero.
    pub fn invert(&self, strips: &mut [Strip<F>]) -> Option<()> {
        let (k, one) = (&self.extension, self.extension.monomial(0));
        let across = |strip: &Strip<F>| {
            let mut lanes: Vec<Vec<_>> =
                (0..STRIP).map(|i| Self::lane(strip, i).collect()).collect();
            invert_all(&mut lanes, one.clone(), |a, b| k.mul(a, b), |a| k.inverse(a))?;
            Some(self.collect(lanes))
        };
        invert_all(strips, self.splat(one.clone()), |a, b| self.mul(a, b), across)
    }
}
