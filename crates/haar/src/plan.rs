//! Which walk stands in for a Haar matrix, and how deep it goes.
//!
//! This file defines matrices, by the default walk of each size.

use std::fmt;

use trapmat_core::{Error, Result};

use crate::blocked::{BlockedPlan, MIN_BLOCKED};
use crate::woven::WovenPlan;
use crate::{draw, exact, kac};

/// A random walk on the orthogonal group, at its default depth.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
#[non_exhaustive]
pub enum Walk {
    /// Passes of signs, lane shuffles and butterflies over random groups of 16 rows, arranged for
    /// SIMD. Below 64 dimensions it is an exact Haar matrix, kept dense.
    #[default]
    Blocked,
    /// The paper's walk: `max(6·n·ln n, 30·n)` rotations of a uniform pair of coordinates by a
    /// uniform angle. It is much slower, and rests on a better studied conjecture.
    Kac,
    /// The fastest walk, and the one to choose for a new matrix. Its groups have 8 rows, and it reads
    /// a long vector in order. It is the blocked walk below 128 dimensions, and at the large sizes
    /// that it cannot cut into equal parts.
    Woven,
}

impl Walk {
    /// The default plan in `n` dimensions. It is part of the format: it is the same in every
    /// release.
    pub fn plan(self, n: usize) -> WalkPlan {
        match self {
            Self::Blocked if n < MIN_BLOCKED => WalkPlan(Plan::Exact {}),
            Self::Blocked => WalkPlan::blocked(n, BlockedPlan::default_passes(n)),
            Self::Woven => match WovenPlan::default_for(n) {
                Some(plan) => WalkPlan(Plan::Woven(plan)),
                None => Self::Blocked.plan(n),
            },
            Self::Kac if n < 2 => WalkPlan::kac(0),
            Self::Kac => {
                let per_dimension = (6.0 * draw::log(n as f64)).max(30.0);
                WalkPlan::kac((per_dimension * n as f64).ceil() as u64)
            }
        }
    }
}

/// A walk with every parameter fixed. [`Walk::plan`] gives the defaults; the constructors here are
/// for studying other depths, and **a shallow walk does not look random**.
///
/// ```
/// use trapmat_haar::{RealSpec, Walk, WalkPlan};
///
/// assert_eq!(Walk::Blocked.plan(4096).depth(), 8);
/// let shallow = RealSpec::rotation(4096, 4096, 1)?.with_plan(|n| WalkPlan::blocked(n, 3))?;
/// assert_eq!(shallow.walks().next().unwrap().1.depth(), 3);
/// # Ok::<(), trapmat_haar::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct WalkPlan(pub(crate) Plan);

#[derive(Debug, Clone, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(tag = "walk", rename_all = "lowercase", deny_unknown_fields)
)]
pub(crate) enum Plan {
    Exact {},
    Kac { steps: u64 },
    Blocked(BlockedPlan),
    Woven(WovenPlan),
}

impl WalkPlan {
    /// The paper's walk with this many steps.
    pub fn kac(steps: u64) -> Self {
        Self(Plan::Kac { steps })
    }

    /// The blocked walk in `n ≥ 64` dimensions with 1 to 64 passes, of which the middle two have
    /// uniform angles.
    pub fn blocked(n: usize, passes: u32) -> Self {
        Self(Plan::Blocked(BlockedPlan::new(n, passes)))
    }

    /// The woven walk on `8^levels` leaves, with this many passes in a leaf at each of its turns.
    ///
    /// A leaf has 128 to 2¹⁷ entries, and a multiple of 16 if there are several. It takes up to 24
    /// passes, and at least 4 if it is the only one.
    ///
    /// ```
    /// use trapmat_haar::{Walk, WalkPlan};
    ///
    /// assert_eq!(Walk::Woven.plan(768), WalkPlan::woven(0, 9));
    /// ```
    pub fn woven(levels: u32, passes: u32) -> Self {
        Self(Plan::Woven(WovenPlan { levels, passes, angles: true }))
    }

    /// The same blocked or woven walk with every angle at 45°, which leaves its entries on a grid.
    /// Other walks are returned as they are.
    #[must_use]
    pub fn without_angles(mut self) -> Self {
        match &mut self.0 {
            Plan::Blocked(plan) => plan.angle_passes.clear(),
            Plan::Woven(plan) => plan.angles = false,
            Plan::Exact {} | Plan::Kac { .. } => {}
        }
        self
    }

    /// The passes of a blocked walk, those in a leaf of a woven one, the steps of the paper's, or 0
    /// for an exact Haar matrix.
    pub fn depth(&self) -> u64 {
        match &self.0 {
            Plan::Exact {} => 0,
            Plan::Kac { steps } => *steps,
            Plan::Blocked(plan) => plan.passes.into(),
            Plan::Woven(plan) => plan.passes.into(),
        }
    }

    pub(crate) fn validate(&self, n: usize) -> Result<()> {
        let refuse = |reason| Err(Error::parameter("walk", reason));
        match &self.0 {
            Plan::Exact {} if n >= MIN_BLOCKED => {
                refuse(format!("an exact matrix has under {MIN_BLOCKED} dimensions, not {n}"))
            }
            Plan::Kac { steps: 1.. } if n < 2 => refuse("a step needs 2 dimensions, not 1".into()),
            Plan::Blocked(plan) => plan.validate(n),
            Plan::Woven(plan) => plan.validate(n),
            _ => Ok(()),
        }
    }

    /// A bound on the bytes held while the walk is built and after, with scalars of `scalar` bytes.
    pub(crate) fn memory(&self, n: usize, scalar: usize) -> u128 {
        match &self.0 {
            Plan::Exact {} => exact::memory(n, scalar) as u128,
            Plan::Kac { steps } => u128::from(*steps) * kac::step_bytes(scalar) as u128,
            Plan::Blocked(plan) => plan.memory(n, scalar),
            Plan::Woven(plan) => plan.memory(n, scalar),
        }
    }

    /// Additions and multiplications in one product.
    pub(crate) fn operations(&self, n: usize) -> u128 {
        match &self.0 {
            Plan::Exact {} => (2 * n * n) as u128,
            Plan::Kac { steps } => 6 * u128::from(*steps),
            Plan::Blocked(plan) => plan.operations(n),
            Plan::Woven(plan) => plan.operations(n),
        }
    }
}

impl fmt::Display for WalkPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Plan::Exact {} => write!(f, "exact Haar matrix"),
            Plan::Kac { steps } => write!(f, "Kac walk, {steps} steps"),
            Plan::Blocked(plan) => write!(f, "blocked walk, {} passes", plan.passes),
            Plan::Woven(plan) => write!(f, "woven walk, {} passes", plan.total_passes()),
        }
    }
}
