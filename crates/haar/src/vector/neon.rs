//! The registers on 64-bit ARM. Each holds a quad of lanes.

#![allow(unsafe_code)]
// Every function here is a few intrinsics under the contract of `Vector`: the CPU has them, and
// pointers are valid for one register.
#![allow(unsafe_op_in_unsafe_fn)]

use std::arch::aarch64::*;

use super::{QuadSigns, Vector};

/// The table-lookup indices that pick lanes of `SIZE` bytes, from `order[first]` on.
#[inline(always)]
unsafe fn bytes_of_lanes<const SIZE: usize>(order: &[u32; 16], first: usize) -> uint8x16_t {
    let bytes: [u8; 16] =
        std::array::from_fn(|i| (order[first + i / SIZE] as usize * SIZE + i % SIZE) as u8);
    vld1q_u8(bytes.as_ptr())
}

impl Vector for float32x4_t {
    type Scalar = f32;
    const WIDTH: usize = 4;

    #[inline(always)]
    unsafe fn load(from: *const f32) -> Self {
        vld1q_f32(from)
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f32) {
        vst1q_f32(to, self)
    }

    #[inline(always)]
    unsafe fn splat(value: f32) -> Self {
        vdupq_n_f32(value)
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        vaddq_f32(self, other)
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        vsubq_f32(self, other)
    }

    #[inline(always)]
    unsafe fn mul(self, other: Self) -> Self {
        vmulq_f32(self, other)
    }

    #[inline(always)]
    unsafe fn signed_turn(self, other: Self, signs: Self) -> (Self, Self) {
        (vfmaq_f32(self, signs, other), vfmsq_f32(other, signs, self))
    }

    #[inline(always)]
    unsafe fn permute(self, order: &'static [u32; 16]) -> Self {
        vreinterpretq_f32_u8(vqtbl1q_u8(vreinterpretq_u8_f32(self), bytes_of_lanes::<4>(order, 0)))
    }

    #[inline(always)]
    unsafe fn negate(self, signs: u16) -> Self {
        self.mul(Self::load(f32::SIGNS.0.as_ptr().add(signs.into()).cast()))
    }
}

impl Vector for float64x2x2_t {
    type Scalar = f64;
    const WIDTH: usize = 4;

    #[inline(always)]
    unsafe fn load(from: *const f64) -> Self {
        Self(vld1q_f64(from), vld1q_f64(from.add(2)))
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut f64) {
        vst1q_f64(to, self.0);
        vst1q_f64(to.add(2), self.1);
    }

    #[inline(always)]
    unsafe fn splat(value: f64) -> Self {
        Self(vdupq_n_f64(value), vdupq_n_f64(value))
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        Self(vaddq_f64(self.0, other.0), vaddq_f64(self.1, other.1))
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self(vsubq_f64(self.0, other.0), vsubq_f64(self.1, other.1))
    }

    #[inline(always)]
    unsafe fn mul(self, other: Self) -> Self {
        Self(vmulq_f64(self.0, other.0), vmulq_f64(self.1, other.1))
    }

    #[inline(always)]
    unsafe fn signed_turn(self, other: Self, signs: Self) -> (Self, Self) {
        (
            Self(vfmaq_f64(self.0, signs.0, other.0), vfmaq_f64(self.1, signs.1, other.1)),
            Self(vfmsq_f64(other.0, signs.0, self.0), vfmsq_f64(other.1, signs.1, self.1)),
        )
    }

    #[inline(always)]
    unsafe fn permute(self, order: &'static [u32; 16]) -> Self {
        let table = uint8x16x2_t(vreinterpretq_u8_f64(self.0), vreinterpretq_u8_f64(self.1));
        Self(
            vreinterpretq_f64_u8(vqtbl2q_u8(table, bytes_of_lanes::<8>(order, 0))),
            vreinterpretq_f64_u8(vqtbl2q_u8(table, bytes_of_lanes::<8>(order, 2))),
        )
    }

    #[inline(always)]
    unsafe fn negate(self, signs: u16) -> Self {
        self.mul(Self::load(f64::SIGNS.0.as_ptr().add(signs.into()).cast()))
    }
}
