//! Sparse products with one entry in each word.

use super::arithmetic::{Sum, Sums};
use super::{Arithmetic, Lanes, Position, Sparse};

/// The entries that are collected, or multiplied, before the next step takes them.
const RUN: usize = 256;

impl<'a, W, P> Sparse<'a, W, P> {
    #[inline(always)]
    fn rows(self) -> impl Iterator<Item = (&'a [P], &'a [W])> {
        self.positions.chunks_exact(self.weight).zip(self.values.chunks_exact(self.weight))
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
        for ((positions, values), y) in m.rows().zip(y) {
            let (mut low, mut high) = Sum::<A>::default();
            if A::GATHERS_FIRST {
                for (positions, values) in positions.chunks(RUN).zip(values.chunks(RUN)) {
                    run.iter_mut().zip(positions).for_each(|(to, at)| *to = x[at.index()]);
                    (low, high) = self.0.merge((low, high), self.dot(values, &run[..values.len()]));
                }
            } else {
                let ((positions, last), (values, last_values)) =
                    (positions.as_chunks::<4>(), values.as_chunks());
                for (at, &values) in positions.iter().zip(values) {
                    let x =
                        [x[at[0].index()], x[at[1].index()], x[at[2].index()], x[at[3].index()]];
                    self.0.accumulate_four(&mut low, &mut high, values, x);
                }
                for (at, &value) in last.iter().zip(last_values) {
                    self.0.accumulate(&mut low, &mut high, value, x[at.index()]);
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
        let mut run = [A::Word::from(0); RUN];
        for ((positions, values), &x) in m.rows().zip(x) {
            let hint = self.0.hint(x);
            for (positions, values) in positions.chunks(RUN).zip(values.chunks(RUN)) {
                for (to, &value) in run.iter_mut().zip(values) {
                    *to = self.0.times(x, hint, value);
                }
                for (at, &term) in positions.iter().zip(&run) {
                    y[at.index()] = self.0.add(y[at.index()], term);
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
        for ((positions, values), y) in m.rows().zip(y) {
            let mut sums = Sums::<A, N>::new(self.0);
            sums.combine(m.weight, |j| values[j], |j| &x[positions[j].index()]);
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
        for ((positions, values), &x) in m.rows().zip(x) {
            let hints = x.map(|x| self.0.hint(x));
            for (at, &value) in positions.iter().zip(values) {
                let mut sum = y[at.index()];
                for i in 0..N {
                    sum[i] = self.0.add(sum[i], self.0.times(x[i], hints[i], value));
                }
                y[at.index()] = sum;
            }
        }
    }
}
