//! Algebraic structure in the code that the first rows span.

use trapmat_field::{DenseMatrix, Error, Field, Layout, Operator, Result};

use super::{block, order};
use crate::Report;
use crate::score::{best_of, poisson};

/// The dimension of the span of the entrywise products of two rows, the same row twice included.
/// For a uniform `k × n` matrix it is nearly always the smaller of `n` and `k(k+1)/2`. For the dual
/// of a Goppa code of low degree it is less.
///
/// ```
/// use trapmat_audit::{DenseMatrix, Prime32, square_code_dimension};
///
/// // Products of polynomials of degree below 4 have degree below 7.
/// let powers = DenseMatrix::from_fn(Prime32::new(101)?, 4, 50, |i, x| x.pow(i as u32) as u32)?;
/// assert_eq!(square_code_dimension(&powers)?, 7);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the products would pass the memory limit.
pub fn square_code_dimension<F: Field>(m: &DenseMatrix<F>) -> Result<usize> {
    let (f, k, n) = (m.field(), m.rows(), m.cols());
    let mut products = DenseMatrix::zeros(f, k.saturating_mul(k.saturating_add(1)) / 2, n)?;
    for (row, (a, b)) in (0..k).flat_map(|a| (0..=a).map(move |b| (a, b))).enumerate() {
        (0..n).for_each(|j| products.set(row, j, f.mul(m.get(a, j), m.get(b, j))));
    }
    products.rank()
}

/// With this many more products than columns, those of a uniform matrix span everything.
const SPARE_PRODUCTS: usize = 32;

pub fn square<F: Field>(m: &DenseMatrix<F>, report: &mut Report) -> Result<()> {
    let products = |k: usize| k * (k + 1) / 2;
    let longest = m.cols().min(if F::Layout::words(64) == 1 { 8192 } else { 2048 });
    let k = (1..m.rows()).find(|&k| products(k) >= longest + SPARE_PRODUCTS).unwrap_or(m.rows());
    let n = longest.min(products(k).saturating_sub(SPARE_PRODUCTS));
    if n >= 64 {
        // By chance a dimension is lost mainly to a column that is a multiple of another.
        let mean = (n * n) as f64 * order(m).powf(1.0 - k as f64) + 1e-4;
        let lost = n - square_code_dimension(&block(m, (0, 0), k, n)?)?;
        let score = if lost as f64 > mean { poisson(lost, mean) } else { 0.0 };
        report.add("square code", format_args!("first {k}, {} of {n} dimensions", n - lost), score);
    }
    Ok(())
}

/// A symmetry of the code, such as a cyclic shift, repeats values on the diagonal of its projector
/// `Gᵀ(G·Gᵀ)⁻¹G`, however the columns are ordered.
pub fn projector<F: Field<Word: Into<u64>>>(m: &DenseMatrix<F>, report: &mut Report) -> Result<()> {
    let (f, q, n) = (m.field(), order(m), m.cols());
    let mut heights: Vec<usize> = (3..=10).map(|power| 1 << power).chain([m.rows()]).collect();
    heights.retain(|&k| k >= 8 && k <= m.rows().min(n / 2).min(1024));
    heights.dedup();
    for &k in &heights {
        let g = block(m, (0, 0), k, n)?;
        let dual = match g.mul(&g.transpose())?.inverse() {
            Err(Error::Singular) => continue,
            inverse => inverse?.mul(&g)?,
        };
        let entry =
            |j| (0..k).fold(0.into(), |sum, i| f.add(sum, f.mul(g.get(i, j), dual.get(i, j))));
        let mut diagonal: Vec<u64> = (0..n).map(|j| entry(j).into()).collect();
        diagonal.sort_unstable();
        diagonal.dedup();
        // Value `i` repeats an earlier one with probability at most `i/q`.
        let (repeats, mean) =
            (n - diagonal.len(), (0..n).map(|i| (i as f64 / q).min(1.0)).sum::<f64>());
        let score = if repeats as f64 > mean { poisson(repeats, mean) } else { 0.0 };
        let place = format_args!("first {k}, {} values", diagonal.len());
        report.add("projector's diagonal", place, best_of(score, heights.len()));
    }
    Ok(())
}
