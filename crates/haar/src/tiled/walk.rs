//! Either walk of a tile: the tables that all tiles share, and one tile's signs on them.

use trapmat_core::internal::Simd;
use trapmat_core::{Direction, Real, Seed};

use crate::blocked::{self, Blocked};
use crate::draw::Generator;
use crate::plan::{Plan, WalkPlan};
use crate::woven::{Signs, Woven};

pub(super) enum SharedWalk<T> {
    Blocked(Box<Blocked<T>>),
    Woven(Woven<T>),
}

impl<T: Real> SharedWalk<T> {
    pub fn sample(plan: &WalkPlan, n: usize, seed: &Seed, simd: Simd) -> Self {
        match &plan.0 {
            Plan::Blocked(plan) => {
                Self::Blocked(Blocked::sample(plan, n, seed, false, simd).into())
            }
            Plan::Woven(plan) => Self::Woven(Woven::sample(plan, n, seed, false, simd)),
            Plan::Exact {} | Plan::Kac { .. } => unreachable!("a spec has no such walk"),
        }
    }

    pub fn scratch_len(&self) -> usize {
        match self {
            Self::Blocked(walk) => walk.scratch_len(),
            Self::Woven(walk) => walk.scratch_len(),
        }
    }

    /// The scalars that hold one tile's signs.
    pub fn sign_len(&self) -> usize {
        match self {
            Self::Blocked(walk) => walk.sign_len() * size_of::<u16>() / size_of::<T>(),
            Self::Woven(walk) => walk.sign_len(),
        }
    }

    pub fn draw_signs<'a>(&'a self, rng: &mut Generator, buffer: &'a mut [T]) -> SignedWalk<'a, T> {
        match self {
            Self::Blocked(walk) => {
                SignedWalk::Blocked(walk.draw_signs(rng, bytemuck::cast_slice_mut(buffer)))
            }
            Self::Woven(walk) => SignedWalk::Woven(walk, walk.draw_signs(rng, buffer)),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum SignedWalk<'a, T> {
    Blocked(blocked::Signed<'a, T>),
    Woven(&'a Woven<T>, Signs<'a, T>),
}

impl<T: Real> SignedWalk<'_, T> {
    pub fn apply(
        self,
        direction: Direction,
        input: (&[T], usize),
        output: &mut [T],
        scratch: &mut [T],
    ) {
        match self {
            Self::Blocked(walk) => walk.apply(direction, input.0, output, scratch),
            Self::Woven(walk, signs) => {
                walk.apply(direction, signs, input, output, scratch, false);
            }
        }
    }
}
