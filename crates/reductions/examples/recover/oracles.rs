//! Deterministic oracles that are as hostile as the theorems allow.

use std::hash::{DefaultHasher, Hash, Hasher};

use trapmat_reductions::{DenseMatrix, Field, Operator, determinant_threshold};

/// A field whose elements hash.
pub trait Hashable: Field<Word: Hash> {}
impl<F: Field<Word: Hash>> Hashable for F {}

/// A number from 0 to 1 that is uniform over uniform matrices.
fn luck<F: Hashable>(m: &DenseMatrix<F>) -> f64 {
    let mut hasher = DefaultHasher::new();
    m.as_matrix().as_slice().hash(&mut hasher);
    hasher.finish() as f64 / u64::MAX as f64
}

/// The fraction of the entries that are equal.
pub fn agreement<F: Field>(a: &DenseMatrix<F>, b: &DenseMatrix<F>) -> f64 {
    let same = |i| (0..a.cols()).filter(|&j| a.get(i, j) == b.get(i, j)).count();
    (0..a.rows()).map(same).sum::<usize>() as f64 / (a.rows() * a.cols()) as f64
}

/// `m`, with one added to each entry that `is_wrong` picks.
fn spoiled<F: Field>(
    m: &DenseMatrix<F>,
    is_wrong: impl Fn(usize, usize) -> bool,
) -> Option<DenseMatrix<F>> {
    let f = m.field();
    DenseMatrix::from_fn(f, m.rows(), m.cols(), |i, j| {
        f.add(m.get(i, j), u8::from(is_wrong(i, j)).into())
    })
    .ok()
}

/// Oracles that are wrong on the user's own matrix, on every sparse one, on every one whose first
/// rows have low rank, and on all others but those whose hash falls in a set.
pub struct Hostile<'a, F: Field> {
    pub own: &'a DenseMatrix<F>,
}

impl<F: Hashable> Hostile<'_, F> {
    /// The success rate of the product, inverse and solving oracles, a little understated.
    pub const RATE: f64 = 0.2;

    fn is_right(&self, m: &DenseMatrix<F>, rate: f64) -> bool {
        let f = m.field();
        let is_sparse = |top: &DenseMatrix<F>| {
            let zeros = DenseMatrix::zeros(f, top.rows(), top.cols());
            zeros.is_ok_and(|zeros| agreement(top, &zeros) > 0.25 + (-f.id().bits()).exp2())
        };
        let top = DenseMatrix::from_fn(f, m.rows().min(16), m.cols(), |i, j| m.get(i, j));
        luck(m) < rate
            && m != self.own
            && top.is_ok_and(|top| !is_sparse(&top) && top.rank().is_ok_and(|rank| rank > 8))
    }

    /// When wrong, it fails, gives the wrong shape, or is off in a single entry.
    fn mostly_wrong(
        &self,
        input: &DenseMatrix<F>,
        right: DenseMatrix<F>,
    ) -> Option<DenseMatrix<F>> {
        match luck(input) {
            _ if self.is_right(input, Self::RATE + 0.01) => Some(right),
            0.9.. => None,
            0.8.. => DenseMatrix::zeros(input.field(), 1, 2).ok(),
            _ => spoiled(&right, |i, j| (i, j) == (3, 1)),
        }
    }

    pub fn product(&self, a: &DenseMatrix<F>, b: &DenseMatrix<F>) -> Option<DenseMatrix<F>> {
        self.mostly_wrong(a, a.mul(b).ok()?)
    }

    /// It claims that a singular matrix is its own inverse.
    pub fn inverse(&self, a: &DenseMatrix<F>) -> Option<DenseMatrix<F>> {
        a.inverse().map_or_else(|_| Some(a.clone()), |inverse| self.mostly_wrong(a, inverse))
    }

    pub fn solve(&self, a: &DenseMatrix<F>, b: &[F::Word]) -> Option<Vec<F::Word>> {
        match a.solve(b) {
            Ok(x) if self.is_right(a, Self::RATE + 0.01) => Some(x),
            Ok(_) if luck(a) > 0.9 => Some(Vec::new()),
            _ => Some(vec![1.into(); b.len()]),
        }
    }

    /// The rate of [`noisy_product`](Self::noisy_product): a quarter of the way from guessing to 1.
    pub fn entry_rate(&self) -> f64 {
        0.25 + 0.75 * (-self.own.field().id().bits()).exp2()
    }

    /// The same first rows are always right, and the others always off by one. So in all but
    /// GF(2), the most frequent answer for an entry is wrong.
    pub fn noisy_product(&self, a: &DenseMatrix<F>, b: &DenseMatrix<F>) -> Option<DenseMatrix<F>> {
        let good = (self.entry_rate() + 0.01) * a.rows() as f64;
        let good = if self.is_right(a, 2.0) { good.ceil() as usize } else { 0 };
        spoiled(&a.mul(b).ok()?, |i, _| i >= good)
    }

    /// The rate of [`determinant`](Self::determinant): it uses a fifth of the errors allowed.
    pub fn determinant_rate(&self) -> f64 {
        1.0 - (1.0 - determinant_threshold(self.own.field())) / 5.0
    }

    /// When wrong it is off by one, so it also lies about singular matrices.
    pub fn determinant(&self, a: &DenseMatrix<F>) -> Option<F::Word> {
        let is_wrong = !self.is_right(a, self.determinant_rate() + 0.001);
        Some(a.field().add(a.determinant().ok()?, u8::from(is_wrong).into()))
    }
}
