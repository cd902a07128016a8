//! The audit of a real matrix: check its kind, scale its entries to variance 1, and run the tests.

mod entries;
mod law;
mod mass;
mod shifts;
mod spectrum;
mod streams;
mod tiles;
mod transforms;

use std::f64::consts::SQRT_2;

use statrs::function::erf::erfc_inv;
use trapmat_core::internal::{check_memory, map_indices};
use trapmat_core::{Matrix, Options, Real};

use crate::error::check_size;
use crate::{AuditError, Report};
use law::Law;
use spectrum::Spectrum;
pub use streams::audit_streams;
pub use tiles::audit_tiles;
use transforms::each_row;

/// The distribution that a real matrix should come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ensemble {
    /// The Haar measure on O(n) or SO(n), or some rows or columns of such a matrix.
    Orthogonal,
    /// Independent normal entries of mean zero and any one variance.
    Gaussian,
    /// The Gaussian orthogonal ensemble, at any scale.
    Goe,
}

/// How far from orthogonal or symmetric a matrix may be. It allows for products taken in `f32`.
const TOLERANCE: f64 = 1e-3;

/// Tests whether `matrix` looks like a sample of `ensemble`.
///
/// It takes `O(k²·n)` time for sides `k ≤ n`, and up to 100 bytes of memory an entry. Entries must
/// have the precision of an `f32` or better: coarser rounding is detected as a grid.
///
/// # Errors
/// If the matrix has under 256 entries or one that is not finite, or is not orthogonal or symmetric
/// where it should be; if that memory passes the default limit; or if its eigenvalues do not converge.
pub fn audit_real<T: Real>(matrix: &Matrix<T>, ensemble: Ensemble) -> Result<Report, AuditError> {
    audit_real_with(matrix, ensemble, &Options::new())
}

/// Does what [`audit_real`] does, with the memory limit of `options`.
pub fn audit_real_with<T: Real>(
    matrix: &Matrix<T>,
    ensemble: Ensemble,
    options: &Options,
) -> Result<Report, AuditError> {
    let (rows, cols) = (matrix.rows(), matrix.cols());
    check_size(rows, cols)?;
    check_memory("the audit", 100 * matrix.as_slice().len() as u128, options.max_memory)?;
    let entries: Vec<f64> = matrix.as_slice().iter().map(|x| x.to_f64()).collect();
    if let Some(i) = entries.iter().position(|x| !x.is_finite()) {
        return Err(AuditError::NotFinite { row: i / cols, col: i % cols });
    }
    let x = Matrix::from_vec(rows, cols, entries).expect("the shape is unchanged");
    let mut report = Report::new();
    match ensemble {
        Ensemble::Orthogonal => orthogonal(x, &mut report)?,
        Ensemble::Gaussian => gaussian(&standardized(x)?, &mut report)?,
        Ensemble::Goe => goe(standardized(x)?, &mut report)?,
    }
    Ok(report)
}

fn mapped(x: &Matrix<f64>, map: impl Fn(f64) -> f64) -> Matrix<f64> {
    each_row(x, |row| row.iter_mut().for_each(|x| *x = map(*x)))
}

/// `x` over its root mean square.
fn standardized(x: Matrix<f64>) -> Result<Matrix<f64>, AuditError> {
    let largest = x.as_slice().iter().fold(0.0, |max: f64, x| max.max(x.abs()));
    if largest == 0.0 {
        return Err(AuditError::WrongKind("it is zero".into()));
    }
    let squares: f64 = x.as_slice().iter().map(|x| (x / largest).powi(2)).sum();
    let root = (squares / x.as_slice().len() as f64).sqrt();
    Ok(mapped(&x, |x| x / largest / root))
}

fn orthogonal(q: Matrix<f64>, report: &mut Report) -> Result<(), AuditError> {
    let n = q.rows().max(q.cols());
    let (x, side) = (
        mapped(&q, |x| x * (n as f64).sqrt()),
        ["row", "column"][usize::from(q.rows() > q.cols())],
    );
    drop(q);
    let gram = spectrum::gram(&x);
    for (i, j) in (0..gram.nrows()).flat_map(|j| (0..=j).map(move |i| (i, j))) {
        let error = (gram[(i, j)] - f64::from(i == j)).abs();
        if error > TOLERANCE || error.is_nan() {
            return Err(AuditError::WrongKind(match i == j {
                true => format!(
                    "it is not orthogonal: {side} {i} has length {:.4}",
                    gram[(i, i)].sqrt()
                ),
                false => format!(
                    "it is not orthogonal: {side}s {i} and {j} have product {:.4}",
                    gram[(i, j)]
                ),
            }));
        }
    }
    drop(gram);
    rectangle(&x, &Law::new(n), n as f64, report)?;
    if x.rows() == x.cols() {
        Spectrum::orthogonal(&x)?.judge(report);
    }
    Ok(())
}

