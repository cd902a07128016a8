//! Rows of 32 elements, and their product with one constant.
//!
//! A row holds the low bytes of its elements, then the next bytes. A constant acts by a bit matrix,
//! which a backend turns into a table for each pair of an input byte and an output byte.

use super::bit_matrix::{BitMatrix, image};

pub(super) const LANES: usize = 32;
pub(super) type Bytes = [u8; LANES];
pub(super) type Row<const P: usize> = [Bytes; P];

pub(super) fn row_of<const P: usize>(elements: &[u32; LANES]) -> Row<P> {
    std::array::from_fn(|plane| elements.map(|x| (x >> (8 * plane)) as u8))
}

pub(super) fn element<const P: usize>(row: &Row<P>, lane: usize) -> u32 {
    row.iter().rfold(0, |sum, plane| sum << 8 | u32::from(plane[lane]))
}

/// Linear maps from bytes to bytes on one instruction set. A value proves that the CPU has it.
pub(super) trait Multiplier: Copy + Send + Sync + 'static {
    /// 32 bytes in registers.
    type Vector: Copy;
    type Table: Copy + Send + Sync;

    /// The table of the linear map `map`.
    fn table(map: impl Fn(u8) -> u8) -> Self::Table;
    /// The table of the sum of two maps.
    fn add_tables(self, a: &Self::Table, b: &Self::Table) -> Self::Table;

    fn load(self, bytes: &Bytes) -> Self::Vector;
    fn store(self, vector: Self::Vector) -> Bytes;
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn and(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    fn apply(self, table: &Self::Table, x: Self::Vector) -> Self::Vector;

    /// Runs `body` with the instructions enabled.
    fn run(self, body: impl FnOnce());
}

/// The tables from each input byte to each output byte.
pub(super) type Tables<M, const P: usize> = [[<M as Multiplier>::Table; P]; P];

pub(super) fn tables<M: Multiplier, const P: usize>(matrix: &BitMatrix) -> Tables<M, P> {
    let table = |to: usize, from: usize| {
        M::table(|x| (image(matrix, u32::from(x) << (8 * from)) >> (8 * to)) as u8)
    };
    std::array::from_fn(|to| std::array::from_fn(|from| table(to, from)))
}

#[inline(always)]
pub(super) fn add_tables<M: Multiplier, const P: usize>(
    multiplier: M,
    a: &Tables<M, P>,
    b: &Tables<M, P>,
) -> Tables<M, P> {
    let mut sum = *a;
    for to in 0..P {
        for from in 0..P {
            sum[to][from] = multiplier.add_tables(&a[to][from], &b[to][from]);
        }
    }
    sum
}

/// Eight masked sums, which any compiler vectorizes for any CPU.
#[derive(Clone, Copy)]
pub(super) struct Portable;

impl Multiplier for Portable {
    type Vector = Bytes;
    /// The image of each bit.
    type Table = [u8; 8];

    fn table(map: impl Fn(u8) -> u8) -> [u8; 8] {
        std::array::from_fn(|bit| map(1 << bit))
    }

    #[inline(always)]
    fn add_tables(self, a: &[u8; 8], b: &[u8; 8]) -> [u8; 8] {
        (u64::from_ne_bytes(*a) ^ u64::from_ne_bytes(*b)).to_ne_bytes()
    }

    #[inline(always)]
    fn load(self, bytes: &Bytes) -> Bytes {
        *bytes
    }

    #[inline(always)]
    fn store(self, vector: Bytes) -> Bytes {
        vector
    }

    #[inline(always)]
    fn xor(self, a: Bytes, b: Bytes) -> Bytes {
        std::array::from_fn(|i| a[i] ^ b[i])
    }

    #[inline(always)]
    fn and(self, a: Bytes, b: Bytes) -> Bytes {
        std::array::from_fn(|i| a[i] & b[i])
    }

    #[inline(always)]
    fn apply(self, table: &[u8; 8], x: Bytes) -> Bytes {
        let mut sums = [0; LANES];
        for (sum, x) in sums.iter_mut().zip(x) {
            for (bit, column) in table.iter().enumerate() {
                *sum ^= column & ((x << (7 - bit)) as i8 >> 7) as u8;
            }
        }
        sums
    }

    #[inline(always)]
    fn run(self, body: impl FnOnce()) {
        body();
    }
}
