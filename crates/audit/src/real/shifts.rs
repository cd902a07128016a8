//! Repeated structure: a matrix against its cyclic shifts, and against its transpose.

use rustfft::FftPlannerScalar;
use rustfft::num_complex::Complex64;
use trapmat_core::Matrix;

use crate::{Report, score};

/// The two-dimensional Fourier transform of `rows × cols` values, left transposed.
fn fourier(mut values: Vec<Complex64>, rows: usize, cols: usize) -> Vec<Complex64> {
    let mut planner = FftPlannerScalar::new();
    planner.plan_fft_forward(cols).process(&mut values);
    values = (0..rows * cols).map(|i| values[i % rows * cols + i / rows]).collect();
    planner.plan_fft_forward(rows).process(&mut values);
    values
}

/// Compares `x` with its cyclic shifts. `what` names the values in `x`, which should be uncorrelated
/// with mean zero.
pub(super) fn repeats(x: &Matrix<f64>, what: &str, report: &mut Report) {
    let (rows, cols, count) = (x.rows(), x.cols(), x.as_slice().len());
    let mut power = fourier(x.as_slice().iter().map(|&x| x.into()).collect(), rows, cols);
    power.iter_mut().for_each(|value| *value = value.norm_sqr().into());
    let products = fourier(power, cols, rows);
    // A shift that is its own inverse meets each pair twice, so it has half the terms.
    let terms = |i: usize| {
        let is_own_inverse = (2 * (i / cols)).is_multiple_of(rows) && (2 * i).is_multiple_of(cols);
        if is_own_inverse { count / 2 } else { count }
    };
    let strength = |i: usize| products[i].re.powi(2) * terms(i) as f64;
    if let Some(i) = (1..count).max_by(|&a, &b| strength(a).total_cmp(&strength(b))) {
        let score = score::correlation(products[i].re / products[0].re, terms(i));
        let place = format_args!("{what}, by ({}, {})", i / cols, i % cols);
        report.add("shifted copies", place, score::best_of(score, count / 2));
    }

    let side = rows.min(cols);
    let (mut product, mut square) = (0.0, 0.0);
    for (a, b) in (0..side).flat_map(|i| (0..i).map(move |j| (x.get(i, j), x.get(j, i)))) {
        product += a * b;
        square += (a * a + b * b) / 2.0;
    }
    if square > 0.0 {
        report.add("symmetry", what, score::correlation(product / square, side * (side - 1) / 2));
    }
}
