//! The parameters of a woven walk: their defaults, their limits and their cost.
//!
//! This file defines matrices.

use trapmat_core::{Error, Result};

use super::{LANES, SLOTS};

/// The entries in a group, and the fewest in a leaf.
const GROUP: usize = SLOTS * LANES;

/// The most entries in a leaf. The offset of a row in it then fits in 16 bits.
const MAX_LEAF: usize = 1 << 17;

/// Up to this size a default plan is one leaf, which takes fewer passes than several do.
const LONE_LEAF: usize = 1 << 16;

/// The leaves of a longer default plan are cut down to this, where the size allows it.
const CACHED_LEAF: usize = 1 << 13;

/// The fewest passes on the columns of a tile; a plan of several leaves has more. With shared groups,
/// what a walk leaves unmixed is the same in every tile, and so adds up over millions of them. These
/// passes have 42 layers of butterflies, where the blocked walk's have 40.
const TILE_PASSES: u32 = 14;

/// The most passes in a leaf. More would let the entries grow too far before the angles scale them
/// back.
const MAX_PASSES: u32 = 24;

#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(crate) struct WovenPlan {
    /// The vector is `8^levels` leaves.
    pub(crate) levels: u32,
    /// The passes in a leaf, each time that it has its turn.
    pub(crate) passes: u32,
    /// Whether the angles are uniform, and not all ±45°.
    pub(crate) angles: bool,
}

impl WovenPlan {
    /// The default plan, if `n` has any.
    pub(crate) fn default_for(n: usize) -> Option<Self> {
        Self::with_leaves(n, if n <= LONE_LEAF { LONE_LEAF } else { CACHED_LEAF })
    }

    /// The plan for the columns of a tile. It has many passes, so small leaves are faster.
    pub(crate) fn for_tiles(n: usize) -> Option<Self> {
        let plan = Self::with_leaves(n, CACHED_LEAF)?;
        Some(if plan.levels == 0 { Self { passes: TILE_PASSES, ..plan } } else { plan })
    }

    /// Cuts `n` into leaves of up to `longest` entries, as far as it can be cut. The passes are three
    /// more than `cargo xtask depth` detects.
    fn with_leaves(n: usize, longest: usize) -> Option<Self> {
        let (mut levels, mut leaf) = (0, n);
        while leaf > longest && leaf.is_multiple_of(GROUP) {
            (levels, leaf) = (levels + 1, leaf / SLOTS);
        }
        let passes = match (levels, leaf) {
            (0, ..=1024) => 9,
            (0, ..=8192) => 10,
            (0, ..=65536) => 11,
            (0, _) => 12,
            (1, _) | (2, 16385..) => 6,
            (2, _) | (_, 8193..) => 5,
            _ => 4,
        };
        (GROUP..=MAX_LEAF).contains(&leaf).then_some(Self { levels, passes, angles: true })
    }

    pub(crate) fn validate(&self, n: usize) -> Result<()> {
        let Self { levels, passes, .. } = *self;
        let leaf = n.checked_shr(levels.saturating_mul(3)).unwrap_or(0);
        if !(GROUP..=MAX_LEAF).contains(&leaf)
            || (levels > 0 && !n.is_multiple_of(LANES << (3 * levels)))
        {
            let reason = format!(
                "{n} dimensions in 8^{levels} leaves, but a woven walk needs leaves of {GROUP} to \
                 {MAX_LEAF}, and a multiple of {LANES} in each if there are several"
            );
            return Err(Error::parameter("walk", reason));
        }
        // One leaf needs a first pass, two with angles and a last one.
        let least = if levels == 0 { 4 } else { 1 };
        if !(least..=MAX_PASSES).contains(&passes) {
            let reason = format!("{passes}, expected {least} to {MAX_PASSES}");
            return Err(Error::parameter("passes", reason));
        }
        Ok(())
    }

    /// The entries in a leaf.
    pub(super) fn leaf(&self, n: usize) -> usize {
        n >> (3 * self.levels)
    }

    /// The passes of the whole walk.
    pub(crate) fn total_passes(&self) -> usize {
        let (levels, passes) = (self.levels as usize, self.passes as usize);
        if levels == 0 { passes } else { 3 * levels + 2 * passes }
    }

    /// The groups of one pass in all leaves, which are at least those of a stream pass.
    pub(super) fn groups_per_pass(&self, n: usize) -> usize {
        self.leaf(n).div_ceil(GROUP) << (3 * self.levels)
    }

    /// The windows, the groups of one leaf, and the tables of signs, angles and factors.
    pub(crate) fn memory(&self, n: usize, scalar: usize) -> u128 {
        let (passes, rows) = (self.total_passes(), self.leaf(n).div_ceil(LANES));
        let windows = (passes + 2) * self.groups_per_pass(n).next_multiple_of(8);
        // One more list of a leaf's rows is held while a pass is drawn.
        let groups = (passes + 1) * rows * size_of::<u16>();
        (windows + groups + (passes + 13) * (GROUP * scalar + 256)) as u128
    }

    /// Three additions for each entry in each pass, and the products with signs and angles.
    pub(crate) fn operations(&self, n: usize) -> u128 {
        (self.groups_per_pass(n) * GROUP) as u128 * (3 * self.total_passes() as u128 + 6)
    }
}
