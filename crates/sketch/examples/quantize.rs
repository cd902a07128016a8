//! One bit for each entry, after a rotation, for nearest-neighbour search. The last 100 rows are the
//! queries. Recall is the fraction of a query's 10 nearest by angle among its 50 nearest by bits.
//!
//! `cargo run --release -p trapmat-sketch --example quantize -- DATA.npy`

mod common;

use anyhow::{Result, ensure};
use common::{Comparison, Source, argument, distance_squared, map_rows, microseconds, read};
use trapmat_sketch::Matrix;

const QUERIES: usize = 100;
const TRUE: usize = 10;
const CANDIDATES: usize = 50;

/// The rows less their mean, at unit length.
fn directions(data: &Matrix<f32>) -> Result<Matrix<f32>> {
    let mean: Vec<f32> = (0..data.cols())
        .map(|j| (0..data.rows()).map(|i| data.get(i, j)).sum::<f32>() / data.rows() as f32)
        .collect();
    let lengths: Vec<f32> =
        (0..data.rows()).map(|i| distance_squared(data.row(i), &mean).sqrt()).collect();
    Ok(Matrix::from_fn(data.rows(), data.cols(), |i, j| {
        (data.get(i, j) - mean[j]) / lengths[i].max(f32::MIN_POSITIVE)
    })?)
}

fn signs(x: &[f32]) -> Vec<u64> {
    x.chunks(64)
        .map(|entries| entries.iter().fold(0, |bits, &x| bits << 1 | u64::from(x > 0.0)))
        .collect()
}

/// For each query, the `count` other rows that are nearest.
fn search(rows: usize, count: usize, distance: impl Fn(usize, usize) -> f32) -> Vec<Vec<usize>> {
    let nearest = |query| {
        let mut all: Vec<_> = (0..rows - QUERIES).map(|i| (distance(query, i), i)).collect();
        all.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0));
        all[..count].iter().map(|&(_, i)| i).collect()
    };
    (rows - QUERIES..rows).map(nearest).collect()
}

fn recall(data: &Matrix<f32>, truth: &[Vec<usize>]) -> f64 {
    let codes: Vec<_> = (0..data.rows()).map(|i| signs(data.row(i))).collect();
    let hamming = |a: usize, b: usize| {
        codes[a].iter().zip(&codes[b]).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>() as f32
    };
    let found = search(data.rows(), CANDIDATES, hamming);
    let hits = truth
        .iter()
        .zip(&found)
        .flat_map(|(truth, found)| truth.iter().filter(|i| found.contains(i)));
    hits.count() as f64 / (QUERIES * TRUE) as f64
}

/// The recall with no rotation, and with each kind.
fn compare(data: &Matrix<f32>) -> Result<(f64, Comparison)> {
    ensure!(data.rows() > QUERIES + CANDIDATES, "expected more than {} rows", QUERIES + CANDIDATES);
    let data = directions(data)?;
    let truth = search(data.rows(), TRUE, |a, b| distance_squared(data.row(a), data.row(b)));
    let rotated = |source: Source, seed| {
        Ok(recall(&map_rows(&*source.orthogonal(data.cols(), seed)?, &data)?, &truth))
    };
    Ok((recall(&data, &truth), Comparison::new(rotated)?))
}

fn main() -> Result<()> {
    let data = read::<f32>(&argument(1, "DATA.npy")?)?;
    let (plain, comparison) = compare(&data)?;
    println!("recall with no rotation: {plain:.4}\nrecall: {comparison}");
    for source in [Source::Dense, Source::Trapdoored] {
        let rotation = source.orthogonal(data.cols(), 0)?;
        println!(
            "{source:?}: {:.2} µs to encode a query",
            microseconds(|| rotation.apply(data.row(0)).map(|x| signs(&x)))
        );
    }
    Ok(())
}

#[test]
fn both_rotations_rescue_data_whose_energy_is_in_few_entries() {
    let noise = common::normal::<f32>(1000, 96, 1.0, 77);
    let (plain, comparison) =
        compare(&Matrix::from_fn(1000, 96, |i, j| noise.get(i, j) / (1 + j) as f32).unwrap())
            .unwrap();
    assert!(comparison.agrees() && comparison.trapdoored.0 > plain + 0.3, "{plain}, {comparison}");
}