fn gaussian(x: &Matrix<f64>, report: &mut Report) -> Result<(), AuditError> {
    rectangle(x, &Law::new(x.as_slice().len()), f64::INFINITY, report)?;
    let (gram, length) = (spectrum::gram(x), x.rows().max(x.cols()));
    let shape @ (short, long) = (x.rows().min(x.cols()), length);
    let entry = |i, j| if x.rows() == short { x[(i, j)] } else { x[(j, i)] };
    for width in tiles::likely_widths(short, long) {
        tiles::across(shape, &entry, width, report);
    }
    report.add("parallel lines", "", spectrum::closest_pair(&gram, length));
    Spectrum::wishart(&gram, length)?.judge(report);
    Ok(())
}

/// Above its diagonal a GOE matrix is Gaussian, and so is any block that avoids the diagonal.
fn goe(x: Matrix<f64>, report: &mut Report) -> Result<(), AuditError> {
    let n = x.rows();
    if n != x.cols() {
        return Err(AuditError::WrongKind(format!("it is {n}×{}, not square", x.cols())));
    }
    let pairs = || (0..n).flat_map(|i| (i..n).map(move |j| (i, j)));
    if let Some((i, j)) = pairs().find(|&(i, j)| (x.get(i, j) - x.get(j, i)).abs() > TOLERANCE) {
        let reason = format!("it is not symmetric: entries ({i}, {j}) and ({j}, {i}) differ");
        return Err(AuditError::WrongKind(reason));
    }
    let x = mapped(&x, |x| x * (1.0 + 1.0 / n as f64).sqrt());
    let law = Law::new(n * (n + 1) / 2);
    let mut triangle = |place: &str, x: &Matrix<f64>| {
        let entry = |(i, j)| x.get(i, j) / if i == j { SQRT_2 } else { 1.0 };
        let diagonal: Vec<f64> = (0..n).map(|i| entry((i, i))).collect();
        let mut part = Report::new();
        entries::pooled(&pairs().map(entry).collect::<Vec<_>>(), &law, &mut part);
        law.moments.iter().for_each(|moment| part.add("diagonal", "", moment.score_of(&diagonal)));
        report.merge(place, part);
    };
    triangle("", &x);
    for (name, transform) in transforms::ALL {
        triangle(&format!("{name} on both sides"), &transform(&transform(&x).transpose()));
    }
    for (place, step, offset) in [("upper right block", 1, n / 2), ("even × odd block", 2, 1)] {
        let entries =
            (0..n / 2).flat_map(|i| (0..n / 2).map(move |j| (step * i, step * j + offset)));
        let block = Matrix::from_vec(n / 2, n / 2, entries.map(|(i, j)| x.get(i, j)).collect());
        let mut part = Report::new();
        match standardized(block.expect("the block is square")) {
            Ok(block) => gaussian(&block, &mut part)?,
            Err(_) => part.add("entries near zero", "", f64::INFINITY),
        }
        report.merge(place, part);
    }
    Spectrum::goe(&x)?.judge(report);
    Ok(())
}

/// The tests for entries that follow `law` and are independent, or as nearly so as those of an
/// orthogonal matrix of size `whole`.
fn rectangle(
    x: &Matrix<f64>,
    law: &Law,
    whole: f64,
    report: &mut Report,
) -> Result<(), AuditError> {
    let view = |index: usize| {
        let (name, transform) = transforms::ALL[index % 2];
        let (changed, sides, place) = match index {
            0 => (None, ["row", "column"], String::new()),
            1 | 2 => (Some(transform(x)), ["row", "column"], format!("{name} on the right")),
            _ => {
                (Some(transform(&x.transpose())), ["column", "row"], format!("{name} on the left"))
            }
        };
        let (x, mut part) = (changed.as_ref().unwrap_or(x), Report::new());
        entries::pooled(x.as_slice(), law, &mut part);
        entries::lines(x, sides, law, &mut part);
        (place, part)
    };
    // Two at a time bounds the memory on a machine with many cores.
    for first in [0, 2, 4] {
        for (place, part) in map_indices(2.min(5 - first), |i| view(first + i)) {
            report.merge(&place, part);
        }
    }
    mass::cells(x, whole, report);
    streams::both_sides(x, whole, report);
    shifts::repeats(x, "entries", report);

    // The normal variable with the rank of x² is Gaussian again, so the same laws judge it. Lines
    // of fixed length can only lower these statistics, so they count when too high.
    let squares = mapped(x, |x| SQRT_2 * erfc_inv(2.0 * law.tail(x).clamp(1e-9, 1.0 - 1e-5)));
    shifts::repeats(&squares, "squares", report);
    let Ok(squares) = standardized(squares) else { return Ok(()) };
    let (gram, length) = (spectrum::gram(&squares), x.rows().max(x.cols()));
    report.add("correlations of squares", "closest pair", spectrum::closest_pair(&gram, length));
    let spectrum = Spectrum::wishart(&gram, length)?;
    if spectrum.max_degree() >= 2 {
        report.add("correlations of squares", "all pairs", spectrum.trace(2));
    }
    report.add("spectrum of squares", "", spectrum.largest());
    Ok(())
}
