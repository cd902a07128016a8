//! Drawing the groups of a blocked walk. This file defines matrices.
//!
//! **Any size, no padding.** The passes are one queue of rows, each pass a new shuffle, and a group
//! takes the first 16 different rows from it. A short last group is so filled from the next pass.
//! When `L` does not divide `n`, the last whole row and the last `L` entries, which overlap, share
//! one index in the queue, the *edge*, and take turns in it.
//!
//! **Large sizes.** A *sweep* deals the rows at random into blocks that fit in cache, and runs a few
//! passes inside each block.

use std::collections::VecDeque;
use std::ops::Range;

use rand::Rng;
use trapmat_core::internal::{map_indices, shuffle};
use trapmat_core::{Real, Seed};

use super::plan::{BlockedPlan, lanes};
use super::{Group, SLOTS};
use crate::draw::{self, Generator};

/// The signs of a group of full rows.
#[inline(always)]
pub(super) fn draw_signs(rng: &mut Generator) -> [u16; SLOTS] {
    let mut signs = [0; SLOTS];
    for four in signs.as_chunks_mut::<4>().0 {
        let word = rng.next_u64();
        *four = [word as u16, (word >> 16) as u16, (word >> 32) as u16, (word >> 48) as u16];
    }
    signs
}

/// Groups in the order in which they act.
pub(super) struct Sweep<T> {
    pub(super) groups: Vec<Group>,
    /// The number of groups in each block.
    pub(super) blocks: Vec<usize>,
    /// For each group with angles, each of its 8 pairs of slots, and each lane: the cosine and sine,
    /// times [`angle_scale`].
    pub(super) angles: Vec<[T; 2]>,
}

/// What an angle group multiplies by to undo the growth of the butterflies, which are not scaled.
fn angle_scale(plan: &BlockedPlan, n: usize) -> f64 {
    let own = 0.125_f64.sqrt();
    if plan.defers_scale(n) { own / f64::from(1 << (plan.passes - 2)) } else { own }
}

/// Below this many dimensions, sampling is over before another thread would wake up.
const MIN_PARALLEL_SAMPLING: usize = 1 << 16;

/// A sign for each entry, given after the last pass. Without them, the transpose would start with
/// butterflies, which gather a constant lane into single entries and so undo a pass.
pub(super) struct LastSigns(Vec<u64>);

impl LastSigns {
    /// A bit for each of the `count ≤ 16` entries from `start` on that is negated.
    pub(super) fn get(&self, start: usize, count: usize) -> u16 {
        let words = u128::from(self.0[start / 64 + 1]) << 64 | u128::from(self.0[start / 64]);
        (words >> (start % 64)) as u16 & (u16::MAX >> (16 - count))
    }
}

/// Samples a walk of determinant −1 if `negative`, else +1.
pub(super) fn sample<T: Real>(
    plan: &BlockedPlan,
    n: usize,
    seed: &Seed,
    negative: bool,
) -> (Vec<Sweep<T>>, LastSigns) {
    let length = if n / plan.block as usize >= 2 { plan.block_passes } else { plan.passes };
    let sweep = |index: usize| {
        let first = index as u32 * length;
        let rng = &mut draw::generator(seed, "sweep", index as u64);
        sample_sweep(plan, n, first..plan.passes.min(first + length), rng)
    };
    let count = plan.passes.div_ceil(length) as usize;
    let sweeps: Vec<_> = if n < MIN_PARALLEL_SAMPLING {
        (0..count).map(sweep).collect()
    } else {
        map_indices(count, sweep)
    };
    // The shuffles of a group are an even permutation together, and its butterflies come in pairs,
    // so the signs alone decide the determinant.
    let signs = sweeps.iter().flat_map(|sweep| &sweep.groups).flat_map(|group| group.signs);
    let mut rng = draw::generator(seed, "last signs", 0);
    let mut last: Vec<u64> = (0..=n / 64).map(|_| rng.next_u64()).chain([0]).collect();
    last[n / 64] &= (1 << (n % 64)) - 1;
    let parity = signs.map(u64::from).chain(last.iter().copied()).fold(0, |all, bits| all ^ bits);
    last[0] ^= u64::from((parity.count_ones() % 2 == 1) != negative);
    (sweeps, LastSigns(last))
}

/// The index in the queue that the two overlapping rows share.
const EDGE: u32 = u32::MAX;

