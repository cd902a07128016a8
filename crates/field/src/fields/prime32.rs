//! Primes below 2³².
//!
//! A sum of products is kept exactly, in two 64-bit halves, and reduced once. So the inner loops do
//! not depend on the modulus, and every prime below 2³¹ runs as fast as a special one.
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

/// The integers modulo a prime below 2³². Primes below 2³¹ are faster.
///
/// ```
/// use trapmat_field::{Field, Prime32};
///
/// assert_eq!(Prime32::new(3329)?.sub(0, 1), 3328);
/// assert!(Prime32::new(561).is_err());
/// # Ok::<(), trapmat_field::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Prime32(u32);

impl Prime32 {
    /// 2³¹ − 2²⁷ + 1.
    pub const BABY_BEAR: Self = Self(id::BABY_BEAR);
    /// 2³¹ − 1.
    pub const MERSENNE_31: Self = Self(id::MERSENNE_31);

    /// The integers modulo `modulus`. For 2, [`Gf2`](crate::Gf2) is far faster.
    ///
    /// # Errors
    /// If `modulus` is not a prime.
    pub fn new(modulus: u32) -> Result<Self> {
        check_prime(modulus.into()).map(|()| Self(modulus))
    }

    /// The prime.
    pub const fn modulus(self) -> u32 {
        self.0
    }

    /// Runs a task with the fastest arithmetic for this prime and backend.
    #[doc(hidden)]
    pub fn with_arithmetic<T: ArithmeticTask<u32>>(self, simd: Simd, task: T) -> T::Output {
        match self.0 >> 31 {
            0 => super::vectorize!(Delayed32::<true>::new(self, simd), simd, task),
            _ => task.run(Delayed32::<false>::new(self, simd)),
        }
    }
}

impl Sealed for Prime32 {}

impl Field for Prime32 {
    type Word = u32;
    type Layout = Plain;

    fn id(self) -> FieldId {
        FieldId(Kind::Prime(self.0.into()))
    }

    #[inline]
    fn reduce(self, word: u32) -> u32 {
        word % self.0
    }

    #[inline]
    fn element(self, integer: i128) -> Option<u32> {
        Some(
            u32::try_from(integer)
                .map_or_else(|_| integer.rem_euclid(self.0.into()) as u32, |word| word % self.0),
        )
    }

    #[inline(always)]
    fn add(self, a: u32, b: u32) -> u32 {
        let gap = self.0.wrapping_sub(b);
        select_unpredictable(a >= gap, a.wrapping_sub(gap), a.wrapping_add(b))
    }

    #[inline(always)]
    fn neg(self, a: u32) -> u32 {
        if a == 0 { 0 } else { self.0.wrapping_sub(a) }
    }

    #[inline]
    fn mul(self, a: u32, b: u32) -> u32 {
        (full_product(a, b) % u64::from(self.0)) as u32
    }

    fn inv(self, a: u32) -> Option<u32> {
        (a != 0).then(|| self.pow(a, u64::from(self.0) - 2))
    }

    #[inline]
    fn sample(self, rng: &mut impl Rng) -> u32 {
        uniform_below(rng, self.0.into()) as u32
    }

    fn kernels(self, simd: Simd) -> Arc<dyn Kernels<u32>> {
        self.with_arithmetic(simd, MakeLanes::<16>)
    }

    fn transform(self, simd: Simd, rows: usize) -> Option<Arc<dyn Transform<u32>>> {
        MakeTransform::for_word(self, rows).map(|task| self.with_arithmetic(simd, task))
    }

    fn convolver(self, simd: Simd, shape: Diagonals) -> Convolver<u32> {
        let primes = convolution::REMAINDER_PRIMES.map(Self);
        convolution::by_transform(self, simd, shape)
            .unwrap_or_else(|| convolution::by_remainders(self, &primes, simd, shape))
    }
}

#[inline(always)]
fn full_product(a: u32, b: u32) -> u64 {
    u64::from(a) * u64::from(b)
}

/// The kernels' arithmetic. `SMALL` says that the prime is below 2³¹, so that four products fit
/// 64 bits and two elements fit 32.
#[derive(Clone, Copy)]
pub(super) struct Delayed32<const SMALL: bool> {
    pub field: Prime32,
    /// 1, 2³² and 2⁶⁴ in the field, each with its hint.
    pub powers: [(u32, u32); 3],
    simd: Simd,
}

