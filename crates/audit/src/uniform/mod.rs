//! The audit of a matrix that should be uniform over a finite field.

mod codes;
mod entries;
mod ranks;
mod shifts;

pub use codes::square_code_dimension;
use trapmat_core::internal::check_memory;
use trapmat_core::{View, Word};
use trapmat_field::{AnyField, DenseMatrix, Error, Field, FieldId, Operator, Options};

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
        shifts::repeated_runs(m, &mut side);
        shifts::stacked(m, &mut side)?;
        codes::square(m, &mut side)?;
        codes::projector(m, &mut side)?;
        report.merge(lines, side);
    }
    Ok(report)
}

/// Does what [`audit_uniform`] does, for a field that is chosen at run time. Each entry is an integer,
/// as [`Field::element`] takes it.
///
/// # Errors
/// Also if an entry is no element, or only an arkworks type can represent the field.
pub fn audit_integers<W: Word + Into<i128>>(
    m: View<'_, W>,
    field: &FieldId,
    options: &Options,
) -> Result<Report, AuditError> {
    over_any_field(field, (m.rows(), m.cols()), &|i, j| m.get(i, j).into(), options)
}

type Entries<'a> = &'a dyn Fn(usize, usize) -> i128;

/// This function is not generic, so the five audits are compiled once.
fn over_any_field(
    id: &FieldId,
    shape: (usize, usize),
    entry: Entries<'_>,
    options: &Options,
) -> Result<Report, AuditError> {
    /// The copies of the matrix that the audit holds at once.
    const COPIES: u128 = 5;
    let bytes = shape.0 as u128 * (shape.1 as u128 * u128::from(id.entry_bits())).div_ceil(8);
    check_memory("the audit", bytes.saturating_mul(COPIES), options.max_memory)?;
    match AnyField::new(id)? {
        AnyField::Gf2(field) => over(field, shape, entry, options),
        AnyField::Gf2m8(field) => over(field, shape, entry, options),
        AnyField::Gf2m16(field) => over(field, shape, entry, options),
        AnyField::Prime32(field) => over(field, shape, entry, options),
        AnyField::Prime64(field) => over(field, shape, entry, options),
        _ => Err(Error::parameter("field", format!("{id} cannot be audited")).into()),
    }
}

fn over<F: Field<Word: Into<u64>>>(
    field: F,
    (rows, cols): (usize, usize),
    entry: Entries<'_>,
    options: &Options,
) -> Result<Report, AuditError> {
    let mut stranger = None;
    let m = DenseMatrix::from_fn(field, rows, cols, |i, j| {
        field.element(entry(i, j)).unwrap_or_else(|| {
            stranger.get_or_insert((i, j));
            0.into()
        })
    })?;
    match stranger {
        None => audit_uniform(&m.with_options(options)?),
        Some((i, j)) => Err(AuditError::WrongKind(format!(
            "row {i}, column {j} (counted from 0) is {}, which is no element of {}",
            entry(i, j),
            field.id()
        ))),
    }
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
