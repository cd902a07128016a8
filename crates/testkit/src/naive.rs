//! Matrices as lists of rows, for writing a construction out as its definition reads.

use trapmat_field::internal::{fill_uniform, stream};
use trapmat_field::{Field, FieldOperator, Layout, Operator, Seed};

/// One element at each index, whatever the field's layout.
pub type Table<F> = Vec<Vec<<F as Field>::Word>>;

/// The uniform matrix of a seed: each 1024 rows come from a generator of their own.
pub fn uniform<F: Field>(f: F, rows: usize, cols: usize, seed: &Seed) -> Table<F> {
    let mut rng = stream(seed, "uniform", 0);
    let row = |i: usize| {
        if i.is_multiple_of(1024) {
            rng = stream(seed, "uniform", i / 1024);
        }
        let mut words = vec![0.into(); F::Layout::words(cols)];
        fill_uniform(f, &mut rng, cols, &mut words);
        (0..cols).map(|j| F::Layout::get(&words, j)).collect()
    };
    (0..rows).map(row).collect()
}

/// The schoolbook product.
pub fn product<F: Field>(f: F, a: &Table<F>, b: &Table<F>) -> Table<F> {
    let entry = |row: &[F::Word], j: usize| {
        row.iter().zip(b).fold(0.into(), |sum, (&x, other)| f.add(sum, f.mul(x, other[j])))
    };
    a.iter().map(|row| (0..b[0].len()).map(|j| entry(row, j)).collect()).collect()
}

/// `m` is `tall`, or its transpose if `m` is wide.
pub fn assert_entries<F: Field>(m: &FieldOperator<F>, tall: &Table<F>) {
    let dense = m.to_dense().unwrap();
    let dense = if m.rows() < m.cols() { dense.transpose() } else { dense };
    assert_eq!((dense.rows(), dense.cols()), (tall.len(), tall[0].len()));
    for (i, row) in tall.iter().enumerate() {
        assert!(row.iter().enumerate().all(|(j, &x)| dense.get(i, j) == x), "{m:?}, row {i}");
    }
}
