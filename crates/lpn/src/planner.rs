//! Choosing ranks by dynamic programming, and for each the least weight that is hard enough.

use trapmat_field::{FieldId, Hardness, Request, Result};

use crate::census::Layer;
use crate::cost::time;
use crate::estimator::first_where;
use crate::hardness::{check_bits, is_met};
use crate::{Instance, LpnLevel};

/// A level that shrinks the matrix by more than this has noise that is nearly dense.
const MAX_SHRINK: usize = 512;

struct Planner<'a> {
    field: &'a FieldId,
    hardness: Hardness,
}

impl Planner<'_> {
    /// The least weight that is hard enough, if any is.
    fn weight(&self, samples: usize, dimension: usize, count: u64) -> Option<usize> {
        first_where(1..=samples / 2, |weight| {
            let field = self.field.clone();
            is_met(
                self.hardness,
                &Instance { field, samples, dimension, weight, count, is_structured: false },
            )
        })
    }

    /// The levels with these ranks, with weights for the true number of instances.
    fn levels(&self, mut layer: Layer, ranks: &[usize]) -> Option<Vec<LpnLevel>> {
        let level = |&rank| {
            let level =
                LpnLevel::LowRank { rank, weight: self.weight(layer.cols, rank, layer.rows())? };
            layer = layer.below(level);
            Some(level)
        };
        ranks.iter().map(level).collect()
    }
}

/// A chain of ranks under matrices of one width. A matrix of `m` rows costs `m·per_row + fixed`.
#[derive(Clone)]
struct Chain {
    ranks: Vec<usize>,
    per_row: f64,
    fixed: f64,
}

/// Ranks below `side` that fill whole registers, four for each doubling, and then `side`.
fn widths(field: &FieldId, side: usize) -> Vec<usize> {
    let unit = if field.entry_bits() == 1 { 512 } else { 32 };
    let steps = (0..28).flat_map(|power| (4..8).map(move |quarters| (quarters << power) / 4));
    let mut widths: Vec<usize> =
        steps.map(|step: usize| step.saturating_mul(unit)).filter(|&k| k < side).collect();
    widths.dedup();
    widths.push(side);
    widths
}

/// The fastest levels that meet a request, at most `depth` of them.
pub(crate) fn choose(request: &Request, depth: usize) -> Result<Vec<LpnLevel>> {
    let (&Request { ref field, hardness, .. }, tall @ (rows, cols)) = (request, request.tall()?);
    check_bits(hardness)?;
    let (planner, rates) = (Planner { field, hardness }, request.rates());
    let widths = widths(field, cols);
    let dense = |width| Chain { ranks: Vec::new(), per_row: rates.dense_row(width), fixed: 0.0 };
    // Most rows at any depth are in the two matrices that keep the original sides.
    let typical_rows = (rows + cols) as f64 / 2.0;
    let mut best: Vec<Chain> = Vec::new();
    let mut candidates = Vec::new();
    for &width in &widths {
        candidates = vec![dense(width)];
        for (&rank, below) in
            widths.iter().zip(&best).filter(|&(&rank, _)| rank >= width / MAX_SHRINK)
        {
            let below = if below.ranks.len() < depth { below.clone() } else { dense(rank) };
            if let Some(weight) = planner.weight(width, rank, 2 * (rows + cols) as u64) {
                candidates.push(Chain {
                    ranks: [&[rank], &below.ranks[..]].concat(),
                    per_row: rates.sparse_row(weight) + below.per_row,
                    fixed: width as f64 * below.per_row + 2.0 * below.fixed,
                });
            }
        }
        let cost = |chain: &&Chain| typical_rows * chain.per_row + chain.fixed;
        best.extend(candidates.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).cloned());
    }
    let plans =
        candidates.iter().filter_map(|chain| planner.levels(Layer::top(rows, cols), &chain.ranks));
    let cost = |levels: &[LpnLevel]| time(rates, rows, cols, levels);
    let best = plans.min_by(|a, b| cost(a).total_cmp(&cost(b)));
    Ok(best.filter(|levels| rates.beats_dense(tall, cost(levels))).unwrap_or_default())
}
