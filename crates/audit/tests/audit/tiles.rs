//! The tests across tiles, on the tiled Gaussian and on cheaper designs. A Gaussian matrix is
//! detected less than once in 1000 audits.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use trapmat_audit::{Ensemble, Matrix, Operator, Options, Report, audit_real, audit_tiles};
use trapmat_haar::{Direction, RealMatrix, TiledSpec, Walk};

const K: usize = 256;
const B: usize = 4096;

fn audit(m: &Matrix<f32>, tile: usize) -> Report {
    audit_tiles(m.view(), tile, &Options::new()).unwrap()
}

fn normal(rng: &mut Xoshiro256PlusPlus) -> f64 {
    (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt()
        * (std::f64::consts::TAU * rng.random::<f64>()).cos()
}

/// Tiles `U·B·V`, where `parts` gives the seeds of `U`, `B` and `V` for each. With `fresh_signs`,
/// every tile has its own signs on both sides of `U`.
fn model(tiles: usize, fresh_signs: bool, parts: impl Fn(u64) -> [u64; 3]) -> Matrix<f32> {
    let mut m = Matrix::zeros(K, tiles * B).unwrap();
    for t in 0..tiles {
        let [u, band, v] = parts(t as u64);
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(band);
        let mut chi =
            |degrees: usize| (0..degrees).map(|_| normal(rng).powi(2)).sum::<f64>().sqrt() as f32;
        let band: Vec<_> =
            (0..K).map(|i| [chi(B - i), if i > 0 { chi(K - i) } else { 0.0 }]).collect();
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(999 + t as u64);
        let signs: Vec<f32> =
            (0..2 * K).map(|_| if fresh_signs && rng.random() { -1.0 } else { 1.0 }).collect();
        let u = RealMatrix::<f32>::orthogonal(K, u).unwrap().to_dense().unwrap();
        let us = |i: usize, j: usize| if j < K { signs[i] * u[(i, j)] * signs[K + j] } else { 0.0 };
        let below = |j: usize| band.get(j + 1).map_or(0.0, |pair| pair[1]);
        let entry =
            |i, j: usize| if j < K { us(i, j) * band[j][0] + us(i, j + 1) * below(j) } else { 0.0 };
        let (ub, v) =
            (Matrix::from_fn(K, B, entry).unwrap(), RealMatrix::orthogonal(B, v).unwrap());
        let part = m.view_mut().block(0..K, t * B..(t + 1) * B).unwrap();
        v.apply_view_into(Direction::Transpose, ub.view(), part).unwrap();
    }
    m
}

#[test]
fn cheaper_designs_are_caught() {
    let caught = |m: Matrix<f32>, test: &str| {
        let report = audit(&m, B);
        assert!(report.findings().iter().any(|it| it.test == test && it.is_detected()), "{report}");
    };
    caught(model(8, false, |t| [t, 0, t]), "spread of the tiles' lengths");
    caught(model(64, true, |t| [0, t, t]), "spread of the rows' lengths");
    caught(model(2, false, |t| [0, t, 0]), "period of the entries");
    // Signs on the outside alone hide the period from the entries, and not from their squares.
    let mut flipped = model(2, false, |t| [0, t, 0]);
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    let signs: Vec<bool> = (0..2 * B).map(|_| rng.random()).collect();
    flipped
        .iter_rows_mut()
        .flat_map(|row| row.iter_mut().zip(&signs))
        .filter(|it| *it.1)
        .for_each(|(x, _)| *x = -*x);
    caught(flipped, "period of the squares");
    let report = audit(&model(64, false, |t| [t, t, t]), B);
    assert!(!report.is_detected(), "{report}");
}

/// The first `kept` rows of a tiled Gaussian on each walk.
fn check_default(rows: usize, kept: usize, tiles: usize) {
    let tile = TiledSpec::new(rows, 1, 0).unwrap().tile().1;
    for walk in [Walk::Woven, Walk::Blocked] {
        let m = TiledSpec::new(rows, tiles * tile, 1)
            .unwrap()
            .with_walk(walk)
            .unwrap()
            .build::<f32>()
            .unwrap();
        let units = Matrix::from_fn(kept, rows, |i, j| f32::from(i == j)).unwrap();
        let report = audit(&m.apply_view(Direction::Transpose, units.view()).unwrap(), tile);
        println!("{walk:?}, {kept} of {rows} rows, {tiles} tiles: {:?}", report.strongest());
        assert!(!report.is_detected(), "{walk:?}, {rows} rows:\n{report}");
    }
}

#[test]
fn the_default_passes() {
    for (rows, kept, tiles) in
        [(1, 1, 2000), (40, 40, 150), (256, 256, 64), (300, 300, 16), (700, 50, 40), (4096, 64, 8)]
    {
        check_default(rows, kept, tiles);
    }
    let dense = TiledSpec::new(40, 13_000, 1).unwrap().build::<f64>().unwrap().to_dense().unwrap();
    let report = audit_real(&dense, Ensemble::Gaussian).unwrap();
    assert!(
        !report.is_detected() && report.findings().iter().any(|it| it.place == "tiles of 4096"),
        "{report}"
    );
}

#[test]
#[ignore = "takes minutes, and 4 GB"]
fn the_default_passes_at_large_sizes() {
    for (rows, tiles) in [(1, 20_000), (40, 4000), (300, 300), (700, 60), (4096, 3)] {
        check_default(rows, rows, tiles);
    }
}

#[test]
fn gaussian_matrices_pass() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    for (rows, tiles) in [(1, 2), (1, 30), (2, 3), (20, 2), (40, 5)].repeat(20) {
        let report = audit(
            &Matrix::from_fn(rows, 1024 * tiles, |_, _| 3.0 * normal(rng) as f32).unwrap(),
            1024,
        );
        assert!(!report.is_detected(), "{report}");
    }
}
