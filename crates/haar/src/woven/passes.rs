//! Drawing the passes of a woven walk: its groups, shifts and angles. This file defines matrices.
//!
//! **Any size, no padding.** If 128 does not divide a leaf, each of its passes ends with an *extra*
//! group: the rows left over, the *tail*, and random rows to fill it. The tail is the last 16
//! entries where they are no whole row, with entry `i` in lane `i mod 16`.

use std::array::from_fn;
use std::f64::consts::FRAC_1_SQRT_2;

use trapmat_core::internal::{below, shuffle};
use trapmat_core::{Real, Seed};

use super::{Aligned, LANES, Row, SLOTS, WovenPlan, lane_mask};
use crate::draw::{self, Generator};

/// A row of a leaf is kept as its number times this. That is its offset in pairs of entries, which
/// an x86 address scales for free.
pub(super) const ROW_UNIT: u16 = 8;

/// The row in each slot.
pub(super) type Group = [u16; SLOTS];

/// A number for each entry of a group.
pub(super) type Table<T> = Box<Aligned<[Row<T>; SLOTS]>>;

/// What a pass does beyond its butterflies.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Plain,
    /// The pass gives every entry a sign on the way in.
    First,
    /// The pass's first layer turns by angles.
    Angles,
    /// The pass gives every entry a sign on the way out.
    Last,
}

pub(super) struct Extra<T> {
    /// The row in each slot. The tail has the number that follows the last whole row's.
    pub(super) rows: Group,
    /// After the lanes are shuffled, these factors undo what the pass's other groups have grown an
    /// entry by.
    pub(super) factors: Table<T>,
}

pub(super) enum Wiring<T> {
    /// The groups that every leaf has.
    Leaf { groups: Vec<Group>, extra: Option<Extra<T>> },
    /// Group `j` takes row `j + shift`, cyclically, from each of 8 streams of `rows` rows.
    Streams { rows: usize, shifts: [usize; SLOTS] },
}

pub(super) struct Pass<T> {
    pub(super) wiring: Wiring<T>,
    pub(super) role: Role,
    pub(super) is_fine: bool,
    /// In an angle pass, the scaled cosines and then the scaled sines of each pair of slots.
    pub(super) angles: Option<Table<T>>,
}

/// What the angles are multiplied by, so that the whole walk keeps lengths: `(8^passes / 4)^(−1/4)`.
pub(super) fn angle_scale(plan: &WovenPlan) -> f64 {
    (0..plan.total_passes()).fold(4.0_f64, |power, _| power / 8.0).sqrt().sqrt()
}

pub(super) fn sample<T: Real>(plan: &WovenPlan, n: usize, seed: &Seed) -> Vec<Pass<T>> {
    let (rng, leaf, scale) =
        (&mut draw::generator(seed, "passes", 0), plan.leaf(n), angle_scale(plan));
    let (levels, count) = (plan.levels as usize, plan.total_passes());
    let round = levels + plan.passes as usize;
    let middle = levels + plan.passes as usize / 2;
    let angle_passes = [middle, if levels == 0 { middle - 1 } else { middle + round }];
    let pass = |time: usize| {
        let role = match time {
            0 => Role::First,
            _ if time + 1 == count => Role::Last,
            _ if angle_passes.contains(&time) => Role::Angles,
            _ => Role::Plain,
        };
        // Two rounds go down from the longest streams to the leaves, and the end goes up again.
        let level = match time.checked_sub(2 * round) {
            Some(level) => Some(level),
            None => levels.checked_sub(time % round + 1),
        };
        let is_fine = time.is_multiple_of(2);
        let wiring = match level {
            Some(level) => streams(leaf / LANES, level, rng),
            None => {
                let shrink = if role == Role::Angles { 0.5 / scale } else { 0.125_f64.sqrt() };
                deal(leaf, is_fine, T::from_f64(shrink), rng)
            }
        };
        let angles = (role == Role::Angles).then(|| angles(plan.angles, scale, rng));
        Pass { wiring, role, is_fine, angles }
    };
    (0..count).map(pass).collect()
}

/// Adds items from `draw` to `items`, without repeats, until there is one for each slot.
fn fill_slots<I: PartialEq>(items: &mut Vec<I>, mut draw: impl FnMut() -> Option<I>) {
    while items.len() < SLOTS {
        let item = draw().filter(|item| !items.contains(item));
        items.extend(item);
    }
}

/// A pass over streams of `8^level` leaves.
fn streams<T>(leaf_rows: usize, level: usize, rng: &mut Generator) -> Wiring<T> {
    // Leaves share their groups, so no two streams may meet at the same row of a leaf.
    let (mut in_leaf, leaves) = (Vec::new(), 1 << (3 * level));
    fill_slots(&mut in_leaf, || Some(below(rng, leaf_rows as u64) as usize));
    let shifts = from_fn(|slot| in_leaf[slot] + leaf_rows * below(rng, leaves as u64) as usize);
    Wiring::Streams { rows: leaf_rows * leaves, shifts }
}

/// A pass in a leaf of `len` entries. `shrink` undoes the growth of one group.
fn deal<T: Real>(len: usize, is_fine: bool, shrink: T, rng: &mut Generator) -> Wiring<T> {
    let (whole, tail) = ((len / LANES) as u16, len % LANES);
    let mut rows: Vec<u16> = (0..whole).collect();
    shuffle(rng, &mut rows);
    let dealt = rows.len() / SLOTS * SLOTS;
    // The tail overlaps the last whole row, which so must stay out of the extra group.
    let overlapped = (tail > 0).then(|| whole - 1);
    if let Some(i) = rows[dealt..].iter().position(|&row| Some(row) == overlapped) {
        rows.swap(dealt + i, below(rng, dealt as u64) as usize);
    }
    let (grown, left_over) = rows.split_at(dealt);
    let extra = (dealt * LANES < len).then(|| {
        let mut slots: Vec<u16> =
            left_over.iter().copied().chain((tail > 0).then_some(whole)).collect();
        fill_slots(&mut slots, || {
            Some(grown[below(rng, dealt as u64) as usize]).filter(|&row| Some(row) != overlapped)
        });
        shuffle(rng, &mut slots);
        let factor = |slot: usize, lane: usize| {
            let is_in_tail = slots[slot] == whole && lane ^ lane_mask(is_fine, slot) < tail;
            if is_in_tail || left_over.contains(&slots[slot]) { T::from(1) } else { shrink }
        };
        let factors = Box::new(Aligned(from_fn(|slot| from_fn(|lane| factor(slot, lane)))));
        Extra { rows: from_fn(|slot| slots[slot] * ROW_UNIT), factors }
    });
    let groups = grown.as_chunks().0.iter().map(|group| group.map(|row| row * ROW_UNIT)).collect();
    Wiring::Leaf { groups, extra }
}

/// One angle for each pair of slots and each lane, which all groups of the pass share.
fn angles<T: Real>(are_uniform: bool, scale: f64, rng: &mut Generator) -> Table<T> {
    let mut table = Box::new(Aligned([[T::from(0); LANES]; SLOTS]));
    for [cosines, sines] in table.0.as_chunks_mut().0 {
        for (cos, sin) in cosines.iter_mut().zip(sines) {
            let angle = draw::angle(rng);
            let angle = if are_uniform { angle } else { angle.map(|x| FRAC_1_SQRT_2.copysign(x)) };
            [*cos, *sin] = angle.map(|x| T::from_f64(scale * x));
        }
    }
    table
}
