//! The fastest levels that stay clear of the known distinguishers.

use std::collections::HashMap;

use trapmat_field::FieldId;
use trapmat_field::internal::{LANES, Rates};

use crate::construction::Construction;
use crate::{McElieceLevel, binary, general, quartic};

/// No shorter Goppa code, and no smaller circulant, is trusted to look random.
const LEAST_LENGTH: usize = 1024;
const LEAST_CIRCULANT: usize = 128;

/// The rows that each of `count` matrices `S` needs beyond its columns, for all of them to have full
/// rank but with probability below 2⁻³⁰. With `s` spare rows, one fails below `q^−s / (q − 1)`.
fn spare_rows(field: &FieldId, count: f64) -> usize {
    let q = field.order().map_or(f64::MAX, |order| order as f64);
    let odds = std::iter::successors(Some(q - 1.0), |odds| Some(odds * q));
    odds.take_while(|&odds| odds <= count * f64::from(1 << 30)).count()
}

/// The matrices `S` at all levels of a tall matrix: one for each block.
fn count_blocks(mut rows: usize, mut cols: usize, levels: &[McElieceLevel]) -> f64 {
    let (mut at_level, mut total) = (1.0, 0.0);
    for level in levels {
        at_level *= level.blocks(rows, cols) as f64;
        (total, rows, cols) = (total + at_level, level.dimension, level.width);
    }
    total
}

/// The dimension of the square of the dual of a Goppa code of degree `t`, were it long enough. The code
/// is over `q` elements, and is evaluated in an extension of degree `m`. Once the dimension has
/// reached the length, every higher degree has a full square.
pub(crate) fn square_dimension(q: u64, m: usize, t: usize) -> i128 {
    let (q, m, t) = (i128::from(q), m as i128, t as i128);
    let relations = if t < q - 1 {
        (t - 1) * (t - 2)
    } else {
        let e = (1..).find(|&e| t <= (q - 1).pow(2) * q.pow(e - 1)).expect("the powers grow");
        t * ((2 * i128::from(e) + 1) * t - 2 * (q - 1) * q.pow(e - 1) - 1)
    };
    (m * t * (m * t + 1) - m * relations) / 2
}

struct Planner<'a> {
    construction: Construction,
    field: &'a FieldId,
    rates: Rates,
    /// The rows of each `S` beyond its columns.
    spare: usize,
    best: HashMap<(usize, usize), (f64, Vec<McElieceLevel>)>,
}

