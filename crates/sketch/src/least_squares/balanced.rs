//! A direct solver for any shape. The rank comes from the SVD of `E`, which is `A` with its rows and
//! columns scaled. Scaling rows changes which residual is the least, and scaling columns which
//! solution is the shortest, so [`Weighted`] undoes each where it matters.

use std::cell::LazyCell;

use trapmat_core::internal::check_memory;
use trapmat_haar::{Error, Options, Result, View};
use trapmat_linalg::{Factors, Mat, add_scaled, norm, product, scale, times_vector};

use super::rank::{noise_level, rank_of};
use super::scaling::{Scaling, column_powers, normalized, unscaled};
use super::solution::{Column, Solution};
use super::system::dense_copy;
use super::weighted::Weighted;
use crate::products::svd;
use crate::source::Source;

struct Balanced {
    scaling: Scaling,
    e: Mat<f64>,
    factors: Factors,
    rank: usize,
    noise: f64,
}

/// A ratio of the smallest singular value to the largest that no other scaling need improve.
const WELL_CONDITIONED: f64 = 1e-4;

impl Balanced {
    fn new(a: View<'_, f64>, scaling: Scaling) -> Result<Self> {
        let (e, noise) = (scaling.apply(a), noise_level(a.rows(), a.cols()));
        let factors = svd(e.clone())?;
        Ok(Self { rank: rank_of(&factors.values, noise), scaling, e, factors, noise })
    }

    /// The smallest singular value that counts, over the largest.
    fn margin(&self) -> f64 {
        self.factors.values[self.rank.max(1) - 1] / self.factors.values[0]
    }

    /// The scaling that shows the highest rank, or the same rank much more clearly.
    fn best(a: View<'_, f64>, candidates: Vec<Scaling>) -> Result<Self> {
        let mut candidates = candidates.into_iter();
        let mut best = Self::new(a, candidates.next().expect("there is a plain scaling"))?;
        for scaling in candidates {
            if best.rank == best.factors.values.len() && best.margin() > WELL_CONDITIONED {
                break;
            }
            let other = Self::new(a, scaling)?;
            if (other.rank, other.margin()) > (best.rank, 256.0 * best.margin()) {
                best = other;
            }
        }
        Ok(best)
    }

    /// `E·y − b`.
    fn residual(&self, y: &[f64], b: &[f64]) -> Vec<f64> {
        let mut residual = times_vector(self.e.as_ref(), y);
        add_scaled(-1.0, b, &mut residual);
        residual
    }

    fn solve(&self, a: View<'_, f64>, b: View<'_, f64>) -> Result<Solution> {
        let Self { scaling: Scaling { rows, cols }, e, factors, rank, noise } = self;
        let (u, v) = (factors.u.subcols(0, *rank), factors.v.subcols(0, *rank));
        let by_rows =
            LazyCell::new(|| Weighted::new(product(e.as_ref(), v).transpose(), rows, *noise));
        let by_cols = LazyCell::new(|| {
            Weighted::new(product(u.transpose(), e.as_ref()).as_ref(), cols, *noise)
        });
        // Nothing can be done for an equation with no unknowns, and its side has no scale to go by.
        let is_empty: Vec<bool> =
            (0..a.rows()).map(|i| (0..a.cols()).all(|j| a.get(i, j) == 0.0)).collect();

        let column = |j: usize| {
            let side = |empty| {
                (0..b.rows())
                    .map(|i| if is_empty[i] == empty { b.get(i, j) } else { 0.0 })
                    .collect()
            };
            let [side, unmet]: [Vec<f64>; 2] = [false, true].map(side);
            let (scaled, mut power) = normalized(&side, |i| rows[i]);
            let mut along = times_vector(u.transpose(), &scaled);
            along.iter_mut().zip(&factors.values).for_each(|(c, value)| *c /= value);
            let mut y = times_vector(v, &along);

            let rounding = noise * (norm(&scaled) + factors.values[0] * norm(&y));
            let is_consistent = *rank == a.rows() || norm(&self.residual(&y, &scaled)) <= rounding;
            if !is_consistent && *rank > 0 {
                let reason = "its equations conflict, and their sizes are more than 10^270 apart";
                let by_rows = by_rows.as_ref().ok_or_else(|| Error::parameter("matrix", reason))?;
                let highest = rows.iter().copied().fold(i32::MIN, i32::max);
                let (unit, before) = normalized(&side, |_| highest);
                let (fitted, after) = normalized(&times_vector(v, &by_rows.fit(&unit)), |_| 0);
                (y, power) = (fitted, before + after);
            }
            let (y, is_shortest) = match *rank {
                rank if rank == 0 || rank == a.cols() => (y, true),
                _ => match &*by_cols {
                    Some(by_cols) => by_cols.shortest(y),
                    None => (y, false),
                },
            };
            let mut residual = times_vector(e.as_ref(), &y);
            for (i, entry) in residual.iter_mut().enumerate() {
                // The terms are halved, since the difference of two finite numbers may overflow.
                *entry = scale(*entry, power + rows[i] - 1) - (side[i] + unmet[i]) / 2.0;
            }
            let (x, residual_norm) = (unscaled(&y, power, cols)?, 2.0 * norm(&residual));
            Ok(Column { x, residual_norm, iterations: 0, is_shortest })
        };
        let columns = (0..b.cols()).map(column).collect::<Result<Vec<_>>>()?;
        Solution::from_columns(&columns, a.cols(), *rank)
    }
}

/// About the copies of `A` that are held at once.
pub(super) const COPIES: usize = 7;

/// Solves under the best of these scalings. `a` and `b` are finite.
pub(super) fn solve_among(
    a: Source<'_, f64>,
    b: View<'_, f64>,
    candidates: Vec<Scaling>,
    options: &Options,
) -> Result<Solution> {
    let (rows, cols) = a.shape();
    check_memory(
        "a dense copy of the matrix",
        8 * rows as u128 * cols as u128,
        options.max_memory,
    )?;
    let solve = |a: View<'_, f64>| Balanced::best(a, candidates)?.solve(a, b);
    match a {
        Source::Dense(a) => solve(a),
        _ => solve(dense_copy(a, options, |_, x| x)?.view()),
    }
}

pub(super) fn solve(a: Source<'_, f64>, b: View<'_, f64>, options: &Options) -> Result<Solution> {
    column_powers("matrix", a)?;
    column_powers("right-hand side", b.into())?;
    solve_among(a, b, Scaling::candidates(a)?, options)
}
