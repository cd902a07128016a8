//! Uniform elements and vectors from a generator's raw output.
//!
//! This file defines matrices. All representations of a field draw the same elements.

use chacha20::ChaCha20Rng;
use rand::{Rng, SeedableRng};
use trapmat_core::{Layout, Seed};

use crate::Field;

/// The generator of every finite-field matrix. xoshiro would not do: it is linear over GF(2).
pub type Stream = ChaCha20Rng;

/// The generator for the part of a matrix named `label` and numbered `index`.
pub fn stream(seed: &Seed, label: &str, index: usize) -> Stream {
    Stream::from_seed(seed.child(label, index as u64).to_bytes())
}

/// An exactly uniform integer below `bound`, which must be positive: the low bits of 32 or 64,
/// drawn again until they are small enough.
#[inline]
pub fn uniform_below(rng: &mut impl Rng, bound: u64) -> u64 {
    let mask = u64::MAX.unbounded_shr((bound - 1).leading_zeros());
    loop {
        let word = if mask >> 32 == 0 { rng.next_u32().into() } else { rng.next_u64() };
        if word & mask < bound {
            return word & mask;
        }
    }
}

/// An exactly uniform element other than zero.
#[inline]
pub fn nonzero<F: Field>(field: F, rng: &mut impl Rng) -> F::Word {
    loop {
        let element = field.sample(rng);
        if element != 0.into() {
            return element;
        }
    }
}

/// Fills `words` with uniform vectors of `len` entries each.
pub fn fill_uniform<F: Field>(field: F, rng: &mut impl Rng, len: usize, words: &mut [F::Word]) {
    if field.id().order() != Some(2) {
        return words.fill_with(|| field.sample(rng));
    }
    for vector in words.chunks_exact_mut(F::Layout::words(len).max(1)) {
        for words in vector.chunks_mut(F::Layout::words(64)) {
            field.spread_bits(rng.next_u64(), words);
        }
        F::Layout::clear_spare(vector, len);
    }
}
