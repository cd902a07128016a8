//! The mass `Σx²` on blocks and on lanes, which a walk that has not mixed leaves uneven.

use std::fmt;

use trapmat_core::Matrix;

use crate::{Report, score};

/// A way to group the indices of one side.
#[derive(Clone, Copy)]
pub(super) enum Grouping {
    /// Each group is a run of this many indices.
    Blocks(usize),
    /// The indices of a group are equal modulo this number.
    Lanes(usize),
}

use Grouping::{Blocks, Lanes};

impl Grouping {
    /// The group of each of `len` indices, and the size of each group.
    pub(super) fn split(self, len: usize) -> (Vec<usize>, Vec<f64>) {
        let group = |i| match self {
            Blocks(size) => i / size,
            Lanes(count) => i % count,
        };
        let groups: Vec<usize> = (0..len).map(group).collect();
        let mut sizes = vec![0.0; groups.iter().max().map_or(0, |last| last + 1)];
        groups.iter().for_each(|&group| sizes[group] += 1.0);
        (groups, sizes)
    }
}

impl fmt::Display for Grouping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Blocks(size) => write!(f, "{size}"),
            Lanes(count) => write!(f, "mod {count}"),
        }
    }
}

const CELLS: [(&str, Grouping, Grouping); 11] = [
    ("mass on blocks", Blocks(1), Blocks(16)),
    ("mass on blocks", Blocks(16), Blocks(1)),
    ("mass on blocks", Blocks(4), Blocks(4)),
    ("mass on blocks", Blocks(16), Blocks(16)),
    ("mass on blocks", Blocks(64), Blocks(64)),
    ("mass on blocks", Blocks(256), Blocks(256)),
    ("mass on lanes", Blocks(1), Lanes(16)),
    ("mass on lanes", Lanes(16), Blocks(1)),
    ("mass on lanes", Lanes(4), Lanes(4)),
    ("mass on lanes", Lanes(8), Lanes(8)),
    ("mass on lanes", Lanes(16), Lanes(16)),
];

/// Judges the masses on the cells of each grouping. `whole` is the size of the orthogonal matrix that
/// `x` is a part of, or infinite.
pub(super) fn cells(x: &Matrix<f64>, whole: f64, report: &mut Report) {
    for (test, down, across) in CELLS {
        let ((row_groups, heights), (col_groups, widths)) =
            (down.split(x.rows()), across.split(x.cols()));
        let mut masses = vec![0.0; heights.len() * widths.len()];
        for (&group, row) in row_groups.iter().zip(x.as_slice().chunks(x.cols())) {
            let masses = &mut masses[group * widths.len()..];
            col_groups.iter().zip(row).for_each(|(&group, x)| masses[group] += x * x);
        }
        if let Some(Unevenness { together, worst }) =
            unevenness(&masses, [&heights, &widths], whole)
        {
            let place = format!("{down} × {across}");
            report.add(test, &place, together);
            report.add("mass on one cell", &place, worst);
        }
    }
}

/// The scores of a table of masses.
pub(super) struct Unevenness {
    /// The score of all cells together. It is negative if the masses are too even.
    pub together: f64,
    pub worst: f64,
}

/// A mass of `size` squares as a normal variable of variance 1. The cube root of a χ² variable is
/// close to normal (Wilson and Hilferty).
pub(super) fn normalized(mass: f64, size: f64) -> f64 {
    let variance = 2.0 / (9.0 * size);
    ((mass / size).cbrt() - 1.0 + variance) / variance.sqrt()
}

/// Judges the masses of cells of these heights and widths, row by row, unless they are too few.
pub(super) fn unevenness(
    masses: &[f64],
    [heights, widths]: [&[f64]; 2],
    whole: f64,
) -> Option<Unevenness> {
    let (mut sum, mut degrees, mut worst) = (0.0, 0.0, 0.0_f64);
    for (i, &mass) in masses.iter().enumerate() {
        let (height, width) = (heights[i / widths.len()], widths[i % widths.len()]);
        let size = height * width;
        if size >= 12.0 {
            let square = normalized(mass, size).powi(2);
            sum += square;
            // Lines of fixed length take some of a cell's freedom, but none of the mean's shift.
            degrees += (1.0 - height / whole) * (1.0 - width / whole) + 4.0 / (size * whole);
            worst = worst.max(square);
        }
    }
    (degrees >= 1.0).then(|| Unevenness {
        together: score::chi_squared(sum, degrees),
        worst: score::best_of(worst.sqrt(), masses.len()),
    })
}
