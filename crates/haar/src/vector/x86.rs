//! The registers on AVX2 and AVX-512.

#![allow(unsafe_code)]
// Every function here is one or two intrinsics under the contract of `Vector`: the CPU has them,
// and pointers are valid for one register.
#![allow(unsafe_op_in_unsafe_fn)]

use std::arch::x86_64::*;

use super::{QuadSigns, SignTable, Vector};

/// The methods that are one intrinsic each.
macro_rules! arithmetic {
    ($scalar:ty, $width:literal: $load:ident $store:ident $splat:ident
     $add:ident $sub:ident $mul:ident $fmadd:ident $fnmadd:ident) => {
        type Scalar = $scalar;
        const WIDTH: usize = $width;

        #[inline(always)]
        unsafe fn load(from: *const $scalar) -> Self {
            $load(from)
        }

        #[inline(always)]
        unsafe fn store(self, to: *mut $scalar) {
            $store(to, self)
        }

        #[inline(always)]
        unsafe fn splat(value: $scalar) -> Self {
            $splat(value)
        }

        #[inline(always)]
        unsafe fn add(self, other: Self) -> Self {
            $add(self, other)
        }

        #[inline(always)]
        unsafe fn sub(self, other: Self) -> Self {
            $sub(self, other)
        }

        #[inline(always)]
        unsafe fn mul(self, other: Self) -> Self {
            $mul(self, other)
        }

        #[inline(always)]
        unsafe fn signed_turn(self, other: Self, signs: Self) -> (Self, Self) {
            ($fmadd(signs, other, self), $fnmadd(signs, self, other))
        }

        #[inline(always)]
        unsafe fn butterfly_on_multipliers(self, other: Self, one: Self) -> (Self, Self) {
            ($fmadd(other, one, self), $fnmadd(other, one, self))
        }
    };
}

impl Vector for __m512 {
    arithmetic!(f32, 16: _mm512_loadu_ps _mm512_storeu_ps _mm512_set1_ps
        _mm512_add_ps _mm512_sub_ps _mm512_mul_ps _mm512_fmadd_ps _mm512_fnmadd_ps);

    #[inline(always)]
    unsafe fn permute(self, order: &'static [u32; 16]) -> Self {
        _mm512_permutexvar_ps(_mm512_loadu_si512(order.as_ptr().cast()), self)
    }

    #[inline(always)]
    unsafe fn negate(self, signs: u16) -> Self {
        _mm512_mask_xor_ps(self, signs, self, _mm512_set1_ps(-0.0))
    }
}

impl Vector for __m512d {
    arithmetic!(f64, 8: _mm512_loadu_pd _mm512_storeu_pd _mm512_set1_pd
        _mm512_add_pd _mm512_sub_pd _mm512_mul_pd _mm512_fmadd_pd _mm512_fnmadd_pd);

    #[inline(always)]
    unsafe fn permute(self, order: &'static [u32; 16]) -> Self {
        _mm512_permutexvar_pd(
            _mm512_cvtepu32_epi64(_mm256_loadu_si256(order.as_ptr().cast())),
            self,
        )
    }

    #[inline(always)]
    unsafe fn negate(self, signs: u16) -> Self {
        _mm512_mask_xor_pd(self, signs as u8, self, _mm512_set1_pd(-0.0))
    }
}

static OCTET_SIGNS: SignTable<f32, 8, 256> = SignTable::new([1.0, -1.0]);

/// Exchanges the two halves of a register. The compiler would choose `vpermpd`, or merge this with
/// the next shuffle into `vpermps`, and both are slow on Zen 3.
#[inline]
#[target_feature(enable = "avx")]
unsafe fn swap_halves(x: __m256) -> __m256 {
    let swapped;
    std::arch::asm!(
        "vperm2f128 {0}, {1}, {1}, 1",
        lateout(ymm_reg) swapped,
        in(ymm_reg) x,
        options(pure, nomem, nostack, preserves_flags),
    );
    swapped
}

impl Vector for __m256 {
    arithmetic!(f32, 8: _mm256_loadu_ps _mm256_storeu_ps _mm256_set1_ps
        _mm256_add_ps _mm256_sub_ps _mm256_mul_ps _mm256_fmadd_ps _mm256_fnmadd_ps);
    const SIGN_SHIFT: u32 = size_of::<Self>().ilog2();

    #[inline(always)]
    unsafe fn permute(self, order: &'static [u32; 16]) -> Self {
        let halves = if order[0] < 4 { self } else { swap_halves(self) };
        _mm256_permutevar_ps(halves, _mm256_loadu_si256(order.as_ptr().cast()))
    }

    #[inline(always)]
    unsafe fn negate(self, signs: u16) -> Self {
        self.mul(Self::load(OCTET_SIGNS.0.as_ptr().byte_add(signs.into()).cast()))
    }
}

impl Vector for __m256d {
    arithmetic!(f64, 4: _mm256_loadu_pd _mm256_storeu_pd _mm256_set1_pd
        _mm256_add_pd _mm256_sub_pd _mm256_mul_pd _mm256_fmadd_pd _mm256_fnmadd_pd);
    const SIGN_SHIFT: u32 = size_of::<Self>().ilog2();

    #[inline(always)]
    unsafe fn permute(self, order: &'static [u32; 16]) -> Self {
        let [a, b, c, d] = [0, 1, 2, 3].map(|lane| 2 * order[lane] as i32);
        let halves = _mm256_setr_epi32(a, a + 1, b, b + 1, c, c + 1, d, d + 1);
        _mm256_castps_pd(_mm256_permutevar8x32_ps(_mm256_castpd_ps(self), halves))
    }

    #[inline(always)]
    unsafe fn negate(self, signs: u16) -> Self {
        self.mul(Self::load(f64::SIGNS.0.as_ptr().byte_add(signs.into()).cast()))
    }
}
