//! What the tests share.

use nalgebra::DMatrix;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use trapmat_haar::{Operator, Real, RealMatrix, RealSpec, Walk};

pub const WALKS: [Walk; 3] = [Walk::Woven, Walk::Blocked, Walk::Kac];

/// The walks that a tiled Gaussian can have.
pub const FAST_WALKS: [Walk; 2] = [Walk::Woven, Walk::Blocked];

/// Multiples of 2⁻²³ between −1 and 1, which both types hold exactly.
pub fn vector<T: Real>(len: usize, seed: u64) -> Vec<T> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut draw = || (rng.next_u64() as i64 >> 40) as f64 / f64::from(1 << 23);
    (0..len).map(|_| T::from_f64(draw())).collect()
}

pub fn norm<T: Real>(x: &[T]) -> f64 {
    x.iter().map(|x| x.to_f64().powi(2)).sum::<f64>().sqrt()
}

pub fn distance<T: Real, U: Real>(x: &[T], y: &[U]) -> f64 {
    assert_eq!(x.len(), y.len());
    x.iter().zip(y).map(|(x, y)| (x.to_f64() - y.to_f64()).powi(2)).sum::<f64>().sqrt()
}

pub fn dense(m: &RealMatrix<f64>) -> DMatrix<f64> {
    DMatrix::from_row_slice(m.rows(), m.cols(), m.to_dense().unwrap().as_slice())
}

pub fn dense_of(spec: trapmat_haar::Result<RealSpec>) -> DMatrix<f64> {
    dense(&spec.unwrap().build().unwrap())
}

/// One spec of every kind that has this shape.
pub fn every_kind(rows: usize, cols: usize, seed: u64) -> Vec<RealSpec> {
    let values: Vec<f64> = (0..rows.min(cols)).map(|i| 0.5 + (i % 7) as f64).collect();
    let mut specs = vec![
        RealSpec::rotation(rows, cols, seed),
        RealSpec::orthogonal(rows, cols, seed).and_then(|spec| spec.with_scale(3.0)),
        RealSpec::gaussian(rows, cols, seed),
        RealSpec::singular_values(rows, cols, &values, seed),
    ];
    if rows == cols {
        let signed: Vec<f64> = values.iter().map(|value| value - 3.0).collect();
        specs.extend([RealSpec::goe(rows, seed), RealSpec::eigenvalues(&signed, seed)]);
    }
    specs.into_iter().map(Result::unwrap).collect()
}

/// A bound on `‖computed − M·x‖ / (‖M‖·‖x‖)`, to first order in the unit roundoff `u = ε/2`.
///
/// Orthogonal layers do not magnify errors, so theirs add up. A layer of butterflies rounds once,
/// and costs `u`. A layer of turns rounds the table, the products and the sum, and costs
/// `(2√2 + 1)·u < 4u`. So a pass costs at most `7u`, and at a ragged size a row meets at most twice
/// as many groups as there are passes. A woven pass costs `3u`, or `8u` at a ragged size, and its two
/// layers of turns `12u` more; a long walk has under six passes for each in a leaf. Steps of the paper's walk on disjoint pairs form one layer of
/// turns. `T` steps have fewer than `n·(4e·T/(n·d))^d` chains of `d` layers on average, so never
/// `16·T/n + 100` layers. An exact matrix costs `(n + 1)·√n·u` as any dense one does, and three
/// diagonals cost `3·4u`.
pub fn rounding_bound<T: Real>(spec: &RealSpec) -> f64 {
    let walk = |(n, plan): (usize, &trapmat_haar::WalkPlan)| match plan.depth() as f64 {
        0.0 => (n + 1) as f64 * (n as f64).sqrt(),
        passes if *plan == Walk::Blocked.plan(n) => 14.0 * passes,
        passes if *plan == Walk::Woven.plan(n) => 18.0 * passes + 12.0,
        steps => 4.0 * steps.min(16.0 * steps / n as f64 + 100.0),
    };
    let walks: Vec<f64> = spec.walks().map(walk).collect();
    (walks[0] + walks[walks.len() - 1] + 12.0) * T::EPSILON / 2.0
}

/// How many standard errors the mean of `samples` lies from `mean`. For the sample sizes here, a
/// true mean gives more than 5 about once in 10⁵ times.
pub fn score(samples: impl IntoIterator<Item = f64>, mean: f64) -> f64 {
    let samples: Vec<f64> = samples.into_iter().collect();
    let count = samples.len() as f64;
    let found = samples.iter().sum::<f64>() / count;
    let variance = samples.iter().map(|x| (x - found).powi(2)).sum::<f64>() / (count - 1.0);
    (found - mean).abs() / (variance / count).sqrt()
}
