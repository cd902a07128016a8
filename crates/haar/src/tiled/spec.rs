//! The validated description of a tiled Gaussian matrix.
//!
//! This file defines matrices, by the default tile and its walks.

use std::ops::Range;

use trapmat_core::internal::check_dimension;
use trapmat_core::{Error, Real, Result, Seed};

use crate::blocked::BlockedPlan;
use crate::plan::{Plan, Walk, WalkPlan};
use crate::woven::WovenPlan;

/// The most columns of a tiled Gaussian matrix: 2⁴⁰.
pub const MAX_TILED_WIDTH: u64 = 1 << 40;

/// Both sides of a tile are whole groups of a blocked walk.
const GROUP: usize = 256;

/// The columns of a default tile for each of its rows.
const ASPECT: usize = 16;

/// The fewest passes of a long blocked walk. With shared indices, what a walk leaves unmixed is the
/// same in every tile, and so adds up over millions of them. Each pass divides it by four.
const LEAST_PASSES: u32 = 10;

/// The walks on a tile's columns and on its rows.
fn default_walks(walk: Walk, rows: usize, cols: usize) -> [WalkPlan; 2] {
    let woven = WovenPlan::for_tiles(cols).filter(|_| walk == Walk::Woven);
    let blocked = || WalkPlan::blocked(cols, BlockedPlan::default_passes(cols).max(LEAST_PASSES));
    let long = woven.map_or_else(blocked, |plan| WalkPlan(Plan::Woven(plan)));
    [long, walk.plan(rows)]
}

/// Everything that defines a Gaussian matrix of any width. It is always valid, and
/// [`build`](Self::build) samples the matrix.
///
/// Column `j` depends on the seed and the number of rows, and not on the width.
///
/// ```
/// use trapmat_haar::TiledSpec;
///
/// let spec = TiledSpec::new(4096, 10_000_000_000, 1)?.with_scale(1.0 / 64.0)?;
/// assert!(spec.memory::<f32>() < 16 << 20);
/// assert_eq!(spec.columns(0..1000)?, TiledSpec::new(4096, 1000, 1)?.with_scale(1.0 / 64.0)?);
/// # Ok::<(), trapmat_haar::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Fields")
)]
pub struct TiledSpec(Fields);

/// A spec before it is checked, field for field as a key stores it.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
struct Fields {
    rows: usize,
    cols: usize,
    /// The number of its first column, in the matrix that it was cut from.
    first_col: u64,
    seed: Seed,
    scale: f64,
    tile_rows: usize,
    tile_cols: usize,
    /// The walks on a tile's columns and on its rows.
    walks: [WalkPlan; 2],
}

impl TryFrom<Fields> for TiledSpec {
    type Error = Error;

    fn try_from(fields: Fields) -> Result<Self> {
        let Fields { rows, cols, first_col, scale, tile_rows, tile_cols, ref walks, .. } = fields;
        check_dimension("the number of rows", rows)?;
        check_dimension("a tile's number of columns", tile_cols)?;
        let found = first_col.saturating_add(cols as u64);
        if found > MAX_TILED_WIDTH {
            return Err(Error::Width { found, limit: MAX_TILED_WIDTH });
        }
        if !(scale.is_finite() && scale > 0.0) {
            return Err(Error::parameter("scale", format!("{scale}, expected a positive number")));
        }
        let are_whole = tile_rows.is_multiple_of(GROUP) && tile_cols.is_multiple_of(GROUP);
        if !(are_whole && (rows..tile_cols).contains(&tile_rows)) {
            let reason = format!(
                "{tile_rows}×{tile_cols}, expected a wide one of at least {rows} rows, in multiples of {GROUP}"
            );
            return Err(Error::parameter("tile", reason));
        }
        for (walk, n) in walks.iter().zip([tile_cols, tile_rows]) {
            if !matches!(walk.0, Plan::Blocked(_) | Plan::Woven(_)) {
                return Err(Error::parameter("walk", "a tile needs the woven or the blocked walk"));
            }
            walk.validate(n)?;
        }
        Ok(Self(fields))
    }
}

impl TiledSpec {
    /// A matrix as if of independent `N(0, 1)` entries.
    ///
    /// # Errors
    /// If a dimension is 0, `rows` is above 2²⁴, or `cols` is above [`MAX_TILED_WIDTH`].
    pub fn new(rows: usize, cols: usize, seed: impl Into<Seed>) -> Result<Self> {
        check_dimension("the number of rows", rows)?;
        if cols == 0 {
            return Err(Error::parameter("cols", "0, expected at least 1"));
        }
        let tile_rows = rows.next_multiple_of(GROUP);
        let tile_cols = tile_rows.saturating_mul(ASPECT);
        let (seed, walks) = (seed.into(), default_walks(Walk::Blocked, tile_rows, tile_cols));
        Fields { rows, cols, first_col: 0, seed, scale: 1.0, tile_rows, tile_cols, walks }
            .try_into()
    }

