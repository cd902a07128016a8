//! Dense products over GF(2^m) for `m ≤ 8`. A product is linear in the bits of one factor, so the
//! loops only select and add, and multiply by powers of `x` once at the end.

use std::hint::black_box;

use bytemuck::cast;
use trapmat_core::Direction;
use trapmat_core::internal::{Simd, on, prefetch};

use super::Dense;
use crate::job::{Form, Job};

/// 32 entries, which is also one entry of a panel.
type Group = [u8; 32];
const ZERO: Group = [0; 32];

/// With fewer outputs or inputs than this, the tables cost more than they save.
const LEAST: usize = 8;

/// The compiler keeps a group in one register more surely as four words.
type Words = [u64; 4];

#[inline(always)]
fn xor(a: Group, b: &Group) -> Group {
    let (a, b): (Words, Words) = (cast(a), cast(*b));
    cast([a[0] ^ b[0], a[1] ^ b[1], a[2] ^ b[2], a[3] ^ b[3]])
}

#[inline(always)]
fn add_masked(planes: &mut [Words; 8], group: &Group, masks: &[Group; 8]) {
    let group: Words = cast(*group);
    for (plane, &mask) in planes.iter_mut().zip(masks) {
        let mask: Words = cast(mask);
        for i in 0..4 {
            plane[i] ^= group[i] & mask[i];
        }
    }
}

/// Up to 32 entries, and zeros after them.
#[inline(always)]
fn padded(entries: &[u8]) -> Group {
    entries.first_chunk().copied().unwrap_or_else(|| {
        let mut group = ZERO;
        group[..entries.len()].copy_from_slice(entries);
        group
    })
}

/// No group of such a table straddles two cache lines.
#[repr(align(64))]
struct Aligned<T>(T);

const ONES: u64 = 0x0101_0101_0101_0101;

/// The position of an element's top bit, and the modulus without its own in every byte.
#[derive(Clone, Copy)]
struct Modulus(u32, u64);

impl Modulus {
    /// Each of eight entries times `x`.
    #[inline(always)]
    fn double_word(self, word: u64) -> u64 {
        let tops = word >> self.0 & ONES;
        (word ^ tops << self.0) << 1 ^ (tops << 8).wrapping_sub(tops) & self.1
    }

    #[inline(always)]
    fn double(self, group: Group) -> Group {
        let mut words: Words = cast(group);
        for word in &mut words {
            *word = self.double_word(*word);
        }
        cast(words)
    }

    /// The sum of `xᵇ·planes[b]`.
    #[inline(always)]
    fn join(self, planes: [Group; 8]) -> Group {
        let mut sum = planes[7];
        for plane in planes[..7].iter().rev() {
            sum = xor(self.double(sum), plane);
        }
        sum
    }

    /// `y += M·x`. Each bit of `x` masks a row into a sum of its own.
    #[inline(always)]
    fn dot_rows(self, m: Dense<'_, u8>, x: &[u8], y: &mut [u8]) {
        const STRIP: usize = 2048;
        let mut masks = Aligned([[ZERO; 8]; STRIP / 32]);
        let masks = &mut masks.0;
        for (left, x) in (0..).step_by(STRIP).zip(x.chunks(STRIP)) {
            for (masks, x) in masks.iter_mut().zip(x.chunks(32)) {
                let x = padded(x);
                for (bit, mask) in masks.iter_mut().enumerate() {
                    for i in 0..32 {
                        mask[i] = if x[i] & (1 << bit) == 0 { 0 } else { u8::MAX };
                    }
                }
            }
            let (groups, ahead) = (x.len().div_ceil(32), m.cols * (4 * STRIP / x.len()));
            for (i, y) in y.iter_mut().enumerate() {
                // A short last group runs on into the next row, where the masks are zero.
                let (row, tail) = m.words[i * m.cols + left..].as_chunks::<32>();
                let mut planes = [[0; 4]; 8];
                for (group, masks) in row.iter().zip(&masks[..groups]) {
                    prefetch(group.as_ptr().wrapping_add(ahead));
                    add_masked(&mut planes, group, masks);
                }
                if row.len() < groups {
                    add_masked(&mut planes, &padded(tail), &masks[row.len()]);
                }
                // If the compiler saw the sums that follow, it would split the loop's registers.
                let planes = black_box(planes).into_iter().map(|[a, b, c, d]: Words| a ^ b ^ c ^ d);
                let word = planes.rfold(0, |sum, plane| self.double_word(sum) ^ plane);
                *y ^= [32, 16, 8].iter().fold(word, |word, half| word ^ word >> half) as u8;
            }
        }
    }

