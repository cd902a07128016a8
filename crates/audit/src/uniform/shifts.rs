//! Rows that are made of shifts of one sequence, as in a Toeplitz matrix or a sparse multiple of one.

use std::collections::HashMap;

use trapmat_field::internal::{Builder, stream, uniform_below};
use trapmat_field::{DenseMatrix, Field, Layout, Operator, Options, Prime32, Result};

use super::order;
use crate::Report;
use crate::score::{best_of, from_rate};

/// About this many runs are remembered at most. They are chosen by their entries, so that both
/// copies of a run are remembered or neither is.
const KEPT: u64 = 1 << 20;

/// Looks for a run of entries that stands twice. Two runs of `w` uniform entries are equal with
/// probability `q^−w`, even where they overlap, and `w` makes any repeat rarer than 2⁻²⁵.
pub fn repeated_runs<F: Field<Word: Into<u64>>>(m: &DenseMatrix<F>, report: &mut Report) {
    let (count, ln_q) = (m.rows() as u64 * m.cols() as u64, order(m).ln());
    let ln_pairs = (count as f64 * count as f64 / 2.0).ln();
    let len = ((ln_pairs + 25.0 * std::f64::consts::LN_2) / ln_q).ceil() as usize;
    let Some(q) = m.field().id().order().map(u128::from).filter(|_| len <= m.cols()) else {
        return;
    };
    let (top, bound, mut seen) =
        (q.wrapping_pow(len as u32), u64::MAX / count.div_ceil(KEPT), HashMap::new());
    for i in 0..m.rows() {
        // The last `len` entries as a number in base `q`.
        let (entry, mut run) = (|j| u128::from(m.get(i, j).into()), 0_u128);
        for j in 0..m.cols() {
            let leaving = j.checked_sub(len).map_or(0, entry);
            run =
                run.wrapping_mul(q).wrapping_add(entry(j)).wrapping_sub(leaving.wrapping_mul(top));
            let is_kept = j + 1 >= len
                && (run as u64 ^ (run >> 64) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) <= bound;
            if is_kept && let Some(earlier) = seen.insert(run, i) {
                let place = format_args!("{len} entries, in {earlier} and {i}");
                return report.add("repeated runs", place, from_rate(len as f64 * ln_q - ln_pairs));
            }
        }
    }
    report.add("repeated runs", "", 0.0);
}

/// Stacks the first shifts of two rows, and finds the fewest that are dependent. Any one sum of `s`
/// shifts of two uniform rows is uniform on the `n + 1 − s` columns that they share.
pub fn stacked<F: Field<Word: Into<u64>>>(m: &DenseMatrix<F>, report: &mut Report) -> Result<()> {
    let (rows, n) = (m.rows(), m.cols());
    // A pair takes n² steps. All together take no longer than the rest of the audit.
    let is_packed = F::Layout::words(64) == 1;
    let steps = (rows as f64 * n as f64 * rows.min(n) as f64
        / if is_packed { 1024.0 } else { 2.0 })
    .max(2e9);
    let count = (rows * (rows - 1) / 2)
        .min(rows.min(n).pow(2) / 64 + 8)
        .min((steps / (n as f64).powi(2)) as usize);
    let rng = &mut stream(&0.into(), "audit", 1);
    let mut pair = || {
        let first = uniform_below(rng, rows as u64) as usize;
        [first, (first + 1 + uniform_below(rng, rows as u64 - 1) as usize) % rows]
    };
    let pairs: Vec<_> = (0..count).map(|_| pair()).collect();
    let fewest = match is_packed {
        true => fewest_shifts(Prime32::new(2)?, &pairs, n, |i, j| m.get(i, j).into() as u32)?,
        false => fewest_shifts(m.field(), &pairs, n, |i, j| m.get(i, j))?,
    };
    if let Some((shifts, [a, b])) = fewest {
        let rate = (n + 1).saturating_sub(3 * shifts) as f64 * order(m).ln();
        report.add(
            "rank of stacked shifts",
            format_args!("{shifts} shifts of {a} and {b}"),
            best_of(from_rate(rate), count),
        );
    }
    Ok(())
}

/// With rows as polynomials `r` and `s`, a dependency is `a·r + b·s + c = 0` modulo `xⁿ` in low
/// degrees. Beckermann and Labahn's order basis finds the least degree, one coefficient at a time.
fn fewest_shifts<F: Field>(
    f: F,
    pairs: &[[usize; 2]],
    n: usize,
    entry: impl Fn(usize, usize) -> F::Word,
) -> Result<Option<(usize, [usize; 2])>> {
    let (kernels, zero) =
        (Builder::new(f, &Options::new())?.engine.kernels.clone(), F::Word::from(0));
    let shifts = |pair: [usize; 2]| {
        let [r, s] = pair.map(|i| (0..n).map(|j| entry(i, j)).collect::<Vec<_>>());
        let one = (0..n).map(|j| F::Word::from(u8::from(j == 0))).collect();
        let [mut r, mut s, mut one]: [Vec<_>; 3] = [r, s, one];
        // The degree of each member of the basis, and the coefficients of its sum that remain.
        let mut basis = [(0, &mut r[..]), (0, &mut s[..]), (1, &mut one[..])];
        for left in (1..=n).rev() {
            basis.sort_by_key(|(degree, rest)| (rest[0] == zero, *degree));
            let [(degree, pivot), others @ ..] = &mut basis;
            match f.inv(pivot[0]) {
                Some(inverse) => {
                    for (_, rest) in others.iter_mut().filter(|(_, rest)| rest[0] != zero) {
                        kernels.add_scaled(
                            f.neg(f.mul(rest[0], inverse)),
                            &pivot[..left],
                            &mut rest[..left],
                        );
                    }
                    // The pivot is multiplied by `x`, so its coefficients move up by one.
                    *degree += 1;
                }
                None => *pivot = &mut std::mem::take(pivot)[1..],
            }
            others.iter_mut().for_each(|(_, rest)| *rest = &mut std::mem::take(rest)[1..]);
        }
        basis.iter().map(|(degree, _)| degree + 1).min().unwrap_or(n)
    };
    Ok(pairs.iter().map(|&pair| (shifts(pair), pair)).min())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_basis_agrees_with_the_rank() {
        for (p, seed) in [2, 3, 65521].into_iter().flat_map(|p| (0..40).map(move |seed| (p, seed)))
        {
            let (f, n) = (Prime32::new(p).unwrap(), 10 + seed);
            let m = DenseMatrix::random(f, 2, n, seed as u64).unwrap();
            let stack = |s: usize| {
                DenseMatrix::from_fn(f, 2 * s, n + 1 - s, |i, j| m.get(i % 2, j + i / 2)).unwrap()
            };
            let expected = (1..).find(|&s| stack(s).rank().unwrap() < 2 * s).unwrap();
            assert_eq!(
                fewest_shifts(f, &[[0, 1]], n, |i, j| m.get(i, j)),
                Ok(Some((expected, [0, 1])))
            );
        }
    }
}
