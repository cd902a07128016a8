//! The cost of decoding attacks on one level, in bit operations.
//!
//! Each attack repeats a guess about where the noise lies, so it costs the number of guesses times
//! the work for one. The cost models follow CryptographicEstimators 2.1.1, but for Stern's attack
//! over a field larger than GF(2), which counts as cheaper here, and for
//! [`Attack::SolvedValues`], which that package lacks.

use std::fmt;
use std::ops::RangeInclusive;

use libm::{exp2, lgamma, log2};
use trapmat_core::internal::check_dimension;
use trapmat_field::{Error, FieldId, Result};

/// An attack that the estimator knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Attack {
    /// Guess `dimension` samples with no noise, and solve only those.
    GaussianElimination,
    /// The same guess, with the whole code brought to systematic form.
    Prange,
    /// Allow a few errors in the guess, and try them all.
    LeeBrickell,
    /// Allow a few errors in each half of the guess, and match the halves.
    Stern,
    /// Lee–Brickell with at most one error, where a Toeplitz code makes the linear algebra quadratic.
    Structured,
    /// Allow two to four errors in the guess, try the indices of all but two, and solve for the
    /// values. Over a large field that is far cheaper than trying them. GF(2) has no values to
    /// solve for, so there it is Lee–Brickell.
    SolvedValues,
}

impl Attack {
    /// Every attack on a code with no structure.
    pub const ALL: &[Self] = &[
        Self::GaussianElimination,
        Self::Prange,
        Self::LeeBrickell,
        Self::Stern,
        Self::SolvedValues,
    ];
}

impl fmt::Display for Attack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::GaussianElimination => "Gaussian elimination",
            Self::Prange => "Prange",
            Self::LeeBrickell => "Lee–Brickell",
            Self::Stern => "Stern",
            Self::Structured => "structured elimination",
            Self::SolvedValues => "solving for the error values",
        })
    }
}

/// LPN problems of one size: to tell `s·B + e` from a uniform vector.
///
/// ```
/// use trapmat_lpn::{Attack, Gf2, Instance};
///
/// let instance = Instance::new(Gf2, 4096, 1589, 172, 1)?;
/// assert_eq!(instance.cheapest_attack(), Attack::Stern);
/// assert_eq!(instance.bits().round(), 137.0);
/// # Ok::<(), trapmat_lpn::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Instance {
    pub(crate) field: FieldId,
    pub(crate) samples: usize,
    pub(crate) dimension: usize,
    pub(crate) weight: usize,
    pub(crate) count: u64,
    /// Whether the code is a Toeplitz one.
    pub(crate) is_structured: bool,
}

impl Instance {
    /// `count` problems, each with `samples` entries, of which `weight` are noisy, and a secret of
    /// `dimension` entries.
    ///
    /// # Errors
    /// Unless all are positive, `dimension < samples ≤ 2²⁸`, and `weight ≤ samples/2`.
    pub fn new(
        field: impl Into<FieldId>,
        samples: usize,
        dimension: usize,
        weight: usize,
        count: u64,
    ) -> Result<Self> {
        check_dimension("the number of samples", samples)?;
        crate::LpnPlan::from_levels([crate::LpnLevel::LowRank { rank: dimension, weight }])
            .validate(samples)?;
        if count == 0 {
            return Err(Error::parameter("count", "0, expected at least 1"));
        }
        Ok(Self { field: field.into(), samples, dimension, weight, count, is_structured: false })
    }

    /// The length of the noisy vector.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The length of the secret.
    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// The number of noisy entries.
    pub fn weight(&self) -> usize {
        self.weight
    }

    /// The number of such problems, of which an attacker needs to solve any one.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The base-2 logarithm of the cheapest attack's cost on any one of the [`count`](Self::count) problems.
    /// It is an estimate, not a proof: newer decoders than these gain a few more bits.
    pub fn bits(&self) -> f64 {
        self.cheapest().1.max(0.0)
    }

