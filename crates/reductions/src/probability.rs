//! Success rates, thresholds, and the rounds that follow from them.

use trapmat_field::{Error, FieldId};

use crate::ReductionError;

/// How often an oracle is right on uniform inputs, at least.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Success {
    /// The probability itself.
    Rate(f64),
    /// The theorems' ε: how far the probability is above the reduction's threshold.
    Advantage(f64),
}

impl Success {
    /// ε, if it is positive and the rate is at most 1.
    pub(crate) fn above(self, threshold: f64) -> Result<f64, ReductionError> {
        let (stated, epsilon) = match self {
            Self::Rate(rate) => (rate, rate - threshold),
            Self::Advantage(epsilon) => (threshold + epsilon, epsilon),
        };
        if stated.is_nan() || stated > 1.0 + f64::EPSILON {
            Err(Error::parameter("success rate", format!("{stated}, expected at most 1")).into())
        } else if epsilon <= 0.0 {
            Err(ReductionError::BelowThreshold { stated, threshold })
        } else {
            Ok(epsilon.min(1.0 - threshold))
        }
    }
}

/// One over the number of elements.
pub(crate) fn reciprocal_order(field: &FieldId) -> f64 {
    field.order().map_or_else(|| (-field.bits()).exp2(), |order| 1.0 / order as f64)
}

/// The probability that a uniform `n × n` matrix is singular.
pub(crate) fn singular_at(field: &FieldId, n: usize) -> f64 {
    let factors = (1..=n.min(64) as i32).map(|i| (-reciprocal_order(field).powi(i)).ln_1p());
    -factors.sum::<f64>().exp_m1()
}

/// The paper's `q_p`: the probability that a large uniform square matrix is singular. It is lower
/// at every finite size.
///
/// ```
/// use trapmat_reductions::{Gf2, singular_probability};
///
/// assert!((singular_probability(Gf2) - 0.711_211_905).abs() < 1e-9);
/// ```
pub fn singular_probability(field: impl Into<FieldId>) -> f64 {
    singular_at(&field.into(), usize::MAX)
}

/// The success rate that a determinant oracle must pass: `(2 + q₂)/3` over GF(2), and else
/// `(3 + 2·q_p)/4`.
///
/// ```
/// use trapmat_reductions::{Prime32, determinant_threshold};
///
/// assert!((determinant_threshold(Prime32::BABY_BEAR) - 0.75).abs() < 1e-9);
/// ```
pub fn determinant_threshold(field: impl Into<FieldId>) -> f64 {
    let field = field.into();
    let q = singular_probability(field.clone());
    if field.order() == Some(2) { (2.0 + q) / 3.0 } else { (3.0 + 2.0 * q) / 4.0 }
}

pub(crate) fn check_failure(failure: f64) -> Result<(), Error> {
    if 0.0 < failure && failure < 1.0 {
        return Ok(());
    }
    Err(Error::parameter("failure probability", format!("{failure}, expected between 0 and 1")))
}

/// A number of rounds, rounded up, unless no computer would finish them.
pub(crate) fn whole_rounds(rounds: f64) -> Result<u32, Error> {
    if rounds <= u32::MAX.into() {
        return Ok((rounds.ceil() as u32).max(1));
    }
    let reason = format!("it is so near its threshold that {rounds:.1e} rounds would be needed");
    Err(Error::parameter("success rate", reason))
}

/// The Kullback–Leibler divergence of a coin of bias `x` from one whose bias has this logarithm.
/// A fraction `x` of heads in `t` throws, or one further out, has probability below `e^(−t·this)`.
pub(crate) fn divergence(x: f64, ln_bias: f64) -> f64 {
    x * (x.ln() - ln_bias) + (1.0 - x) * ((-x).ln_1p() - (-ln_bias.exp()).ln_1p())
}
