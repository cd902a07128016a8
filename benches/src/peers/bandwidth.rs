//! Reading memory and doing nothing with it: what no dense product can beat.

use std::hint::black_box;

use anyhow::Result;
use trapmat_core::Options;
use trapmat_core::internal::Simd;

use crate::buffer::{Buffer, noise};
use crate::measure::Contender;

/// Reads `bytes` as four streams, since one alone leaves some of the bandwidth unused.
pub fn contender(bytes: usize) -> Result<Contender> {
    let (words, simd) = (Buffer::new(bytes / 8, 0, noise), Simd::new(&Options::new())?);
    Ok(Contender::new("reading its bytes", 1, move || {
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|i| &black_box(&*words)[i * bytes / 32..][..bytes / 32]);
        let streams = a.iter().zip(b).zip(c).zip(d);
        black_box(simd.run(
            #[inline(always)]
            || streams.fold(0, |sum, (((a, b), c), d)| sum ^ a ^ b ^ c ^ d),
        ));
    }))
}