fn sample_sweep<T: Real>(
    plan: &BlockedPlan,
    n: usize,
    passes: Range<u32>,
    rng: &mut Generator,
) -> Sweep<T> {
    let lanes = lanes(n);
    let is_ragged = !n.is_multiple_of(lanes);
    let mut rows: Vec<u32> =
        (0..n / lanes - usize::from(is_ragged)).map(|row| (row * lanes) as u32).collect();
    let (blocks, block_rows) = ((n / plan.block as usize).max(1), plan.block as usize / lanes);
    if blocks > 1 {
        shuffle(rng, &mut rows);
    }
    let mut groups = Vec::with_capacity((n / lanes + 2) * passes.len() / SLOTS + 3);
    let mut counts = Vec::with_capacity(blocks);
    for block in 0..blocks {
        // The last block takes the rows that are left over, and the edge.
        let is_last = block + 1 == blocks;
        let rows =
            &rows[block * block_rows..if is_last { rows.len() } else { (block + 1) * block_rows }];
        let edge = (is_last && is_ragged).then_some([(n / lanes - 1) * lanes, n - lanes]);
        let before = groups.len();
        Queue::new(rows, edge, passes.clone()).drain(plan, lanes, rng, &mut groups);
        counts.push(groups.len() - before);
    }
    let scale = angle_scale(plan, n);
    let count = groups.iter().filter(|group| group.has_angles).count() * SLOTS / 2 * lanes;
    let angles = (0..count).map(|_| draw::angle(rng).map(|x| T::from_f64(scale * x))).collect();
    Sweep { groups, blocks: counts, angles }
}

/// The rows of one block that wait for a group, each with its pass.
struct Queue<'a> {
    rows: &'a [u32],
    /// Where the two rows of the edge start; the first has the next turn.
    edge: Option<[usize; 2]>,
    passes: Range<u32>,
    next_pass: u32,
    waiting: VecDeque<(u32, u32)>,
}

impl<'a> Queue<'a> {
    fn new(rows: &'a [u32], edge: Option<[usize; 2]>, passes: Range<u32>) -> Self {
        Self { rows, edge, next_pass: passes.start, passes, waiting: VecDeque::new() }
    }

    /// Appends a shuffle of the rows. Those after the last pass only fill its last groups.
    fn push_pass(&mut self, rng: &mut Generator) {
        let (pass, start) = (self.next_pass, self.waiting.len());
        // Two turns for the edge need two groups a pass. With fewer rows than that, its two rows
        // both get a turn only in every third pass and the last, where a missed one would show most.
        let is_full = pass.is_multiple_of(3) || pass + 1 == self.passes.end;
        let turns = if is_full || self.rows.len() + 2 >= 2 * SLOTS { 2 } else { 1 };
        let edges = std::iter::repeat_n(&EDGE, if self.edge.is_some() { turns } else { 0 });
        self.waiting.extend(self.rows.iter().chain(edges).map(|&row| (row, pass)));
        shuffle(rng, &mut self.waiting.make_contiguous()[start..]);
        self.next_pass += 1;
    }

    /// Takes the first 16 different rows, with their passes.
    fn take_group(&mut self, rng: &mut Generator) -> [(u32, u32); SLOTS] {
        let mut taken = [(0, 0); SLOTS];
        let (mut count, mut skipped) = (0, 0);
        while count < SLOTS {
            match self.waiting.get(skipped) {
                None => self.push_pass(rng),
                Some(&(row, _)) if taken[..count].iter().any(|&(other, _)| other == row) => {
                    skipped += 1;
                }
                Some(&next) => {
                    taken[count] = next;
                    count += 1;
                    self.waiting.remove(skipped);
                }
            }
        }
        taken
    }

    fn is_finished(&self) -> bool {
        let end = self.passes.end;
        self.next_pass >= end && self.waiting.front().is_none_or(|&(_, pass)| pass >= end)
    }

    fn drain(mut self, plan: &BlockedPlan, lanes: usize, rng: &mut Generator, to: &mut Vec<Group>) {
        while !self.is_finished() {
            let taken = self.take_group(rng);
            let is_angle_pass =
                |pass| self.passes.contains(pass) && plan.angle_passes.contains(pass);
            let has_angles = taken.iter().any(|(_, pass)| is_angle_pass(pass));
            let mut rows = taken.map(|(row, _)| row);
            if let (Some(edge), Some(slot)) = (&mut self.edge, rows.iter().position(|&r| r == EDGE))
            {
                // In every fourth slot no quad moves, so a program keeps the overlap in order.
                rows[slot] = edge[0] as u32;
                rows.swap(slot, slot / 4 * 4);
                edge.reverse();
            }
            let signs = draw_signs(rng).map(|signs| signs & (u16::MAX >> (16 - lanes)));
            to.push(Group { rows, signs, has_angles });
        }
    }
}
