//! The additive FFT over GF(2⁶⁴), after Lin, Chung and Han, on Cantor's basis.
//!
//! With `S(x) = x² + x`, that basis has `β₀ = 1` and `S(βᵢ₊₁) = βᵢ`. So `Sⁱ` vanishes on the span of
//! the first `i`, has only 0 and 1 for coefficients, and gives every layer the same twiddles.

use super::carryless::{Carryless, Quad, mul};

/// The fewest points of a transform.
pub(super) const LEAST_POINTS: usize = 16;

/// The points that are finished layer by layer, within the first cache.
const CACHED: usize = 2048;

/// The transform of one size. A polynomial has a coefficient in each word.
pub(super) trait Additive: Send + Sync {
    /// Replaces a polynomial that fills at most the first half by its values.
    fn evaluate(&self, words: &mut [u64]);

    /// Replaces the values of a polynomial by its coefficients.
    fn interpolate(&self, words: &mut [u64]);

    /// `sums += a·b`, word by word.
    fn add_products(&self, a: &[u64], b: &[u64], sums: &mut [u64]);
}

pub(super) struct Fft<M> {
    multiplier: M,
    /// For block `b` of any layer, the sum of `βᵢ₊₁` over the bits `i` of `b`.
    twiddles: Vec<u64>,
}

impl<M: Carryless> Fft<M> {
    pub fn new(multiplier: M, points: usize) -> Self {
        // S⁶³ is the trace, so any element of trace 1 can be β₆₃.
        let chain = |bit| {
            std::iter::successors(Some(1_u64 << bit), |&x| Some(mul(x, x) ^ x)).take(64).collect()
        };
        let falling: Vec<u64> =
            (0..64).map(chain).find(|chain: &Vec<u64>| chain[63] == 1).expect("one has trace 1");
        let mut twiddles = vec![0];
        for &beta in falling.iter().rev().skip(1).take(points.ilog2() as usize - 1) {
            (0..twiddles.len()).for_each(|i| twiddles.push(twiddles[i] ^ beta));
        }
        Self { multiplier, twiddles }
    }

    #[inline(always)]
    fn butterfly<const BACK: bool>(&self, twiddles: Quad, low: Quad, high: Quad) -> (Quad, Quad) {
        let add = |a: Quad, b: Quad| [a[0] ^ b[0], a[1] ^ b[1], a[2] ^ b[2], a[3] ^ b[3]];
        let high = if BACK { add(high, low) } else { high };
        let low = add(low, self.multiplier.mul(twiddles, high));
        (low, if BACK { high } else { add(high, low) })
    }

    /// Runs one layer on blocks of `2·half` words, of which the first has the number `first`.
    fn layer<const BACK: bool>(&self, words: &mut [u64], half: usize, first: usize) {
        let twiddles = &self.twiddles[first..];
        self.multiplier.run(
            #[inline(always)]
            || match half {
                1 => {
                    for (w, t) in
                        words.as_chunks_mut::<8>().0.iter_mut().zip(twiddles.as_chunks::<4>().0)
                    {
                        let (a, b) = self.butterfly::<BACK>(
                            [t[0], t[2], t[1], t[3]],
                            [w[0], w[4], w[2], w[6]],
                            [w[1], w[5], w[3], w[7]],
                        );
                        *w = [a[0], b[0], a[2], b[2], a[1], b[1], a[3], b[3]];
                    }
                }
                2 => {
                    for (w, &[s, t]) in
                        words.as_chunks_mut::<8>().0.iter_mut().zip(twiddles.as_chunks::<2>().0)
                    {
                        let (a, b) = self.butterfly::<BACK>(
                            [s, s, t, t],
                            [w[0], w[1], w[4], w[5]],
                            [w[2], w[3], w[6], w[7]],
                        );
                        *w = [a[0], a[1], b[0], b[1], a[2], a[3], b[2], b[3]];
                    }
                }
                _ => {
                    for (block, &twiddle) in words.chunks_exact_mut(2 * half).zip(twiddles) {
                        let (low, high) = block.as_chunks_mut::<4>().0.split_at_mut(half / 4);
                        for (low, high) in low.iter_mut().zip(high) {
                            (*low, *high) = self.butterfly::<BACK>([twiddle; 4], *low, *high);
                        }
                    }
                }
            },
        );
    }

