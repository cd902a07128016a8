//! Plans: how a matrix is split, level by level.

use trapmat_core::internal::check_dimension;
use trapmat_field::{Error, FieldId, Hardness, Request, Result};

use crate::LpnLevel;
use crate::planner::choose;

/// This is more levels than a plan can use, since each low-rank level doubles the number of parts.
pub(crate) const MAX_LEVELS: usize = 64;

/// A tree of matrices, given by one [`LpnLevel`] for each depth. Its leaves are dense.
///
/// ```
/// use trapmat_lpn::{Gf2, LpnLevel, LpnPlan, LpnSpec};
///
/// let plan = LpnPlan::from_levels([LpnLevel::LowRank { rank: 652, weight: 57 }]);
/// let spec = LpnSpec::from_plan(Gf2, 1024, 1024, plan, 1)?;
/// assert!(spec.instances()[0].bits() < 90.0);
/// # Ok::<(), trapmat_lpn::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct LpnPlan(Vec<LpnLevel>);

impl LpnPlan {
    /// The fastest recursion on rectangles that meets a request.
    pub(crate) fn fastest(request: &Request) -> Result<Self> {
        choose(request, MAX_LEVELS / 4).map(Self)
    }

    /// The plan that [`LpnSpec::new`](crate::LpnSpec::new) chooses.
    ///
    /// # Errors
    /// If a dimension is 0 or above 2²⁸, or `Bits` is outside 1 to 256.
    #[deprecated = "use `LpnSpec::planned`, which also checks the seed"]
    pub fn new(
        field: impl Into<FieldId>,
        rows: usize,
        cols: usize,
        hardness: Hardness,
    ) -> Result<Self> {
        Self::fastest(&Request::new(field, rows, cols, hardness))
    }

    /// Does what [`new`](Self::new) does, for a matrix that will multiply hundreds of vectors at a
    /// time.
    ///
    /// # Errors
    /// As for [`new`](Self::new).
    #[deprecated = "use `LpnSpec::planned` with `Request::for_batches`, which also checks the seed"]
    pub fn for_batches(
        field: impl Into<FieldId>,
        rows: usize,
        cols: usize,
        hardness: Hardness,
    ) -> Result<Self> {
        Self::fastest(&Request::new(field, rows, cols, hardness).for_batches())
    }

    /// The paper's base construction: the fastest plan of this hardness in which `A` and `B` are dense.
    pub fn base(
        field: impl Into<FieldId>,
        rows: usize,
        cols: usize,
        hardness: Hardness,
    ) -> Result<Self> {
        choose(&Request::new(field, rows, cols, hardness), 1).map(Self)
    }

    /// The paper's recursion for a matrix whose shorter side is `n`, `depth` times or until the
    /// blocks stop shrinking. Blocks of side `n` give way to blocks of side `k = ⌈n^(1−ε)⌉`, and
    /// the noise rate is `k^−δ`, rounded up to a weight and at most a half.
    ///
    /// It promises no hardness: see [`LpnSpec::instances`](crate::LpnSpec::instances).
    ///
    /// ```
    /// use trapmat_lpn::{LpnLevel, LpnPlan};
    ///
    /// let plan = LpnPlan::square_blocks(4096, 0.25, 0.5, 2)?;
    /// assert_eq!(plan.levels()[0], LpnLevel::LowRank { rank: 512, weight: 182 });
    /// # Ok::<(), trapmat_lpn::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless `epsilon` and `delta` are between 0 and 1, and `n` is a valid dimension.
    pub fn square_blocks(mut n: usize, epsilon: f64, delta: f64, depth: usize) -> Result<Self> {
        check_dimension("the shorter side", n)?;
        for (name, value) in [("epsilon", epsilon), ("delta", delta)] {
            if !(0.0 < value && value < 1.0) {
                return Err(Error::parameter(name, format!("{value}, expected between 0 and 1")));
            }
        }
        // An exact power must not be rounded up for its last bit.
        let round_up = |x: f64| (x * (1.0 - 1e-12)).ceil() as usize;
        let mut levels = Vec::new();
        for _ in 0..depth.min(MAX_LEVELS / 2) {
            let rank = round_up(libm::pow(n as f64, 1.0 - epsilon));
            if rank >= n {
                break;
            }
            let weight = round_up(n as f64 * libm::pow(rank as f64, -delta)).min(n / 2);
            levels.extend([LpnLevel::LowRank { rank, weight }, LpnLevel::Blocks { size: rank }]);
            n = rank;
        }
        // Dense blocks are just a dense matrix.
        levels.pop();
        Ok(Self(levels))
    }

    /// The caller's own plan, which a spec checks against its shape. No levels means dense.
    pub fn from_levels(levels: impl Into<Vec<LpnLevel>>) -> Self {
        Self(levels.into())
    }

    /// The levels, from the whole matrix down.
    pub fn levels(&self) -> &[LpnLevel] {
        &self.0
    }

    /// Checks the plan for a matrix with this shorter side.
    pub(crate) fn validate(&self, mut side: usize) -> Result<()> {
        if self.0.len() > MAX_LEVELS {
            let reason = format!("{} levels, expected at most {MAX_LEVELS}", self.0.len());
            return Err(Error::parameter("plan", reason));
        }
        for (i, level) in self.0.iter().enumerate() {
            let check = |name, value: usize, most: usize| match (1..=most).contains(&value) {
                true => Ok(value),
                false => Err(Error::parameter(
                    name,
                    format!("{value} at level {i}, expected 1 to {most}"),
                )),
            };
            side = match *level {
                LpnLevel::LowRank { rank, weight } => {
                    check("rank", rank, side - 1)?;
                    check("weight", weight, side / 2)?;
                    rank
                }
                LpnLevel::Blocks { size } => check("size", size, side)?,
            };
        }
        Ok(())
    }
}
