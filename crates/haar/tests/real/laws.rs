//! Moments and spectra against theory. Each comparison is a [`score`] under 5.

use std::f64::consts::PI;

use nalgebra::DMatrix;
use trapmat_haar::{RealSpec, Result, Walk, WalkPlan};

use crate::support::*;

fn samples(count: u64, spec: impl Fn(u64) -> Result<RealSpec>) -> Vec<DMatrix<f64>> {
    (0..count).map(|seed| dense_of(spec(seed))).collect()
}

fn mean_power(m: &DMatrix<f64>, power: i32) -> f64 {
    m.map(|x| x.powi(power)).mean()
}

#[test]
fn orthogonal_matrices_have_haar_moments() {
    for (size, walk) in [5, 64, 100]
        .into_iter()
        .flat_map(|n| WALKS.map(|walk| (n, walk)))
        .chain([(130, Walk::Woven)])
    {
        let all = samples(400, |seed| Ok(RealSpec::orthogonal(size, size, seed)?.with_walk(walk)));
        let n = size as f64;
        assert!(score(all.iter().map(|m| mean_power(m, 4)), 3.0 / (n * (n + 2.0))) < 5.0);
        assert!(score(all.iter().map(|m| m.trace()), 0.0) < 5.0);
        assert!(score(all.iter().map(|m| m.trace().powi(2)), 1.0) < 5.0);
        assert!(score(all.iter().map(|m| m.dot(&m.transpose())), 1.0) < 5.0);
    }
    let shallow = |seed| RealSpec::orthogonal(64, 64, seed)?.with_plan(|_| WalkPlan::kac(500));
    assert!(score(samples(400, shallow).iter().map(|m| mean_power(m, 4)), 3.0 / 64.0 / 66.0) > 5.0);
}

/// The scores of a sample against the Gaussian entries' and the Wishart matrix's moments.
fn gaussian_scores(all: &[DMatrix<f64>]) -> [f64; 4] {
    let (k, n) = (all[0].nrows() as f64, all[0].ncols() as f64);
    [
        score(all.iter().map(|m| mean_power(m, 2)), 1.0),
        score(all.iter().map(|m| mean_power(m, 4)), 3.0),
        score(all.iter().map(|m| (m.norm_squared() - k * n).powi(2)), 2.0 * k * n),
        score(all.iter().map(|m| (m * m.transpose()).norm_squared()), k * n * (k + n + 1.0)),
    ]
}

#[test]
fn the_bidiagonal_model_has_gaussian_moments() {
    for (rows, cols) in [(1, 1), (2, 5), (5, 2), (6, 6), (20, 70), (70, 70)] {
        let all =
            samples(if rows < 10 { 20_000 } else { 1000 }, |s| RealSpec::gaussian(rows, cols, s));
        assert!(gaussian_scores(&all).iter().all(|&score| score < 5.0), "{rows}×{cols}");
    }
    let flat = samples(1000, |seed| RealSpec::orthogonal(20, 70, seed)?.with_scale(70_f64.sqrt()));
    assert!(gaussian_scores(&flat)[3] > 5.0);
}

#[test]
fn the_tridiagonal_model_has_goe_moments() {
    for (size, count) in [(1, 20_000), (2, 20_000), (5, 20_000), (70, 1000)] {
        let (all, n) = (samples(count, |seed| RealSpec::goe(size, seed)), size as f64);
        assert!(all.iter().all(|m| (m - m.transpose()).amax() < 1e-13));
        assert!(score(all.iter().map(|m| m[(0, 0)].powi(2)), 2.0) < 5.0);
        assert!(score(all.iter().map(|m| m.norm_squared()), n * (n + 1.0)) < 5.0);
        let fourth = n * (2.0 * n * n + 5.0 * n + 5.0);
        assert!(score(all.iter().map(|m| (m * m).norm_squared()), fourth) < 5.0);
        assert!(score(all.iter().map(|m| m.norm_squared()), n * n) > 5.0);
    }
}

/// The largest gap between the distribution of `values` and `law`.
fn gap(values: impl Iterator<Item = f64>, law: impl Fn(f64) -> f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    let gap = |(i, &x): (usize, &f64)| ((i as f64 + 0.5) / values.len() as f64 - law(x)).abs();
    values.iter().enumerate().map(gap).fold(0.0, f64::max)
}

/// Eigenvalues are rigid: the count below a point has a deviation of about `√(ln n)/π`, under 1
/// here, so a gap of 8 places is beyond any chance that a test could meet.
#[test]
fn spectra_follow_their_limit_laws() {
    let (n, root) = (400, 20.0);
    let semicircle = |x: f64| {
        let x = (x / root / 2.0).clamp(-1.0, 1.0);
        0.5 + (x * (1.0 - x * x).sqrt() + x.asin()) / PI
    };
    let quarter_circle = |x| 2.0 * semicircle(x) - 1.0;
    let singular = |spec| dense_of(spec).singular_values().data.as_vec().clone().into_iter();
    let goe = dense_of(RealSpec::goe(n, 1)).symmetric_eigenvalues();
    assert!(gap(goe.iter().copied(), semicircle) < 0.02);
    assert!(gap(singular(RealSpec::gaussian(n, n, 1)), quarter_circle) < 0.02);
    assert!(gap(singular(RealSpec::goe(n, 1).unwrap().with_scale(0.9)), quarter_circle) > 0.02);
}

#[test]
fn a_given_spectrum_is_kept() {
    let values: Vec<f64> = (0..70).map(|i| f64::from(70 - i)).collect();
    let found = dense_of(RealSpec::singular_values(70, 150, &values, 1)).singular_values();
    assert!(distance(found.as_slice(), &values) < 1e-11);

    let signed: Vec<f64> = values.iter().map(|value| value - 30.0).collect();
    let mut found = dense_of(RealSpec::eigenvalues(&signed, 1)).symmetric_eigenvalues();
    found.as_mut_slice().sort_by(|a, b| b.total_cmp(a));
    assert!(distance(found.as_slice(), &signed) < 1e-11);
}