    /// `y += Mᵀ·x`. A row is added to one bucket for each half of its factor's bits.
    #[inline(always)]
    fn combine_rows(self, m: Dense<'_, u8>, x: &[u8], y: &mut [u8]) {
        const STRIP: usize = 512;
        for (left, y) in (0..).step_by(STRIP).zip(y.chunks_mut(STRIP)) {
            let mut buckets = Aligned([[[ZERO; STRIP / 32 + 1]; 16]; 2]);
            let buckets = &mut buckets.0;
            let ([lows, highs], groups) = (&mut *buckets, y.len().div_ceil(32));
            for (i, &x) in x.iter().enumerate() {
                let (row, tail) = m.words[i * m.cols + left..].as_chunks::<32>();
                let (low, high) = (
                    &mut lows[usize::from(x & 15)][..groups],
                    &mut highs[usize::from(x >> 4)][..groups],
                );
                for ((group, low), high) in row.iter().zip(&mut *low).zip(&mut *high) {
                    prefetch(group.as_ptr().wrapping_add(12 * m.cols));
                    (*low, *high) = (xor(*low, group), xor(*high, group));
                }
                if row.len() < groups {
                    [low, high].into_iter().for_each(|bucket| {
                        bucket[row.len()] = xor(padded(tail), &bucket[row.len()])
                    });
                }
            }
            for (group, y) in y.chunks_mut(32).enumerate() {
                let mut planes = [ZERO; 8];
                for (bit, plane) in planes.iter_mut().enumerate() {
                    for (nibble, bucket) in buckets[bit / 4].iter().enumerate() {
                        if nibble >> (bit % 4) & 1 == 1 {
                            *plane = xor(*plane, &bucket[group]);
                        }
                    }
                }
                y.iter_mut().zip(self.join(planes)).for_each(|(y, term)| *y ^= term);
            }
        }
    }

    /// Takes the product with a panel in either direction, by a table of the multiples of each of its
    /// entries.
    #[inline(always)]
    fn panel(self, m: Dense<'_, u8>, is_forward: bool, x: &[Group], y: &mut [Group]) {
        const DEPTH: usize = 16;
        let (across, down) = if is_forward { (1, m.cols) } else { (m.cols, 1) };
        let mut tables = Aligned([[[ZERO; 16]; 2]; DEPTH]);
        let tables = &mut tables.0;
        for (top, y) in (0..).step_by(1024).zip(y.chunks_mut(1024)) {
            for (left, x) in (0..).step_by(DEPTH).zip(x.chunks(DEPTH)) {
                for (tables, &(mut power)) in tables.iter_mut().zip(x) {
                    for bit in 0..8 {
                        let (table, size) = (&mut tables[bit / 4], 1 << (bit % 4));
                        for low in 0..size {
                            table[size + low] = xor(power, &table[low]);
                        }
                        power = self.double(power);
                    }
                }
                for (i, y) in (top..).zip(&mut *y) {
                    let (entries, mut sums) = (&m.words[i * down + left * across..], [*y, ZERO]);
                    prefetch(entries.as_ptr().wrapping_add(8 * down));
                    for (j, [low, high]) in tables[..x.len()].iter().enumerate() {
                        let entry = usize::from(entries[j * across]);
                        sums = [xor(sums[0], &low[entry & 15]), xor(sums[1], &high[entry >> 4])];
                    }
                    *y = xor(sums[0], &sums[1]);
                }
            }
        }
    }
}

/// Adds the product to `y`, unless it is too small for these methods, and says whether it did.
pub(crate) fn add_product(
    modulus: u32,
    simd: Simd,
    job: Job,
    m: Dense<'_, u8>,
    x: &[u8],
    y: &mut [u8],
) -> bool {
    if m.cols.min(m.words.len() / m.cols.max(1)) < LEAST {
        return false;
    }
    let f = Modulus(modulus.ilog2() - 1, u64::from(modulus ^ 1 << modulus.ilog2()) * ONES);
    match (job.form, job.direction == Direction::Forward) {
        (Form::Vector, true) => on!(simd, f.dot_rows(m, x, y)),
        (Form::Vector, false) => on!(simd, f.combine_rows(m, x, y)),
        (Form::Panel, true) => on!(simd, f.panel(m, true, x.as_chunks().0, y.as_chunks_mut().0)),
        (Form::Panel, false) => on!(simd, f.panel(m, false, x.as_chunks().0, y.as_chunks_mut().0)),
    }
    true
}
