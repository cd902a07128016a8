//! Three rounds of random signs and a Walsh–Hadamard transform, `H·D₃·H·D₂·H·D₁ / n^1.5`, in `f32`.
//!
//! It gets the care that the walk's kernel gets: signs are bits, applied with the first load; the
//! layers inside a register and the next three or four share that load; one layer of each later
//! pass runs on the multipliers; and large sizes recurse, so most passes stay in the L1 cache.

#![allow(unsafe_code, unsafe_op_in_unsafe_fn)]

use anyhow::Result;

use crate::measure::Contender;

/// The peer on the detected backend, if it is written for that one. `n` is a power of two from 256.
pub fn contender(n: usize) -> Result<Option<Contender>> {
    #[cfg(target_arch = "x86_64")]
    if let Some(hadamard) = x86::Hadamard::new(n, trapmat_core::Backend::detect()?) {
        use std::hint::black_box;

        use crate::buffer::{Buffer, real};
        let (x, mut y) = (Buffer::new(n, 0, real), Buffer::zeros(n));
        let call = move || hadamard.apply(black_box(&x), black_box(&mut y));
        return Ok(Some(Contender::new("three Hadamard rounds", 1, call)));
    }
    let _ = n;
    Ok(None)
}

#[cfg(target_arch = "x86_64")]
mod x86;
