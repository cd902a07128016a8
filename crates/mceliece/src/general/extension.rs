//! `K = GF(q)[y] / (y^e − tail(y))`, one element at a time.
//!
//! This file defines matrices, by the modulus that it finds.

use trapmat_field::Field;
use trapmat_field::internal::{Stream, stream};

/// The `e` coefficients of an element, from the constant one up.
pub(super) type Element<F> = Vec<<F as Field>::Word>;

pub(super) struct Extension<F: Field> {
    pub field: F,
    /// The number of elements of `field`.
    order: u64,
    pub degree: usize,
    /// What `y^e` equals. It has few terms, so that reducing a product is cheap.
    pub tail: Vec<F::Word>,
}

/// The generator for a choice that is public, and the same for all seeds.
pub(super) fn public_stream(label: &str, degree: usize) -> Stream {
    stream(&0.into(), label, degree)
}

impl<F: Field> Extension<F> {
    /// Draws tails until the modulus is irreducible, with one more term after every `8·e` draws.
    pub fn new(field: F, order: u64, degree: usize) -> Self {
        let rng = &mut public_stream("modulus", degree);
        let candidate = |draw: usize| {
            let tail = (0..degree.min(2 + draw / (8 * degree))).map(|_| field.sample(rng));
            Self { field, order, degree, tail: tail.collect() }
        };
        (0..).map(candidate).find(Self::is_field).expect("about one modulus in `e` is irreducible")
    }

    /// The element `y^power`, for a power below the degree.
    pub fn monomial(&self, power: usize) -> Element<F> {
        (0..self.degree).map(|i| u8::from(i == power).into()).collect()
    }

    pub fn sample(&self, rng: &mut Stream) -> Element<F> {
        (0..self.degree).map(|_| self.field.sample(rng)).collect()
    }

    pub fn mul(&self, a: &[F::Word], b: &[F::Word]) -> Element<F> {
        let (f, e) = (self.field, self.degree);
        let mut product = vec![0.into(); 2 * e - 1];
        let add = |to: &mut [F::Word], scale, terms: &[F::Word]| {
            to.iter_mut().zip(terms).for_each(|(to, &x)| *to = f.add(*to, f.mul(scale, x)));
        };
        a.iter().enumerate().for_each(|(i, &a)| add(&mut product[i..], a, b));
        for power in (0..e - 1).rev() {
            let top = product[power + e];
            add(&mut product[power..], top, &self.tail);
        }
        product.truncate(e);
        product
    }

    pub fn pow(&self, a: &[F::Word], exponent: u64) -> Element<F> {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.monomial(0), |power, bit| {
            let square = self.mul(&power, &power);
            if exponent >> bit & 1 == 1 { self.mul(&square, a) } else { square }
        })
    }

    /// `a^q`, `a^(q²)`, and so on up to `a^(q^e)`.
    pub fn conjugates(&self, a: &[F::Word]) -> Vec<Element<F>> {
        let all = std::iter::successors(Some(a.to_vec()), |a| Some(self.pow(a, self.order)));
        all.skip(1).take(self.degree).collect()
    }

    /// `a^(q^e − 2)`, if that is the inverse.
    pub fn inverse(&self, a: &[F::Word]) -> Option<Element<F>> {
        let conjugates = self.conjugates(&self.pow(a, self.order - 1));
        let others = conjugates[..self.degree - 1].iter();
        let inverse = others.fold(self.pow(a, self.order - 2), |all, next| self.mul(&all, next));
        (self.mul(a, &inverse) == self.monomial(0)).then_some(inverse)
    }

    /// Rabin's test: `y` returns after `e` steps of `a ↦ a^q`, and modulo no factor before that.
    fn is_field(&self) -> bool {
        let (y, e) = (self.monomial(1), self.degree);
        let conjugates = self.conjugates(&y);
        let is_apart = |steps: usize| {
            let difference = conjugates[steps - 1].iter().zip(&y);
            self.inverse(&Vec::from_iter(difference.map(|(&a, &b)| self.field.sub(a, b)))).is_some()
        };
        conjugates[e - 1] == y && (1..e).filter(|&steps| e.is_multiple_of(steps)).all(is_apart)
    }

    /// The traces of `1, y, …, y^(2e−2)`. Each is that of the matrix which multiplies by it.
    pub fn traces(&self) -> Vec<F::Word> {
        let (y, e) = (self.monomial(1), self.degree);
        let powers = std::iter::successors(Some(self.monomial(0)), |a| Some(self.mul(a, &y)));
        let powers: Vec<_> = powers.take(3 * e - 2).collect();
        let trace = |columns: &[Element<F>]| {
            (0..e).fold(0.into(), |sum, i| self.field.add(sum, columns[i][i]))
        };
        powers.windows(e).map(trace).collect()
    }
}
