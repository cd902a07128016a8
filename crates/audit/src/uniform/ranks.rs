//! Ranks against their exact law, and dependencies that are too short.

use statrs::function::factorial::ln_binomial;
use trapmat_core::internal::shuffle;
use trapmat_field::internal::stream;
use trapmat_field::{DenseMatrix, Field, Operator, Result};

use super::{block, order};
use crate::Report;
use crate::score::{best_of, binomial, from_rate};

/// The logarithm of the probability that a uniform `rows × cols` matrix has this rank.
fn ln_probability(q: f64, rows: usize, cols: usize, rank: usize) -> f64 {
    let factor = |power: usize| (-q.powf(-(power as f64))).ln_1p();
    let factors: f64 = (0..rank).map(|i| factor(rows - i) + factor(cols - i) - factor(i + 1)).sum();
    factors - (rows - rank) as f64 * (cols - rank) as f64 * q.ln()
}

/// The score of a rank this low or lower. Ranks 8 lower add less than 2⁻⁶⁴ to the tail.
fn deficit<F: Field>(m: &DenseMatrix<F>) -> Result<f64> {
    let rank = m.rank()?;
    let ln = |rank| ln_probability(order(m), m.rows(), m.cols(), rank);
    let own = ln(rank);
    let tail: f64 = (rank.saturating_sub(8)..=rank).map(|lower| (ln(lower) - own).exp()).sum();
    Ok(from_rate(-own - tail.ln()))
}

pub fn whole<F: Field>(m: &DenseMatrix<F>, report: &mut Report) -> Result<()> {
    report.add("rank", "", deficit(m)?);
    Ok(())
}

/// Sides from 4 up, two for each doubling.
fn sides(most: usize) -> impl Iterator<Item = usize> {
    (1..31).flat_map(|power| [2 << power, 3 << power]).take_while(move |&side| side <= most)
}

/// Judges the ranks of submatrices. Low rank plus little noise has submatrices of low rank, at some
/// size between the two.
pub fn submatrices<F: Field>(m: &DenseMatrix<F>, report: &mut Report) -> Result<()> {
    let (rng, short) = (&mut stream(&0.into(), "audit", 0), m.rows().min(m.cols()));
    let [mut rows, mut cols] = [m.rows(), m.cols()].map(|len| (0..len).collect::<Vec<_>>());
    let mut scores = Vec::new();
    for side in sides(short - 1) {
        scores.push((deficit(&block(m, (0, 0), side, side)?)?, side));
        for _ in 0..(1024 / side).clamp(1, 16) {
            shuffle(rng, &mut rows);
            shuffle(rng, &mut cols);
            let part = DenseMatrix::from_fn(m.field(), side, side, |i, j| m.get(rows[i], cols[j]))?;
            scores.push((deficit(&part)?, side));
        }
    }
    for &(score, side) in &scores {
        report.add(
            "rank of a submatrix",
            format_args!("{side}×{side}"),
            best_of(score, scores.len()),
        );
    }
    // Disjoint squares are independent, so too few singular ones show as well as too many.
    for side in [2, 8].into_iter().filter(|&side| side <= short) {
        let (across, mut singular) = (m.cols() / side, 0);
        let count = (m.rows() / side * across).min(4096);
        for square in 0..count {
            let corner = (square / across * side, square % across * side);
            singular += usize::from(block(m, corner, side, side)?.rank()? < side);
        }
        let chance = -ln_probability(order(m), side, side, side).exp_m1();
        report.add(
            "singular tiles",
            format_args!("{side}×{side}"),
            binomial(singular, count, chance),
        );
    }
    Ok(())
}

/// Elimination on the first few rows writes each other column as a sum of few. The shortest sum is
/// judged by the expected number of dependencies that short.
pub fn short_dependencies<F: Field>(m: &DenseMatrix<F>, report: &mut Report) -> Result<()> {
    let (q, n) = (order(m), m.cols().min(4096));
    let heights: Vec<usize> = sides(m.rows().min(n - 1).min(1024)).collect();
    for &height in &heights {
        let null = block(m, (0, 0), height, n)?.null_space()?;
        let weight = |i| (0..n).filter(|&j| null.get(i, j) != 0.into()).count();
        let shortest = (0..null.rows()).map(weight).min().unwrap_or(n);
        let ln_count = |w: usize| ln_binomial(n as u64, w as u64) + (w - 1) as f64 * (q - 1.0).ln();
        let most = (1..=shortest).map(ln_count).fold(f64::MIN, f64::max) + (shortest as f64).ln();
        let score = best_of(from_rate(height as f64 * q.ln() - most), heights.len());
        report.add(
            "short dependencies",
            format_args!("{shortest} terms on the first {height}"),
            score,
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    /// Of the 16 binary 2×2 matrices, 1 has rank 0, 9 have rank 1 and 6 have rank 2.
    #[test]
    fn the_law_of_the_rank_is_exact() {
        let counts = [0, 1, 2].map(|rank| 16.0 * super::ln_probability(2.0, 2, 2, rank).exp());
        assert!(counts.iter().zip([1.0, 9.0, 6.0]).all(|(a, b)| (a - b).abs() < 1e-9));
    }
}
