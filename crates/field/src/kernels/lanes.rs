//! The kernels of a field with one entry in each word, `N` entries at a time.

use std::sync::Arc;

use trapmat_core::internal::{on, prefetch};
use trapmat_core::{Direction, Layout, Plain};

use super::{Arithmetic, ArithmeticTask, Dense, Kernels, Position, Sliced, Sparse, Sums};
use crate::job::{Form, Job};

#[derive(Clone, Copy)]
pub(crate) struct Lanes<A, const N: usize> {
    pub arithmetic: A,
}

pub(crate) struct MakeLanes<const N: usize>;

impl<W, const N: usize> ArithmeticTask<W> for MakeLanes<N> {
    type Output = Arc<dyn Kernels<W>>;

    fn run<A: Arithmetic<Word = W>>(self, arithmetic: A) -> Self::Output {
        Arc::new(Lanes::<A, N> { arithmetic })
    }
}

impl<A: Arithmetic, const N: usize> Lanes<A, N> {
    fn sparse<P: Position>(
        self,
        job: Job,
        m: Sparse<'_, A::Word, P>,
        x: &[A::Word],
        y: &mut [A::Word],
    ) {
        match (job.form, job.direction == Direction::Forward) {
            (Form::Vector, true) => on!(self.arithmetic, self.gather(m, x, y)),
            (Form::Vector, false) => on!(self.arithmetic, self.scatter(m, x, y)),
            (Form::Panel, true) => {
                on!(self.arithmetic, self.gather_panel(m, x.as_chunks().0, y.as_chunks_mut().0))
            }
            (Form::Panel, false) => {
                on!(self.arithmetic, self.scatter_panel(m, x.as_chunks().0, y.as_chunks_mut().0))
            }
        }
    }

    /// `y += term(x)`, by groups of lanes and then by words.
    #[inline(always)]
    fn add_each(
        self,
        (x, y): (&[A::Word], &mut [A::Word]),
        group: impl Fn(&[A::Word; N]) -> [A::Word; N],
        word: impl Fn(A::Word) -> A::Word,
    ) {
        let ((x, x_tail), (y, y_tail)) = (x.as_chunks(), y.as_chunks_mut());
        for (y, x) in y.iter_mut().zip(x) {
            *y = self.arithmetic.add_lanes(y, &group(x));
        }
        for (y, &x) in y_tail.iter_mut().zip(x_tail) {
            *y = self.arithmetic.add(*y, word(x));
        }
    }
}

impl<A: Arithmetic, const N: usize> Kernels<A::Word> for Lanes<A, N> {
    fn lanes(&self) -> usize {
        N
    }

    fn least_panel(&self) -> usize {
        (N / 2).max(2)
    }

    fn words(&self, form: Form, entries: usize) -> usize {
        if form == Form::Panel { N * entries } else { entries }
    }

    fn reduce(&self, words: &mut [A::Word]) {
        let field = self.arithmetic;
        on!(
            self.arithmetic,
            for word in words {
                *word = field.reduce(*word);
            }
        );
    }

    fn pack(&self, vectors: &[A::Word], len: usize, panel: &mut [A::Word]) {
        if vectors.len() == panel.len() {
            return Plain::transpose(vectors, N, len, panel);
        }
        panel.fill(0.into());
        for (lane, vector) in vectors.chunks_exact(len).enumerate() {
            panel[lane..].iter_mut().step_by(N).zip(vector).for_each(|(to, &x)| *to = x);
        }
    }

