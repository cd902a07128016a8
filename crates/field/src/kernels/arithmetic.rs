//! What the loops need of a field with one entry in each word.

use trapmat_core::Word;

/// Products, and sums of up to 2³⁰ products that are reduced only at the end. A sum is in two
/// parts, so that an array of each part fills whole registers. Their defaults are zero.
pub trait Arithmetic: Copy + Send + Sync + 'static {
    /// An element.
    type Word: Word;
    /// One part of a sum.
    type Low: Copy + Default;
    /// The other part.
    type High: Copy + Default;

    /// Whether a lone product is so slow that scattered entries are better collected first.
    const GATHERS_FIRST: bool = false;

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
    fn merge(self, sum: Sum<Self>, other: Sum<Self>) -> Sum<Self>;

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
}

pub type Sum<A> = (<A as Arithmetic>::Low, <A as Arithmetic>::High);

/// `N` sums side by side.
#[derive(Clone, Copy)]
pub struct Sums<A: Arithmetic, const N: usize> {
    field: A,
    low: [A::Low; N],
    high: [A::High; N],
}

impl<A: Arithmetic, const N: usize> Sums<A, N> {
    /// All zero.
    #[inline(always)]
    pub fn new(field: A) -> Self {
        Self { field, low: [A::Low::default(); N], high: [A::High::default(); N] }
    }

    /// Adds `a·b`, lane by lane.
    #[inline(always)]
    pub fn add(&mut self, a: &[A::Word; N], b: &[A::Word; N]) {
        for i in 0..N {
            self.field.accumulate(&mut self.low[i], &mut self.high[i], a[i], b[i]);
        }
    }

    /// Adds four products, lane by lane.
    #[inline(always)]
    pub fn add_four(&mut self, a: [&[A::Word; N]; 4], b: [&[A::Word; N]; 4]) {
        for i in 0..N {
            let (a, b) =
                ([a[0][i], a[1][i], a[2][i], a[3][i]], [b[0][i], b[1][i], b[2][i], b[3][i]]);
            self.field.accumulate_four(&mut self.low[i], &mut self.high[i], a, b);
        }
    }

    /// Adds `scales[j]·lanes(j)` for each `j`.
    #[inline(always)]
    pub fn combine<'a>(&mut self, scales: &[A::Word], lanes: impl Fn(usize) -> &'a [A::Word; N]) {
        let mut j = 0;
        while j + 4 <= scales.len() {
            let a =
                [&[scales[j]; N], &[scales[j + 1]; N], &[scales[j + 2]; N], &[scales[j + 3]; N]];
            self.add_four(a, [lanes(j), lanes(j + 1), lanes(j + 2), lanes(j + 3)]);
            j += 4;
        }
        for (j, &scale) in scales.iter().enumerate().skip(j) {
            self.add(&[scale; N], lanes(j));
        }
    }

    /// The sum of all lanes.
    #[inline(always)]
    pub fn total(&self) -> Sum<A> {
        let mut total = Sum::<A>::default();
        for i in 0..N {
            total = self.field.merge(total, (self.low[i], self.high[i]));
        }
        total
    }

    /// Adds each sum to its lane of `y`.
    #[inline(always)]
    pub fn finish(&self, y: &mut [A::Word; N]) {
        for (i, y) in y.iter_mut().enumerate() {
            *y = self.field.add(*y, self.field.finish(self.low[i], self.high[i]));
        }
    }
}