    /// The attack that [`bits`](Self::bits) comes from.
    pub fn cheapest_attack(&self) -> Attack {
        self.cheapest().0
    }

    /// Most attacks are granted the whole factor of `count`, which is the safe side.
    fn cheapest(&self) -> (Attack, f64) {
        let (code, count) = (self.code(), self.count as f64);
        let scored = |attack| match attack {
            Attack::SolvedValues if code.bits > 1.0 => (attack, code.solved_values(count)),
            _ => (attack, code.cost(attack) - log2(count)),
        };
        let attacks =
            Attack::ALL.iter().copied().chain(self.is_structured.then_some(Attack::Structured));
        attacks.map(scored).min_by(|a, b| a.1.total_cmp(&b.1)).expect("there are attacks")
    }

    /// The base-2 logarithm of one attack's cost on one problem.
    pub fn cost(&self, attack: Attack) -> f64 {
        self.code().cost(attack)
    }

    /// Minus the base-2 logarithm of the probability that `dimension` given positions have no noise.
    pub(crate) fn guesses(&self) -> f64 {
        let [n, k, w] = [self.samples, self.dimension, self.weight].map(|x| x as f64);
        choose(n, w) - choose(n - k, w)
    }

    /// More noise is never easier, so noise past the unique-decoding bound counts as at the bound.
    fn code(&self) -> Code {
        let (n, k, bits) = (self.samples as f64, self.dimension as f64, self.field.bits());
        let nonzero_bits = bits + log2(1.0 - exp2(-bits));
        let is_ambiguous =
            |w: usize| choose(n, w as f64) + w as f64 * nonzero_bits > (n - k) * bits;
        let w = first_where(1..=self.weight, is_ambiguous).map_or(self.weight, |w| w - 1) as f64;
        Code { n, k, w, bits, nonzero_bits }
    }
}

/// The first number that passes a test which all later ones pass too.
pub(crate) fn first_where(
    range: RangeInclusive<usize>,
    test: impl Fn(usize) -> bool,
) -> Option<usize> {
    let (mut low, mut high) = range.into_inner();
    if low > high || !test(high) {
        return None;
    }
    while low < high {
        let middle = low.midpoint(high);
        if test(middle) { high = middle } else { low = middle + 1 }
    }
    Some(high)
}

/// The base-2 logarithm of a binomial coefficient.
fn choose(n: f64, k: f64) -> f64 {
    if k < 0.0 || k > n {
        return f64::NEG_INFINITY;
    }
    (lgamma(n + 1.0) - lgamma(k + 1.0) - lgamma(n - k + 1.0)) * std::f64::consts::LOG2_E
}

/// The sum of two costs, all as base-2 logarithms.
pub(crate) fn plus(a: f64, b: f64) -> f64 {
    a.max(b) + log2(1.0 + exp2(-(a - b).abs()))
}

/// The least of `cost(0)`, `cost(1)`, …, looking four steps past each record.
fn least(cost: impl Fn(f64) -> f64) -> f64 {
    let (mut best, mut best_at, mut at) = (cost(0.0), 0.0, 1.0);
    while at <= best_at + 4.0 {
        let next = cost(at);
        if next < best {
            (best, best_at) = (next, at);
        }
        at += 1.0;
    }
    best
}

/// Decoding `w` errors in an `[n, k]` code. All costs are base-2 logarithms.
struct Code {
    n: f64,
    k: f64,
    w: f64,
    /// The base-2 logarithms of the field's size, and of that size less one.
    bits: f64,
    nonzero_bits: f64,
}

