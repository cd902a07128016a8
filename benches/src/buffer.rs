//! Test vectors that start on a cache line, so that no contender gains or loses by chance.

use std::ops::{Deref, DerefMut};

use trapmat_core::internal::{aligned, alignment_slack};
use trapmat_core::{Real, Word};

pub struct Buffer<W> {
    words: Vec<W>,
    start: usize,
    len: usize,
}

impl<W: Word> Buffer<W> {
    /// `len` words from `word(i)`, which start `offset` words after a cache line does.
    pub fn new(len: usize, offset: usize, word: impl FnMut(usize) -> W) -> Self {
        let mut words: Vec<W> = (0..len + offset + alignment_slack::<W>()).map(word).collect();
        let start = words.len() - aligned(&mut words, offset).1.len();
        Self { words, start, len }
    }

    pub fn zeros(len: usize) -> Self {
        Self::new(len, 0, |_| W::from(0))
    }
}

/// Bits that look random enough for data whose values do not change its timing.
pub fn noise(i: usize) -> u64 {
    let mixed = (i as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 31).wrapping_mul(0xd6e8_feb8_6659_fd93)
}

/// A number between −1 and 1.
pub fn real<T: Real>(i: usize) -> T {
    T::from_f64(noise(i) as i64 as f64 / i64::MAX as f64)
}

impl<W> Deref for Buffer<W> {
    type Target = [W];

    fn deref(&self) -> &[W] {
        &self.words[self.start..][..self.len]
    }
}

impl<W> DerefMut for Buffer<W> {
    fn deref_mut(&mut self) -> &mut [W] {
        &mut self.words[self.start..][..self.len]
    }
}
