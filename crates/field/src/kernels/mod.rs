//! The inner loops. Every product adds to its output: `y += M·x`.
//!
//! They are plain Rust on fixed-size arrays, compiled for the backend of their [`Arithmetic`].

mod arithmetic;
mod bits;
pub(crate) mod bytes;
mod indices;
mod lanes;
mod lanes_dense;
mod lanes_sparse;
#[cfg(target_arch = "x86_64")]
mod x86;

pub use arithmetic::{Arithmetic, ArithmeticTask, Sums};
pub(crate) use bits::Bits;
pub(crate) use indices::{Indices, Position};
pub(crate) use lanes::{Lanes, MakeLanes};
#[cfg(target_arch = "x86_64")]
pub(crate) use x86::Isa;

use trapmat_core::Direction;

use crate::job::{Form, Job};

/// A dense matrix of reduced entries, row after row.
#[derive(Clone, Copy)]
pub struct Dense<'a, W> {
    pub cols: usize,
    pub words: &'a [W],
}

/// The rows between the four that a dense product reads at once, since memory serves four streams
/// faster than one. The number is odd: streams a large power of two apart share their tags in the
/// L1 cache of Zen 3, which halves their speed.
fn stream_spacing(rows: usize) -> usize {
    if rows < 4 { 0 } else { (rows / 4 - 1) | 1 }
}

/// A matrix with the same number of entries in every row. Over packed GF(2) it has no `values`.
#[derive(Clone, Copy)]
pub struct Sparse<'a, W, P> {
    pub rows: usize,
    pub indices: &'a Indices<P>,
    pub values: &'a [W],
}

/// The most entries in one row of a [`Sliced`] matrix. A longer row is given as several.
pub const MAX_SLICE: usize = 8;

/// A sparse matrix in slices, each of [`Kernels::lanes`] rows with one number of entries. A slice
/// has the first entry of each row, then the second of each, and so on.
pub struct Sliced<W> {
    /// The number of slices whose rows have 1 entry, 2 entries, …. They lie in that order.
    pub counts: [usize; MAX_SLICE],
    pub rows: Indices<u16>,
    pub cols: Indices<u16>,
    pub values: Box<[W]>,
}

/// One field's loops on one backend. Inputs are reduced, and their spare bits are zero.
pub trait Kernels<W>: Send + Sync {
    /// The vectors in a panel.
    fn lanes(&self) -> usize;

    /// The fewest vectors for which a panel is faster than one vector after another.
    fn least_panel(&self) -> usize;

    /// The words that hold `entries` entries of each vector.
    fn words(&self, form: Form, entries: usize) -> usize;

    /// Makes every entry of a vector or a panel canonical.
    fn reduce(&self, words: &mut [W]);

    /// Writes up to [`lanes`](Self::lanes) vectors of `len` entries as a panel.
    fn pack(&self, vectors: &[W], len: usize, panel: &mut [W]);

    /// Adds just [`lanes`](Self::lanes) vectors of `len` entries to a panel.
    fn add_packed(&self, vectors: &[W], len: usize, panel: &mut [W]);

    /// The inverse of [`pack`](Self::pack).
    fn unpack(&self, panel: &[W], len: usize, vectors: &mut [W]);

    /// `y += x`.
    fn add(&self, x: &[W], y: &mut [W]);

    /// `y += scale·x`.
    fn add_scaled(&self, scale: W, x: &[W], y: &mut [W]);

    /// `y += a₀∘b₀ + a₁∘b₁ + …`, entry by entry. `a` and `b` each hold vectors of the length of `y`,
    /// which is a multiple of 32 words.
    fn add_products(&self, a: &[W], b: &[W], y: &mut [W]);

    /// Adds the `len` entries of `x` from `from` on to those of `y` from `to` on.
    fn add_entries(&self, form: Form, x: (&[W], usize), y: (&mut [W], usize), len: usize) {
        let words = |entries| self.words(form, entries);
        self.add(&x.0[words(x.1)..][..words(len)], &mut y.0[words(y.1)..][..words(len)]);
    }

    /// The product with a dense matrix.
    fn dense(&self, job: Job, m: Dense<'_, W>, x: &[W], y: &mut [W]);

    /// The scratch that [`sparse_u16`](Self::sparse_u16) needs.
    fn sparse_u16_scratch(&self, _form: Form) -> usize {
        0
    }

    /// The product with a sparse matrix whose column numbers fit 16 bits.
    fn sparse_u16(&self, job: Job, m: Sparse<'_, W, u16>, x: &[W], y: &mut [W], scratch: &mut [W]);

    /// The product with any sparse matrix.
    fn sparse_u32(&self, job: Job, m: Sparse<'_, W, u32>, x: &[W], y: &mut [W]);

    /// The product of one vector with a sliced matrix.
    fn sliced(&self, _: Direction, _: &Sliced<W>, _x: &[W], _y: &mut [W]) {
        unreachable!("packed GF(2) stays in the cache, so its noise is never sliced")
    }
}
