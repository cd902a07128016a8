//! Sparse products with one entry in each word.

use trapmat_core::internal::read_ahead;

use super::arithmetic::Sums;
use super::{Arithmetic, Lanes, Position, Sliced, Sparse};

/// The groups of lanes that are multiplied before they are scattered.
const RUN: usize = 16;

impl<'a, W, P: Position> Sparse<'a, W, P> {
    #[inline(always)]
    fn values(self, row: usize) -> &'a [W] {
        let values = &self.values[row * self.indices.weight()..][..self.indices.weight()];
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
        let (f, weight) = (self.arithmetic, m.indices.weight());
        for (row, y) in y.iter_mut().enumerate() {
            let values = &m.values[row * weight..][..weight];
            let mut sums = Sums::<A, N>::new(f);
            m.indices.gather_lanes(
                (row, values),
                x,
                #[inline(always)]
                |a, b| sums.add(a, b),
            );
            let (low, high) = sums.total();
            *y = f.add(*y, f.finish(low, high));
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
        let (f, mut run) = (self.arithmetic, [[A::Word::from(0); N]; RUN]);
        for (row, &x) in x.iter().enumerate() {
            let (hint, weight) = (f.hint(x), m.values(row).len());
            for start in (0..weight).step_by(N * run.len()) {
                // Whole groups run on into the next row, which is cheaper than a ragged end.
                let (len, values) =
                    ((weight - start).min(N * run.len()), &m.values[row * weight + start..]);
                let (groups, tail) =
                    values[..len.next_multiple_of(N).min(values.len())].as_chunks::<N>();
                for (terms, values) in run.iter_mut().zip(groups) {
                    *terms = f.scale_lanes((x, hint), values);
                }
                let terms = run.as_flattened_mut();
                terms[N * groups.len()..]
                    .iter_mut()
                    .zip(tail)
                    .for_each(|(to, &a)| *to = f.times(x, hint, a));
                m.indices.scatter(
                    (row, start),
                    &terms[..len],
                    y,
                    #[inline(always)]
                    |y, term| *y = f.add(*y, term),
                );
            }
        }
    }

    /// `y += M·x` or `y += Mᵀ·x`, a run of slices at a time.
    #[inline(always)]
    pub(super) fn add_slices(
        self,
        is_forward: bool,
        m: &Sliced<A::Word>,
        x: &[A::Word],
        y: &mut [A::Word],
    ) {
        let (f, zeros) = (self.arithmetic, [[A::Word::from(0); N]; RUN]);
        let (mut inputs, mut terms, mut slice, mut group) = (zeros, zeros, 0, 0);
        for (weight, &count) in (1..).zip(&m.counts) {
            let end = slice + count;
            while slice < end {
                let slices = (RUN / weight).min(end - slice);
                let values = &m.values.as_chunks::<N>().0[group..][..slices * weight];
                read_ahead(values);
                let sides = [(&m.rows, slice, slices), (&m.cols, group, values.len())];
                let [to, from] = if is_forward { sides } else { [sides[1], sides[0]] };
                from.0.collect(N * from.1, x, inputs[..from.2].as_flattened_mut());
                for (i, values) in values.chunks_exact(weight).enumerate() {
                    let mut sums = Sums::<A, N>::new(f);
                    if is_forward {
                        for (values, inputs) in values.iter().zip(&inputs[i * weight..]) {
                            sums.add(values, inputs);
                        }
                        terms[i] = sums.reduced();
                    } else {
                        for (values, terms) in values.iter().zip(&mut terms[i * weight..]) {
                            sums = Sums::new(f);
                            sums.add(values, &inputs[i]);
                            *terms = sums.reduced();
                        }
                    }
                }
                to.0.scatter(
                    (0, N * to.1),
                    terms[..to.2].as_flattened(),
                    y,
                    #[inline(always)]
                    |y, term| *y = f.add(*y, term),
                );
                (slice, group) = (slice + slices, group + values.len());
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
            let mut sums = Sums::<A, N>::new(self.arithmetic);
            m.indices.prefetch(row + 1, x);
            m.indices.gather(
                (row, m.values(row)),
                x,
                &mut sums,
                #[inline(always)]
                |sums, a, b| sums.add_four_scaled(a, b),
                #[inline(always)]
                |sums, a, b| sums.add(&[a; N], b),
            );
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
            m.indices.prefetch(row + 1, y);
            let hints = x.map(|x| self.arithmetic.hint(x));
            m.indices.scatter(
                (row, 0),
                m.values(row),
                y,
                #[inline(always)]
                |y, value| {
                    *y = self
                        .arithmetic
                        .add_lanes(y, &self.arithmetic.times_lanes(&x, &hints, &[value; N]));
                },
            );
        }
    }
}
