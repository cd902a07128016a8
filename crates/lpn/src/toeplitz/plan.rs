//! The sizes of a Toeplitz LPN matrix: their hardness, their cost and their choice.

use libm::{lgamma, log2};
use trapmat_field::internal::{Diagonals, Rates, toeplitz_time};
use trapmat_field::{Error, FieldId, Hardness, MAX_DIMENSION, Request, Result};

use crate::estimator::{Instance, first_where, plus};
use crate::hardness::{ALGORITHMIC_BITS, check_bits, is_met};

/// Dependencies among up to this many shifted rows are ruled out. To find a longer one by matching
/// its halves takes more than 2²⁵⁶ steps at any size that is not dense.
const SHORT: u32 = 32;

/// The sizes of `M = E·H`, with `M` taken tall.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ToeplitzPlan {
    /// The rows of `H`: more than the matrix has columns.
    pub samples: usize,
    /// The nonzero entries in each row of `E`: at most half of the row.
    pub weight: usize,
    /// The rows of `M` that share one `H`. A taller matrix is independent blocks of this height.
    pub height: usize,
}

impl ToeplitzPlan {
    /// The caller's own plan, which a spec checks against its shape.
    pub const fn new(samples: usize, weight: usize, height: usize) -> Self {
        Self { samples, weight, height }
    }

    /// The plan that [`ToeplitzLpnSpec::new`](crate::ToeplitzLpnSpec::new) chooses.
    ///
    /// # Errors
    /// If a dimension is 0 or above 2²⁸, or `Bits` is outside 1 to 256.
    #[deprecated = "use `ToeplitzLpnSpec::planned`, which also checks the seed"]
    pub fn choose(
        field: impl Into<FieldId>,
        rows: usize,
        cols: usize,
        hardness: Hardness,
    ) -> Result<Option<Self>> {
        Self::fastest(&Request::new(field, rows, cols, hardness))
    }

    /// Does what [`choose`](Self::choose) does, for a matrix that will multiply hundreds of vectors at
    /// a time.
    ///
    /// # Errors
    /// As for [`choose`](Self::choose).
    #[deprecated = "use `ToeplitzLpnSpec::planned` with `Request::for_batches`, which also checks the seed"]
    pub fn for_batches(
        field: impl Into<FieldId>,
        rows: usize,
        cols: usize,
        hardness: Hardness,
    ) -> Result<Option<Self>> {
        Self::fastest(&Request::new(field, rows, cols, hardness).for_batches())
    }

    /// The fastest plan that meets a request, or `None` where dense is expected to be faster.
    pub(super) fn fastest(request: &Request) -> Result<Option<Self>> {
        let (&Request { ref field, hardness, .. }, rates) = (request, request.rates());
        let shape @ (rows, cols) = request.tall()?;
        check_bits(hardness)?;
        let bits = if let Hardness::Bits(bits) = hardness {
            ALGORITHMIC_BITS.max(bits.into())
        } else {
            ALGORITHMIC_BITS
        };
        // Each of these fills a transform, and is from 2 to 8 times the columns.
        let periods = (0..3).map(|power| (3 * cols).next_power_of_two() << power);
        let lengths = periods
            .map(|period| period - cols)
            .filter(|&samples| samples <= (8 * cols).min(MAX_DIMENSION));
        let heights: Vec<_> = (0..28)
            .map(|power| rows.div_ceil(1 << power))
            .take_while(|&height| height >= cols)
            .collect();
        let mut plans = Vec::new();
        for samples in lengths {
            let with = |weight, height| Self { samples, weight, height };
            let weights = 1..=(samples / 2).min(4096);
            let Some(least) = first_where(weights.clone(), |weight| {
                is_met(hardness, &with(weight, rows).instance(field, shape))
            }) else {
                continue;
            };
            for &height in &heights {
                let mut plans_here = (least..=*weights.end()).map(|weight| with(weight, height));
                plans.extend(plans_here.find(|plan| plan.dependency_bits(shape) >= bits));
            }
        }
        let cost = |plan: &Self| time(field, rates, shape, Some(*plan));
        Ok(plans
            .into_iter()
            .min_by(|a, b| cost(a).total_cmp(&cost(b)))
            .filter(|plan| rates.beats_dense(shape, cost(plan))))
    }

