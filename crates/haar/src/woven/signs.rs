//! The signs of a woven walk. This file defines matrices.
//!
//! All signs come from a secret *pool* of 64 rows. A group keeps one byte, its *window*: the row of
//! the pool at which its signs start. Its first layer takes 4 rows from there, cyclically. In the
//! first and the last pass, a second window gives 8 rows of *outer* signs.

use std::array::from_fn;

use rand::Rng;
use trapmat_core::Real;

use super::{Aligned, LANES, Row, SLOTS, WovenPlan};
use crate::draw::Generator;
use crate::vector::SignTable;

const POOL: usize = 64;

/// The pool is stored with its first rows again, so that no window wraps around. After those comes
/// this window, which only the group that settles the determinant has.
const OWN_WINDOW: usize = POOL + SLOTS - 1;

/// The rows that the pool is stored in.
pub(super) const STORED_ROWS: usize = OWN_WINDOW + SLOTS;

/// Signs for a kernel. Every window has 8 rows in the pool.
#[derive(Clone, Copy)]
pub(crate) struct Signs<'a, T> {
    pool: &'a [Row<T>; STORED_ROWS],
    /// A list for each pass, and then the outer ones of the first pass and of the last.
    windows: &'a [u8],
}

/// The length of each list of windows.
pub(super) fn list_len(plan: &WovenPlan, n: usize) -> usize {
    plan.groups_per_pass(n).next_multiple_of(size_of::<u64>())
}

/// The length of all lists together.
pub(super) fn windows_len(plan: &WovenPlan, n: usize) -> usize {
    (plan.total_passes() + 2) * list_len(plan, n)
}

impl<'a, T: Real> Signs<'a, T> {
    /// Draws the pool, a bit for each sign, and then the windows, a byte for each.
    pub(super) fn draw(
        rng: &mut Generator,
        pool: &'a mut [Row<T>; STORED_ROWS],
        windows: &'a mut [u8],
    ) -> Self {
        let quads = SignTable::<T, 4, 16>::new([T::from(1), -T::from(1)]).0;
        for signs in pool[..POOL].as_flattened_mut().chunks_exact_mut(64) {
            let word = rng.next_u64();
            for (i, quad) in signs.as_chunks_mut().0.iter_mut().enumerate() {
                *quad = quads[(word >> (4 * i)) as usize % 16];
            }
        }
        pool.copy_within(..SLOTS - 1, POOL);
        let (words, rest) = windows.as_chunks_mut();
        assert!(rest.is_empty());
        // A local generator stays in registers.
        let mut local = rng.clone();
        for word in words {
            *word = (local.next_u64() & u64::from_le_bytes([POOL as u8 - 1; 8])).to_le_bytes();
        }
        *rng = local;
        Self { pool, windows }
    }

    pub(super) fn pool(self) -> &'a [Row<T>; STORED_ROWS] {
        self.pool
    }

    pub(super) fn windows(self) -> &'a [u8] {
        self.windows
    }
}

/// The signs that a walk keeps.
pub(super) struct OwnedSigns<T> {
    pool: Box<Aligned<[Row<T>; STORED_ROWS]>>,
    windows: Vec<u8>,
}

impl<T: Real> OwnedSigns<T> {
    /// Signs that give the walk the determinant −1 if `negative`, else +1.
    pub(super) fn sample(plan: &WovenPlan, n: usize, rng: &mut Generator, negative: bool) -> Self {
        let mut pool = Box::new(Aligned([[T::from(0); LANES]; STORED_ROWS]));
        let mut windows = vec![0; windows_len(plan, n)];
        Signs::draw(rng, &mut pool.0, &mut windows);
        // Every layer is a rotation and every shuffle is even, so the outer signs alone decide the
        // determinant. If they give the wrong one, the very first of them is changed.
        let negatives = |row: &Row<T>| row.iter().filter(|&&sign| sign < T::from(0)).count();
        let counts = pool.0.each_ref().map(negatives);
        let is_odd: [bool; POOL] = from_fn(|i| counts[i..i + SLOTS].iter().sum::<usize>() % 2 == 1);
        let groups = if plan.levels == 0 { plan.groups_per_pass(n) } else { n / (SLOTS * LANES) };
        let (list, first) = (list_len(plan, n), plan.total_passes() * list_len(plan, n));
        let outer = windows[first..].chunks(list).flat_map(|list| &list[..groups]);
        if outer.fold(negative, |is_wrong, &window| is_wrong ^ is_odd[usize::from(window)]) {
            let window = usize::from(std::mem::replace(&mut windows[first], OWN_WINDOW as u8));
            pool.0.copy_within(window..window + SLOTS, OWN_WINDOW);
            pool.0[OWN_WINDOW][0] = -pool.0[OWN_WINDOW][0];
        }
        Self { pool, windows }
    }

    pub(super) fn get(&self) -> Signs<'_, T> {
        Signs { pool: &self.pool.0, windows: &self.windows }
    }
}
