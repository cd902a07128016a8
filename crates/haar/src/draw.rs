//! Angles, normal and χ variables from raw xoshiro256++ output.
//!
//! This file defines matrices, so its values must never change. They use only `+ − × ÷ √`, which
//! IEEE 754 fixes to the bit; a platform's sine and logarithm are not fixed.

use std::convert::Infallible;

use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use trapmat_core::Seed;
use trapmat_core::internal::for_each_chunk;

pub(crate) type Generator = Xoshiro256PlusPlus;

/// The generator of the part named `label` and numbered `index`.
pub(crate) fn generator(seed: &Seed, label: &str, index: u64) -> Generator {
    Generator::from_seed(seed.child(label, index).to_bytes())
}

/// The items drawn from one generator by [`fill_runs`].
const RUN: usize = 1 << 16;

/// Sets item `i` to `draw(generator, i)`. Each run has its own generator, so runs run in parallel.
pub(crate) fn fill_runs<T: Send>(
    items: &mut [T],
    seed: &Seed,
    label: &str,
    draw: impl Fn(&mut Generator, usize) -> T + Sync,
) {
    let Ok(()) = for_each_chunk(items, RUN, |run, items| {
        let mut rng = generator(seed, label, run as u64);
        for (i, item) in items.iter_mut().enumerate() {
            *item = draw(&mut rng, run * RUN + i);
        }
        Ok::<(), Infallible>(())
    });
}

/// A fair coin.
pub(crate) fn coin(rng: &mut Generator) -> bool {
    rng.next_u64() >> 63 == 1
}

/// A variable that is uniform on the midpoints of 2⁵² equal parts of (0, 1).
#[inline]
pub(crate) fn unit(rng: &mut Generator) -> f64 {
    ((rng.next_u64() >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

/// A uniform point of the unit disc and its squared length, which is never zero.
#[inline]
fn disc(rng: &mut Generator) -> (f64, f64, f64) {
    loop {
        let (x, y) = (2.0 * unit(rng) - 1.0, 2.0 * unit(rng) - 1.0);
        let square = x * x + y * y;
        if square < 1.0 {
            return (x, y, square);
        }
    }
}

/// The cosine and sine of a uniform angle.
#[inline]
pub(crate) fn angle(rng: &mut Generator) -> [f64; 2] {
    let (x, y, square) = disc(rng);
    let radius = square.sqrt();
    [x / radius, y / radius]
}

/// A standard normal variable, by Marsaglia's polar method.
pub(crate) fn normal(rng: &mut Generator) -> f64 {
    let (x, _, square) = disc(rng);
    x * (-2.0 * log(square) / square).sqrt()
}

/// A χ variable with `degrees ≥ 1` degrees of freedom: `√(2·Gamma(degrees / 2))`, with the gamma
/// variable by Marsaglia and Tsang's method.
pub(crate) fn chi(rng: &mut Generator, degrees: usize) -> f64 {
    if degrees == 1 {
        return normal(rng).abs();
    }
    let d = degrees as f64 / 2.0 - 1.0 / 3.0;
    let c = 1.0 / (9.0 * d).sqrt();
    loop {
        let x = normal(rng);
        let root = 1.0 + c * x;
        if root <= 0.0 {
            continue;
        }
        let (v, u, square) = (root * root * root, unit(rng), x * x);
        if u < 1.0 - 0.0331 * square * square || log(u) < square / 2.0 + d * (1.0 - v + log(v)) {
            return (2.0 * d * v).sqrt();
        }
    }
}

/// The natural logarithm of a positive finite number: with `x = m·2ᵉ` and `m` within √2 of 1,
/// it is `e·ln 2 + 2·artanh((m − 1)/(m + 1))`.
pub(crate) fn log(x: f64) -> f64 {
    let (x, shift) = if x < f64::MIN_POSITIVE { (x * (1u64 << 54) as f64, 54) } else { (x, 0) };
    let mut exponent = (x.to_bits() >> 52) as i32 - 1023 - shift;
    let mut m = f64::from_bits(x.to_bits() & ((1 << 52) - 1) | 1.0_f64.to_bits());
    if m > std::f64::consts::SQRT_2 {
        m /= 2.0;
        exponent += 1;
    }
    let z = (m - 1.0) / (m + 1.0);
    // z² < 0.03, so the twelfth term is below 2⁻⁵⁸.
    let series = (0..11).rev().fold(0.0, |sum, i| sum * (z * z) + 1.0 / f64::from(2 * i + 1));
    f64::from(exponent) * std::f64::consts::LN_2 + 2.0 * z * series
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLES: usize = 100_000;

    /// How many standard errors the mean of `draw` lies from `mean`. It passes 5 once in 10⁶ times.
    fn score(mean: f64, mut draw: impl FnMut(&mut Generator) -> f64) -> f64 {
        let mut rng = generator(&Seed::from(1), "test", 0);
        let errors: Vec<f64> = (0..SAMPLES).map(|_| draw(&mut rng) - mean).collect();
        errors.iter().sum::<f64>().abs() / errors.iter().map(|e| e * e).sum::<f64>().sqrt()
    }

    #[test]
    fn log_agrees_with_the_platform() {
        let mut rng = generator(&Seed::from(0), "test", 0);
        let random = (0..SAMPLES).map(|_| f64::from_bits(rng.next_u64() >> 1));
        for x in random.chain([5e-324, 0.999_999, 1.0, 1.414, 1.415]).filter(|x| x.is_finite()) {
            assert!((log(x) - f64::ln(x)).abs() <= 4.0 * f64::EPSILON * f64::ln(x).abs(), "{x}");
        }
    }

    #[test]
    fn normal_and_chi_have_their_moments() {
        for (power, moment) in [(1, 0.0), (2, 1.0), (4, 3.0), (6, 15.0)] {
            assert!(score(moment, |rng| normal(rng).powi(power)) < 5.0);
        }
        for degrees in [1, 2, 3, 10, 1 << 28] {
            let k = degrees as f64;
            assert!(score(k, |rng| chi(rng, degrees).powi(2)) < 5.0);
            assert!(score(2.0 * k, |rng| (chi(rng, degrees).powi(2) - k).powi(2)) < 5.0);
        }
        assert!(score(10.0, |rng| chi(rng, 11).powi(2)) > 5.0);
    }

    #[test]
    fn angles_are_uniform_where_a_point_of_the_square_is_not() {
        let cos_4x = |[c, s]: [f64; 2]| 1.0 - 8.0 * (c * s / (c * c + s * s)).powi(2);
        assert!(score(0.0, |rng| cos_4x(angle(rng))) < 5.0);
        assert!(score(0.0, |rng| cos_4x([unit(rng), unit(rng)])) > 5.0);
    }
}
