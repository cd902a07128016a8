//! What the loops need of a field with one entry in each word.

use trapmat_core::Word;
use trapmat_core::internal::{read_ahead, read_ahead_near};

use super::Dense;
use crate::job::Job;

/// Products, and sums of up to 2³⁰ products that are reduced only at the end. A sum is in two
/// parts, so that an array of each part fills whole registers. Their defaults are zero.
pub trait Arithmetic: Copy + Send + Sync + 'static {
    /// An element.
    type Word: Word;
    /// One part of a sum.
    type Low: Copy + Default;
    /// The other part.
    type High: Copy + Default;

    /// Runs a loop over this arithmetic in a function compiled for its backend.
    fn run<R>(self, body: impl FnOnce() -> R) -> R;

    /// Adds a dense product to `y` by a method of its own, and says whether it had one.
    #[doc(hidden)]
    fn dense(
        self,
        _: Job,
        _: Dense<'_, Self::Word>,
        _x: &[Self::Word],
        _y: &mut [Self::Word],
    ) -> bool {
        false
    }

    /// Adds `a·b` to a sum.
    fn accumulate(self, low: &mut Self::Low, high: &mut Self::High, a: Self::Word, b: Self::Word);

    /// Adds four products to a sum.
    #[inline(always)]
    fn accumulate_four(
        self,
        low: &mut Self::Low,
        high: &mut Self::High,
        a: [Self::Word; 4],
        b: [Self::Word; 4],
    ) {
        for i in 0..4 {
            self.accumulate(low, high, a[i], b[i]);
        }
    }

    /// The sum of two sums.
    fn merge(self, sum: Unreduced<Self>, other: Unreduced<Self>) -> Unreduced<Self>;

    /// A sum as an element.
    fn finish(self, low: Self::Low, high: Self::High) -> Self::Word;

    /// Any word as an element.
    fn reduce(self, word: Self::Word) -> Self::Word;

    /// `a + b`.
    fn add(self, a: Self::Word, b: Self::Word) -> Self::Word;

    /// `a − b`.
    fn sub(self, a: Self::Word, b: Self::Word) -> Self::Word;

    /// What [`times`](Self::times) wants to know of a factor that is used many times.
    #[inline(always)]
    fn hint(self, a: Self::Word) -> Self::Word {
        a
    }

    /// `a·b`, given the hint of `a`.
    fn times(self, a: Self::Word, hint: Self::Word, b: Self::Word) -> Self::Word;

    /// Adds `K` products, 1 or 4, to each of `N` sums. The sums may lie in any order that
    /// [`finish_lanes`](Self::finish_lanes) undoes.
    #[inline(always)]
    fn accumulate_lanes<const N: usize, const K: usize>(
        self,
        low: &mut [Self::Low; N],
        high: &mut [Self::High; N],
        a: [&[Self::Word; N]; K],
        b: [&[Self::Word; N]; K],
    ) {
        for i in 0..N {
            match (&a[..], &b[..]) {
                ([a, b, c, d], [w, x, y, z]) => {
                    self.accumulate_four(
                        &mut low[i],
                        &mut high[i],
                        [a[i], b[i], c[i], d[i]],
                        [w[i], x[i], y[i], z[i]],
                    );
                }
                _ => self.accumulate(&mut low[i], &mut high[i], a[0][i], b[0][i]),
            }
        }
    }

    /// The dot products of `x` with `K` rows of its length, which stream from memory side by side.
    #[inline(always)]
    fn dots<const N: usize, const K: usize>(
        self,
        rows: [&[[Self::Word; N]]; K],
        x: &[[Self::Word; N]],
    ) -> [Unreduced<Self>; K] {
        let (fours, rest) = x.as_chunks::<4>();
        let mut sums = [Sums::<Self, N>::new(self); K];
        for (j, x) in fours.iter().enumerate() {
            for k in 0..K {
                let four = &rows[k].as_chunks::<4>().0[j];
                read_ahead_near(four);
                sums[k].add_four(four.each_ref(), x.each_ref());
            }
        }
        let mut totals = [Unreduced::<Self>::default(); K];
        for k in 0..K {
            let mut sums = sums[k];
            for (a, x) in rows[k][4 * fours.len()..].iter().zip(rest) {
                read_ahead_near(a);
                sums.add(a, x);
            }
            totals[k] = sums.total();
        }
        totals
    }

    /// Does [`finish`](Self::finish) in each lane.
    #[inline(always)]
    fn finish_lanes<const N: usize>(
        self,
        low: &[Self::Low; N],
        high: &[Self::High; N],
    ) -> [Self::Word; N] {
        each_lane(
            #[inline(always)]
            |i| self.finish(low[i], high[i]),
        )
    }

    /// Does [`add`](Self::add) in each lane.
    #[inline(always)]
    fn add_lanes<const N: usize>(
        self,
        a: &[Self::Word; N],
        b: &[Self::Word; N],
    ) -> [Self::Word; N] {
        each_lane(
            #[inline(always)]
            |i| self.add(a[i], b[i]),
        )
    }

    /// Does [`sub`](Self::sub) in each lane.
    #[inline(always)]
    fn sub_lanes<const N: usize>(
        self,
        a: &[Self::Word; N],
        b: &[Self::Word; N],
    ) -> [Self::Word; N] {
        each_lane(
            #[inline(always)]
            |i| self.sub(a[i], b[i]),
        )
    }

    /// Does [`times`](Self::times) in each lane.
    #[inline(always)]
    fn times_lanes<const N: usize>(
        self,
        a: &[Self::Word; N],
        hint: &[Self::Word; N],
        b: &[Self::Word; N],
    ) -> [Self::Word; N] {
        each_lane(
            #[inline(always)]
            |i| self.times(a[i], hint[i], b[i]),
        )
    }

    /// Each lane of `b` times one element, which comes with its hint.
    #[inline(always)]
    fn scale_lanes<const N: usize>(
        self,
        (a, hint): (Self::Word, Self::Word),
        b: &[Self::Word; N],
    ) -> [Self::Word; N] {
        self.times_lanes(&[a; N], &[hint; N], b)
    }
}