    /// The matrix that keeps lengths on average: its entries have variance `1/dim`.
    pub fn projection(dim: usize, input_dim: usize, seed: impl Into<Seed>) -> Result<Self> {
        Self::new(dim, input_dim, seed)?.with_scale(1.0 / (dim as f64).sqrt())
    }

    /// The matrix whose entries have the standard deviation `scale`.
    ///
    /// # Errors
    /// Unless `scale` is positive and finite.
    pub fn with_scale(self, scale: f64) -> Result<Self> {
        Fields { scale, ..self.0 }.try_into()
    }

    /// The same distribution on another walk. [`Walk::Woven`] is the faster one.
    ///
    /// ```
    /// use trapmat_haar::{TiledSpec, Walk};
    ///
    /// let spec = TiledSpec::projection(4096, 1 << 30, 1)?;
    /// assert!(spec.clone().with_walk(Walk::Woven)?.memory::<f32>() < spec.memory::<f32>());
    /// # Ok::<(), trapmat_haar::Error>(())
    /// ```
    ///
    /// # Errors
    /// For [`Walk::Kac`], which has no signs for a tile to draw.
    pub fn with_walk(self, walk: Walk) -> Result<Self> {
        Fields { walks: default_walks(walk, self.0.tile_rows, self.0.tile_cols), ..self.0 }
            .try_into()
    }

    /// Some consecutive columns, which may be none.
    ///
    /// # Errors
    /// If the range falls, or passes the last column.
    pub fn columns(&self, range: Range<usize>) -> Result<Self> {
        if range.start > range.end || range.end > self.cols() {
            let reason = format!("{range:?}, expected a rising range within 0..{}", self.cols());
            return Err(Error::parameter("columns", reason));
        }
        let first_col = self.0.first_col + range.start as u64;
        Ok(Self(Fields { first_col, cols: range.len(), ..self.0.clone() }))
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.0.rows
    }

    /// The number of columns.
    pub fn cols(&self) -> usize {
        self.0.cols
    }

    /// The number of its first column in the matrix that [`columns`](Self::columns) cut it from.
    pub fn first_col(&self) -> u64 {
        self.0.first_col
    }

    /// The seed.
    pub fn seed(&self) -> Seed {
        self.0.seed
    }

    /// The standard deviation of an entry.
    pub fn scale(&self) -> f64 {
        self.0.scale
    }

    /// The rows and the columns of a tile. Only its first [`rows`](Self::rows) rows are kept.
    pub fn tile(&self) -> (usize, usize) {
        (self.0.tile_rows, self.0.tile_cols)
    }

    /// The dimension and plan of each walk, the larger first.
    pub fn walks(&self) -> impl Iterator<Item = (usize, &WalkPlan)> {
        [self.0.tile_cols, self.0.tile_rows].into_iter().zip(&self.0.walks)
    }

    /// A bound on the bytes of the tables. They do not grow with the width, and each thread takes
    /// about as much again while it multiplies.
    pub fn memory<T: Real>(&self) -> u64 {
        let walks: u128 = self.walks().map(|(n, plan)| plan.memory(n, size_of::<T>())).sum();
        u64::try_from(walks + 112 * self.0.tile_rows as u128 + (1 << 14)).unwrap_or(u64::MAX)
    }

    /// About how many additions and multiplications one product takes.
    pub fn operations(&self) -> u64 {
        let tiles = self.tiles();
        self.tile_operations().saturating_mul(tiles.end - tiles.start)
    }

    pub(super) fn tile_operations(&self) -> u64 {
        let walks: u128 = self.walks().map(|(n, plan)| plan.operations(n)).sum();
        walks as u64 + 4 * self.0.tile_rows as u64
    }

    /// The numbers of the tiles that it has a column of.
    pub(super) fn tiles(&self) -> Range<u64> {
        self.tiles_of(0..self.cols())
    }

    /// The numbers of the tiles that the columns `cols` lie in.
    pub(super) fn tiles_of(&self, cols: Range<usize>) -> Range<u64> {
        let (first, width) = (self.0.first_col, self.0.tile_cols as u64);
        match cols.is_empty() {
            true => 0..0,
            false => (first + cols.start as u64) / width..(first + cols.end as u64).div_ceil(width),
        }
    }

    /// Its columns in one of its tiles, and the index of the first of them in that tile.
    pub(super) fn part(&self, tile: u64) -> (Range<usize>, usize) {
        let (first, width) = (self.0.first_col, self.0.tile_cols as u64);
        let own = |col: u64| col.saturating_sub(first).min(self.cols() as u64) as usize;
        (own(tile * width)..own((tile + 1) * width), first.saturating_sub(tile * width) as usize)
    }
}
