//! A register that serves two vectors of the least size, whose rows fill only half of it.

#![allow(unsafe_code)]
// Every function here is one or two intrinsics under the contract of `Vector`: the CPU has them,
// and pointers are valid for one register.
#![allow(unsafe_op_in_unsafe_fn)]

use std::arch::x86_64::*;

use super::MIN_BLOCKED;
use crate::vector::{QuadSigns, Vector};

/// The same four lanes of two vectors of [`MIN_BLOCKED`] entries, which lie one after the other. A
/// pointer into the first must be valid for the second too.
#[derive(Clone, Copy)]
pub(super) struct Pair(__m256);

impl Vector for Pair {
    type Scalar = f32;
    const WIDTH: usize = 4;

    #[inline(always)]
    unsafe fn load(from: *const f32) -> Self {
        Self(_mm256_loadu2_m128(from.add(MIN_BLOCKED), from))
    }

    #[inline(always)]
    unsafe fn load_angles(from: *const f32) -> Self {
        Self(_mm256_loadu2_m128(from, from))
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f32) {
        _mm256_storeu2_m128(to.add(MIN_BLOCKED), to, self.0)
    }

    #[inline(always)]
    unsafe fn splat(value: f32) -> Self {
        Self(_mm256_set1_ps(value))
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        Self(self.0.add(other.0))
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self(self.0.sub(other.0))
    }

    #[inline(always)]
    unsafe fn mul(self, other: Self) -> Self {
        Self(self.0.mul(other.0))
    }

    #[inline(always)]
    unsafe fn permute(self, order: &'static [u32; 16]) -> Self {
        let order = _mm256_broadcastsi128_si256(_mm_loadu_si128(order.as_ptr().cast()));
        Self(_mm256_permutevar_ps(self.0, order))
    }

    #[inline(always)]
    unsafe fn negate(self, signs: u16) -> Self {
        self.mul(Self::load_angles(f32::SIGNS.0.as_ptr().add(signs.into()).cast()))
    }
}
