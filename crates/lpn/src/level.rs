//! One step of a plan.

/// What happens to every matrix at one depth of a plan. Each is taken tall, transposed if need be,
/// so all of them have the same number of columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(tag = "level", rename_all = "kebab-case", deny_unknown_fields)
)]
#[non_exhaustive]
pub enum LpnLevel {
    /// `A·B + E`, where `A` and `B` follow the next level.
    LowRank {
        /// The columns of `A`: fewer than the matrix has.
        rank: usize,
        /// The nonzero entries in each row of `E`: at most half of the row.
        weight: usize,
    },
    /// A grid of independent square blocks that follow the next level. Those at the edge are cut.
    Blocks {
        /// The side of a block: at most the number of columns.
        size: usize,
    },
}
