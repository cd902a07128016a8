//! k-means in far fewer dimensions than Johnson–Lindenstrauss needs, judged in the original space.
//!
//! `cargo run --release -p trapmat-sketch --example kmeans -- DATA.npy`

mod common;

use anyhow::Result;
use common::{Comparison, Source, argument, distance_squared, least, map_rows, microseconds, read};
use trapmat_sketch::{Matrix, johnson_lindenstrauss_dimension};

const K: usize = 10;
const ROUNDS: usize = 20;

fn centres(data: &Matrix<f32>, clusters: &[usize]) -> Vec<Vec<f32>> {
    let (mut sums, mut sizes) = (vec![vec![0.0; data.cols()]; K], [0.0_f32; K]);
    for (i, &cluster) in clusters.iter().enumerate() {
        sums[cluster].iter_mut().zip(data.row(i)).for_each(|(sum, x)| *sum += x);
        sizes[cluster] += 1.0;
    }
    sums.iter()
        .zip(sizes)
        .map(|(sum, size)| sum.iter().map(|x| x / size.max(1.0)).collect())
        .collect()
}

/// Lloyd's algorithm, from the first rows.
fn cluster(data: &Matrix<f32>) -> Vec<usize> {
    let assign = |centres: &[Vec<f32>]| -> Vec<usize> {
        (0..data.rows())
            .map(|i| least(centres.len(), |c| distance_squared(data.row(i), &centres[c])))
            .collect()
    };
    let first: Vec<_> = (0..K.min(data.rows())).map(|i| data.row(i).to_vec()).collect();
    (1..ROUNDS).fold(assign(&first), |clusters, _| assign(&centres(data, &clusters)))
}

fn cost(data: &Matrix<f32>, clusters: &[usize]) -> f64 {
    let centres = centres(data, clusters);
    clusters
        .iter()
        .enumerate()
        .map(|(i, &c)| f64::from(distance_squared(data.row(i), &centres[c])))
        .sum()
}

fn projected(data: &Matrix<f32>, source: Source, dim: usize, seed: u64) -> Result<Vec<usize>> {
    Ok(cluster(&map_rows(&*source.gaussian(dim, data.cols(), seed)?, data)?))
}

/// The cost as a multiple of that with no projection.
fn compare(data: &Matrix<f32>, dim: usize) -> Result<Comparison> {
    let whole = cost(data, &cluster(data));
    Comparison::new(|source, seed| Ok(cost(data, &projected(data, source, dim, seed)?) / whole))
}

fn main() -> Result<()> {
    let data = read::<f32>(&argument(1, "DATA.npy")?)?;
    println!(
        "Johnson–Lindenstrauss at ε = 0.2 needs {} dimensions",
        johnson_lindenstrauss_dimension(data.rows(), 0.2)?
    );
    println!("no projection: {:.1} ms", microseconds(|| cluster(&data)) / 1e3);
    for dim in [64, 32] {
        println!("{dim} dimensions, relative cost: {}", compare(&data, dim)?);
        for source in [Source::Dense, Source::Trapdoored] {
            println!(
                "  {source:?}: {:.1} ms",
                microseconds(|| projected(&data, source, dim, 0)) / 1e3
            );
        }
    }
    Ok(())
}

#[test]
fn both_projections_cluster_alike() {
    let comparison = compare(&common::clusters(300, 200, K, 1.5).0, 40).unwrap();
    assert!(comparison.agrees() && comparison.trapdoored.0 < 1.2, "{comparison}");
}
