//! The dual of a binary Goppa code: `cᵢ = Tr(f(αᵢ)/g(αᵢ))` over GF(2^m), with `deg f < t`.
//!
//! `m` is the least degree that has `n` elements, and `αᵢ` is the element whose bits are `i`. The
//! message is the coefficients of `f` in the transform's basis, `m` bits for each. `g` is uniform
//! among the monic polynomials with no root on the support and no repeated factor. About one draw
//! in three has no root, where an irreducible `g` would take `t` draws.
//!
//! This file defines matrices.

mod bit_matrix;
mod extension;
mod fft;
mod multiplier;
mod polynomial;
mod shared;
mod subfield;
#[cfg(test)]
mod tests;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::Arc;

use trapmat_core::internal::{Simd, aligned, alignment_slack, on, read_ahead};
use trapmat_field::internal::{Kernels, gather_byte, spread_to_tops, stream};
use trapmat_field::{Direction, Field, Gf2};

use crate::McElieceLevel;
use crate::encoder::{self, Encoder, Sampler, permutation};
use extension::Extension;
use multiplier::{Bytes, LANES, Row, row_of};
use shared::Shared;

pub(crate) use subfield::{subfield_degree, subfield_sampler};

/// Elements have at most three bytes.
pub(crate) const MAX_LENGTH: usize = 1 << 24;

/// The `m` of a code of this length.
pub(crate) fn extension_degree(length: usize) -> u32 {
    length.next_power_of_two().ilog2()
}

pub(crate) fn sampler(level: McElieceLevel, simd: Simd) -> Sampler<u64> {
    if level.length <= 1 << 16 {
        sampler_of::<2>(level, simd)
    } else {
        sampler_of::<3>(level, simd)
    }
}

fn sampler_of<const P: usize>(level: McElieceLevel, simd: Simd) -> Sampler<u64> {
    let field = Extension::new(extension_degree(level.length), simd);
    let shared = Arc::new(Shared::<P>::new(
        field,
        level.dimension / field.degree as usize,
        level.length,
        simd,
    ));
    let kernels = Gf2.kernels(simd);
    encoder::sampler(level, move |seed| {
        let rng = &mut stream(seed, "code", 0);
        let (_, reciprocals) = shared.draw_g(rng, true);
        let masks = shared.basis.field.trace_masks(&reciprocals);
        let masks = masks.as_chunks().0.iter().map(row_of).collect();
        BinaryGoppa {
            shared: shared.clone(),
            kernels: kernels.clone(),
            masks,
            indices: permutation(rng, level.length),
        }
    })
}

struct BinaryGoppa<const P: usize> {
    shared: Arc<Shared<P>>,
    /// `Tr(v/g(αᵢ))` is the parity of `v` and the mask.
    masks: Vec<Row<P>>,
    indices: Vec<u32>,
    kernels: Arc<dyn Kernels<u64>>,
}

/// The vectors in a panel over GF(2).
const PANEL: usize = 256;

/// Packs bytes of 0 or 1 into bits.
#[inline(always)]
fn gather_bits(bytes: &[Bytes], bits: &mut [u8]) {
    for (eight, to) in bytes.as_flattened().as_chunks::<8>().0.iter().zip(bits) {
        *to = gather_byte(*eight);
    }
}

/// Spreads packed bits to the lowest bits of bytes.
#[inline(always)]
fn spread_bits(bits: &[u8], bytes: &mut [Bytes]) {
    for (&eight, bytes) in bits.iter().zip(bytes.as_flattened_mut().as_chunks_mut::<8>().0) {
        *bytes = (spread_to_tops(eight) >> 7).to_le_bytes();
    }
}

impl<const P: usize> BinaryGoppa<P> {
    fn dimension(&self) -> usize {
        self.shared.basis.coefficients * self.shared.basis.field.degree as usize
    }

    /// Writes the codeword before its permutation, with an entry in each byte.
    fn evaluate(&self, message: &[u64], table: &mut [Row<P>], bits: &mut [Bytes]) {
        let Shared { basis, evaluator, simd, .. } = &*self.shared;
        let m = basis.field.degree as usize;
        for (j, row) in table[..basis.coefficients].iter_mut().enumerate() {
            let pair =
                u128::from(message[j * m / 64]) | u128::from(message[(j * m + m - 1) / 64]) << 64;
            let coefficient = (pair >> (j * m % 64)) as u32 & ((1 << m) - 1);
            *row = std::array::from_fn(|plane| [(coefficient >> (8 * plane)) as u8; LANES]);
        }
        evaluator.evaluate(table);
        let rows = bits.iter_mut().zip(&*table).zip(&self.masks);
        on!(
            simd,
            for ((bits, values), masks) in rows {
                read_ahead(masks);
                let mut sums = [0; LANES];
                for (i, sum) in sums.iter_mut().enumerate() {
                    let byte =
                        (0..P).fold(0, |sum, plane| sum ^ values[plane][i] & masks[plane][i]);
                    *sum = byte.count_ones() as u8 & 1;
                }
                *bits = sums;
            }
        );
    }

