//! Diagonal, bidiagonal and tridiagonal matrices, and the random ones that have the spectra of the
//! Gaussian and GOE ensembles.
//!
//! This file defines matrices.

use trapmat_core::{Direction, Real, Seed};

use crate::draw;

/// A square matrix with at most three diagonals.
pub(crate) struct Band<T> {
    pub(crate) diagonal: Vec<T>,
    /// The entries just below the diagonal, or none.
    pub(crate) below: Vec<T>,
    /// Whether those entries stand just above the diagonal too.
    pub(crate) symmetric: bool,
}

fn drawn<T: Real>(
    len: usize,
    seed: &Seed,
    label: &str,
    entry: impl Fn(&mut draw::Generator, usize) -> f64 + Sync,
) -> Vec<T> {
    let mut entries = vec![T::from(0); len];
    draw::fill_runs(&mut entries, seed, label, |rng, i| T::from_f64(entry(rng, i)));
    entries
}

impl<T: Real> Band<T> {
    pub(crate) fn from_diagonal(entries: impl Iterator<Item = f64>) -> Self {
        Self { diagonal: entries.map(T::from_f64).collect(), below: Vec::new(), symmetric: true }
    }

    /// What Householder reflections from both sides leave of a `k × n` Gaussian matrix, `k ≤ n`:
    /// `χₙ, …, χₙ₋ₖ₊₁` on the diagonal and `χₖ₋₁, …, χ₁` below it.
    pub(crate) fn gaussian(k: usize, n: usize, scale: f64, seed: &Seed) -> Self {
        Self {
            diagonal: drawn(k, seed, "diagonal", |rng, i| scale * draw::chi(rng, n - i)),
            below: drawn(k - 1, seed, "below", |rng, i| scale * draw::chi(rng, k - 1 - i)),
            symmetric: false,
        }
    }

    /// What Householder reflections leave of a GOE matrix: `N(0, 2)` on the diagonal and `χₙ₋₁, …, χ₁`
    /// beside it.
    pub(crate) fn goe(n: usize, scale: f64, seed: &Seed) -> Self {
        let deviation = scale * std::f64::consts::SQRT_2;
        Self {
            diagonal: drawn(n, seed, "diagonal", |rng, _| deviation * draw::normal(rng)),
            below: drawn(n - 1, seed, "below", |rng, i| scale * draw::chi(rng, n - 1 - i)),
            symmetric: true,
        }
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.diagonal.iter().chain(&self.below).all(|x| x.to_f64().is_finite())
    }

    /// The entries below and above the diagonal of the band or its transpose; empty where zero.
    pub(crate) fn sides(&self, direction: Direction) -> (&[T], &[T]) {
        let other = if self.symmetric { &self.below[..] } else { &[] };
        if direction == Direction::Forward { (&self.below, other) } else { (other, &self.below) }
    }

    /// Multiplies `x` by the band or its transpose, into `y`. `x` and `y` have the length of the
    /// diagonal.
    #[inline(always)]
    pub(crate) fn apply(&self, direction: Direction, x: &[T], y: &mut [T]) {
        let (below, above) = self.sides(direction);
        let (k, diagonal) = (self.diagonal.len(), &self.diagonal[..]);
        if above.is_empty() && !below.is_empty() {
            y[0] = diagonal[0] * x[0];
            sum_of_products(&mut y[1..], &diagonal[1..], &x[1..], below, x);
        } else if !above.is_empty() {
            y[k - 1] = diagonal[k - 1] * x[k - 1];
            sum_of_products(y, diagonal, x, above, &x[1..]);
            for ((y, &b), &x) in y[1..].iter_mut().zip(below).zip(x) {
                *y = *y + b * x;
            }
        } else {
            for ((y, &d), &x) in y.iter_mut().zip(diagonal).zip(x) {
                *y = d * x;
            }
        }
    }
}

/// `y = a·u + b·v` entry by entry, as far as the shortest slice goes.
#[inline(always)]
pub(crate) fn sum_of_products<T: Real>(y: &mut [T], a: &[T], u: &[T], b: &[T], v: &[T]) {
    for ((((y, &a), &u), &b), &v) in y.iter_mut().zip(a).zip(u).zip(b).zip(v) {
        *y = a * u + b * v;
    }
}
