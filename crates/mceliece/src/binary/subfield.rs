//! The dual of a Goppa code over `F` = GF(4) or GF(256): `cᵢ = Tr(f(αᵢ)/g(αᵢ))`, with the trace from
//! `K` = GF(2^m) down to `F`.
//!
//! The support and the transform are those of the binary code. A coefficient of `f` is `e` entries
//! of the message, in the basis `1, x, …, xᵉ⁻¹` of `K` over `F`. `g` is uniform among the monic
//! polynomials with no root on the support.
//!
//! This file defines matrices.

use std::sync::Arc;

use bytemuck::Pod;
use trapmat_core::Word;
use trapmat_core::internal::{Simd, aligned, alignment_slack, on, read_ahead};
use trapmat_field::internal::stream;

use super::bit_matrix::{BitMatrix, image};
use super::extension::Extension;
use super::fft::transposed;
use super::multiplier::{Bytes, LANES, Row, row_of};
use super::shared::Shared;
use crate::McElieceLevel;
use crate::encoder::{self, Encoder, Sampler, permutation};

/// The `m` of a code of this length over GF(2^bits). `K` has at least twice as many elements as the
/// support, for the transform's sake, and at least degree 3 over `F`: degrees 1 and 2 have attacks.
pub(crate) fn subfield_degree(bits: u32, length: usize) -> u32 {
    (length.next_power_of_two().ilog2() + 1).next_multiple_of(bits).max(3 * bits)
}

/// The image in `K` of each element of `F`. The generator of `F` goes to the least root of its modulus.
pub(super) fn embedding(field: Extension, modulus: u32) -> Vec<u32> {
    let bits = modulus.ilog2();
    let at = |polynomial: u32, x| {
        (0..=bits).rev().fold(0, |sum, bit| field.mul(sum, x) ^ (polynomial >> bit & 1))
    };
    // This power of a generator of `K` generates `F`.
    let exponent = ((1_u32 << field.degree) - 1) / ((1 << bits) - 1);
    let generator = (0..field.degree)
        .rev()
        .fold(1, |x, bit| field.mul(field.mul(x, x), 1 + (exponent >> bit & 1)));
    let units = std::iter::successors(Some(1), |&x| Some(field.mul(x, generator))).take(1 << bits);
    let root =
        units.filter(|&x| at(modulus, x) == 0).min().expect("the subfield has its own roots");
    (0..1 << bits).map(|element| at(element, root)).collect()
}

/// What the codes of one level share.
struct Level<const P: usize> {
    shared: Shared<P>,
    /// The bits of an element of `F`.
    bits: usize,
    /// The map from the bits of `e` entries to a coefficient, and its transpose.
    join: [BitMatrix; 2],
    /// The matrix of the form `Tr(a·b)` of `F` over GF(2), and its inverse, as tables. Between the
    /// two, the transpose as a map on bits is the transpose over `F`.
    form: [[u8; 256]; 2],
    /// Bit `b` of the trace of `v` to `F` is the trace to GF(2) of `duals[b]·v`.
    duals: Vec<u32>,
}

impl<const P: usize> Level<P> {
    fn new(modulus: u32, level: McElieceLevel, simd: Simd) -> Self {
        let bits = modulus.ilog2() as usize;
        let field = Extension::new(subfield_degree(bits as u32, level.length), simd);
        let (embedded, m) = (embedding(field, modulus), field.degree as usize);
        let join = std::array::from_fn(|i| {
            if i < m { field.mul(embedded[1 << (i % bits)], 1 << (i / bits)) } else { 0 }
        });
        let trace = |x: u32| (1..bits).fold(x, |sum, _| field.mul(sum, sum) ^ x) as u8;
        let mut form = [[0; 256]; 2];
        for (element, &x) in embedded.iter().enumerate() {
            let traces =
                (0..bits).fold(0, |sum, bit| sum | trace(field.mul(x, embedded[1 << bit])) << bit);
            (form[0][element], form[1][usize::from(traces)]) = (traces, element as u8);
        }
        let duals = (0..bits).map(|bit| embedded[usize::from(form[1][1 << bit])]).collect();
        let shared = Shared::new(field, level.dimension * bits / m, level.length, simd);
        Self { shared, bits, join: [join, transposed(&join)], form, duals }
    }

    /// The entries of the message in one coefficient.
    fn degree(&self) -> usize {
        self.shared.basis.field.degree as usize / self.bits
    }
}

/// The sampler over the field with this modulus.
pub(crate) fn subfield_sampler<W>(modulus: u32, level: McElieceLevel, simd: Simd) -> Sampler<W>
where
    W: Word + Pod + Into<u32> + std::ops::BitXorAssign,
{
    fn of<W: Word, const P: usize>(modulus: u32, level: McElieceLevel, simd: Simd) -> Sampler<W>
    where
        SubfieldGoppa<P>: Encoder<W>,
    {
        let common = Arc::new(Level::<P>::new(modulus, level, simd));
        encoder::sampler(level, move |seed| {
            let (rng, field) = (&mut stream(seed, "code", 0), common.shared.basis.field);
            let reciprocals = common.shared.draw_g(rng, false).1;
            let mut masks = vec![[[0; LANES]; P]; reciprocals.len() / LANES * common.bits];
            for (bit, &dual) in common.duals.iter().enumerate() {
                let mut scaled = vec![0; reciprocals.len()];
                field.add_scaled(dual, &reciprocals, &mut scaled);
                let rows = masks[bit..].iter_mut().step_by(common.bits);
                rows.zip(field.trace_masks(&scaled).as_chunks().0)
                    .for_each(|(row, masks)| *row = row_of(masks));
            }
            SubfieldGoppa { level: common.clone(), masks, indices: permutation(rng, level.length) }
        })
    }
    match subfield_degree(modulus.ilog2(), level.length) {
        ..=16 => of::<W, 2>(modulus, level, simd),
        _ => of::<W, 3>(modulus, level, simd),
    }
}

