//! The codes and the sizes that a plan names.

use std::fmt;

/// The code whose generator is `G`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "kebab-case")
)]
#[non_exhaustive]
pub enum Code {
    /// The dual of a Goppa code, over any GF(2^m) or prime below 2⁶⁴, or a larger prime that is 1
    /// modulo 256. GF(2), GF(4) and GF(256) have faster encoders of their own.
    Goppa,
    /// Stacked circulants with a secret scale on every row, over any prime above 2¹¹. It is the faster
    /// of the two there, and a heuristic.
    QuasiCyclic,
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Goppa { "goppa" } else { "quasi-cyclic" })
    }
}

/// How every matrix at one depth is made: as a grid of `length × width` blocks `P·G·S`, cut at the
/// edges. `G` is `length × dimension`. `S` is `dimension × width`, and follows the next level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct McElieceLevel {
    /// The length of the code.
    pub length: usize,
    /// The dimension of the code.
    pub dimension: usize,
    /// The columns of `S`. Over a small field `S` needs fewer columns than rows to have full rank.
    pub width: usize,
}

impl McElieceLevel {
    /// A level for [`McElieceSpec::from_plan`](crate::McElieceSpec::from_plan), which checks it.
    pub const fn new(length: usize, dimension: usize, width: usize) -> Self {
        Self { length, dimension, width }
    }

    /// The blocks that cover a tall matrix.
    pub(crate) fn blocks(self, rows: usize, cols: usize) -> u64 {
        rows.div_ceil(self.length) as u64 * cols.div_ceil(self.width) as u64
    }
}
