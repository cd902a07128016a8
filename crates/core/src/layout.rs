//! How the entries of a vector lie in a slice of words.

use std::fmt::Debug;

/// What vectors are slices of: `f32`, `f64`, an unsigned integer, or a field element.
/// `from(0)` and `from(1)` are zero and one.
pub trait Word: Copy + PartialEq + Debug + From<u8> + Send + Sync + 'static {}

impl<W: Copy + PartialEq + Debug + From<u8> + Send + Sync + 'static> Word for W {}

/// The layout with one entry in each word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Plain {}

/// Vectors over GF(2): entry `i` is bit `i % 64` of word `i / 64`. The spare bits of the last word
/// are ignored in an input and zero in an output. Each vector of a batch starts a new word.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Packed {}

mod sealed {
    pub trait Sealed {}
    impl Sealed for super::Plain {}
    impl Sealed for super::Packed {}
}

/// [`Plain`] or [`Packed`].
///
/// ```
/// use trapmat_core::{Layout, Packed};
///
/// let mut bits = vec![0; Packed::words(70)];
/// Packed::set(&mut bits, 65, 1);
/// assert_eq!(bits, [0, 2]);
/// ```
pub trait Layout<W: Word>:
    sealed::Sealed + Copy + PartialEq + Debug + Send + Sync + 'static
{
    /// The number of words in a vector of `entries` entries.
    fn words(entries: usize) -> usize;

    /// Entry `index` of a vector. Panics if the slice is too short, as indexing does.
    fn get(vector: &[W], index: usize) -> W;

    /// Sets entry `index` of a vector. Panics if the slice is too short, as indexing does.
    fn set(vector: &mut [W], index: usize, entry: W);

    /// Zeroes whatever follows the first `entries` entries in the last word of `vector`.
    #[doc(hidden)]
    fn clear_spare(vector: &mut [W], entries: usize);

    /// Writes the transpose of the row-major `rows × cols` matrix `from` to `to`.
    #[doc(hidden)]
    fn transpose(from: &[W], rows: usize, cols: usize, to: &mut [W]);
}

impl<W: Word> Layout<W> for Plain {
    #[inline]
    fn words(entries: usize) -> usize {
        entries
    }

    #[inline]
    fn get(vector: &[W], index: usize) -> W {
        vector[index]
    }

    #[inline]
    fn set(vector: &mut [W], index: usize, entry: W) {
        vector[index] = entry;
    }

    fn clear_spare(_: &mut [W], _: usize) {}

    fn transpose(from: &[W], rows: usize, cols: usize, to: &mut [W]) {
        // Squares keep both sides in cache. Eight lines that share a cache set still fit in it.
        const SIDE: usize = 8;
        for band in (0..rows).step_by(8 * SIDE) {
            for left in (0..cols).step_by(SIDE) {
                for top in (band..rows.min(band + 8 * SIDE)).step_by(SIDE) {
                    for col in left..cols.min(left + SIDE) {
                        for row in top..rows.min(top + SIDE) {
                            to[col * rows + row] = from[row * cols + col];
                        }
                    }
                }
            }
        }
    }
}

impl Layout<u64> for Packed {
    #[inline]
    fn words(entries: usize) -> usize {
        entries.div_ceil(64)
    }

    #[inline]
    fn get(vector: &[u64], index: usize) -> u64 {
        (vector[index / 64] >> (index % 64)) & 1
    }

    #[inline]
    fn set(vector: &mut [u64], index: usize, entry: u64) {
        vector[index / 64] ^= (Self::get(vector, index) ^ (entry & 1)) << (index % 64);
    }

    #[inline]
    fn clear_spare(vector: &mut [u64], entries: usize) {
        if let (Some(last), used @ 1..) = (vector.last_mut(), entries % 64) {
            *last &= (1 << used) - 1;
        }
    }

    #[inline(always)]
    fn transpose(from: &[u64], rows: usize, cols: usize, to: &mut [u64]) {
        let (from_stride, to_stride) = (Self::words(cols), Self::words(rows));
        for down in 0..to_stride {
            for across in 0..from_stride {
                let mut square = [0; 64];
                for (word, row) in square.iter_mut().zip(64 * down..rows) {
                    *word = from[row * from_stride + across];
                }
                transpose_bits(&mut square);
                for (word, col) in square.into_iter().zip(64 * across..cols) {
                    to[col * to_stride + down] = word;
                }
            }
        }
    }
}

/// Transposes 64 × 64 bits, by swapping the off-diagonal quarters of ever smaller squares.
#[inline(always)]
fn transpose_bits(square: &mut [u64; 64]) {
    #[inline(always)]
    fn swap<const HALF: usize>(square: &mut [u64; 64]) {
        let low_halves = u64::MAX / ((1 << HALF) + 1);
        for pair in square.chunks_exact_mut(2 * HALF) {
            for i in 0..HALF {
                let difference = ((pair[i] >> HALF) ^ pair[HALF + i]) & low_halves;
                pair[i] ^= difference << HALF;
                pair[HALF + i] ^= difference;
            }
        }
    }
    swap::<32>(square);
    swap::<16>(square);
    swap::<8>(square);
    swap::<4>(square);
    swap::<2>(square);
    swap::<1>(square);
}
