//! The sum over tiles. It is a binary tree on their numbers: tiles `2i` and `2i + 1` are added first,
//! then such pairs, and so on, and a tile that is absent counts as zero.
//!
//! So the rounding error grows with the logarithm of the number of tiles, and the bits do not depend
//! on threads, on how a stream is cut, or on the zeros around a range of columns.
//!
//! This file defines matrices.

use std::ops::Range;

use trapmat_core::Real;

/// More partial sums than 2⁴⁰ columns can leave waiting.
const MAX_DEPTH: usize = 40;

/// The partial sums that wait for their siblings. Their values lie in the caller's slots.
#[derive(Clone)]
pub(super) struct PartialSums {
    /// A tile of each partial sum.
    tiles: [u64; MAX_DEPTH],
    depth: usize,
    /// The entries in a slot.
    len: usize,
}

/// The slots that a sum over this many consecutive tiles needs.
pub(super) fn slots(tiles: Range<u64>) -> usize {
    (tiles.end - tiles.start).next_power_of_two().ilog2() as usize + 3
}

/// Cuts tiles into whole subtrees of at most `most` tiles, a power of two.
pub(super) fn subtrees(mut tiles: Range<u64>, most: u64) -> impl Iterator<Item = Range<u64>> {
    std::iter::from_fn(move || {
        let fitting = (tiles.end - tiles.start).checked_ilog2()?;
        let size = 1 << fitting.min((tiles.start | most).trailing_zeros());
        tiles.start += size;
        Some(tiles.start - size..tiles.start)
    })
}

impl PartialSums {
    pub fn new(len: usize) -> Self {
        Self { tiles: [0; MAX_DEPTH], depth: 0, len }
    }

    fn merge<T: Real>(&mut self, slots: &mut [T]) {
        self.depth -= 1;
        let (below, top) = slots.split_at_mut(self.depth * self.len);
        below[(self.depth - 1) * self.len..].iter_mut().zip(top).for_each(|(a, b)| *a = *a + *b);
    }

    /// The slot in which to write the term of a later tile, or the sum of a whole subtree with it.
    pub fn next<'a, T: Real>(&mut self, tile: u64, slots: &'a mut [T]) -> &'a mut [T] {
        // The smaller of two exclusive ors has the lower common ancestor.
        while let [.., a, b] = self.tiles[..self.depth]
            && a ^ b < b ^ tile
        {
            self.merge(slots);
        }
        self.tiles[self.depth] = tile;
        self.depth += 1;
        &mut slots[(self.depth - 1) * self.len..][..self.len]
    }

    /// The total, after which the sum starts again.
    pub fn finish<'a, T: Real>(&mut self, slots: &'a mut [T]) -> &'a [T] {
        while self.depth > 1 {
            self.merge(slots);
        }
        let total = &mut slots[..self.len];
        match std::mem::take(&mut self.depth) {
            0 => total.fill(T::from(0)),
            // Adding an absent tile's zero would turn −0 into 0, so that is done to all.
            _ => total.iter_mut().for_each(|x| *x = *x + T::from(0)),
        }
        total
    }
}
