//! Reading memory and doing nothing with it: what no dense product can beat.

use std::hint::black_box;
use std::rc::Rc;

use anyhow::Result;
use trapmat_core::Options;
use trapmat_core::internal::{Simd, on, read_ahead};

use crate::buffer::{Buffer, noise};
use crate::measure::Contender;

#[inline(always)]
fn one_stream(words: &[u64]) -> u64 {
    words.iter().fold(0, |sum, word| sum ^ word)
}

#[inline(always)]
fn with_prefetch(words: &[u64]) -> u64 {
    let mut sums = [0; 8];
    for line in words.as_chunks::<8>().0 {
        read_ahead(line);
        sums.iter_mut().zip(line).for_each(|(sum, word)| *sum ^= word);
    }
    one_stream(&sums)
}

#[inline(always)]
fn four_streams(words: &[u64]) -> u64 {
    // A few pages short of a quarter: streams a power of two apart would collide in the cache.
    let len = (words.len() / 4).saturating_sub(3 << 9);
    let [a, b, c, d] = [0, 1, 2, 3].map(|i| &words[i * len..][..len]);
    let rest = one_stream(&words[4 * len..]);
    a.iter().zip(b).zip(c).zip(d).fold(rest, |sum, (((a, b), c), d)| sum ^ a ^ b ^ c ^ d)
}

/// Three ways to read `bytes`, of which the fastest is reported.
pub fn contenders(bytes: usize) -> Result<[Contender; 3]> {
    let (words, simd) = (Rc::new(Buffer::new(bytes / 8, 0, noise)), Simd::new(&Options::new())?);
    Ok([0, 1, 2].map(|way| {
        let words = words.clone();
        Contender::new("reading its bytes", 1, move || {
            let words: &[u64] = black_box(&words);
            black_box(match way {
                0 => on!(simd, one_stream(words)),
                1 => on!(simd, with_prefetch(words)),
                _ => on!(simd, four_streams(words)),
            });
        })
    }))
}
