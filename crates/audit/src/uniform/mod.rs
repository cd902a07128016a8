//! The audit of a matrix that should be uniform over a finite field.

mod codes;
mod entries;
mod ranks;

pub use codes::square_code_dimension;
use trapmat_field::{DenseMatrix, Field, Operator, Options};

use crate::error::check_size;
use crate::{AuditError, Report};

/// Tests whether a matrix has independent uniform entries. It takes cubic time.
///
/// ```
/// use trapmat_audit::{DenseMatrix, Prime32, audit_uniform};
///
/// let f = Prime32::BABY_BEAR;
/// let rank_two = DenseMatrix::from_fn(f, 20, 20, |i, j| (7919 * i + 104_729 * j) as u32)?;
/// assert!(audit_uniform(&rank_two)?.is_detected());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If it has fewer than 256 entries, or a working copy would pass its memory limit.
pub fn audit_uniform<F: Field<Word: Into<u64>>>(m: &DenseMatrix<F>) -> Result<Report, AuditError> {
    check_size(m.rows(), m.cols())?;
    let mut report = Report::new();
    ranks::whole(m, &mut report)?;
    ranks::submatrices(m, &mut report)?;
    entries::together(m, &mut report);
    for (lines, m) in [("rows", m), ("columns", &m.transpose())] {
        let mut side = Report::new();
        entries::by_row(m, &mut side);
        ranks::short_dependencies(m, &mut side)?;
        codes::square(m, &mut side)?;
        codes::projector(m, &mut side)?;
        report.merge(lines, side);
    }
    Ok(report)
}

/// The number of elements in the matrix's field.
fn order<F: Field>(m: &DenseMatrix<F>) -> f64 {
    let id = m.field().id();
    id.order().map_or_else(|| id.bits().exp2(), |order| order as f64)
}

/// The `rows × cols` submatrix whose corner is at `(top, left)`, with the same memory limit.
fn block<F: Field>(
    m: &DenseMatrix<F>,
    (top, left): (usize, usize),
    rows: usize,
    cols: usize,
) -> trapmat_field::Result<DenseMatrix<F>> {
    DenseMatrix::from_fn(m.field(), rows, cols, |i, j| m.get(top + i, left + j))?
        .with_options(&Options::new().with_max_memory(m.max_memory()))
}
