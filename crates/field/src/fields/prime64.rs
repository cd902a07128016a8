//! Primes below 2⁶⁴. A sum of products is kept exactly, and reduced once.
//!
//! This file defines matrices, by its sampler.

use std::hint::select_unpredictable;
use std::sync::Arc;

use rand::Rng;
use trapmat_core::internal::Simd;
use trapmat_core::{Plain, Result};

use crate::convolution::{self, Convolver, Diagonals};
use crate::field::Sealed;
use crate::id::{self, Kind, check_prime};
use crate::kernels::{Arithmetic, ArithmeticTask, Kernels, MakeLanes};
use crate::ntt::Transform;
use crate::radix2::MakeTransform;
use crate::sample::uniform_below;
use crate::{Field, FieldId};

/// The integers modulo a prime below 2⁶⁴. Below 2³², [`Prime32`](crate::Prime32) is faster and
/// gives the same matrices.
///
/// ```
/// use trapmat_field::{Field, Prime64};
///
/// let p = u64::MAX - 58;
/// assert_eq!(Prime64::new(p)?.add(p - 1, p - 2), p - 3);
/// # Ok::<(), trapmat_field::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Prime64(u64);

impl Prime64 {
    /// 2⁶⁴ − 2³² + 1, whose products need no division.
    pub const GOLDILOCKS: Self = Self(id::GOLDILOCKS);

    /// The integers modulo `modulus`.
    ///
    /// # Errors
    /// If `modulus` is not a prime.
    pub fn new(modulus: u64) -> Result<Self> {
        check_prime(modulus).map(|()| Self(modulus))
    }

    /// The prime.
    pub const fn modulus(self) -> u64 {
        self.0
    }

    /// Runs a task with the fastest arithmetic for this prime and backend.
    #[doc(hidden)]
    pub fn with_arithmetic<T: ArithmeticTask<u64>>(self, simd: Simd, task: T) -> T::Output {
        match self {
            Self::GOLDILOCKS => {
                super::vectorize!(Delayed64::<true> { prime: self, simd }, simd, task)
            }
            _ => task.run(Delayed64::<false> { prime: self, simd }),
        }
    }

    #[inline(always)]
    fn remainder(self, wide: u128) -> u64 {
        if self != Self::GOLDILOCKS {
            return (wide % u128::from(self.0)) as u64;
        }
        // Modulo this prime, 2⁶⁴ is 2³² − 1 and 2⁹⁶ is −1.
        const WRAP: u64 = 0xffff_ffff;
        let (low, middle, top) = (wide as u64, (wide >> 64) as u64 & WRAP, (wide >> 96) as u64);
        let (difference, borrow) = low.overflowing_sub(top);
        let (sum, carry) = (difference - WRAP * u64::from(borrow)).overflowing_add(middle * WRAP);
        let sum = sum + WRAP * u64::from(carry);
        sum.min(sum.wrapping_sub(self.0))
    }
}

impl Sealed for Prime64 {}

impl Field for Prime64 {
    type Word = u64;
    type Layout = Plain;

    fn id(self) -> FieldId {
        FieldId(Kind::Prime(self.0))
    }

    #[inline]
    fn reduce(self, word: u64) -> u64 {
        if word < self.0 { word } else { word % self.0 }
    }

    #[inline]
    fn element(self, integer: i128) -> Option<u64> {
        Some(integer.rem_euclid(self.0.into()) as u64)
    }

    #[inline(always)]
    fn add(self, a: u64, b: u64) -> u64 {
        let gap = self.0.wrapping_sub(b);
        select_unpredictable(a >= gap, a.wrapping_sub(gap), a.wrapping_add(b))
    }

    #[inline(always)]
    fn neg(self, a: u64) -> u64 {
        if a == 0 { 0 } else { self.0.wrapping_sub(a) }
    }

    #[inline(always)]
    fn mul(self, a: u64, b: u64) -> u64 {
        self.remainder(full_product(a, b))
    }

