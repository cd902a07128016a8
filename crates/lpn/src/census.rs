//! Counting the matrices at each depth of a plan, without building them.

use std::collections::BTreeMap;

use crate::LpnLevel;

/// The tall matrices at one depth. Counts saturate: such a plan fits no memory anyway.
#[derive(Clone)]
pub(crate) struct Layer {
    pub cols: usize,
    /// How many there are of each height.
    heights: BTreeMap<usize, u64>,
}

impl Layer {
    pub fn top(rows: usize, cols: usize) -> Self {
        Self { cols: rows.min(cols), heights: [(rows.max(cols), 1)].into() }
    }

    /// The sum of `each(height)` over the matrices.
    pub fn total(&self, each: impl Fn(usize) -> usize) -> u64 {
        let terms =
            self.heights.iter().map(|(&height, count)| count.saturating_mul(each(height) as u64));
        terms.fold(0, u64::saturating_add)
    }

    /// The rows of all the matrices.
    pub fn rows(&self) -> u64 {
        self.total(|height| height)
    }

    pub fn below(&self, level: LpnLevel) -> Self {
        match level {
            LpnLevel::LowRank { rank, .. } => {
                let mut heights = self.heights.clone();
                let count = heights.entry(self.cols).or_insert(0);
                *count = count.saturating_add(self.total(|_| 1));
                Self { cols: rank, heights }
            }
            LpnLevel::Blocks { size } => {
                let down = self.total(|height| height.div_ceil(size));
                let count = down.saturating_mul(self.cols.div_ceil(size) as u64);
                Self { cols: size, heights: [(size, count)].into() }
            }
        }
    }
}

/// Each layer with its level. The last is dense, and has none.
pub(crate) fn layers(
    rows: usize,
    cols: usize,
    levels: &[LpnLevel],
) -> Vec<(Layer, Option<LpnLevel>)> {
    let mut layer = Layer::top(rows, cols);
    let mut layers = Vec::new();
    for &level in levels {
        let below = layer.below(level);
        layers.push((std::mem::replace(&mut layer, below), Some(level)));
    }
    layers.push((layer, None));
    layers
}
