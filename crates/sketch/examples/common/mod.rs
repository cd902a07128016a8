//! What the examples share: files, truly random matrices, and the comparison over seeds.

#![allow(dead_code, reason = "each example uses a part")]

use std::time::Instant;

use anyhow::{Context, Result};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use trapmat_files::{Reader, Reading, Reals, Stored};
use trapmat_haar::Walk;
use trapmat_sketch::{Matrix, Operator, Options, Real, RealSpec};

pub const SEEDS: u64 = 20;

/// The command line's argument number `i`, counted from 1.
pub fn argument(i: usize, usage: &str) -> Result<String> {
    std::env::args().nth(i).with_context(|| format!("the arguments are {usage}"))
}

pub fn open(path: &str) -> Result<Reader> {
    Ok(Reader::open(path.as_ref(), None, &Reading::default(), &Options::new())?)
}

/// A matrix in any format of the command. An array of one axis is a column.
pub fn read<T: Real + Stored>(path: &str) -> Result<Matrix<T>> {
    let reader = open(path)?;
    let is_vector = reader.leading.is_empty();
    let m = reader.read_matrix(&Reals::NEW)?;
    Ok(if is_vector { m.transpose() } else { m })
}

pub fn rng(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// Independent normal entries of this deviation.
pub fn normal<T: Real>(rows: usize, cols: usize, deviation: f64, seed: u64) -> Matrix<T> {
    let mut rng = rng(seed);
    let entry = |_, _| {
        let (radius, angle) =
            (1.0 - rng.random::<f64>(), std::f64::consts::TAU * rng.random::<f64>());
        T::from_f64(deviation * (-2.0 * radius.ln()).sqrt() * angle.cos())
    };
    Matrix::from_fn(rows, cols, entry).expect("it fits in memory")
}

/// Points around `classes` centres, with the class of each.
pub fn clusters(
    points: usize,
    dim: usize,
    classes: usize,
    spread: f64,
) -> (Matrix<f32>, Vec<usize>) {
    let (centres, noise) =
        (normal::<f32>(classes, dim, 1.0, 1000), normal::<f32>(points, dim, spread, 1001));
    let data = Matrix::from_fn(points, dim, |i, j| centres.get(i % classes, j) + noise.get(i, j));
    (data.expect("it fits in memory"), (0..points).map(|i| i % classes).collect())
}

/// Where a random matrix comes from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Source {
    Dense,
    Trapdoored,
}

impl Source {
    /// A Gaussian matrix that keeps lengths on average.
    pub fn gaussian<T: Real>(
        self,
        rows: usize,
        cols: usize,
        seed: u64,
    ) -> Result<Box<dyn Operator<T>>> {
        let deviation = 1.0 / (rows as f64).sqrt();
        Ok(match self {
            Self::Dense => Box::new(normal::<T>(rows, cols, deviation, seed)),
            Self::Trapdoored => Box::new(
                RealSpec::projection(rows, cols, seed)?.with_walk(Walk::Woven).build::<T>()?,
            ),
        })
    }

    pub fn orthogonal(self, n: usize, seed: u64) -> Result<Box<dyn Operator<f32>>> {
        if self == Self::Trapdoored {
            return Ok(Box::new(
                RealSpec::orthogonal(n, n, seed)?.with_walk(Walk::Woven).build::<f32>()?,
            ));
        }
        let gaussian = normal::<f64>(n, n, 1.0, seed);
        let qr =
            trapmat_linalg::Qr::new(trapmat_linalg::Mat::from_fn(n, n, |i, j| gaussian.get(i, j)));
        let q = qr.q();
        Ok(Box::new(Matrix::from_fn(n, n, |i, j| (q[(i, j)] * qr.r()[(j, j)].signum()) as f32)?))
    }
}

/// The images of the rows.
pub fn map_rows<T: Real>(m: &dyn Operator<T>, data: &Matrix<T>) -> Result<Matrix<T>> {
    Ok(Matrix::from_vec(data.rows(), m.rows(), m.apply_batch(data.as_slice())?)?)
}

pub fn distance_squared(a: &[f32], b: &[f32]) -> f32 {
    let ((a, a_tail), (b, b_tail), mut sums) =
        (a.as_chunks::<16>(), b.as_chunks::<16>(), [0.0; 16]);
    for (a, b) in a.iter().zip(b) {
        (0..16).for_each(|i| sums[i] += (a[i] - b[i]) * (a[i] - b[i]));
    }
    sums.into_iter().chain(a_tail.iter().zip(b_tail).map(|(a, b)| (a - b) * (a - b))).sum()
}

/// The number below `count` with the least key.
pub fn least(count: usize, key: impl Fn(usize) -> f32) -> usize {
    (0..count).map(|i| (key(i), i)).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, i)| i)
}

/// The median microseconds of a call.
pub fn microseconds<R>(mut call: impl FnMut() -> R) -> f64 {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < 5 || start.elapsed().as_secs_f64() < 0.2 {
        let before = Instant::now();
        std::hint::black_box(call());
        times.push(1e6 * before.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

/// The mean and the standard deviation of a measure over the seeds, for each source.
#[derive(Debug)]
pub struct Comparison {
    pub dense: (f64, f64),
    pub trapdoored: (f64, f64),
}

impl Comparison {
    pub fn new(measure: impl Fn(Source, u64) -> Result<f64>) -> Result<Self> {
        let spread = |source| {
            let values =
                (0..SEEDS).map(|seed| measure(source, seed)).collect::<Result<Vec<_>>>()?;
            let mean = values.iter().sum::<f64>() / SEEDS as f64;
            anyhow::Ok((
                mean,
                (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (SEEDS - 1) as f64)
                    .sqrt(),
            ))
        };
        Ok(Self { dense: spread(Source::Dense)?, trapdoored: spread(Source::Trapdoored)? })
    }

    /// Whether our mean is within one deviation of the dense one. Equal distributions fail this
    /// once in 200 times.
    pub fn agrees(&self) -> bool {
        (self.dense.0 - self.trapdoored.0).abs() <= self.dense.1
    }
}

impl std::fmt::Display for Comparison {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { dense: (a, b), trapdoored: (c, d) } = self;
        let verdict = if self.agrees() { "within" } else { "OUTSIDE" };
        write!(f, "dense {a:.4} ± {b:.4}, trapdoored {c:.4} ± {d:.4} ({verdict} the dense spread)")
    }
}
