//! Reading memory and doing nothing with it: what no dense product can beat.

use std::hint::black_box;
use std::rc::Rc;

use anyhow::Result;
use trapmat_core::Options;
use trapmat_core::internal::{Simd, on, read_ahead};

use crate::buffer::{Buffer, noise};
use crate::measure::Contender;

/// The sum of `S` streams of cache lines.
#[inline(always)]
fn read<const S: usize, const AHEAD: bool>(lines: &[[u64; 8]]) -> [u64; 8] {
    let (len, mut sum) = (lines.len() / S, [0; 8]);
    for i in 0..len {
        for line in (0..S).map(|stream| &lines[stream * len + i]) {
            if AHEAD {
                read_ahead(line);
            }
            sum = black_box(std::array::from_fn(|lane| sum[lane] ^ line[lane]));
        }
    }
    sum
}

/// Three ways to read `bytes`, of which the fastest is reported.
pub fn contenders(bytes: usize) -> Result<[Contender; 3]> {
    let (words, simd) = (Rc::new(Buffer::new(bytes / 8, 0, noise)), Simd::new(&Options::new())?);
    Ok([0, 1, 2].map(|way| {
        let words = words.clone();
        Contender::new("reading its bytes", 1, move || {
            let lines = words.as_chunks().0;
            on!(
                simd,
                match way {
                    0 => read::<1, false>(lines),
                    1 => read::<1, true>(lines),
                    _ => read::<4, false>(lines),
                }
            );
        })
    }))
}