/// Does what `array::from_fn` does. The compiler does not always inline that function.
#[inline(always)]
fn each_lane<W: Word, const N: usize>(lane: impl Fn(usize) -> W) -> [W; N] {
    let mut words = [W::from(0); N];
    for (i, word) in words.iter_mut().enumerate() {
        *word = lane(i);
    }
    words
}

/// Something to do with a field's best [`Arithmetic`], whose type depends on the CPU.
pub trait ArithmeticTask<W> {
    /// What the task gives.
    type Output;

    /// Does the task in this arithmetic.
    fn run<A: Arithmetic<Word = W>>(self, arithmetic: A) -> Self::Output;
}

/// A sum of products, in its two parts.
pub type Unreduced<A> = (<A as Arithmetic>::Low, <A as Arithmetic>::High);

/// `N` sums side by side.
#[derive(Clone, Copy)]
pub struct Sums<A: Arithmetic, const N: usize> {
    field: A,
    low: [A::Low; N],
    high: [A::High; N],
}

impl<A: Arithmetic, const N: usize> Sums<A, N> {
    /// Sums that are all zero.
    #[inline(always)]
    pub fn new(field: A) -> Self {
        Self { field, low: [A::Low::default(); N], high: [A::High::default(); N] }
    }

    /// Adds `a·b`, lane by lane.
    #[inline(always)]
    pub fn add(&mut self, a: &[A::Word; N], b: &[A::Word; N]) {
        self.field.accumulate_lanes(&mut self.low, &mut self.high, [a], [b]);
    }

    /// Adds four products, lane by lane.
    #[inline(always)]
    pub fn add_four(&mut self, a: [&[A::Word; N]; 4], b: [&[A::Word; N]; 4]) {
        self.field.accumulate_lanes(&mut self.low, &mut self.high, a, b);
    }

    /// Adds four multiples of groups of lanes.
    #[inline(always)]
    pub fn add_four_scaled(&mut self, [a, b, c, d]: [A::Word; 4], x: [&[A::Word; N]; 4]) {
        self.add_four([&[a; N], &[b; N], &[c; N], &[d; N]], x);
    }

    /// Adds `scales[j]·x[j]` for each `j`.
    #[inline(always)]
    pub fn combine(&mut self, scales: &[A::Word], x: &[[A::Word; N]]) {
        let ((fours, rest), (x, last)) = (scales.as_chunks(), x.as_chunks::<4>());
        for (&scales, x) in fours.iter().zip(x) {
            read_ahead(&scales[0]);
            self.add_four_scaled(scales, x.each_ref());
        }
        for (&scale, x) in rest.iter().zip(last) {
            self.add(&[scale; N], x);
        }
    }

    /// The sum of all lanes.
    #[inline(always)]
    pub fn total(&self) -> Unreduced<A> {
        let mut total = Unreduced::<A>::default();
        for i in 0..N {
            total = self.field.merge(total, (self.low[i], self.high[i]));
        }
        total
    }

    /// The sums as elements.
    #[inline(always)]
    pub fn reduced(&self) -> [A::Word; N] {
        self.field.finish_lanes(&self.low, &self.high)
    }

    /// Adds each sum to its lane of `y`.
    #[inline(always)]
    pub fn finish(&self, y: &mut [A::Word; N]) {
        *y = self.field.add_lanes(y, &self.reduced());
    }
}