    fn inv(self, a: u64) -> Option<u64> {
        (a != 0).then(|| self.pow(a, self.0 - 2))
    }

    #[inline]
    fn sample(self, rng: &mut impl Rng) -> u64 {
        uniform_below(rng, self.0)
    }

    fn kernels(self, simd: Simd) -> Arc<dyn Kernels<u64>> {
        self.with_arithmetic(simd, MakeLanes::<8>)
    }

    fn transform(self, simd: Simd, rows: usize) -> Option<Arc<dyn Transform<u64>>> {
        MakeTransform::for_word(self, rows).map(|task| self.with_arithmetic(simd, task))
    }

    fn convolver(self, simd: Simd, shape: Diagonals) -> Convolver<u64> {
        let primes = convolution::REMAINDER_PRIMES
            .map(|prime| crate::Prime32::new(prime).expect("it is a prime"));
        convolution::by_transform(self, simd, shape)
            .unwrap_or_else(|| convolution::by_remainders(self, &primes, simd, shape))
    }
}

#[inline(always)]
fn full_product(a: u64, b: u64) -> u128 {
    u128::from(a) * u128::from(b)
}

/// The kernels' arithmetic, compiled apart for Goldilocks.
#[derive(Clone, Copy)]
pub(super) struct Delayed64<const GOLDILOCKS: bool> {
    prime: Prime64,
    simd: Simd,
}

impl<const GOLDILOCKS: bool> Delayed64<GOLDILOCKS> {
    #[inline(always)]
    fn field(self) -> Prime64 {
        if GOLDILOCKS { Prime64::GOLDILOCKS } else { self.prime }
    }
}

impl<const GOLDILOCKS: bool> Arithmetic for Delayed64<GOLDILOCKS> {
    type Word = u64;
    type Low = u128;
    type High = u128;

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        // Goldilocks has explicit registers on every backend that has any.
        if GOLDILOCKS { body() } else { self.simd.run_scalar(body) }
    }

    /// The lower halves of the products are summed apart from the upper ones.
    #[inline(always)]
    fn accumulate(self, low: &mut u128, high: &mut u128, a: u64, b: u64) {
        *low += u128::from(full_product(a, b) as u64);
        *high += full_product(a, b) >> 64;
    }

    #[inline(always)]
    fn merge(self, sum: (u128, u128), other: (u128, u128)) -> (u128, u128) {
        (sum.0 + other.0, sum.1 + other.1)
    }

    #[inline(always)]
    fn finish(self, low: u128, high: u128) -> u64 {
        let upper = self.field().remainder(high + (low >> 64));
        self.field().remainder(u128::from(upper) << 64 | u128::from(low as u64))
    }

    #[inline(always)]
    fn reduce(self, word: u64) -> u64 {
        self.field().reduce(word)
    }

    #[inline(always)]
    fn add(self, a: u64, b: u64) -> u64 {
        self.field().add(a, b)
    }

    #[inline(always)]
    fn sub(self, a: u64, b: u64) -> u64 {
        a.wrapping_sub(b).wrapping_add(select_unpredictable(a < b, self.field().0, 0))
    }

    /// `⌊a·2⁶⁴/p⌋`, for Shoup's product.
    #[inline(always)]
    fn hint(self, a: u64) -> u64 {
        if GOLDILOCKS { a } else { ((u128::from(a) << 64) / u128::from(self.prime.0)) as u64 }
    }

    #[inline(always)]
    fn times(self, a: u64, hint: u64, b: u64) -> u64 {
        if GOLDILOCKS {
            return self.field().mul(a, b);
        }
        let rest =
            full_product(a, b) - full_product((full_product(hint, b) >> 64) as u64, self.prime.0);
        let (less, borrow) = rest.overflowing_sub(self.prime.0.into());
        select_unpredictable(borrow, rest as u64, less as u64)
    }
}
