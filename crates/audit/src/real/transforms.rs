//! Fixed orthogonal transforms. They leave a random matrix's law as it is, and may undo a shortcut.

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;
use trapmat_core::Matrix;

pub(super) type Transform = fn(&Matrix<f64>) -> Matrix<f64>;

/// The transforms, with their names. Each acts on every row.
pub(super) const ALL: [(&str, Transform); 2] = [("Hadamard", hadamard), ("cosine", cosine)];

pub(super) fn each_row(x: &Matrix<f64>, change: impl FnMut(&mut [f64])) -> Matrix<f64> {
    let mut entries = x.as_slice().to_vec();
    entries.chunks_mut(x.cols()).for_each(change);
    Matrix::from_vec(x.rows(), x.cols(), entries).expect("the shape is unchanged")
}

/// The orthonormal Walsh–Hadamard transform of values whose number is a power of two.
pub(super) fn walsh_hadamard(values: &mut [f64]) {
    for gap in (0..values.len().ilog2()).map(|layer| 1 << layer) {
        for (low, high) in values.chunks_mut(2 * gap).map(|pair| pair.split_at_mut(gap)) {
            low.iter_mut().zip(high).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
        }
    }
    let scale = (values.len() as f64).sqrt().recip();
    values.iter_mut().for_each(|x| *x *= scale);
}

/// The Walsh–Hadamard transform on pieces whose lengths are the binary digits of the row's.
fn hadamard(x: &Matrix<f64>) -> Matrix<f64> {
    each_row(x, |mut row| {
        while let Some(layers) = row.len().checked_ilog2() {
            let (piece, rest) = row.split_at_mut(1 << layers);
            walsh_hadamard(piece);
            row = rest;
        }
    })
}

/// The orthonormal cosine transform of type II, from one Fourier transform of the even entries
/// followed by the odd ones backwards. A planner with SIMD would take longer to compile than it saves.
fn cosine(x: &Matrix<f64>) -> Matrix<f64> {
    let n = x.cols();
    let plan = FftPlannerScalar::new().plan_fft_forward(n);
    let twiddle = |k: usize| {
        let scale = (if k == 0 { 1.0 } else { 2.0 } / n as f64).sqrt();
        Complex64::from_polar(scale, -std::f64::consts::FRAC_PI_2 * k as f64 / n as f64)
    };
    let (twiddles, mut values): (Vec<_>, Vec<Complex64>) =
        ((0..n).map(twiddle).collect(), Vec::new());
    let mut scratch = vec![0.0.into(); plan.get_inplace_scratch_len()];
    each_row(x, |row| {
        values.clear();
        values.extend(
            row.iter().step_by(2).chain(row.iter().skip(1).step_by(2).rev()).map(Complex64::from),
        );
        plan.process_with_scratch(&mut values, &mut scratch);
        for ((x, value), twiddle) in row.iter_mut().zip(&values).zip(&twiddles) {
            *x = (value * twiddle).re;
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cosine_transform_is_its_definition() {
        for n in [1, 2, 7, 12] {
            let basis = cosine(&Matrix::from_fn(n, n, |i, j| f64::from(i == j)).unwrap());
            for (i, k) in (0..n).flat_map(|i| (0..n).map(move |k| (i, k))) {
                let angle = std::f64::consts::PI * (i as f64 + 0.5) * k as f64 / n as f64;
                let scale = (if k == 0 { 1.0 } else { 2.0 } / n as f64).sqrt();
                assert!((basis[(i, k)] - scale * angle.cos()).abs() < 1e-14);
            }
        }
    }
}
