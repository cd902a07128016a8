//! Toeplitz products in characteristic 2, as products of polynomials over GF(2).
//!
//! Each entry gets a slot of bits that is wide enough for a product of two, and the slots are cut
//! into pieces of 32 bits. Two pieces multiply within 64 bits, so GF(2⁶⁴) never reduces them.

use std::sync::Arc;

use bytemuck::Pod;
use trapmat_core::internal::Simd;
use trapmat_core::{Direction, Layout, Packed, Word};

use super::additive::{Additive, Fft, LEAST_POINTS};
use super::carryless;
use super::toeplitz::{Convolver, Diagonals, Toeplitz};
use crate::job::Job;

const PIECE_BITS: usize = 32;
const LOW_HALF: u64 = u32::MAX as u64;

/// Converts between a field's vectors and pieces, each of which is the low half of a word.
pub(crate) trait Pieces<W>: Clone + Send + Sync + 'static {
    fn slot_bits(&self) -> usize;

    /// The first `len` entries backwards.
    fn reversed(&self, x: &[W], len: usize) -> Vec<W>;

    /// Writes the pieces from number `first` on. Those past the end of `x` are zero.
    fn cut(&self, x: &[W], first: usize, pieces: &mut [u64]);

    /// Adds the `len` slots from number `start` on to `y`. Two more pieces follow the last.
    fn add_slots(&self, pieces: &[u64], start: usize, len: usize, y: &mut [W]);
}

/// GF(2), whose slots are single bits.
#[derive(Clone)]
pub(crate) struct PackedBits;

impl Pieces<u64> for PackedBits {
    fn slot_bits(&self) -> usize {
        1
    }

    fn reversed(&self, x: &[u64], len: usize) -> Vec<u64> {
        let mut reversed = vec![0; x.len()];
        (0..len).for_each(|i| Packed::set(&mut reversed, len - 1 - i, Packed::get(x, i)));
        reversed
    }

    fn cut(&self, x: &[u64], first: usize, pieces: &mut [u64]) {
        for (piece, i) in pieces.iter_mut().zip(first..) {
            *piece = x.get(i / 2).map_or(0, |word| word >> (PIECE_BITS * (i % 2)) & LOW_HALF);
        }
    }

    fn add_slots(&self, pieces: &[u64], start: usize, len: usize, y: &mut [u64]) {
        for (y, three) in y.iter_mut().zip(pieces[start / PIECE_BITS..].windows(3).step_by(2)) {
            let bits = u128::from(three[0] | three[1] << PIECE_BITS) | u128::from(three[2]) << 64;
            *y ^= (bits >> (start % PIECE_BITS)) as u64;
        }
        Packed::clear_spare(y, len);
    }
}

/// GF(2^m).
#[derive(Clone)]
pub(crate) struct Slots {
    bits: usize,
    /// The remainder of each byte of a slot.
    remainders: Arc<[[u16; 256]; 4]>,
}

/// The bits of a slot for GF(2^degree).
pub(super) fn slot_bits(degree: u32) -> usize {
    (2 * degree as usize - 1).next_power_of_two()
}

impl Slots {
    pub fn new(modulus: u32) -> Self {
        let degree = modulus.ilog2();
        let remainder = |x: u32| {
            (degree..32).rev().fold(x, |x, bit| x ^ ((x >> bit & 1) * (modulus << (bit - degree))))
        };
        let remainders = std::array::from_fn(|position| {
            std::array::from_fn(|byte| remainder((byte as u32) << (8 * position)) as u16)
        });
        Self { bits: slot_bits(degree), remainders: Arc::new(remainders) }
    }
}

impl<W: Word + Into<u64> + TryFrom<u16> + std::ops::BitXorAssign> Pieces<W> for Slots {
    fn slot_bits(&self) -> usize {
        self.bits
    }

    fn reversed(&self, x: &[W], _: usize) -> Vec<W> {
        x.iter().rev().copied().collect()
    }

    fn cut(&self, x: &[W], first: usize, pieces: &mut [u64]) {
        let mut groups = x.chunks(PIECE_BITS / self.bits).skip(first);
        pieces.fill_with(|| {
            groups
                .next()
                .map_or(0, |group| group.iter().rfold(0, |piece, &x| piece << self.bits | x.into()))
        });
    }

    fn add_slots(&self, pieces: &[u64], start: usize, _: usize, y: &mut [W]) {
        for (y, bit) in y.iter_mut().zip((start * self.bits..).step_by(self.bits)) {
            let slot = pieces[bit / PIECE_BITS] >> (bit % PIECE_BITS)
                & LOW_HALF >> (PIECE_BITS - self.bits);
            let element = self
                .remainders
                .iter()
                .zip(slot.to_le_bytes())
                .fold(0, |sum, (table, byte)| sum ^ table[usize::from(byte)]);
            *y ^= W::try_from(element).unwrap_or(0.into());
        }
    }
}

