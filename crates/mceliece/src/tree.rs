//! Multipoint evaluation over `K` by subproduct trees, one tree of `D` points in each lane.
//!
//! Where `z^D = 1`, the fraction `Σ cᵢ/(1 − αᵢ·z)` equals the polynomial with the coefficients
//! `uⱼ = Σ cᵢ·αᵢʲ/(1 − αᵢ^D)`, `j < D`. So these power sums come from adding fractions up the tree,
//! and dividing values at its root. Evaluation is the transpose, and needs no polynomial remainder.
//!
//! This file defines matrices, by the supports that it refuses.

use trapmat_field::Field;
use trapmat_field::internal::{Arithmetic, Step, inverse_size};

use crate::quartic::{Quartics, Ring, constant};

type Table<F> = [Quartics<<F as Field>::Word>];

pub(crate) struct Tree<F: Field, A> {
    pub ring: Ring<F, A>,
    /// For each size of node from 2 up, and each node: the values of `Π(1 − αᵢ·z)` over its right
    /// half and over its left half, divided by the size.
    levels: Vec<Vec<Quartics<F::Word>>>,
    /// The reciprocal of the whole product's values, divided by `D`.
    root: Vec<Quartics<F::Word>>,
}

impl<F: Field, A: Arithmetic<Word = F::Word>> Tree<F, A> {
    /// Builds the tree. It gives `None` if a point is a `D`-th root of unity.
    pub fn new(ring: Ring<F, A>, points: &Table<F>) -> Option<Self> {
        let (zero, one, minus) = (constant(0.into()), constant(1.into()), ring.field.neg(1.into()));
        // Each node's product without its constant term, which is 1.
        let mut products: Vec<_> =
            points.iter().map(|point| ring.plus(zero, minus, point)).collect();
        let mut levels = Vec::new();
        for half in (0..points.len().ilog2()).map(|power| 1 << power) {
            let (mut level, normalizer) =
                (vec![zero; 2 * points.len()], inverse_size(ring.field, 2 * half));
            for (node, factors) in products.chunks_mut(2 * half).zip(level.chunks_mut(4 * half)) {
                for (factor, child) in factors.chunks_mut(2 * half).zip(node.chunks(half).rev()) {
                    factor[0] = one;
                    factor[1..=half].copy_from_slice(child);
                    ring.transform(Step::Evaluate, factor);
                }
                let (right, left) = factors.split_at_mut(2 * half);
                right.iter_mut().for_each(|x| *x = ring.plus(zero, normalizer, x));
                ring.multiply::<false>(right, left, node);
                left.iter_mut().for_each(|x| *x = ring.plus(zero, normalizer, x));
                ring.transform(Step::Interpolate, node);
                // The leading term has wrapped around onto the constant one.
                node[0] = ring.plus(node[0], minus, &one);
                node.rotate_left(1);
            }
            levels.push(level);
        }
        products.rotate_right(1);
        products[0] = ring.plus(products[0], 1.into(), &one);
        ring.transform(Step::Evaluate, &mut products);
        let mut root = ring.inverses(&products)?;
        let normalizer = inverse_size(ring.field, points.len());
        root.iter_mut().for_each(|x| *x = ring.plus(zero, normalizer, x));
        Some(Self { ring, levels, root })
    }

    /// Replaces the `D` coefficients of `f` by `f(αᵢ)/(1 − αᵢ^D)`. `spare` has `2·D` rows.
    pub fn evaluate(&self, table: &mut Table<F>, spare: &mut Table<F>) {
        let ring = &self.ring;
        ring.transform(Step::InterpolateTransposed, table);
        ring.multiply::<false>(&self.root, table, spare);
        table.copy_from_slice(&spare[..table.len()]);
        ring.transform(Step::EvaluateTransposed, table);
        for (power, level) in self.levels.iter().enumerate().rev() {
            let (half, size) = (1 << power, 2 << power);
            for (node, factors) in table.chunks_mut(size).zip(level.chunks(2 * size)) {
                let (left, right) = spare[..2 * size].split_at_mut(size);
                ring.transform(Step::InterpolateTransposed, node);
                for (child, factor) in [&mut *left, right].into_iter().zip(factors.chunks(size)) {
                    ring.multiply::<false>(factor, node, child);
                    ring.transform(Step::EvaluateTransposed, child);
                }
                node[..half].copy_from_slice(&left[..half]);
                node[half..].copy_from_slice(&right[..half]);
            }
        }
    }

    /// Replaces the `cᵢ` by each lane's power sums: the transpose of [`evaluate`](Self::evaluate).
    pub fn power_sums(&self, table: &mut Table<F>, spare: &mut Table<F>) {
        let ring = &self.ring;
        for (power, level) in self.levels.iter().enumerate() {
            let (half, size) = (1 << power, 2 << power);
            for (node, factors) in table.chunks_mut(size).zip(level.chunks(2 * size)) {
                for (child, part) in spare.chunks_mut(size).zip(node.chunks(half)) {
                    child[..half].copy_from_slice(part);
                    child[half..].fill(constant(0.into()));
                    ring.transform(Step::Evaluate, child);
                }
                ring.multiply::<false>(&factors[..size], &spare[..size], node);
                ring.multiply::<true>(&factors[size..], &spare[size..], node);
                ring.transform(Step::Interpolate, node);
            }
        }
        let spare = &mut spare[..table.len()];
        spare.copy_from_slice(table);
        ring.transform(Step::Evaluate, spare);
        ring.multiply::<false>(&self.root, spare, table);
        ring.transform(Step::Interpolate, table);
    }
}
