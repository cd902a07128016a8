//! Bias in the entries, and entries that agree too often.

use trapmat_field::{DenseMatrix, Field, Operator};

use super::order;
use crate::Report;
use crate::score::{best_of, binomial};

/// The most classes that values are sorted into.
const CLASSES: u64 = 64;

/// The rows that are compared in pairs, and the entries of each that count.
const PAIRED_ROWS: usize = 128;
const PAIRED_LEN: usize = 4096;

pub fn together<F: Field<Word: Into<u64>>>(m: &DenseMatrix<F>, report: &mut Report) {
    let (rows, cols) = (m.rows(), m.cols());
    let q = m.field().id().order().expect("its elements are 64-bit integers");
    let (classes, width) = (q.min(CLASSES), q.div_ceil(CLASSES));
    let (mut by_residue, mut by_size) = ([0; CLASSES as usize], [0; CLASSES as usize]);
    for (i, j) in (0..rows).flat_map(|i| (0..cols).map(move |j| (i, j))) {
        let value: u64 = m.get(i, j).into();
        by_residue[(value % CLASSES) as usize] += 1;
        by_size[(value / width) as usize] += 1;
    }
    for class in 0..classes {
        let residues = (q - class).div_ceil(CLASSES);
        let sizes = q.saturating_sub(class * width).min(width);
        for (place, counts, values) in
            [("low bits", by_residue, residues), ("high bits", by_size, sizes)]
        {
            let score = binomial(counts[class as usize], rows * cols, values as f64 / q as f64);
            report.add("entry bias", place, best_of(score, 4 * classes as usize));
        }
    }

    // The pairs of each kind form chains with no cycle, so their agreements are independent.
    let mut agreement = |place: &str, pairs: &mut dyn Iterator<Item = [(usize, usize); 2]>| {
        let tally = |(same, all), [a, b]: [(usize, usize); 2]| {
            (same + usize::from(m.get(a.0, a.1) == m.get(b.0, b.1)), all + 1)
        };
        let (same, all) = pairs.fold((0, 0), tally);
        report.add("repeated entries", place, best_of(binomial(same, all, 1.0 / order(m)), 10));
    };
    let shifts = [
        ("across", 0, [0, 1]),
        ("down", 1, [0, 0]),
        ("diagonal", 1, [0, 1]),
        ("antidiagonal", 1, [1, 0]),
    ];
    for (place, down, [a, b]) in shifts {
        let row = |i| (0..cols - a - b).map(move |j| [(i, j + a), (i + down, j + b)]);
        agreement(place, &mut (0..rows - down).flat_map(row));
    }
    agreement(
        "transpose",
        &mut (0..rows.min(cols)).flat_map(|i| (0..i).map(move |j| [(i, j), (j, i)])),
    );
}

pub fn by_row<F: Field>(m: &DenseMatrix<F>, report: &mut Report) {
    let (rows, cols, chance) = (m.rows(), m.cols(), 1.0 / order(m));
    let zeros = |i| (0..cols).filter(|&j| m.get(i, j) == 0.into()).count();
    let highest = (0..rows).map(|i| binomial(zeros(i), cols, chance)).fold(0.0, f64::max);
    report.add("zeros in a line", "", best_of(highest, 2 * rows));

    let (rows, cols) = (rows.min(PAIRED_ROWS), cols.min(PAIRED_LEN));
    let lines: Vec<Vec<_>> = (0..rows).map(|i| (0..cols).map(|j| m.get(i, j)).collect()).collect();
    let same = |a: &[F::Word], b: &[F::Word]| a.iter().zip(b).filter(|(a, b)| a == b).count();
    let pairs = (0..rows).flat_map(|i| (0..i).map(move |j| (i, j)));
    let highest =
        pairs.map(|(i, j)| binomial(same(&lines[i], &lines[j]), cols, chance)).fold(0.0, f64::max);
    report.add("agreement of two lines", "", best_of(highest, rows * rows));
}
