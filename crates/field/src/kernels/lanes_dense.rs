//! Dense products with one entry in each word.

use trapmat_core::internal::prefetch;

use super::arithmetic::{Sums, Unreduced};
use super::{Arithmetic, Dense, Lanes, stream_spacing};

/// The groups of lanes whose sums stay in the first cache while rows stream past.
const STRIP: usize = 64;

/// The panel entries that stay in the first cache, and the outputs that use them in turn.
const PANEL_DEPTH: usize = 256;
const PANEL_HEIGHT: usize = 64;

impl<A: Arithmetic, const N: usize> Lanes<A, N> {
    /// `y[i] += M[i]·x` for `K` rows side by side.
    #[inline(always)]
    fn add_dots<const K: usize>(
        self,
        m: Dense<'_, A::Word>,
        rows: [usize; K],
        x: &[A::Word],
        y: &mut [A::Word],
    ) {
        let (groups, tail) = x.as_chunks::<N>();
        let mut lines = [groups; K];
        for k in 0..K {
            lines[k] = &m.words[rows[k] * m.cols..].as_chunks().0[..groups.len()];
        }
        for (k, (mut low, mut high)) in self.arithmetic.dots(lines, groups).into_iter().enumerate()
        {
            let row_tail = &m.words[rows[k] * m.cols + N * groups.len()..];
            for (&a, &x) in row_tail.iter().zip(tail) {
                self.arithmetic.accumulate(&mut low, &mut high, a, x);
            }
            y[rows[k]] = self.arithmetic.add(y[rows[k]], self.arithmetic.finish(low, high));
        }
    }

    /// `y += M·x`.
    #[inline(always)]
    pub(super) fn dot_rows(self, m: Dense<'_, A::Word>, x: &[A::Word], y: &mut [A::Word]) {
        let quarter = stream_spacing(y.len());
        for i in 0..quarter {
            self.add_dots(m, [i, i + quarter, i + 2 * quarter, i + 3 * quarter], x, y);
        }
        for i in 4 * quarter..y.len() {
            self.add_dots(m, [i], x, y);
        }
    }

    /// `y += Mᵀ·x`.
    #[inline(always)]
    pub(super) fn combine_rows(self, m: Dense<'_, A::Word>, x: &[A::Word], y: &mut [A::Word]) {
        let (groups, tail) = y.as_chunks_mut::<N>();
        for (strip, y) in groups.chunks_mut(STRIP).enumerate() {
            let len = y.len();
            let row =
                |i: usize| m.words[i * m.cols + strip * STRIP * N..][..len * N].as_chunks::<N>().0;
            let mut sums = [Sums::<A, N>::new(self.arithmetic); STRIP];
            let (fours, rest) = x.as_chunks::<4>();
            for (i, x) in fours.iter().enumerate() {
                let rows =
                    row(4 * i).iter().zip(row(4 * i + 1)).zip(row(4 * i + 2)).zip(row(4 * i + 3));
                for (sums, (((a, b), c), d)) in sums.iter_mut().zip(rows) {
                    for group in [a, b, c, d] {
                        prefetch(group.as_ptr().wrapping_add(4 * m.cols));
                    }
                    let mut local = *sums;
                    local.add_four_scaled(*x, [a, b, c, d]);
                    *sums = local;
                }
            }
            for (i, &x) in rest.iter().enumerate() {
                for (sums, a) in sums.iter_mut().zip(row(4 * fours.len() + i)) {
                    sums.add(a, &[x; N]);
                }
            }
            for (sums, y) in sums.iter().zip(y) {
                sums.finish(y);
            }
        }
        if !tail.is_empty() {
            let mut sums = [Unreduced::<A>::default(); N];
            for (row, &x) in m.words.chunks_exact(m.cols).zip(x) {
                for ((low, high), &a) in sums.iter_mut().zip(&row[m.cols - tail.len()..]) {
                    self.arithmetic.accumulate(low, high, a, x);
                }
            }
            for (y, (low, high)) in tail.iter_mut().zip(sums) {
                *y = self.arithmetic.add(*y, self.arithmetic.finish(low, high));
            }
        }
    }

    /// `y += M·x` or `y += Mᵀ·x`, for a panel.
    #[inline(always)]
    pub(super) fn dense_panel<const FORWARD: bool>(
        self,
        m: Dense<'_, A::Word>,
        x: &[[A::Word; N]],
        y: &mut [[A::Word; N]],
    ) {
        for (band, y) in y.chunks_mut(PANEL_HEIGHT).enumerate() {
            for (start, x) in (0..).step_by(PANEL_DEPTH).zip(x.chunks(PANEL_DEPTH)) {
                for (y, i) in y.iter_mut().zip(band * PANEL_HEIGHT..) {
                    let mut sums = Sums::<A, N>::new(self.arithmetic);
                    if FORWARD {
                        sums.combine(&m.words[i * m.cols + start..][..x.len()], x);
                    } else {
                        let (scale, (fours, rest)) =
                            (|j| m.words[j * m.cols + i], x.as_chunks::<4>());
                        for (j, x) in (start..).step_by(4).zip(fours) {
                            sums.add_four_scaled(
                                [scale(j), scale(j + 1), scale(j + 2), scale(j + 3)],
                                x.each_ref(),
                            );
                        }
                        for (j, x) in (start + 4 * fours.len()..).zip(rest) {
                            sums.add(&[scale(j); N], x);
                        }
                    }
                    sums.finish(y);
                }
            }
        }
    }
}