impl<const SMALL: bool> Delayed32<SMALL> {
    fn new(field: Prime32, simd: Simd) -> Self {
        let bare = Self { field, powers: [(0, 0); 3], simd };
        let powers = [0, 32, 64].map(|exponent| field.pow(field.reduce(2), exponent));
        Self { powers: powers.map(|power| (power, bare.hint(power))), ..bare }
    }

    /// `low` is the sum modulo 2⁶⁴, and `high` the sum of the terms' upper halves.
    #[inline(always)]
    fn absorb(low: &mut u64, high: &mut u64, term: u64) {
        *low = low.wrapping_add(term);
        *high += term >> 32;
    }
}

impl<const SMALL: bool> Arithmetic for Delayed32<SMALL> {
    type Word = u32;
    type Low = u64;
    type High = u64;

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        // A small prime has explicit registers on every backend that has any.
        if SMALL { body() } else { self.simd.run(body) }
    }

    #[inline(always)]
    fn accumulate(self, low: &mut u64, high: &mut u64, a: u32, b: u32) {
        Self::absorb(low, high, full_product(a, b));
    }

    #[inline(always)]
    fn accumulate_four(self, low: &mut u64, high: &mut u64, a: [u32; 4], b: [u32; 4]) {
        let terms = [
            full_product(a[0], b[0]),
            full_product(a[1], b[1]),
            full_product(a[2], b[2]),
            full_product(a[3], b[3]),
        ];
        if SMALL {
            Self::absorb(low, high, terms[0] + terms[1] + terms[2] + terms[3]);
        } else {
            for term in terms {
                Self::absorb(low, high, term);
            }
        }
    }

    #[inline(always)]
    fn merge(self, sum: (u64, u64), other: (u64, u64)) -> (u64, u64) {
        (sum.0.wrapping_add(other.0), sum.1 + other.1)
    }

    #[inline(always)]
    fn finish(self, low: u64, high: u64) -> u32 {
        let lower_halves = low.wrapping_sub(high << 32);
        let upper = high + (lower_halves >> 32);
        let [one, middle, top] = self.powers;
        let sum = self.add(
            self.times(one.0, one.1, low as u32),
            self.times(middle.0, middle.1, upper as u32),
        );
        self.add(sum, self.times(top.0, top.1, (upper >> 32) as u32))
    }

    #[inline(always)]
    fn reduce(self, word: u32) -> u32 {
        self.times(1, self.powers[0].1, word)
    }

    #[inline(always)]
    fn add(self, a: u32, b: u32) -> u32 {
        // A comparison here would be compiled to a branch, which is wrong half the time.
        let (p, excess) = (self.field.0, a.wrapping_add(b).wrapping_sub(self.field.0));
        if SMALL {
            excess.wrapping_add(p & (excess as i32 >> 31) as u32)
        } else {
            self.field.add(a, b)
        }
    }

    #[inline(always)]
    fn sub(self, a: u32, b: u32) -> u32 {
        let (difference, p) = (a.wrapping_sub(b), self.field.0);
        match SMALL {
            true => difference.min(difference.wrapping_add(p)),
            false => difference.wrapping_add(if a < b { p } else { 0 }),
        }
    }

    /// `⌊a·2³²/p⌋`, for Shoup's product.
    #[inline(always)]
    fn hint(self, a: u32) -> u32 {
        ((u64::from(a) << 32) / u64::from(self.field.0)) as u32
    }

    /// Shoup's product: the hint gives the quotient to within one, for any `b` below 2³².
    #[inline(always)]
    fn times(self, a: u32, hint: u32, b: u32) -> u32 {
        let (p, quotient) = (self.field.0, (full_product(hint, b) >> 32) as u32);
        if SMALL {
            let rest = a.wrapping_mul(b).wrapping_sub(quotient.wrapping_mul(p));
            rest.min(rest.wrapping_sub(p))
        } else {
            let rest = full_product(a, b) - full_product(quotient, p);
            rest.min(rest.wrapping_sub(p.into())) as u32
        }
    }
}