    fn add_packed(&self, vectors: &[A::Word], len: usize, panel: &mut [A::Word]) {
        let (f, (squares, rest)) = (self.arithmetic, panel.as_chunks_mut::<N>().0.as_chunks_mut());
        let done = N * squares.len();
        on!(
            f,
            for (i, square) in squares.iter_mut().enumerate() {
                let mut turned = [[A::Word::from(0); N]; N];
                for lane in 0..N {
                    let part: &[_; N] = &vectors[lane * len + i * N..].as_chunks().0[0];
                    prefetch(part.as_ptr().wrapping_add(8 * N));
                    for j in 0..N {
                        turned[j][lane] = part[j];
                    }
                }
                let square: &mut [_; N] = square;
                for (row, turned) in square.iter_mut().zip(&turned) {
                    *row = f.add_lanes(row, turned);
                }
            }
        );
        for (row, i) in rest.iter_mut().zip(done..) {
            for (lane, y) in row.iter_mut().enumerate() {
                *y = f.add(*y, vectors[lane * len + i]);
            }
        }
    }

    fn unpack(&self, panel: &[A::Word], len: usize, vectors: &mut [A::Word]) {
        if vectors.len() == panel.len() {
            return Plain::transpose(panel, len, N, vectors);
        }
        for (lane, vector) in vectors.chunks_exact_mut(len).enumerate() {
            panel[lane..].iter().step_by(N).zip(vector).for_each(|(&x, to)| *to = x);
        }
    }

    fn add(&self, x: &[A::Word], y: &mut [A::Word]) {
        let this = *self;
        on!(self.arithmetic, this.add_each((x, y), |x| *x, |x| x));
    }

    fn add_scaled(&self, scale: A::Word, x: &[A::Word], y: &mut [A::Word]) {
        let (this, f, hint) = (*self, self.arithmetic, self.arithmetic.hint(scale));
        on!(
            self.arithmetic,
            this.add_each(
                (x, y),
                #[inline(always)]
                |x| f.scale_lanes((scale, hint), x),
                |x| f.times(scale, hint, x)
            )
        );
    }

    fn add_products(&self, a: &[A::Word], b: &[A::Word], y: &mut [A::Word]) {
        let (f, y) = (self.arithmetic, y.as_chunks_mut::<N>().0);
        let (a, b, groups) = (a.as_chunks::<N>().0, b.as_chunks::<N>().0, y.len());
        on!(
            f,
            for (i, y) in y.iter_mut().enumerate() {
                let mut sums = Sums::<A, N>::new(f);
                for at in (i..a.len()).step_by(groups) {
                    sums.add(&a[at], &b[at]);
                }
                sums.finish(y);
            }
        );
    }

    fn sliced(&self, direction: Direction, m: &Sliced<A::Word>, x: &[A::Word], y: &mut [A::Word]) {
        let this = *self;
        on!(self.arithmetic, this.add_slices(direction == Direction::Forward, m, x, y));
    }

    fn dense(&self, job: Job, m: Dense<'_, A::Word>, x: &[A::Word], y: &mut [A::Word]) {
        let this = *self;
        if self.arithmetic.dense(job, m, x, y) {
            return;
        }
        match (job.form, job.direction == Direction::Forward) {
            (Form::Vector, true) => on!(self.arithmetic, this.dot_rows(m, x, y)),
            (Form::Vector, false) => on!(self.arithmetic, this.combine_rows(m, x, y)),
            (Form::Panel, true) => {
                on!(
                    self.arithmetic,
                    this.dense_panel::<true>(m, x.as_chunks().0, y.as_chunks_mut().0)
                )
            }
            (Form::Panel, false) => {
                on!(
                    self.arithmetic,
                    this.dense_panel::<false>(m, x.as_chunks().0, y.as_chunks_mut().0)
                )
            }
        }
    }

    fn sparse_u16(
        &self,
        job: Job,
        m: Sparse<'_, A::Word, u16>,
        x: &[A::Word],
        y: &mut [A::Word],
        _: &mut [A::Word],
    ) {
        self.sparse(job, m, x, y);
    }

    fn sparse_u32(&self, job: Job, m: Sparse<'_, A::Word, u32>, x: &[A::Word], y: &mut [A::Word]) {
        self.sparse(job, m, x, y);
    }
}
