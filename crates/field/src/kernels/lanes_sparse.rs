//! Sparse products with one entry in each word.

use trapmat_core::internal::read_ahead;

use super::arithmetic::{Sum, Sums};
use super::{Arithmetic, Lanes, Position, Sparse};

/// The entries that are collected, or multiplied, before the next step takes them.
const RUN: usize = 256;

impl<'a, W, P: Position> Sparse<'a, W, P> {
    #[inline(always)]
    fn values(self, row: usize) -> &'a [W] {
        let values = &self.values[row * self.places.weight()..][..self.places.weight()];
        read_ahead(values);
        values
    }
}

impl<A: Arithmetic, const N: usize> Lanes<A, N> {
    /// `y += M·x`.
    #[inline(always)]
    pub(super) fn gather<P: Position>(
        self,
        m: Sparse<'_, A::Word, P>,
        x: &[A::Word],
        y: &mut [A::Word],
    ) {
        let mut run = [A::Word::from(0); RUN];
        for (row, y) in y.iter_mut().enumerate() {
            let (values, x) = (m.values(row), m.places.select(row, x));
            let (mut low, mut high) = Sum::<A>::default();
            if A::GATHERS_FIRST {
                for (start, values) in (0..).step_by(RUN).zip(values.chunks(RUN)) {
                    let run = &mut run[..values.len()];
                    run.iter_mut().zip(start..).for_each(|(to, j)| *to = *x.get(j));
                    (low, high) = self.0.merge((low, high), self.dot(values, run));
                }
            } else {
                let mut j = 0;
                while j + 4 <= values.len() {
                    let a = [values[j], values[j + 1], values[j + 2], values[j + 3]];
                    let b = [*x.get(j), *x.get(j + 1), *x.get(j + 2), *x.get(j + 3)];
                    self.0.accumulate_four(&mut low, &mut high, a, b);
                    j += 4;
                }
                for (j, &value) in values.iter().enumerate().skip(j) {
                    self.0.accumulate(&mut low, &mut high, value, *x.get(j));
                }
            }
            *y = self.0.add(*y, self.0.finish(low, high));
        }
    }

    /// `y += Mᵀ·x`.
    #[inline(always)]
    pub(super) fn scatter<P: Position>(
        self,
        m: Sparse<'_, A::Word, P>,
        x: &[A::Word],
        y: &mut [A::Word],
    ) {
        let (f, mut run) = (self.0, [[A::Word::from(0); N]; RUN / 4]);
        for (row, &x) in x.iter().enumerate() {
            let (hint, weight, mut y) =
                (f.hint(x), m.values(row).len(), m.places.select(row, &mut *y));
            for start in (0..weight).step_by(N * run.len()) {
                // Whole groups run on into the next row, which is cheaper than a ragged end.
                let (len, values) =
                    ((weight - start).min(N * run.len()), &m.values[row * weight + start..]);
                let (groups, tail) =
                    values[..len.next_multiple_of(N).min(values.len())].as_chunks::<N>();
                for (terms, values) in run.iter_mut().zip(groups) {
                    for i in 0..N {
                        terms[i] = f.times(x, hint, values[i]);
                    }
                }
                let terms = run.as_flattened_mut();
                terms[N * groups.len()..]
                    .iter_mut()
                    .zip(tail)
                    .for_each(|(to, &a)| *to = f.times(x, hint, a));
                for (j, &term) in (start..weight).zip(&terms[..len]) {
                    let y = y.get_mut(j);
                    *y = f.add(*y, term);
                }
            }
        }
    }

    /// `y += M·x`, for a panel.
    #[inline(always)]
    pub(super) fn gather_panel<P: Position>(
        self,
        m: Sparse<'_, A::Word, P>,
        x: &[[A::Word; N]],
        y: &mut [[A::Word; N]],
    ) {
        for (row, y) in y.iter_mut().enumerate() {
            let (values, x, mut sums) =
                (m.values(row), m.places.select(row, x), Sums::<A, N>::new(self.0));
            sums.combine(values, |j| x.get(j));
            sums.finish(y);
        }
    }

    /// `y += Mᵀ·x`, for a panel.
    #[inline(always)]
    pub(super) fn scatter_panel<P: Position>(
        self,
        m: Sparse<'_, A::Word, P>,
        x: &[[A::Word; N]],
        y: &mut [[A::Word; N]],
    ) {
        for (row, &x) in x.iter().enumerate() {
            let (hints, mut y) = (x.map(|x| self.0.hint(x)), m.places.select(row, &mut *y));
            for (j, &value) in m.values(row).iter().enumerate() {
                let mut sum = *y.get_mut(j);
                for i in 0..N {
                    sum[i] = self.0.add(sum[i], self.0.times(x[i], hints[i], value));
                }
                *y.get_mut(j) = sum;
            }
        }
    }
}
