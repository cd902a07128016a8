//! Randomized SVD of one file, or least squares of two, with each kind of random matrix.
//!
//! `cargo run --release -p trapmat-sketch --example factor -- A.npy [B.npy]`

mod common;

use anyhow::Result;
use common::{Comparison, Source, argument, microseconds, read};
use trapmat_sketch::{Accuracy, Matrix, SvdOptions, least_squares_with, randomized_svd_with};

const RANK: usize = 20;

/// The last singular value after this many power iterations.
fn last_value(a: &Matrix<f64>, iterations: usize) -> Result<Comparison> {
    let options = SvdOptions::new().with_power_iterations(iterations);
    Comparison::new(|source, seed| {
        Ok(randomized_svd_with(a, RANK, &options, &*source.gaussian(RANK + 10, a.cols(), seed)?)?.s
            [RANK - 1])
    })
}

/// The residual of sketch-and-solve, and the steps of sketch-and-precondition, with a sketch of
/// twice as many rows as `a` has columns.
fn solutions(a: &Matrix<f64>, b: &Matrix<f64>) -> Result<[Comparison; 2]> {
    let solve = |accuracy, source: Source, seed| {
        anyhow::Ok(least_squares_with(
            a,
            b,
            accuracy,
            &*source.gaussian(2 * a.cols(), a.rows(), seed)?,
        )?)
    };
    let quick =
        Comparison::new(
            |source, seed| Ok(solve(Accuracy::Quick, source, seed)?.residual_norms[0]),
        )?;
    Ok([
        quick,
        Comparison::new(|source, seed| Ok(solve(Accuracy::Full, source, seed)?.iterations as f64))?,
    ])
}

fn main() -> Result<()> {
    let a = read::<f64>(&argument(1, "A.npy [B.npy]")?)?;
    let Some(b) = std::env::args().nth(2) else {
        for iterations in [0, 4, 7] {
            println!(
                "singular value {RANK} after {iterations} power iterations: {}",
                last_value(&a, iterations)?
            );
        }
        for source in [Source::Dense, Source::Trapdoored] {
            let sketch = source.gaussian(RANK + 10, a.cols(), 0)?;
            println!(
                "{source:?}: {:.1} ms",
                microseconds(|| randomized_svd_with(&a, RANK, &SvdOptions::new(), &*sketch)) / 1e3
            );
        }
        return Ok(());
    };
    let b = read::<f64>(&b)?;
    let [quick, steps] = solutions(&a, &b)?;
    println!("residual of sketch-and-solve: {quick}\nsteps to full accuracy: {steps}");
    for source in [Source::Dense, Source::Trapdoored] {
        let sketch = source.gaussian(2 * a.cols(), a.rows(), 0)?;
        let solve = || least_squares_with(&a, &b, Accuracy::Full, &*sketch);
        println!(
            "{source:?}: residual {:.10} in {:.0} ms",
            solve()?.residual_norms[0],
            microseconds(solve) / 1e3
        );
    }
    Ok(())
}

#[test]
fn both_sketches_factor_alike() {
    let (a, b) = (common::normal(400, 40, 1.0, 100), common::normal(400, 1, 1.0, 101));
    for comparison in solutions(&a, &b).unwrap().into_iter().chain([last_value(&a, 0).unwrap()]) {
        assert!(comparison.agrees(), "{comparison}");
    }
}
