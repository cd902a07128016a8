//! Linear maps of bytes by GFNI, and by byte shuffles where the CPU lacks it.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::cast;
use trapmat_core::Backend;
use trapmat_core::internal::Simd;

use super::multiplier::{Bytes, Multiplier};

/// Proof of AVX2.
#[derive(Clone, Copy)]
pub(super) struct Shuffles(Simd);

impl Shuffles {
    pub fn new(simd: Simd) -> Option<Self> {
        matches!(simd.backend(), Backend::Avx2 | Backend::Avx512).then_some(Self(simd))
    }
}

/// Proof of AVX-512 and GFNI. The AVX2 backend keeps to shuffles, so that forcing it tests them.
#[derive(Clone, Copy)]
pub(super) struct Gfni(());

impl Gfni {
    pub fn new(simd: Simd) -> Option<Self> {
        (simd.backend() == Backend::Avx512 && is_x86_feature_detected!("gfni")).then_some(Self(()))
    }
}

macro_rules! avx2_vectors {
    () => {
        type Vector = __m256i;

        #[inline(always)]
        fn load(self, bytes: &Bytes) -> __m256i {
            cast(*bytes)
        }

        #[inline(always)]
        fn store(self, vector: __m256i) -> Bytes {
            cast(vector)
        }

        #[inline(always)]
        fn xor(self, a: __m256i, b: __m256i) -> __m256i {
            // SAFETY: `self` proves AVX2.
            unsafe { _mm256_xor_si256(a, b) }
        }

        #[inline(always)]
        fn and(self, a: __m256i, b: __m256i) -> __m256i {
            // SAFETY: `self` proves AVX2.
            unsafe { _mm256_and_si256(a, b) }
        }
    };
}

impl Multiplier for Shuffles {
    avx2_vectors!();

    /// The images of the 16 low nibbles, and of the 16 high ones.
    type Table = [__m128i; 2];

    fn table(map: impl Fn(u8) -> u8) -> [__m128i; 2] {
        [0, 4].map(|shift| {
            cast::<[u8; 16], _>(std::array::from_fn(|nibble| map((nibble as u8) << shift)))
        })
    }

    #[inline(always)]
    fn add_tables(self, a: &[__m128i; 2], b: &[__m128i; 2]) -> [__m128i; 2] {
        // SAFETY: every x86-64 CPU has SSE2.
        unsafe { [_mm_xor_si128(a[0], b[0]), _mm_xor_si128(a[1], b[1])] }
    }

    #[inline(always)]
    fn apply(self, &[low, high]: &[__m128i; 2], x: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let nibble = _mm256_set1_epi8(15);
            let low = _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(low), self.and(x, nibble));
            let upper = self.and(_mm256_srli_epi16::<4>(x), nibble);
            self.xor(low, _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(high), upper))
        }
    }

    #[inline(always)]
    fn run(self, body: impl FnOnce()) {
        self.0.run(body);
    }
}

impl Multiplier for Gfni {
    avx2_vectors!();

    /// Four copies of a matrix whose byte `7 − i` holds the input bits that output bit `i` sums.
    type Table = [u64; 4];

    fn table(map: impl Fn(u8) -> u8) -> [u64; 4] {
        let images: [u8; 8] = std::array::from_fn(|bit| map(1 << bit));
        let inputs =
            |output| images.iter().rfold(0, |bits, image| 2 * bits + (image >> output & 1));
        [u64::from_be_bytes(std::array::from_fn(inputs)); 4]
    }

    #[inline(always)]
    fn add_tables(self, &a: &[u64; 4], &b: &[u64; 4]) -> [u64; 4] {
        cast(self.xor(cast(a), cast(b)))
    }

    #[inline(always)]
    fn apply(self, &table: &[u64; 4], x: __m256i) -> __m256i {
        // SAFETY: `self` proves GFNI and AVX.
        unsafe { _mm256_gf2p8affine_epi64_epi8::<0>(x, cast(table)) }
    }

    #[inline(always)]
    fn run(self, body: impl FnOnce()) {
        #[target_feature(enable = "gfni,avx512f,avx512bw,avx512dq,avx512vl")]
        fn with_gfni(body: impl FnOnce()) {
            body();
        }
        // SAFETY: `self` proves these features.
        unsafe { with_gfni(body) }
    }
}
