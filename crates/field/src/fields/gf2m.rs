//! GF(2^m) as polynomials over GF(2), modulo a fixed one of degree `m`.
//!
//! A product is shifts and masks with no table, so it vectorizes, and a sum of products is reduced
//! once.
//!
//! This file defines matrices, by its moduli and its sampler.

use std::marker::PhantomData;
use std::sync::Arc;

use rand::Rng;
use trapmat_core::internal::Simd;
use trapmat_core::{Error, Plain, Result};

use crate::convolution::{self, Convolver, Diagonals};
use crate::field::Sealed;
use crate::id::Kind;
use crate::job::Job;
use crate::kernels::{Arithmetic, Dense, Kernels, Lanes, bytes};
use crate::sample::uniform_below;
use crate::{Field, FieldId};

/// A primitive polynomial for each degree from 1. They are part of the format.
const MODULI: [u32; 16] = [
    0x3, 0x7, 0xb, 0x13, 0x25, 0x43, 0x83, 0x11d, 0x211, 0x409, 0x805, 0x1053, 0x201b, 0x4443,
    0x8003, 0x1100b,
];

/// GF(2^m), in words `W` of `u8` or `u16`. Bit `i` of an element is its coefficient of `xⁱ`.
///
/// ```
/// use trapmat_field::{Field, Gf2m};
///
/// assert_eq!(Gf2m::GF256.modulus(), 0x11d);
/// assert_eq!(Gf2m::GF256.mul(0x80, 2), 0x1d);
/// assert_eq!(Gf2m::<u16>::new(12)?.pow(2, 4095), 1);
/// # Ok::<(), trapmat_field::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Gf2m<W> {
    modulus: u32,
    word: PhantomData<W>,
}

impl Gf2m<u8> {
    /// GF(4), modulo `x² + x + 1`.
    pub const GF4: Self = Self { modulus: MODULI[1], word: PhantomData };
    /// GF(256), modulo `x⁸ + x⁴ + x³ + x² + 1`. That is the usual modulus of Reed–Solomon codes,
    /// and not AES's.
    pub const GF256: Self = Self { modulus: MODULI[7], word: PhantomData };
}

impl<W> Gf2m<W>
where
    Self: Field,
{
    /// The field of `2^degree` elements.
    ///
    /// # Errors
    /// Unless `degree` is from 1 to the bits in `W`.
    pub fn new(degree: u32) -> Result<Self> {
        let most = 8 * size_of::<W>() as u32;
        if !(1..=most).contains(&degree) {
            return Err(Error::parameter("degree", format!("{degree}, expected 1 to {most}")));
        }
        Ok(Self { modulus: MODULI[degree as usize - 1], word: PhantomData })
    }

    /// The primitive polynomial that products are reduced by, as bits.
    pub fn modulus(self) -> u32 {
        self.modulus
    }

    #[inline(always)]
    fn degree(self) -> u32 {
        self.modulus.ilog2()
    }
}

/// The kernels' arithmetic for degrees up to `M`.
#[derive(Clone, Copy)]
struct Polynomials<W, const M: u32> {
    field: Gf2m<W>,
    simd: Simd,
}

