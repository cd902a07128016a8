//! Fixed orthogonal transforms. They leave a random matrix's law as it is, and may undo a shortcut.

use rustdct::DctPlanner;
use trapmat_core::Matrix;

pub(super) type Transform = fn(&Matrix<f64>) -> Matrix<f64>;

/// Each transforms every row.
pub(super) const ALL: [(&str, Transform); 2] = [("Hadamard", hadamard), ("cosine", cosine)];

pub(super) fn each_row(x: &Matrix<f64>, change: impl FnMut(&mut [f64])) -> Matrix<f64> {
    let mut entries = x.as_slice().to_vec();
    entries.chunks_mut(x.cols()).for_each(change);
    Matrix::from_vec(x.rows(), x.cols(), entries).expect("the shape is unchanged")
}

/// The Walsh–Hadamard transform, on pieces whose lengths are the binary digits of the row's.
fn hadamard(x: &Matrix<f64>) -> Matrix<f64> {
    each_row(x, |mut row| {
        while let Some(layers) = row.len().checked_ilog2() {
            let (piece, rest) = row.split_at_mut(1 << layers);
            for gap in (0..layers).map(|layer| 1 << layer) {
                for (low, high) in piece.chunks_mut(2 * gap).map(|pair| pair.split_at_mut(gap)) {
                    low.iter_mut().zip(high).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
                }
            }
            let scale = (piece.len() as f64).sqrt().recip();
            piece.iter_mut().for_each(|x| *x *= scale);
            row = rest;
        }
    })
}

/// The orthonormal cosine transform of type II.
fn cosine(x: &Matrix<f64>) -> Matrix<f64> {
    let plan = DctPlanner::new().plan_dct2(x.cols());
    let mut scratch = vec![0.0; plan.get_scratch_len()];
    let scale = (2.0 / x.cols() as f64).sqrt();
    each_row(x, |row| {
        plan.process_dct2_with_scratch(row, &mut scratch);
        row.iter_mut().for_each(|x| *x *= scale);
        row[0] *= std::f64::consts::FRAC_1_SQRT_2;
    })
}