impl Planner<'_> {
    /// Levels of rate near 1/4 for a tall matrix.
    fn candidates(&self, rows: usize, cols: usize) -> Vec<McElieceLevel> {
        let spare = self.spare;
        // The width that divides the columns evenly among blocks, with `extra` more than are needed.
        let width =
            |dimension: usize, extra| cols.div_ceil(cols.div_ceil(dimension - spare) + extra);
        let goppa = |length: usize, m: usize, extra| {
            // Many spare rows would otherwise cost a fifth block.
            let has_slack = matches!(
                self.construction,
                Construction::BinaryGoppa | Construction::GeneralGoppa(_)
            );
            let width = width(length / 4 + if has_slack { 2 * spare } else { 0 }, extra);
            let t = (width + spare).div_ceil(m);
            // Even half the degree must be out of the square-code test's reach.
            let q = self.field.order().unwrap_or(u64::MAX);
            let is_safe = (3..=t / 2).any(|t| square_dimension(q, m, t) > length as i128);
            (is_safe && length >= 6 * m * t / 2 && length <= 10 * m * t)
                .then_some(McElieceLevel::new(length, m * t, width))
        };
        let powers = |least: usize, most: usize| {
            let most = most.min(cols.next_power_of_two() * 4).min(rows.next_power_of_two());
            [most, most / 2, most / 4, most / 8, most / 16]
                .into_iter()
                .filter(move |&size| size >= least)
        };
        // These encoders take any length, so theirs divide the rows evenly.
        let even = |construction: Construction, least: usize, most: usize| {
            let bands = rows.div_ceil((4 * cols).min(most));
            let lengths = [bands, 2 * bands].map(|bands| rows.div_ceil(bands));
            let level = move |length, extra| goppa(length, construction.degree(length), extra);
            let lengths = lengths.into_iter().filter(move |&length| length >= least);
            lengths.flat_map(move |length| [level(length, 0), level(length, 1)]).flatten()
        };
        match self.construction {
            it @ Construction::BinaryGoppa => even(it, LEAST_LENGTH, binary::MAX_LENGTH).collect(),
            it @ Construction::SubfieldGoppa(_) => {
                even(it, LEAST_LENGTH, binary::MAX_LENGTH / 2).collect()
            }
            it @ Construction::GeneralGoppa(_) => {
                even(it, LEAST_LENGTH, general::MAX_LENGTH).collect()
            }
            Construction::PrimeGoppa(most) => {
                let longer = self.field.order().into_iter().flat_map(|order| {
                    even(Construction::GeneralGoppa(order), LANES * most + 1, general::MAX_LENGTH)
                });
                let tuned = powers(LEAST_LENGTH, LANES * most);
                tuned.filter_map(|length| goppa(length, quartic::DEGREE, 0)).chain(longer).collect()
            }
            Construction::QuasiCyclic(_) | Construction::Circulants => {
                let most = if let Construction::QuasiCyclic(most) = self.construction {
                    most
                } else {
                    1 << 24
                };
                let level = |k: usize| {
                    let circulants = rows.div_ceil(k);
                    let length = k * circulants.div_ceil(circulants.div_ceil(8)).max(4);
                    McElieceLevel::new(length, k, width(k, 0))
                };
                powers(LEAST_CIRCULANT, (LANES * most).min(rows.next_power_of_two() / 4))
                    .map(level)
                    .collect()
            }
        }
    }

    fn best(&mut self, rows: usize, cols: usize) -> (f64, Vec<McElieceLevel>) {
        if let Some(best) = self.best.get(&(rows, cols)) {
            return best.clone();
        }
        let mut best =
            (time(self.construction, self.field, self.rates, rows, cols, &[]), Vec::new());
        for level in self.candidates(rows, cols) {
            if level.dimension < rows
                && self.construction.at(self.field, level.length).check(level, cols).is_ok()
            {
                let levels = [vec![level], self.best(level.dimension, level.width).1].concat();
                let time = time(self.construction, self.field, self.rates, rows, cols, &levels);
                if time < best.0 {
                    best = (time, levels);
                }
            }
        }
        self.best.insert((rows, cols), best.clone());
        best
    }
}

/// The nanoseconds that one product with a tall matrix should take.
pub(crate) fn time(
    construction: Construction,
    field: &FieldId,
    rates: Rates,
    rows: usize,
    cols: usize,
    levels: &[McElieceLevel],
) -> f64 {
    let Some((&level, below)) = levels.split_first() else {
        return rows as f64 * rates.dense_row(cols);
    };
    let block = construction.at(field, level.length).time(level, field)
        + time(construction, field, rates, level.dimension, level.width, below);
    level.blocks(rows, cols) as f64 * block
}

/// The levels for a tall matrix.
pub(crate) fn choose(
    construction: Construction,
    field: &FieldId,
    rates: Rates,
    (rows, cols): (usize, usize),
) -> Vec<McElieceLevel> {
    let mut spare = spare_rows(field, 1.0);
    // The spare rows depend on the number of blocks, and that on them.
    loop {
        let (time, levels) =
            Planner { construction, field, rates, spare, best: HashMap::new() }.best(rows, cols);
        match spare_rows(field, count_blocks(rows, cols, &levels)) {
            needed if needed > spare => spare = needed,
            _ => return if rates.beats_dense((rows, cols), time) { levels } else { Vec::new() },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_formula_gives_the_measured_squares_and_their_reach() {
        assert_eq!([5, 8, 13].map(|t| square_dimension(2, 12, t)), [990, 2016, 3666]);
        let reach = |m: usize| (3..400).find(|&t| square_dimension(2, m, t + 1) >= 1 << m);
        assert_eq!([10, 12, 13, 16, 20].map(reach), [7, 14, 19, 46, 156].map(Some));
    }

    #[test]
    fn small_fields_need_spare_rows() {
        let spare = ["gf2", "3329", "65537", "babybear"]
            .map(|name| spare_rows(&name.parse().unwrap(), 1.0));
        assert_eq!(spare, [31, 2, 1, 0]);
    }
}
