//! Tests of the entries one by one: all together, and by row and column.

use trapmat_core::Matrix;

use super::law::Law;
use crate::{Report, score};

/// Tests that ignore where an entry stands.
pub(super) fn pooled(entries: &[f64], law: &Law, report: &mut Report) {
    let names = ["mean", "variance", "third moment", "fourth moment"];
    // The scaling has fixed the variance.
    for (name, moment) in
        names.into_iter().zip(&law.moments).filter(|(name, _)| *name != "variance")
    {
        report.add(name, "", moment.score_of(entries));
    }
    let count = entries.len();
    let largest = entries.iter().fold(0.0, |max: f64, x| max.max(x.abs()));
    report.add("largest entry", "", score::best_of(law.score(largest), count));

    // Finer bins than these would see the rounding of an f32.
    let (mut coarse, mut fine) = (vec![0; 16], vec![0; (count / 8).clamp(2, 1 << 17)]);
    let (mut tiny, fraction) = (0, (16.0 / count as f64).max(1e-5));
    for &x in entries {
        let smaller = 1.0 - law.tail(x);
        tiny += usize::from(smaller < fraction);
        for bins in [&mut coarse, &mut fine] {
            let bin = ((smaller * bins.len() as f64) as usize).min(bins.len() - 1);
            bins[bin] += 1;
        }
    }
    report.add("entries near zero", "", score::poisson(tiny, fraction * count as f64));
    report.add("histogram", "", score::uneven(&coarse));
    report.add("entries on a grid", "", score::uneven(&fine));
}

/// The most unusual row and column. `sides` names them.
pub(super) fn lines(x: &Matrix<f64>, sides: [&str; 2], law: &Law, report: &mut Report) {
    let names = ["mean of a line", "variance of a line", "", "fourth moment of a line"];
    for (name, moment) in names.into_iter().zip(&law.moments).filter(|(name, _)| !name.is_empty()) {
        let (mut rows, mut cols) = (vec![0.0; x.rows()], vec![0.0; x.cols()]);
        for (row, entries) in rows.iter_mut().zip(x.as_slice().chunks(x.cols())) {
            for (col, value) in cols.iter_mut().zip(entries.iter().map(|&x| (moment.of)(x))) {
                *row += value;
                *col += value;
            }
        }
        for (side, sums, length) in [(sides[0], rows, x.cols()), (sides[1], cols, x.rows())] {
            let numbered = || sums.iter().enumerate();
            let order = |a: &(usize, &f64), b: &(usize, &f64)| a.1.total_cmp(b.1);
            for (i, &sum) in numbered().min_by(order).into_iter().chain(numbered().max_by(order)) {
                let score = score::best_of(moment.score(sum, length), sums.len());
                report.add(name, format_args!("{side} {i}"), score);
            }
        }
    }
}