    /// Checks the plan for a tall matrix.
    pub(super) fn validate(self, (rows, cols): (usize, usize)) -> Result<()> {
        let ranges = [
            ("samples", self.samples, cols + 1..=MAX_DIMENSION),
            ("weight", self.weight, 1..=self.samples / 2),
            ("height", self.height, 1..=rows),
        ];
        match ranges.into_iter().find(|(_, value, range)| !range.contains(value)) {
            Some((name, value, range)) => Err(Error::parameter(
                name,
                format!("{value}, expected {} to {}", range.start(), range.end()),
            )),
            None => Ok(()),
        }
    }

    /// The decoding problem of a tall matrix. Every shift of every row is another try.
    pub(super) fn instance(self, field: &FieldId, (rows, cols): (usize, usize)) -> Instance {
        let Self { samples, weight, .. } = self;
        let count = rows as u64 * samples as u64;
        Instance {
            field: field.clone(),
            samples,
            dimension: samples - cols,
            weight,
            count,
            is_structured: true,
        }
    }

    /// Minus the base-2 logarithm of about the number of short dependencies among shifted rows of
    /// one block of `E`, and of pairs of rows that cancel, in a tall matrix of this shape.
    ///
    /// In a dependency of `w` rows, their `w·t` indices must pair off. For rows at given shifts that
    /// has a chance of about `(w·t/(e·N))^(w·t/2)`. A larger field only makes it less likely.
    ///
    /// As polynomials, the rows `rᵢ = eᵢ·h` and `rⱼ = eⱼ·h` satisfy `eⱼ·rᵢ = eᵢ·rⱼ` over every field.
    /// The matrix shows that if the `2t` indices of `eᵢ` and `eⱼ` span fewer than `cols` positions.
    pub(super) fn dependency_bits(self, (rows, cols): (usize, usize)) -> f64 {
        let [n, t, height] = [self.samples, self.weight, self.height].map(|x| x as f64);
        let log_count = |w: f64| {
            let choices = w * log2(height) + (w - 1.0) * log2(2.0 * n)
                - lgamma(w + 1.0) * std::f64::consts::LOG2_E;
            choices + 0.5 + w * t / 2.0 * log2(w * t / (std::f64::consts::E * n))
        };
        let most = (2..=SHORT).map(|w| log_count(w.into())).fold(f64::MIN, f64::max);
        let short = most + log2(f64::from(SHORT) * rows.div_ceil(self.height) as f64);
        let pairs = log2(rows as f64 * height * t) + (2.0 * t - 1.0) * log2(cols as f64 / n);
        (-plus(short, pairs)).max(0.0)
    }

    pub(super) fn diagonals(self, cols: usize) -> Diagonals {
        Diagonals { rows: self.samples, cols, is_circulant: false }
    }
}

/// The nanoseconds that one product with a tall matrix should take.
pub(super) fn time(
    field: &FieldId,
    rates: Rates,
    (rows, cols): (usize, usize),
    plan: Option<ToeplitzPlan>,
) -> f64 {
    let Some(plan) = plan else { return rows as f64 * rates.dense_row(cols) };
    // The entries of a row lie all over `H·x`, and cost more as that outgrows the second cache.
    // Beyond a few megabytes they are read by range, and cost no more.
    let bytes = plan.samples as f64 * field.entry_bits() as f64 / 8.0;
    let reach = 1.0 + 0.25 * log2(bytes / (1 << 19) as f64).clamp(0.0, 2.0);
    let convolutions =
        rows.div_ceil(plan.height) as f64 * toeplitz_time(field, plan.diagonals(cols));
    convolutions + rows as f64 * reach * rates.sparse_row(plan.weight)
}