/// How the polynomials of one shape are cut into blocks, two of which multiply in one transform.
#[derive(Clone, Copy)]
pub(super) struct Blocks {
    /// The pieces in a block, and the entries.
    pub pieces: usize,
    pub entries: usize,
}

impl Blocks {
    pub fn new(slot_bits: usize, shape: Diagonals) -> Self {
        let in_piece = PIECE_BITS / slot_bits;
        let pieces =
            shape.rows.min(shape.cols).div_ceil(in_piece).next_power_of_two().max(LEAST_POINTS / 2);
        Self { pieces, entries: pieces * in_piece }
    }
}

struct Binary<P> {
    pieces: P,
    fft: Arc<dyn Additive>,
    shape: Diagonals,
    blocks: Blocks,
    /// The values of each block of the diagonals, for the matrix and for its transpose.
    spectra: [Vec<u64>; 2],
}

impl<P> Binary<P> {
    /// Writes the values of each block of `x`.
    fn transform<W>(&self, x: &[W], to: &mut [u64])
    where
        P: Pieces<W>,
    {
        for (i, values) in to.chunks_exact_mut(2 * self.blocks.pieces).enumerate() {
            self.pieces.cut(x, i * self.blocks.pieces, &mut values[..self.blocks.pieces]);
            self.fft.evaluate(values);
        }
    }

    /// The words of the values of `len` entries.
    fn spectrum_len(&self, len: usize) -> usize {
        len.div_ceil(self.blocks.entries) * 2 * self.blocks.pieces
    }
}

/// The method for GF(2) and GF(2^m).
pub(crate) fn by_additive_fft<W: Pod, P: Pieces<W>>(
    pieces: P,
    simd: Simd,
    shape: Diagonals,
) -> Convolver<W> {
    let blocks = Blocks::new(pieces.slot_bits(), shape);
    let portable =
        || -> Arc<dyn Additive> { Arc::new(Fft::new(carryless::Portable, 2 * blocks.pieces)) };
    #[cfg(target_arch = "x86_64")]
    let fft = carryless::Pclmul::new(simd)
        .map_or_else(portable, |fast| Arc::new(Fft::new(fast, 2 * blocks.pieces)));
    #[cfg(not(target_arch = "x86_64"))]
    let (fft, _) = (portable(), simd);
    Box::new(move |diagonals| {
        let mut matrix = Binary {
            pieces: pieces.clone(),
            fft: fft.clone(),
            shape,
            blocks,
            spectra: Default::default(),
        };
        matrix.spectra = [diagonals, &pieces.reversed(diagonals, shape.count())].map(|diagonals| {
            let mut values = vec![0; matrix.spectrum_len(shape.count())];
            matrix.transform(diagonals, &mut values);
            values
        });
        Box::new(matrix)
    })
}

impl<W: Pod, P: Pieces<W>> Toeplitz<W> for Binary<P> {
    fn scratch_len(&self) -> usize {
        let longer = self.spectrum_len(self.shape.rows.max(self.shape.cols));
        (longer + longer / 2 + 7 * self.blocks.pieces + 8) * 8 / size_of::<W>()
    }

    fn add_product(&self, Job { direction, .. }: Job, x: &[W], y: &mut [W], scratch: &mut [W]) {
        let (Blocks { pieces, entries }, (from, to)) =
            (self.blocks, direction.lengths(self.shape.rows, self.shape.cols));
        let (values, rest) =
            bytemuck::pod_align_to_mut::<W, u64>(scratch).1.split_at_mut(self.spectrum_len(from));
        self.transform(x, values);
        // Entry i of the result is coefficient `from − 1 + i`. Product k reaches over blocks k and k + 1.
        let (first, last) = (((from - 1) / entries).saturating_sub(1), (from + to - 2) / entries);
        let (product, rest) = rest.split_at_mut(2 * pieces);
        let sums = &mut rest[..(last - first + 2) * pieces + 3];
        sums.fill(0);
        let diagonals = &self.spectra[usize::from(direction == Direction::Transpose)];
        for k in first..=last {
            product.fill(0);
            for (i, values) in values.chunks_exact(2 * pieces).enumerate().take(k + 1) {
                if let Some(diagonals) = diagonals.chunks_exact(2 * pieces).nth(k - i) {
                    self.fft.add_products(values, diagonals, product);
                }
            }
            self.fft.interpolate(product);
            let sums = &mut sums[(k - first) * pieces..];
            sums.iter_mut().zip(&*product).for_each(|(sum, word)| *sum ^= word & LOW_HALF);
            sums[1..].iter_mut().zip(&*product).for_each(|(sum, word)| *sum ^= word >> PIECE_BITS);
        }
        self.pieces.add_slots(sums, from - 1 - first * entries, to, y);
    }
}
