//! Gaussian elimination of a band, with row exchanges, in `f64` and linear time.

use trapmat_core::{Direction, Real};

use crate::band::Band;

/// Row `i` of the upper factor, and how it cleared row `i + 1`.
struct Row {
    /// The entries in columns `i`, `i + 1` and `i + 2`.
    upper: [f64; 3],
    multiplier: f64,
    /// Whether rows `i` and `i + 1` were exchanged first.
    exchanged: bool,
}

/// The rows of the elimination of `band`, or of its transpose, from the top.
fn eliminate<T: Real>(band: &Band<T>, direction: Direction) -> impl Iterator<Item = Row> {
    let (below, above) = band.sides(direction);
    let at = |entries: &[T], i: usize| entries.get(i).map_or(0.0, |x| x.to_f64());
    let mut current = [at(&band.diagonal, 0), at(above, 0), 0.0];
    (0..band.diagonal.len()).map(move |i| {
        let next = [at(below, i), at(&band.diagonal, i + 1), at(above, i + 1)];
        let exchanged = next[0].abs() > current[0].abs();
        let (upper, lower) = if exchanged { (next, current) } else { (current, next) };
        let multiplier = if lower[0] == 0.0 { 0.0 } else { lower[0] / upper[0] };
        current = [lower[1] - multiplier * upper[1], lower[2] - multiplier * upper[2], 0.0];
        Row { upper, multiplier, exchanged }
    })
}

/// Numbers whose product is the determinant of `band`.
pub(crate) fn signed_pivots<T: Real>(band: &Band<T>) -> impl Iterator<Item = f64> {
    let signed = |row: Row| if row.exchanged { -row.upper[0] } else { row.upper[0] };
    eliminate(band, Direction::Forward).map(signed)
}

/// A stored elimination.
pub(crate) struct Solver(Vec<Row>);

impl Solver {
    pub(crate) const BYTES_PER_ROW: usize = size_of::<Row>();

    /// Eliminates the band or its transpose. It gives `None` if the band is singular.
    pub(crate) fn new<T: Real>(band: &Band<T>, direction: Direction) -> Option<Self> {
        let rows: Vec<Row> = eliminate(band, direction).collect();
        rows.iter().all(|row| row.upper[0] != 0.0).then_some(Self(rows))
    }

    /// Solves for the right-hand side `b`. All three slices have the length of the diagonal.
    pub(crate) fn solve<T: Real>(&self, b: &[T], x: &mut [T], work: &mut [f64]) {
        let mut current = b[0].to_f64();
        let following = b[1..].iter().map(|b| b.to_f64()).chain([0.0]);
        for ((row, next), work) in self.0.iter().zip(following).zip(&mut *work) {
            let (upper, lower) = if row.exchanged { (next, current) } else { (current, next) };
            *work = upper;
            current = lower - row.multiplier * upper;
        }
        let mut after = [0.0; 2];
        for ((row, work), x) in self.0.iter().zip(&*work).zip(x).rev() {
            let entry = (work - row.upper[2] * after[1] - row.upper[1] * after[0]) / row.upper[0];
            *x = T::from_f64(entry);
            after = [entry, after[0]];
        }
    }
}
