//! The blocked walk. See the vector as rows of `L` lanes. A pass splits the rows at random into
//! groups of 16, and in each group:
//!
//! 1. shuffles the lanes of the row in slot `k` by [`source_lane`]`(k, ·)`;
//! 2. gives every entry a random sign;
//! 3. applies four layers of butterflies `(a, b) ← (a + b, a − b)/√2`, between slots 1, 2, 4 and
//!    8 apart. In an angle pass, the last layer turns each pair by its own uniform angle.
//!
//! After the last pass, every entry gets one more random sign.
//!
//! [`groups`] draws the groups, and so defines the matrix. [`program`] lays them out for one
//! register width, and [`kernel`] runs that for a [`walk`].
//! `naive` follows the definition, to test the others.

mod groups;
mod kernel;
#[cfg(test)]
pub(crate) mod naive;
#[cfg(target_arch = "x86_64")]
mod pair;
mod plan;
mod program;
mod signs;
mod walk;

pub(crate) use plan::{BlockedPlan, MIN_BLOCKED};
pub(crate) use walk::{Blocked, Signed};

/// The rows in a group.
const SLOTS: usize = 16;

/// From this length on, one vector is worth several threads.
const MIN_PARALLEL: usize = 1 << 18;

/// Sixteen rows that are mixed together.
struct Group {
    /// Where the row in each slot starts.
    rows: [u32; SLOTS],
    /// For each slot, a bit for each lane that is negated after the shuffle.
    signs: [u16; SLOTS],
    has_angles: bool,
}

/// The lane that lane `lane` of slot `slot` is read from; take it modulo `L`.
///
/// For each lane, the 16 slots read 16 different lanes, so one pass mixes the lanes perfectly. Whole
/// quads of lanes move by an exclusive or, which a narrow register gets for free from the address
/// that it loads. Inside the quads the maps do not commute, so no pattern of lanes survives.
const fn source_lane(slot: usize, lane: usize) -> usize {
    const IN_QUAD: [[usize; 4]; 4] = [[0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2], [0, 1, 3, 2]];
    (((lane / 4) ^ (slot % 4)) * 4) | (IN_QUAD[slot % 4][lane % 4] ^ (slot / 4))
}
