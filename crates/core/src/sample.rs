//! Uniform integers and permutations from a generator's raw 64-bit output.
//!
//! This file defines matrices, so its values must never change. `rand`'s own samplers make no such
//! promise between versions.

use rand::Rng;

/// An exactly uniform integer below `bound`, which must be positive: the high word of
/// `bound × output`, drawn again when the low word falls in the biased range.
#[inline]
pub fn below(rng: &mut impl Rng, bound: u64) -> u64 {
    loop {
        let product = u128::from(rng.next_u64()) * u128::from(bound);
        let low = product as u64;
        if low >= bound || low >= bound.wrapping_neg() % bound {
            return (product >> 64) as u64;
        }
    }
}

/// A uniform permutation of `items`, by Fisher–Yates from the last index down.
pub fn shuffle<T>(rng: &mut impl Rng, items: &mut [T]) {
    for last in (1..items.len()).rev() {
        items.swap(last, below(rng, last as u64 + 1) as usize);
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    /// Pearson's statistic against equal counts.
    fn chi_squared(counts: &[u32]) -> f64 {
        let mean = f64::from(counts.iter().sum::<u32>()) / counts.len() as f64;
        counts.iter().map(|&count| (f64::from(count) - mean).powi(2) / mean).sum()
    }

    /// χ² with 2 degrees of freedom passes 28 with probability below 10⁻⁶.
    #[test]
    fn below_is_uniform_where_scaling_alone_is_not() {
        let mut rng = Xoshiro256PlusPlus::from_seed([1; 32]);
        let (mut exact, mut scaled) = ([0; 3], [0; 3]);
        for _ in 0..3000 {
            exact[(below(&mut rng, 3 << 62) % 3) as usize] += 1;
            scaled[((u128::from(rng.next_u64()) * 3 / 4) % 3) as usize] += 1;
        }
        assert!(chi_squared(&exact) < 28.0 && chi_squared(&scaled) > 28.0);
    }

    /// χ² with 5 degrees of freedom passes 36 with probability below 10⁻⁶.
    #[test]
    fn shuffle_is_uniform_where_swapping_with_any_index_is_not() {
        let mut rng = Xoshiro256PlusPlus::from_seed([2; 32]);
        let rank = |p: [usize; 3]| 2 * p[0] + usize::from(p[1] > p[2]);
        let (mut exact, mut naive) = ([0; 6], [0; 6]);
        for _ in 0..20_000 {
            let (mut a, mut b) = ([0, 1, 2], [0, 1, 2]);
            shuffle(&mut rng, &mut a);
            (0..3).for_each(|i| b.swap(i, below(&mut rng, 3) as usize));
            exact[rank(a)] += 1;
            naive[rank(b)] += 1;
        }
        assert!(chi_squared(&exact) < 36.0 && chi_squared(&naive) > 36.0);
    }
}