    /// Adds the transpose of [`evaluate`](Self::evaluate) to `message`. Only the lowest bit of each
    /// byte counts.
    fn evaluate_transposed(&self, bits: &[Bytes], table: &mut [Row<P>], message: &mut [u64]) {
        let Shared { basis, evaluator, simd, .. } = &*self.shared;
        let rows = bits.iter().zip(&mut *table).zip(&self.masks);
        on!(
            simd,
            for ((bits, values), masks) in rows {
                read_ahead(masks);
                let mut masks = *masks;
                for mask in &mut masks {
                    for i in 0..LANES {
                        mask[i] &= (bits[i] & 1).wrapping_neg();
                    }
                }
                *values = masks;
            }
        );
        evaluator.evaluate_transposed(table);
        let m = basis.field.degree as usize;
        for (j, row) in table[..basis.coefficients].iter().enumerate() {
            let byte = |lanes: &Bytes| lanes.iter().fold(0, |sum, x| sum ^ x);
            let pair = row.iter().rfold(0, |sum, lanes| sum << 8 | u128::from(byte(lanes)))
                << (j * m % 64);
            message[j * m / 64] ^= pair as u64;
            message[(j * m + m - 1) / 64] ^= (pair >> 64) as u64;
        }
    }

    /// The transform's table, and a byte for each entry of the codeword.
    fn split<'a>(&self, scratch: &'a mut [u64]) -> (&'a mut [Row<P>], &'a mut [Bytes]) {
        let buffer = aligned(scratch, self.scratch_len() - alignment_slack::<u64>()).0;
        let buffer = bytemuck::cast_slice_mut(buffer).as_chunks_mut().0;
        let (table, bits) = buffer.split_at_mut(P * self.shared.basis.padded_rows());
        (table.as_chunks_mut().0, bits)
    }
}

impl<const P: usize> Encoder<u64> for BinaryGoppa<P> {
    fn scratch_len(&self) -> usize {
        alignment_slack::<u64>()
            + (P * self.shared.basis.padded_rows() + self.masks.len()) * LANES / 8
    }

    fn encode(&self, message: &[u64], word: &mut [u64], scratch: &mut [u64]) {
        let (table, bits) = self.split(scratch);
        self.evaluate(message, table, bits);
        let bits = bits.as_flattened();
        for (y, indices) in word.iter_mut().zip(self.indices.chunks(64)) {
            read_ahead(indices);
            let bit = |sum: u64, &at: &u32| 2 * sum + u64::from(bits[at as usize]);
            let (eights, rest) = indices.as_chunks::<8>();
            *y ^= eights.iter().rfold(rest.iter().rfold(0, bit), |sum, indices| {
                sum << 8 | indices.iter().rfold(0, bit)
            });
        }
    }

    fn encode_transposed(&self, word: &[u64], message: &mut [u64], scratch: &mut [u64]) {
        let (table, bits) = self.split(scratch);
        bits[self.masks.len() - 1] = [0; LANES];
        for (&x, indices) in word.iter().zip(self.indices.chunks(64)) {
            read_ahead(indices);
            let (bits, (eights, rest)) = (bits.as_flattened_mut(), indices.as_chunks::<8>());
            let mut spread = |indices: &[u32], byte: u8| {
                indices.iter().enumerate().for_each(|(i, &at)| bits[at as usize] = byte >> i);
            };
            eights.iter().zip(x.to_le_bytes()).for_each(|(indices, byte)| spread(indices, byte));
            spread(rest, x.to_le_bytes()[eights.len() % 8]);
        }
        self.evaluate_transposed(bits, table, message);
    }

    fn panel_scratch_len(&self) -> usize {
        self.scratch_len()
            + PANEL * (2 * self.indices.len().div_ceil(64) + self.dimension().div_ceil(64))
    }

    /// The transform takes one vector at a time, and the permutation moves all of them at once.
    fn add_panel(&self, direction: Direction, x: &[u64], y: &mut [u64], scratch: &mut [u64]) {
        let (simd, n, k) = (self.shared.simd, self.indices.len(), self.dimension());
        let (kernels, [long, short]) = (&*self.kernels, [n, k].map(|len| len.div_ceil(64)));
        let (words, rest) = scratch.split_at_mut(PANEL * long);
        let (messages, rest) = rest.split_at_mut(PANEL * short);
        let (panel, rest) = rest.split_at_mut(PANEL * long);
        let (table, bits) = self.split(rest);
        if direction == Direction::Forward {
            kernels.unpack(x, k, messages);
            for (message, word) in messages.chunks(short).zip(words.chunks_mut(long)) {
                word.fill(0);
                // A short batch leaves lanes empty.
                if message.iter().any(|&bits| bits != 0) {
                    self.evaluate(message, table, bits);
                    simd.run(|| gather_bits(bits, bytemuck::cast_slice_mut(word)));
                }
            }
            kernels.pack(words, n, &mut panel[..4 * n]);
            for (y, &at) in y.as_chunks_mut::<4>().0.iter_mut().zip(&self.indices) {
                y.iter_mut()
                    .zip(panel.as_chunks::<4>().0[at as usize])
                    .for_each(|(y, bits)| *y ^= bits);
            }
        } else {
            for (&x, &at) in x.as_chunks::<4>().0.iter().zip(&self.indices) {
                panel.as_chunks_mut().0[at as usize] = x;
            }
            kernels.unpack(&panel[..4 * n], n, words);
            for (message, word) in messages.chunks_mut(short).zip(words.chunks(long)) {
                message.fill(0);
                if word.iter().any(|&bits| bits != 0) {
                    simd.run(
                        #[inline(always)]
                        || spread_bits(bytemuck::cast_slice(word), bits),
                    );
                    self.evaluate_transposed(bits, table, message);
                }
            }
            kernels.add_packed(messages, k, y);
        }
    }
}
