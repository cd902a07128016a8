//! The indices of a sparse matrix's entries. They are checked once, and then index with no check,
//! which would be a third of a sparse product's instructions.

#![allow(unsafe_code)]

use trapmat_core::internal::{prefetch, read_ahead};

/// A column number.
pub trait Position: Copy + Into<u32> + private::Sealed {
    #[inline(always)]
    fn index(self) -> usize {
        self.into() as usize
    }
}

mod private {
    pub trait Sealed {}
    impl Sealed for u16 {}
    impl Sealed for u32 {}
}

impl Position for u16 {}
impl Position for u32 {}

/// One entry, by a volatile load. The compiler would join plain ones into AVX-512's gather, which
/// is the slower on AMD's cores.
///
/// # Safety
/// `at` must be below the length of `x`.
#[inline(always)]
unsafe fn load<W: Copy>(x: &[W], at: impl Position) -> W {
    // SAFETY: the caller keeps `at` inside `x`.
    unsafe { x.as_ptr().add(at.index()).read_volatile() }
}

/// `weight` column numbers for each row, all below `cols`.
pub struct Indices<P> {
    list: Vec<P>,
    cols: usize,
    weight: usize,
}

impl<P: Position> Indices<P> {
    pub fn new(list: Vec<P>, cols: usize, weight: usize) -> Self {
        let highest = list.iter().fold(0, |highest, &at| at.into().max(highest));
        assert!((highest as usize) < cols, "an index is outside the matrix");
        Self { list, cols, weight }
    }

    #[inline(always)]
    pub fn weight(&self) -> usize {
        self.weight
    }

    /// The column numbers of one row. Rows are fastest in order.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[P] {
        let indices = &self.list[row * self.weight..][..self.weight];
        read_ahead(indices);
        indices
    }

    /// Asks for the entries of `x` at a row's indices, if there is such a row and `x` is too large
    /// to be in the second cache already.
    #[inline(always)]
    pub fn prefetch<T>(&self, row: usize, x: &[T]) {
        if size_of_val(x) > 1 << 20 {
            let indices = self.list.get(row * self.weight..(row + 1) * self.weight);
            for at in indices.unwrap_or_default() {
                prefetch(x.as_ptr().wrapping_add(at.index()));
            }
        }
    }

    /// Fills `entries` with those of `x` at the indices from number `start` on.
    #[inline(always)]
    pub fn collect<W: Copy>(&self, start: usize, x: &[W], entries: &mut [W]) {
        assert!(x.len() >= self.cols, "the vector is shorter than a row");
        let indices = &self.list[start..][..entries.len()];
        read_ahead(indices);
        // SAFETY: every index is below `cols`, and `x` is that long.
        let entry = |at: P| unsafe { load(x, at) };
        let ((eights, rest), (entries, last)) =
            (indices.as_chunks::<8>(), entries.as_chunks_mut::<8>());
        for (&indices, entries) in eights.iter().zip(entries) {
            for i in 0..8 {
                entries[i] = entry(indices[i]);
            }
        }
        last.iter_mut().zip(rest).for_each(|(to, &at)| *to = entry(at));
    }

    /// Calls `four` on each four of a row's `values` with the entries of `x` at their indices, and
    /// `one` on each that is left over.
    #[inline(always)]
    pub fn gather<'x, V: Copy, T, S>(
        &self,
        (row, values): (usize, &[V]),
        x: &'x [T],
        sum: &mut S,
        four: impl Fn(&mut S, [V; 4], [&'x T; 4]),
        one: impl Fn(&mut S, V, &'x T),
    ) {
        assert!(x.len() >= self.cols, "the vector is shorter than a row");
        // SAFETY: every index is below `cols`, and `x` is that long.
        let entry = |at: P| unsafe { x.get_unchecked(at.index()) };
        let ((fours, rest), (values, last)) = (self.row(row).as_chunks(), values.as_chunks());
        for (&[a, b, c, d], &values) in fours.iter().zip(values) {
            four(sum, values, [entry(a), entry(b), entry(c), entry(d)]);
        }
        for (&at, &value) in rest.iter().zip(last) {
            one(sum, value, entry(at));
        }
    }

    /// Calls `group` on each `N` of a row's `values` with the entries of `x` at their indices. The
    /// last group is filled up with zero values.
    #[inline(always)]
    pub fn gather_lanes<W: Copy + From<u8>, const N: usize>(
        &self,
        (row, values): (usize, &[W]),
        x: &[W],
        mut group: impl FnMut(&[W; N], &[W; N]),
    ) {
        assert!(x.len() >= self.cols, "the vector is shorter than a row");
        // SAFETY: every index is below `cols`, and `x` is that long.
        let entry = |at: P| unsafe { load(x, at) };
        let (indices, mut lanes) =
            (&self.list[row * self.weight..][..self.weight], [W::from(0); N]);
        let ((groups, rest), (values, last)) = (indices.as_chunks::<N>(), values.as_chunks());
        for (indices, values) in groups.iter().zip(values) {
            read_ahead(indices);
            read_ahead(values);
            for i in 0..N {
                lanes[i] = entry(indices[i]);
            }
            group(values, &lanes);
        }
        if !rest.is_empty() {
            let mut values = [W::from(0); N];
            for (i, (&at, &value)) in rest.iter().zip(last).enumerate() {
                (values[i], lanes[i]) = (value, entry(at));
            }
            group(&values, &lanes);
        }
    }

    /// The sum of the bits of `x` at a row's indices, in the lowest bit.
    #[inline(always)]
    pub fn gather_bits(&self, row: usize, x: &[u64]) -> u64 {
        assert!(x.len() >= self.cols.div_ceil(64), "the vector is shorter than a row");
        // SAFETY: every index is below `cols`, and `x` has that many bits.
        let bit = |at: P| unsafe { *x.get_unchecked(at.index() / 64) } >> (at.index() % 64);
        let indices = &self.list[row * self.weight..][..self.weight];
        let ((eights, rest), mut sum) = (indices.as_chunks::<8>(), 0);
        for eight in eights {
            read_ahead(eight);
            for &at in eight {
                sum ^= bit(at);
            }
        }
        rest.iter().fold(sum, |sum, &at| sum ^ bit(at))
    }

    /// Calls `update` on the entries of `y` at a row's indices from number `start` on, each with
    /// one of `terms`.
    #[inline(always)]
    pub fn scatter<V: Copy, T>(
        &self,
        (row, start): (usize, usize),
        terms: &[V],
        y: &mut [T],
        update: impl Fn(&mut T, V),
    ) {
        assert!(y.len() >= self.cols, "the vector is shorter than a row");
        let indices = &self.list[row * self.weight + start..][..terms.len()];
        read_ahead(indices);
        // SAFETY: every index is below `cols`, and `y` is that long.
        let mut apply = |at: P, term| update(unsafe { y.get_unchecked_mut(at.index()) }, term);
        let ((eights, rest), (terms, last)) = (indices.as_chunks::<8>(), terms.as_chunks::<8>());
        for (&indices, terms) in eights.iter().zip(terms) {
            for i in 0..8 {
                apply(indices[i], terms[i]);
            }
        }
        for (&at, &term) in rest.iter().zip(last) {
            apply(at, term);
        }
    }
}
