//! The tables that all tiles share, and the product with one tile.
//!
//! This file defines matrices, by the order in which a tile draws.

use trapmat_core::internal::{Simd, aligned, alignment_slack};
use trapmat_core::{Direction, Real, Seed};

use super::band::Band;
use super::spec::TiledSpec;
use super::walk::{SharedWalk, SignedWalk};
use crate::band::sum_of_products;
use crate::draw::{self, Generator};

pub(super) struct Tiles<T> {
    seed: Seed,
    rows: usize,
    cols: usize,
    /// `V` and `U`.
    walks: [SharedWalk<T>; 2],
    simd: Simd,
    band: Band,
}

/// The seed of a spec's tiles, and those of the indices and angles of its two walks.
pub(super) fn seeds(spec: &TiledSpec) -> (Seed, [Seed; 2]) {
    let (rows, cols) = spec.tile();
    let seed = spec.seed().child("tiled-gaussian", rows as u64).child("tile columns", cols as u64);
    (seed, ["long", "short"].map(|label| seed.child(label, 0)))
}

/// A tile draws the signs of `V`, then those of `U`, then its band.
pub(super) fn generator(seed: &Seed, tile: u64) -> Generator {
    draw::generator(seed, "tile", tile)
}

impl<T: Real> Tiles<T> {
    pub fn sample(spec: &TiledSpec, simd: Simd) -> Self {
        let ((rows, cols), (seed, walk_seeds)) = (spec.tile(), seeds(spec));
        let mut plans = spec.walks();
        let walks = walk_seeds.map(|seed| {
            let (n, plan) = plans.next().expect("a spec has two walks");
            SharedWalk::sample(plan, n, &seed, simd)
        });
        Self { seed, rows, cols, walks, simd, band: Band::new(spec) }
    }

    /// Whether the long walk gains by reading its input where that lies, and not from a copy in cache.
    pub fn reads_in_place(&self) -> bool {
        matches!(self.walks[0], SharedWalk::Woven(_))
    }

    pub fn scratch_len(&self) -> usize {
        let signs: usize = self.walks.iter().map(SharedWalk::sign_len).sum();
        signs
            + 2 * self.cols
            + self.walks[0].scratch_len().max(self.walks[1].scratch_len())
            + 4 * self.rows
            + 8 * alignment_slack::<T>()
    }

    /// Draws a tile into `scratch`.
    pub fn draw<'a>(&'a self, tile: u64, scratch: &'a mut [T]) -> Tile<'a, T> {
        let (mut rng, mut rest) = (generator(&self.seed, tile), scratch);
        let mut take = |len| {
            let part;
            (part, rest) = aligned(std::mem::take(&mut rest), len);
            part
        };
        let walks =
            self.walks.each_ref().map(|walk| walk.draw_signs(&mut rng, take(walk.sign_len())));
        let band = take(2 * self.rows - 1);
        self.simd.run(
            #[inline(always)]
            || self.band.draw(rng, band),
        );
        let (diagonal, below) = band.split_at(self.rows);
        let (wide, turned) = (take(self.cols), take(self.cols));
        let (short, banded) = (take(self.rows), take(self.rows));
        Tile { walks, diagonal, below, wide, turned, short, banded, work: rest }
    }
}

/// One tile, with the buffers to multiply by it.
pub(super) struct Tile<'a, T> {
    walks: [SignedWalk<'a, T>; 2],
    diagonal: &'a [T],
    below: &'a [T],
    /// A vector with one entry for each of its columns.
    pub wide: &'a mut [T],
    /// A vector with one entry for each of its rows.
    pub short: &'a mut [T],
    turned: &'a mut [T],
    banded: &'a mut [T],
    work: &'a mut [T],
}

impl<T: Real> Tile<'_, T> {
    /// Sets `short` to the product with `input`, or else with `wide`. The entries that are said to
    /// follow `input` may be fetched early.
    pub fn forward(&mut self, input: Option<(&[T], usize)>) {
        let Self { walks: [v, u], diagonal, below, .. } = *self;
        v.apply(Direction::Forward, input.unwrap_or((self.wide, 0)), self.turned, self.work);
        self.banded[0] = diagonal[0] * self.turned[0];
        sum_of_products(
            &mut self.banded[1..],
            &diagonal[1..],
            &self.turned[1..],
            below,
            self.turned,
        );
        u.apply(Direction::Transpose, (self.banded, 0), self.short, self.work);
    }

    /// Sets `wide` to the transposed product with `short`.
    pub fn transposed(&mut self) {
        let Self { walks: [v, u], diagonal, below, .. } = *self;
        u.apply(Direction::Forward, (self.short, 0), self.banded, self.work);
        let last = below.len();
        sum_of_products(self.turned, diagonal, self.banded, below, &self.banded[1..]);
        self.turned[last] = diagonal[last] * self.banded[last];
        self.turned[last + 1..].fill(T::from(0));
        v.apply(Direction::Transpose, (self.turned, 0), self.wide, self.work);
    }
}
