//! The book's table of what a rotation does for a 4-bit quantizer, beside its time and its audit.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result};
use faer::{ColMut, ColRef, Mat};
use trapmat_audit::{Ensemble, Matrix, audit_real};
use trapmat_haar::{Direction, Operator, RealSpec, Walk};

use crate::buffer::{noise, real};
use crate::measure;
use crate::peers::dense;
use crate::peers::engines::{self, Rotation};
use crate::size::Size;

const SIZES: [usize; 6] = [384, 768, 960, 1000, 1024, 1536];

/// The positive levels of the Lloyd–Max quantizer of 4 bits for a standard normal variable.
const LEVELS: [f64; 8] = [0.1284, 0.3881, 0.6568, 0.9424, 1.2562, 1.6180, 2.0690, 2.7326];

/// The vectors with four large entries, and how many times the others' deviation those are.
const SPIKY: usize = 1000;
const SPIKE: f32 = 100.0;

/// The entries in a line of the file that `embeddings.py` writes, and where its first model of 384
/// dimensions starts.
const EMBEDDING: usize = 1536;
const SHORT_MODEL: usize = 768;

/// The mean squared error of quantizing the images of `xs`, each scaled to entries of variance 1.
fn error(rotation: &mut Rotation, xs: &[Vec<f32>]) -> f64 {
    let mut y = vec![0.0; rotation.rows];
    let mut of_one = |x: &Vec<f32>| {
        (rotation.rotate)(x, &mut y);
        let sizes = || y.iter().map(|y| f64::from(y.abs()));
        let deviation = (sizes().map(|y| y * y).sum::<f64>() / y.len() as f64).sqrt();
        let nearest = |y: f64| {
            LEVELS.map(|level| (y / deviation - level).powi(2)).into_iter().fold(f64::MAX, f64::min)
        };
        sizes().map(nearest).sum::<f64>() / y.len() as f64
    };
    xs.iter().map(&mut of_one).sum::<f64>() / xs.len() as f64
}

fn normal(i: usize) -> f32 {
    let unit = |i: usize| ((noise(i) >> 11) as f64 + 0.5) / (1_u64 << 53) as f64;
    ((-2.0 * unit(2 * i).ln()).sqrt() * (std::f64::consts::TAU * unit(2 * i + 1)).cos()) as f32
}

fn spiky(n: usize) -> Vec<Vec<f32>> {
    let vector = |number: usize| {
        let mut x: Vec<f32> = (0..n).map(|i| normal(number * n + i)).collect();
        for i in 4 * number..4 * number + 4 {
            x[(noise(i) >> 32) as usize % n] = SPIKE.copysign(real(4 * SPIKY + i));
        }
        x
    };
    (0..SPIKY).map(vector).collect()
}

/// A true Haar matrix, from the QR factors of a Gaussian one.
fn haar(n: usize) -> Rotation {
    let qr = Mat::from_fn(n, n, |i, j| normal((SPIKY + i) * n + j)).qr();
    let q = qr.compute_Q();
    let q = Mat::from_fn(n, n, |i, j| q[(i, j)] * qr.R()[(j, j)].signum());
    let rotate = move |x: &[f32], y: &mut [f32]| {
        ColMut::from_slice_mut(y).copy_from(&q * ColRef::from_slice(x))
    };
    Rotation { name: "dense", rows: n, rotate: Box::new(rotate) }
}

fn woven(n: usize) -> Result<Rotation> {
    let m = RealSpec::rotation(n, n, 1)?.with_walk(Walk::Woven).build()?;
    let mut scratch = vec![0.0; m.scratch_len(1)];
    let rotate = move |x: &[f32], y: &mut [f32]| {
        m.apply_into(Direction::Forward, x, y, &mut scratch).expect("the buffers fit");
    };
    Ok(Rotation { name: "trapmat", rows: n, rotate: Box::new(rotate) })
}

/// The audit of the matrix whose columns are the images of `units`.
fn verdict(rotation: &mut Rotation, units: &[Vec<f32>]) -> Result<String> {
    let mut columns = Matrix::zeros(units.len(), rotation.rows)?;
    units.iter().zip(columns.iter_rows_mut()).for_each(|(x, y)| (rotation.rotate)(x, y));
    let report = audit_real(&columns.transpose(), Ensemble::Orthogonal)?;
    Ok(if report.is_detected() { "detected" } else { "passes" }.into())
}

/// The table in Markdown. `embeddings` is the file that `embeddings.py` wrote.
pub fn table(embeddings: &Path, criterion_folder: &Path) -> Result<String> {
    let bytes = std::fs::read(embeddings)
        .with_context(|| format!("cannot read {}", embeddings.display()))?;
    let embeddings: Vec<f32> =
        bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
    let mut text = String::from(
        "| n | rotation | time | one entry | four large entries | sentences | audit |\n|--:|---|--:|--:|--:|--:|---|\n",
    );
    for n in SIZES {
        let case = Size::one(n).case("quantize", false, |size| {
            let others = engines::rotations(size.n)?.map(|rotation| rotation.contender(size));
            Ok([woven(size.n)?.contender(size)]
                .into_iter()
                .chain(dense::contenders::<f32>(size))
                .chain(others)
                .collect())
        });
        let rows = measure::run(&case, criterion_folder)?;
        let mut times: Vec<f64> = rows.iter().map(|row| row.peer_seconds_per_vector).collect();
        times.insert(1, rows[0].seconds_per_vector);

        let units: Vec<Vec<f32>> =
            (0..n).map(|i| (0..n).map(|j| f32::from(i == j)).collect()).collect();
        let start = if n < SHORT_MODEL { SHORT_MODEL } else { 0 };
        let sentences: Vec<_> =
            embeddings.chunks(EMBEDDING).map(|line| line[start..][..n].to_vec()).collect();
        let inputs = [&units, &spiky(n), &sentences];
        let rotations = [haar(n), woven(n)?].into_iter().chain(engines::rotations(n)?);
        for (i, (mut rotation, seconds)) in rotations.zip(times).enumerate() {
            let [one, four, real] = inputs.map(|xs| error(&mut rotation, xs));
            let (audit, size) = (
                verdict(&mut rotation, &units)?,
                if i == 0 { n.to_string() } else { String::new() },
            );
            let (name, time) = (rotation.name, seconds * 1e6);
            writeln!(
                text,
                "| {size} | {name} | {time:.2} µs | {one:.4} | {four:.4} | {real:.4} | {audit} |"
            )?;
        }
    }
    Ok(text)
}
