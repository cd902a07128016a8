//! Statistics as scores. An event of probability about `e^−r` has the score `√(2r)`, as it would
//! for a normal variable. Scores from Chernoff's bound are a little below the true ones.

/// The score of an event whose probability is at most `e^−rate`.
pub(crate) fn from_rate(rate: f64) -> f64 {
    (2.0 * rate.max(0.0)).sqrt()
}

/// The score of the best of `tries` tries, by the union bound.
pub(crate) fn best_of(score: f64, tries: usize) -> f64 {
    from_rate(score.max(0.0).powi(2) / 2.0 - (tries.max(1) as f64).ln())
}

/// The score of a χ² variable, negative below its mean.
pub(crate) fn chi_squared(value: f64, degrees: f64) -> f64 {
    let ratio = value / degrees;
    from_rate(degrees / 2.0 * (ratio - 1.0 - ratio.ln())).copysign(ratio - 1.0)
}

/// The score of a count of rare events, on either side of its mean.
pub(crate) fn poisson(count: usize, mean: f64) -> f64 {
    let count = count as f64;
    from_rate(if count == 0.0 { mean } else { count * (count / mean).ln() - count + mean })
}

/// The score of Pearson's statistic for counts that should be equal, if it is too large.
pub(crate) fn uneven(counts: &[u32]) -> f64 {
    let mean = counts.iter().map(|&count| f64::from(count)).sum::<f64>() / counts.len() as f64;
    let pearson: f64 = counts.iter().map(|&count| (f64::from(count) - mean).powi(2) / mean).sum();
    chi_squared(pearson, counts.len() as f64 - 1.0).max(0.0)
}

/// The score of the correlation of two independent directions in `dimension` dimensions.
pub(crate) fn correlation(cosine: f64, dimension: usize) -> f64 {
    from_rate(-(dimension as f64 - 1.0) / 2.0 * (1.0 - cosine * cosine).max(1e-16).ln())
}

/// The score of `count` successes in `trials`, on either side of the mean.
pub(crate) fn binomial(count: usize, trials: usize, chance: f64) -> f64 {
    let (hits, misses, trials) = (count as f64, (trials - count) as f64, trials as f64);
    let term = |count: f64, ln_chance: f64| {
        if count == 0.0 { 0.0 } else { count * ((count / trials).ln() - ln_chance) }
    };
    from_rate(term(hits, chance.ln()) + term(misses, (-chance).ln_1p()))
}