struct SubfieldGoppa<const P: usize> {
    level: Arc<Level<P>>,
    /// For each row of points, a row of masks for each bit of an entry. That bit of
    /// `Tr(v/g(αᵢ))` is the parity of `v` and the mask.
    masks: Vec<Row<P>>,
    indices: Vec<u32>,
}

impl<const P: usize> SubfieldGoppa<P> {
    fn bytes(&self) -> usize {
        let basis = &self.level.shared.basis;
        (P * basis.padded_rows() + basis.rows) * LANES
    }

    /// The transform's table, and a byte for each entry of the codeword.
    fn split<'a, W: Pod>(&self, scratch: &'a mut [W]) -> (&'a mut [Row<P>], &'a mut [Bytes]) {
        let buffer =
            aligned(bytemuck::cast_slice_mut::<W, u8>(scratch), self.bytes()).0.as_chunks_mut().0;
        let (table, entries) = buffer.split_at_mut(P * self.level.shared.basis.padded_rows());
        (table.as_chunks_mut().0, entries)
    }

    fn read_values(&self, table: &[Row<P>], entries: &mut [Bytes]) {
        let rows = entries.iter_mut().zip(table).zip(self.masks.chunks(self.level.bits));
        on!(
            self.level.shared.simd,
            for ((entries, values), masks) in rows {
                read_ahead(masks);
                let mut sums = [0; LANES];
                for masks in masks.iter().rev() {
                    for (i, sum) in sums.iter_mut().enumerate() {
                        let byte =
                            (0..P).fold(0, |sum, plane| sum ^ values[plane][i] & masks[plane][i]);
                        *sum = *sum << 1 | byte.count_ones() as u8 & 1;
                    }
                }
                *entries = sums;
            }
        );
    }

    /// The transpose of [`read_values`](Self::read_values), as a map on bits.
    fn write_values(&self, entries: &[Bytes], table: &mut [Row<P>]) {
        let rows = entries.iter().zip(table).zip(self.masks.chunks(self.level.bits));
        on!(
            self.level.shared.simd,
            for ((entries, values), masks) in rows {
                read_ahead(masks);
                let mut sums = [[0; LANES]; P];
                for (bit, masks) in masks.iter().enumerate() {
                    for (sums, masks) in sums.iter_mut().zip(masks) {
                        for i in 0..LANES {
                            sums[i] ^= masks[i] & (entries[i] >> bit & 1).wrapping_neg();
                        }
                    }
                }
                *values = sums;
            }
        );
    }
}

impl<W: Word + Pod + Into<u32> + std::ops::BitXorAssign, const P: usize> Encoder<W>
    for SubfieldGoppa<P>
{
    fn scratch_len(&self) -> usize {
        (self.bytes() + alignment_slack::<u8>()) / size_of::<W>()
    }

    fn encode(&self, message: &[W], word: &mut [W], scratch: &mut [W]) {
        let (level, (table, entries)) = (&*self.level, self.split(scratch));
        for (row, group) in table.iter_mut().zip(message.chunks(level.degree())) {
            let coefficient = image(
                &level.join[0],
                group.iter().rfold(0, |sum, &x| sum << level.bits | x.into()),
            );
            *row = std::array::from_fn(|plane| [(coefficient >> (8 * plane)) as u8; LANES]);
        }
        level.shared.evaluator.evaluate(table);
        self.read_values(table, entries);
        let entries = entries.as_flattened();
        word.iter_mut().zip(&self.indices).for_each(|(y, &at)| *y ^= entries[at as usize].into());
    }

    fn encode_transposed(&self, word: &[W], message: &mut [W], scratch: &mut [W]) {
        let (level, (table, entries)) = (&*self.level, self.split(scratch));
        entries[entries.len() - 1] = [0; LANES];
        for (&x, &at) in word.iter().zip(&self.indices) {
            entries.as_flattened_mut()[at as usize] = level.form[0][x.into() as usize];
        }
        self.write_values(entries, table);
        level.shared.evaluator.evaluate_transposed(table);
        for (row, group) in table.iter().zip(message.chunks_mut(level.degree())) {
            let sum = row.iter().rfold(0, |sum, lanes| {
                sum << 8 | u32::from(lanes.iter().fold(0, |sum, x| sum ^ x))
            });
            let bits = image(&level.join[1], sum);
            for (i, y) in group.iter_mut().enumerate() {
                *y ^= level.form[1][(bits >> (i * level.bits)) as usize % (1 << level.bits)].into();
            }
        }
    }
}