impl Code {
    fn cost(&self, attack: Attack) -> f64 {
        let Self { n, k, w, bits, nonzero_bits } = *self;
        let elimination = self.elimination();
        let operations = match attack {
            Attack::GaussianElimination => {
                self.guesses(choose(n - k, w)) + 2.8 * log2(k.min(n - k))
            }
            Attack::Prange => self.guesses(choose(n - k, w)) + elimination + log2(n),
            Attack::LeeBrickell => least(|p| {
                let tries = choose(k, p) + (p - 1.0).max(0.0) * nonzero_bits;
                self.guesses(choose(n - k, w - p) + choose(k, p))
                    + plus(elimination, tries)
                    + log2(n)
            }),
            Attack::Structured => {
                let good = plus(choose(n - k, w), choose(n - k, (w - 1.0).max(0.0)) + log2(k));
                return self.guesses(good) + 2.0 * log2(n - k);
            }
            Attack::SolvedValues if bits <= 1.0 => return self.cost(Attack::LeeBrickell),
            Attack::SolvedValues => return self.solved_values(1.0),
            Attack::Stern => least(|p| self.stern(p, elimination)),
        };
        operations + log2(bits)
    }

    /// The cost of [`Attack::SolvedValues`], with `p` errors among the `k` guessed indices and none in
    /// 8 more. Those 8 checks show the last two errors as equal projective points, so a guess takes one
    /// sort for each `p − 2` indices. The `count` problems share the elimination, and nothing else.
    fn solved_values(&self, count: f64) -> f64 {
        let Self { n, k, w, bits, .. } = *self;
        let cost = |p: f64| {
            let guesses = self.guesses(choose(n - k - 8.0, w - p) + choose(k, p));
            guesses + plus(log2(k * k * n / count), 4.0 + choose(k, p - 1.0)) + log2(bits)
        };
        [2.0, 3.0, 4.0].map(cost).into_iter().fold(f64::INFINITY, f64::min)
    }

    /// The guesses needed when `good` of the noise patterns let one succeed.
    fn guesses(&self, good: f64) -> f64 {
        (choose(self.n, self.w) - good).max(0.0)
    }

    /// The row operations for a systematic form: over GF(2), by the four Russians.
    fn elimination(&self) -> f64 {
        let Self { n, k, bits, .. } = *self;
        let russians = |r: f64| log2((r * r + exp2(r) + (n - k - r).max(0.0)) * (n / r).ceil());
        if bits > 1.0 { 2.0 * log2(k) } else { least(|r| russians(r + 1.0)) }
    }

    /// The cost of Stern's attack, with `p` errors in each half, and the best number `l` of positions
    /// to match on.
    fn stern(&self, p: f64, elimination: f64) -> f64 {
        let Self { n, k, w, bits, nonzero_bits } = *self;
        let (indices, rest) = (choose((k / 2.0).floor(), p), w - 2.0 * p);
        if indices < 0.0 || rest < 0.0 {
            return f64::INFINITY;
        }
        let list = indices + p * nonzero_bits;
        let cost = |l: f64| {
            let (lists, matches) = (list + 1.0, 2.0 * list - l * bits);
            if bits > 1.0 {
                let checks = log2(((rest + 1.0) * 4.0 * p).max(1.0));
                let work = plus(lists + log2(l.max(1.0)), matches + checks);
                let elimination = log2((n - k) * (n - k) * (n + k) / 2.0);
                // The published model counts `log q` bit operations for each of these. Leaving that
                // factor out, and some smaller ones, scores the attack a few bits lower: the safe side.
                let guesses = self.guesses(choose(n - k - l, rest) + 2.0 * indices);
                return guesses + plus(elimination, work) - log2(bits);
            }
            // One systematic form serves until a window of `l` positions has no noise.
            let windows =
                log2(exp2(choose(n - k, rest) - choose(n - k - l, rest)).floor().max(1.0));
            let guesses = self.guesses(choose(n - k, rest) + 2.0 * indices);
            guesses + plus(elimination, plus(lists, matches) + windows) + log2(n)
        };
        let balanced = (list / bits).round();
        (-8..=8)
            .map(|step| cost((balanced + f64::from(step)).max(0.0)))
            .fold(f64::INFINITY, f64::min)
    }
}
