//! The parameters of a blocked walk: their defaults, their limits and their cost.
//!
//! This file defines matrices.

use trapmat_core::{Error, Result};

use super::{Group, MIN_PARALLEL, SLOTS};

/// The fewest dimensions of a blocked walk: 16 rows of 4 lanes.
pub(crate) const MIN_BLOCKED: usize = 64;

const MAX_PASSES: u32 = 64;

/// The entries of a full group with the widest rows. A block is a whole number of these.
const GROUP: u32 = 256;

#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(crate) struct BlockedPlan {
    pub(crate) passes: u32,
    /// The passes, counted from 0, whose last layer has uniform angles.
    pub(crate) angle_passes: Vec<u32>,
    /// The entries in a block: a random set of rows that stays in cache for several passes.
    pub(crate) block: u32,
    /// The passes after which the rows are dealt into new blocks.
    pub(crate) block_passes: u32,
}

impl BlockedPlan {
    pub(crate) fn default_passes(n: usize) -> u32 {
        let log2 = usize::BITS - n.saturating_sub(1).leading_zeros();
        (log2.div_ceil(2) + 2).max(7)
    }

    pub(crate) fn new(n: usize, passes: u32) -> Self {
        let (block, block_passes) = if n < 1 << 18 { (1 << 12, 2) } else { (1 << 16, 3) };
        let angle_passes = ((passes / 2).saturating_sub(1)..passes).take(2).collect();
        Self { passes, angle_passes, block, block_passes }
    }

    pub(crate) fn validate(&self, n: usize) -> Result<()> {
        let Self { passes, angle_passes, block, block_passes } = self;
        let refuse = |name, reason| Err(Error::parameter(name, reason));
        if n < MIN_BLOCKED {
            return refuse(
                "walk",
                format!("a blocked walk needs {MIN_BLOCKED} dimensions, not {n}"),
            );
        }
        for (name, count) in [("passes", passes), ("block_passes", block_passes)] {
            if !(1..=MAX_PASSES).contains(count) {
                return refuse(name, format!("{count}, expected 1 to {MAX_PASSES}"));
            }
        }
        if !angle_passes.is_sorted_by(|a, b| a < b) || angle_passes.last() >= Some(passes) {
            return refuse("angle_passes", format!("expected rising numbers below {passes}"));
        }
        if *block < 2 * GROUP || !block.is_multiple_of(GROUP) {
            return refuse(
                "block",
                format!("{block}, expected a multiple of {GROUP} above {GROUP}"),
            );
        }
        Ok(())
    }

    /// Whether plain passes skip their factor of 1/4 and leave it to the two angle passes. That
    /// needs every row to be at the same pass. More passes would narrow the range of an `f32` too far.
    pub(super) fn defers_scale(&self, n: usize) -> bool {
        n.is_multiple_of(SLOTS * lanes(n)) && self.angle_passes.len() == 2 && self.passes <= 16
    }

    /// A bound on the groups that hold a row of any one pass.
    fn groups_per_pass(n: usize) -> usize {
        let group = SLOTS * lanes(n);
        if n.is_multiple_of(group) { n / group } else { n / group + 3 }
    }

    /// The groups, their angles, and the program made of them for the narrowest registers.
    pub(crate) fn memory(&self, n: usize, scalar: usize) -> u128 {
        let (groups, lanes) = (Self::groups_per_pass(n) as u128, lanes(n));
        let per_pass =
            size_of::<Group>() + lanes / 4 * SLOTS * (size_of::<u32>() + size_of::<u16>());
        let angles = 2 * self.angle_passes.len() * SLOTS * lanes * scalar;
        // The bookkeeping of rows, segments and exits stays below 4 bytes an entry.
        let rest = 4 * SLOTS * lanes;
        // Each block of a long vector has its own segments in every sweep.
        let blocks = if n >= MIN_PARALLEL { n / self.block as usize } else { 0 };
        let segments = 512 * blocks as u128 * u128::from(self.passes.div_ceil(self.block_passes));
        groups * (self.passes as usize * per_pass + angles + rest) as u128 + segments + 4096
    }

    /// A sign and four additions for each entry in each pass, and two more products for an angle.
    pub(crate) fn operations(&self, n: usize) -> u128 {
        n as u128 * (5 * u128::from(self.passes) + 2 * self.angle_passes.len() as u128 + 1)
    }
}

/// `L`, the lanes in a row: 16, or as many as leave 16 rows.
pub(super) fn lanes(n: usize) -> usize {
    (1 << (n / SLOTS).ilog2()).min(16)
}