    /// Runs all the layers within block number `block` of its size.
    fn layers<const BACK: bool>(&self, words: &mut [u64], block: usize) {
        let (half, depth) = (words.len() / 2, words.len().ilog2());
        if words.len() <= CACHED {
            let order = (0..depth).map(|step| if BACK { depth - 1 - step } else { step });
            return order
                .for_each(|layer| self.layer::<BACK>(words, half >> layer, block << layer));
        }
        if !BACK {
            self.layer::<BACK>(words, half, block);
        }
        words
            .chunks_exact_mut(half)
            .enumerate()
            .for_each(|(i, words)| self.layers::<BACK>(words, 2 * block + i));
        if BACK {
            self.layer::<BACK>(words, half, block);
        }
    }

    /// Changes the basis from powers of `x` to the products of the `Sⁱ`, or back.
    fn change_basis<const BACK: bool>(&self, words: &mut [u64]) {
        let depth = words.len().ilog2() as usize;
        if words.len() > CACHED {
            if !BACK {
                self.divide::<BACK>(words, depth - 1);
            }
            words
                .chunks_exact_mut(1 << (depth - 1))
                .for_each(|half| self.change_basis::<BACK>(half));
            if BACK {
                self.divide::<BACK>(words, depth - 1);
            }
            return;
        }
        (1..depth)
            .for_each(|step| self.divide::<BACK>(words, if BACK { step } else { depth - step }));
    }

    fn divide<const BACK: bool>(&self, words: &mut [u64], i: usize) {
        // Short blocks need their lengths as constants.
        self.multiplier.run(
            #[inline(always)]
            || match i {
                1 => divide::<BACK>(words, 1),
                2 => divide::<BACK>(words, 2),
                3 => divide::<BACK>(words, 3),
                4 => divide::<BACK>(words, 4),
                _ => divide::<BACK>(words, i),
            },
        );
    }
}

/// Divides each block of `2^(i+1)` words by `Sⁱ`, which has the term `x^(2^j)` for each `j` whose bits
/// are among those of `i`. The quotient takes the upper half, a quarter of the block at a time.
#[inline(always)]
fn divide<const BACK: bool>(words: &mut [u64], i: usize) {
    let quarter = 1 << (i - 1);
    for block in words.chunks_exact_mut(4 * quarter) {
        for top in if BACK { [2 * quarter, 3 * quarter] } else { [3 * quarter, 2 * quarter] } {
            let (below, quotient) = block.split_at_mut(top);
            let mut j = i;
            while j > 0 {
                j = (j - 1) & i;
                let rest = &mut below[top - 2 * quarter + (1 << j)..][..quarter];
                rest.iter_mut().zip(&quotient[..quarter]).for_each(|(to, word)| *to ^= word);
            }
        }
    }
}

impl<M: Carryless> Additive for Fft<M> {
    fn evaluate(&self, words: &mut [u64]) {
        let (low, high) = words.split_at_mut(words.len() / 2);
        self.change_basis::<false>(low);
        high.copy_from_slice(low);
        self.layers::<false>(low, 0);
        self.layers::<false>(high, 1);
    }

    fn interpolate(&self, words: &mut [u64]) {
        self.layers::<true>(words, 0);
        self.change_basis::<true>(words);
    }

    fn add_products(&self, a: &[u64], b: &[u64], sums: &mut [u64]) {
        self.multiplier.run(
            #[inline(always)]
            || {
                for ((sums, a), b) in
                    sums.as_chunks_mut::<4>().0.iter_mut().zip(a.as_chunks().0).zip(b.as_chunks().0)
                {
                    sums.iter_mut()
                        .zip(self.multiplier.mul(*a, *b))
                        .for_each(|(sum, term)| *sum ^= term);
                }
            },
        );
    }
}
