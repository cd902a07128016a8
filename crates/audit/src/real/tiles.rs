//! Tests across the tiles of a wide Gaussian matrix: blocks of columns that a construction might
//! have made alike. Each statistic is a sum of many independent terms, so it is close to normal.

use trapmat_core::internal::check_memory;
use trapmat_core::{Error, Options, Real, View};
use trapmat_linalg::{Mat, product};

use super::spectrum::Spectrum;
use crate::error::AuditError;
use crate::report::Report;
use crate::score;

/// The fewest columns in a tile. Fewer would leave the sums over its indices far from normal.
const LEAST_TILE: usize = 1024;

/// Tests whether the blocks of `tile` columns of a matrix look like independent Gaussian matrices of
/// one variance. Columns after the last whole tile are left out.
///
/// It looks for periods in the entries and in their squares; at the lengths of rows, columns and
/// tiles; and at the spectrum of all tiles together. It holds little beside the matrix, so it suits
/// one that is too large for [`audit_real`](crate::audit_real), which runs these tests too.
///
/// # Errors
/// If there are not two tiles of at least 1024 columns and as many as the rows, an entry is not
/// finite, or all are zero.
pub fn audit_tiles<T: Real>(
    matrix: View<'_, T>,
    tile: usize,
    options: &Options,
) -> Result<Report, AuditError> {
    let (rows, cols) = (matrix.rows(), matrix.cols());
    if rows == 0 || tile < LEAST_TILE.max(rows) || cols / tile < 2 {
        let reason = format!(
            "{tile} columns, expected {} to half of a {rows}×{cols} matrix",
            LEAST_TILE.max(rows)
        );
        return Err(Error::parameter("tile", reason).into());
    }
    let words = 4 * (rows as u128).pow(2) + 4 * cols as u128 + (LEAST_TILE * rows) as u128;
    check_memory("the audit", 8 * words, options.max_memory)?;
    let matrix = matrix.block(0..rows, 0..cols / tile * tile)?;
    let (mut report, deviation) = (Report::new(), deviation(matrix)?);
    let entry = |i, j| matrix.get(i, j).to_f64() / deviation;
    across((rows, matrix.cols()), &entry, tile, &mut report);
    spectrum((rows, matrix.cols()), &entry)?.judge(&mut report);
    Ok(report)
}

/// The root mean square.
fn deviation<T: Real>(m: View<'_, T>) -> Result<f64, AuditError> {
    let mut lengths = Vec::new();
    for row in 0..m.rows() {
        let entries: Vec<f64> = (0..m.cols()).map(|col| m.get(row, col).to_f64()).collect();
        if let Some(col) = entries.iter().position(|x| !x.is_finite()) {
            return Err(AuditError::NotFinite { row, col });
        }
        lengths.push(trapmat_linalg::norm(&entries));
    }
    match trapmat_linalg::norm(&lengths) / (m.rows() as f64 * m.cols() as f64).sqrt() {
        0.0 => Err(AuditError::WrongKind("it is zero".into())),
        deviation => Ok(deviation),
    }
}

fn spectrum(
    (rows, cols): (usize, usize),
    entry: &impl Fn(usize, usize) -> f64,
) -> Result<Spectrum, AuditError> {
    let mut gram = Mat::<f64>::zeros(rows, rows);
    for left in (0..cols).step_by(LEAST_TILE) {
        let strip = Mat::from_fn(LEAST_TILE.min(cols - left), rows, |j, i| entry(i, left + j));
        let term = product(strip.transpose(), strip.as_ref());
        for j in 0..rows {
            trapmat_linalg::add_scaled(
                1.0 / cols as f64,
                term.col_as_slice(j),
                gram.col_as_slice_mut(j),
            );
        }
    }
    Spectrum::wishart(&gram, cols)
}

/// The sum of the products of values at one index of different tiles, over its deviation for
/// independent values of variance 1.
#[derive(Default)]
struct Period {
    products: f64,
    pairs: f64,
}

impl Period {
    fn add(&mut self, line: &[f64], tile: usize) {
        let mut sums = vec![0.0; tile];
        for (before, values) in line.chunks_exact(tile).enumerate() {
            self.products += trapmat_linalg::dot(&sums, values);
            self.pairs += (before * tile) as f64;
            trapmat_linalg::add_scaled(1.0, values, &mut sums);
        }
    }

    fn score(&self) -> f64 {
        self.products.abs() / self.pairs.sqrt()
    }
}

/// The score of the spread of sums that each have `terms` standardized squares, on either side.
fn spread(sums: &[f64], terms: usize) -> f64 {
    let (count, mean) = (sums.len() as f64, sums.iter().sum::<f64>() / sums.len() as f64);
    let squares = sums.iter().map(|sum| (sum - mean).powi(2)).sum::<f64>() / terms as f64;
    // A short sum has heavier tails than a normal variable, which is like having fewer of them.
    let fraction = 1.0 / (1.0 + 6.0 / terms as f64);
    if count < 2.0 {
        0.0
    } else {
        score::chi_squared(fraction * squares, fraction * (count - 1.0)).abs()
    }
}

/// The tests that take linear time, for entries of variance 1.
pub(super) fn across(
    (rows, cols): (usize, usize),
    entry: &impl Fn(usize, usize) -> f64,
    tile: usize,
    report: &mut Report,
) {
    let (tiles, cols) = (cols / tile, cols / tile * tile);
    let [mut entries, mut squares, mut lengths] = [0; 3].map(|_| Period::default());
    let (mut by_row, mut by_col, mut by_tile) =
        (vec![0.0; rows], vec![0.0; cols], vec![0.0; tiles]);
    for (i, by_row) in by_row.iter_mut().enumerate() {
        let mut line: Vec<f64> = (0..cols).map(|j| entry(i, j)).collect();
        entries.add(&line, tile);
        line.iter_mut().for_each(|x| *x = (*x * *x - 1.0) / std::f64::consts::SQRT_2);
        squares.add(&line, tile);
        trapmat_linalg::add_scaled(1.0, &line, &mut by_col);
        for (by_tile, part) in
            by_tile.iter_mut().zip(line.chunks(tile).map(|part| part.iter().sum::<f64>()))
        {
            (*by_tile, *by_row) = (*by_tile + part, *by_row + part);
        }
    }
    lengths.add(&by_col.iter().map(|sum| sum / (rows as f64).sqrt()).collect::<Vec<_>>(), tile);
    let place = format!("tiles of {tile}");
    report.add("period of the entries", &place, entries.score());
    report.add("period of the squares", &place, squares.score());
    report.add("period of the columns' lengths", &place, lengths.score());
    report.add("spread of the rows' lengths", "", spread(&by_row, cols));
    report.add("spread of the columns' lengths", "", spread(&by_col, rows));
    report.add("spread of the tiles' lengths", &place, spread(&by_tile, rows * tile));
}

/// The widths that a tile of a `rows × cols` matrix is likely to have: the powers of two, and 16
/// times the rows, rounded up to a multiple of 256 or not.
pub(super) fn likely_widths(rows: usize, cols: usize) -> Vec<usize> {
    let mut widths: Vec<usize> = (12..usize::BITS).map(|power| 1 << power).collect();
    widths.extend([16 * rows, 16 * rows.next_multiple_of(256)]);
    widths.retain(|&width| (LEAST_TILE..=cols / 2).contains(&width));
    widths.sort_unstable();
    widths.dedup();
    widths
}