macro_rules! binary_field {
    ($word:ty, $wide:ty, $lanes:literal, $($most:literal),+) => {
        impl<const M: u32> Polynomials<$word, M> {
            #[inline(always)]
            fn product(a: $word, b: $word) -> $wide {
                let (a, b, mut sum) = (<$wide>::from(a), <$wide>::from(b), 0);
                for i in 0..M {
                    sum ^= (a << i) & (b >> i & 1).wrapping_neg();
                }
                sum
            }

            /// The remainder of a polynomial of degree below `degree + steps`.
            #[inline(always)]
            fn remainder(self, mut wide: $wide, steps: u32) -> $word {
                let (modulus, degree) = (self.field.modulus as $wide, self.field.degree());
                for i in (0..steps).rev() {
                    wide ^= (modulus << i) & (wide >> (degree + i) & 1).wrapping_neg();
                }
                wide as $word
            }
        }

        impl<const M: u32> Arithmetic for Polynomials<$word, M> {
            type Word = $word;
            type Low = $wide;
            type High = ();

            #[inline(always)]
            fn run<R>(self, body: impl FnOnce() -> R) -> R {
                self.simd.run(body)
            }

            fn dense(self, job: Job, m: Dense<'_, $word>, x: &[$word], y: &mut [$word]) -> bool {
                let bytes = Dense { cols: m.cols, words: bytemuck::cast_slice(m.words) };
                let (x, y) = (bytemuck::cast_slice(x), bytemuck::cast_slice_mut(y));
                size_of::<$word>() == 1 && bytes::add_product(self.field.modulus, self.simd, job, bytes, x, y)
            }

            #[inline(always)]
            fn accumulate(self, low: &mut $wide, (): &mut (), a: $word, b: $word) {
                *low ^= Self::product(a, b);
            }

            #[inline(always)]
            fn merge(self, sum: ($wide, ()), other: ($wide, ())) -> ($wide, ()) {
                (sum.0 ^ other.0, ())
            }

            #[inline(always)]
            fn finish(self, low: $wide, (): ()) -> $word {
                self.remainder(low, M - 1)
            }

            #[inline(always)]
            fn reduce(self, word: $word) -> $word {
                self.remainder(word.into(), <$word>::BITS - 1)
            }

            #[inline(always)]
            fn add(self, a: $word, b: $word) -> $word {
                a ^ b
            }

            #[inline(always)]
            fn sub(self, a: $word, b: $word) -> $word {
                a ^ b
            }

            #[inline(always)]
            fn times(self, a: $word, _: $word, b: $word) -> $word {
                self.finish(Self::product(a, b), ())
            }
        }

        impl Sealed for Gf2m<$word> {}

        impl Field for Gf2m<$word> {
            type Word = $word;
            type Layout = Plain;

            fn id(self) -> FieldId {
                FieldId(if self.degree() == 1 { Kind::Prime(2) } else { Kind::Binary(self.degree()) })
            }

            #[inline]
            fn reduce(self, word: $word) -> $word {
                Polynomials::<$word, { <$word>::BITS }> { field: self, simd: Simd::PORTABLE }.reduce(word)
            }

            #[inline]
            fn element(self, integer: i128) -> Option<$word> {
                let integer = if self.degree() == 1 { integer & 1 } else { integer };
                (integer >> self.degree() == 0).then_some(integer as $word)
            }

            #[inline]
            fn add(self, a: $word, b: $word) -> $word {
                a ^ b
            }

            #[inline]
            fn neg(self, a: $word) -> $word {
                a
            }

            #[inline]
            fn mul(self, a: $word, b: $word) -> $word {
                Polynomials::<$word, { <$word>::BITS }> { field: self, simd: Simd::PORTABLE }.times(a, a, b)
            }

            fn inv(self, a: $word) -> Option<$word> {
                (a != 0).then(|| self.pow(a, (1 << self.degree()) - 2))
            }

            #[inline]
            fn sample(self, rng: &mut impl Rng) -> $word {
                uniform_below(rng, 1 << self.degree()) as $word
            }

            fn kernels(self, simd: Simd) -> Arc<dyn Kernels<$word>> {
                $(if self.degree() <= $most {
                    return Arc::new(Lanes::<_, $lanes> { arithmetic: Polynomials::<$word, $most> { field: self, simd } });
                })+
                unreachable!("the degree fits the word")
            }

            fn convolver(self, simd: Simd, shape: Diagonals) -> Convolver<$word> {
                convolution::by_additive_fft(convolution::Slots::new(self.modulus), simd, shape)
            }
        }
    };
}

binary_field!(u8, u16, 32, 2, 8);
binary_field!(u16, u32, 16, 16);
