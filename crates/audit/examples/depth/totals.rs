//! Statistics that add up their evidence over many vectors and seeds.

use std::collections::BTreeMap;

/// One statistic, and what Haar measure gives for it.
#[derive(Default, Clone, Copy)]
pub struct Term {
    deviation: f64,
    variance: f64,
    /// The mean of a χ²-like variable with this variance and as long an upper tail, or 0 for a
    /// statistic that is close to normal.
    mean: f64,
}

impl Term {
    pub fn normal(deviation: f64, variance: f64) -> Self {
        Self { deviation, variance, mean: 0.0 }
    }

    pub fn skewed(deviation: f64, variance: f64, mean: f64) -> Self {
        Self { deviation, variance, mean }
    }

    /// `Σ (mass of a cell − its mean)²`, for the masses `n·Σy²` that `columns` orthonormal vectors
    /// have on cells of the given sizes, which cover all `n` entries.
    pub fn unevenness(cells: impl Iterator<Item = (f64, f64)>, columns: f64, n: f64) -> Self {
        let (mut total, mut count) = (Self::default(), 0.0);
        for (mass, size) in cells {
            let terms = size * columns;
            let mean = 2.0 * terms * (n - size) * (n - columns) / ((n - 1.0) * (n + 2.0));
            let deviation = (mass - terms).powi(2) - mean;
            total.add(Self { deviation, variance: mean * mean * (2.0 + 12.0 / terms), mean });
            count += 1.0;
        }
        // The masses have a fixed sum.
        Self { variance: total.variance * count / (count - 1.0), ..total }
    }

    fn add(&mut self, other: Self) {
        self.deviation += other.deviation;
        self.variance += other.variance;
        self.mean += other.mean;
    }

    /// The cube root of a χ² variable is close to normal, even with few terms.
    fn score(self) -> f64 {
        if self.mean == 0.0 || self.deviation < 0.0 {
            return self.deviation.abs() / self.variance.sqrt();
        }
        let variance = self.variance / (3.0 * self.mean).powi(2);
        ((1.0 + self.deviation / self.mean).cbrt() - 1.0 + variance) / variance.sqrt()
    }
}

/// The sum of each statistic, by its name and by the class of its inputs.
#[derive(Default)]
pub struct Totals(BTreeMap<(&'static str, &'static str), Term>);

impl Totals {
    pub fn add(&mut self, name: &'static str, class: &'static str, term: Term) {
        self.0.entry((name, class)).or_default().add(term);
    }

    pub fn merged(mut self, other: Self) -> Self {
        other.0.into_iter().for_each(|((name, class), term)| self.add(name, class, term));
        self
    }

    pub fn scores(&self) -> impl Iterator<Item = (f64, String)> {
        self.0.iter().map(|((name, class), term)| (term.score(), format!("{name}, from {class}")))
    }
}
