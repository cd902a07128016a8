//! The law of one entry: a coordinate of a uniform point on the sphere of radius `√d` in `d`
//! dimensions, with density proportional to `(1 − x²/d)^((d−3)/2)`.
//!
//! For an orthogonal matrix `d` is the longer side. A Gaussian matrix over its root mean square is
//! one such point, with `d` the number of entries.

use crate::score;

/// Past this, the density is below 10⁻²¹.
const RANGE: f64 = 10.0;

/// The pieces in the table of the distribution function.
const PIECES: usize = 1 << 13;

pub(super) struct Law {
    dimension: f64,
    /// `P(|x| > i·RANGE/PIECES)`.
    tails: Vec<f64>,
    /// The first four moments.
    pub(super) moments: [Moment; 4],
}

/// A function of an entry, with what Chernoff's bound needs to judge its average.
pub(super) struct Moment {
    pub(super) of: fn(f64) -> f64,
    /// Values of `θ`, each with `ln E exp(θ·f(x))`.
    cumulants: Vec<(f64, f64)>,
}

/// Hermite polynomials. The higher two are held constant far out, or one entry would decide a sum.
const HERMITE: [fn(f64) -> f64; 4] = [
    |x| x,
    |x| x * x - 1.0,
    |x| x.clamp(-4.5, 4.5) * ((x * x).min(20.25) - 3.0),
    |x| ((x * x).min(20.25) - 3.0).powi(2) - 6.0,
];

fn density(x: f64, dimension: f64) -> f64 {
    ((dimension - 3.0) / 2.0 * (-x * x / dimension).max(-1.0).ln_1p()).exp()
}

impl Law {
    pub(super) fn new(dimension: usize) -> Self {
        let dimension = dimension as f64;
        let mut tails = vec![0.0; PIECES + 1];
        for i in (0..PIECES).rev() {
            tails[i] = tails[i + 1] + density((i as f64 + 0.5) * RANGE / PIECES as f64, dimension);
        }
        let total = tails[0];
        tails.iter_mut().for_each(|tail| *tail /= total);
        Self { dimension, tails, moments: HERMITE.map(|of| Moment::new(of, dimension)) }
    }

    /// `P(|entry| > |x|)`, which is uniform for a true entry.
    pub(super) fn tail(&self, x: f64) -> f64 {
        let place = (x.abs() / RANGE).min(1.0) * PIECES as f64;
        let i = (place as usize).min(PIECES - 1);
        self.tails[i] + (place - i as f64) * (self.tails[i + 1] - self.tails[i])
    }

    /// The score of one entry. It goes on growing where the table ends.
    pub(super) fn score(&self, x: f64) -> f64 {
        let rate = -(self.dimension - 1.0) / 2.0 * (-x * x / self.dimension).max(-1.0).ln_1p();
        score::from_rate(rate)
    }
}

impl Moment {
    fn new(of: fn(f64) -> f64, dimension: f64) -> Self {
        // The midpoint rule, with the corners of `HERMITE` between its points.
        let points = (-200..200).map(|i| (f64::from(i) + 0.5) * RANGE / 200.0);
        let masses: Vec<(f64, f64)> = points.map(|x| (of(x), density(x, dimension))).collect();
        let total: f64 = masses.iter().map(|(_, mass)| mass).sum();
        let cumulant = |theta: f64| {
            let sum: f64 = masses.iter().map(|(f, mass)| mass * (theta * f).exp_m1()).sum();
            (theta, (sum / total).ln_1p())
        };
        // Any θ gives a true bound, and steps of a quarter lose under 1% of the score.
        let thetas = (-62..4).map(|power| 1.25_f64.powi(power)).flat_map(|theta| [theta, -theta]);
        Self { of, cumulants: thetas.map(cumulant).collect() }
    }

    /// The score of a sum over `count` entries.
    pub(super) fn score(&self, sum: f64, count: usize) -> f64 {
        let rates =
            self.cumulants.iter().map(|(theta, cumulant)| theta * sum - count as f64 * cumulant);
        score::from_rate(rates.fold(0.0, f64::max))
    }

    /// The score of the entries together.
    pub(super) fn score_of(&self, entries: &[f64]) -> f64 {
        self.score(entries.iter().map(|&x| (self.of)(x)).sum(), entries.len())
    }
}
