//! Groups of lanes in explicit registers, for primes below 2³¹ and for Goldilocks. The compiler's
//! own vectors spend as long widening 32-bit words as multiplying them.

use bytemuck::{Pod, bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};
use trapmat_core::internal::read_ahead_near;

use super::Prime64;
use super::prime32::Delayed32;
use super::prime64::Delayed64;
use crate::kernels::{Arithmetic, Isa};

/// The scalar arithmetic `A`, with its operations on lanes in the registers of `V`.
#[derive(Clone, Copy)]
pub(super) struct Vectorized<A, V> {
    pub scalar: A,
    pub isa: V,
}

impl<A, V: Isa> Vectorized<A, V> {
    const BYTES: usize = size_of::<V::Register>();

    /// Register number `i` of a slice.
    #[inline(always)]
    fn load<W: Pod>(words: &[W], i: usize) -> V::Register {
        pod_read_unaligned(&cast_slice(words)[i * Self::BYTES..][..Self::BYTES])
    }

    #[inline(always)]
    fn store<W: Pod>(words: &mut [W], i: usize, register: V::Register) {
        cast_slice_mut(words)[i * Self::BYTES..][..Self::BYTES]
            .copy_from_slice(bytes_of(&register));
    }

    /// The words whose registers are `register(0)`, `register(1)`, ….
    #[inline(always)]
    fn collect<W: Pod, const N: usize>(register: impl Fn(usize) -> V::Register) -> [W; N] {
        let mut words = [W::zeroed(); N];
        const { assert!(size_of::<[W; N]>().is_multiple_of(Self::BYTES)) };
        for i in 0..size_of::<[W; N]>() / Self::BYTES {
            Self::store(&mut words, i, register(i));
        }
        words
    }
}

macro_rules! scalar_operations {
    ($word:ty) => {
        type Word = $word;

        #[inline(always)]
        fn run<R>(self, body: impl FnOnce() -> R) -> R {
            self.isa.run(body)
        }

        delegate! {
            reduce(a: $word) -> $word;
            add(a: $word, b: $word) -> $word;
            sub(a: $word, b: $word) -> $word;
            hint(a: $word) -> $word;
            times(a: $word, hint: $word, b: $word) -> $word;
        }
    };
}

macro_rules! delegate {
    ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            self.scalar.$name($($argument),*)
        }
    )*};
}

/// Defines an operation on lanes by one on registers.
macro_rules! lane_operations {
    ($word:ty; $($name:ident = $method:ident($($argument:ident),*);)*) => {$(
        #[inline(always)]
        fn $name<const N: usize>(self, $($argument: &[$word; N]),*) -> [$word; N] {
            Self::collect(#[inline(always)] |i| self.$method($(Self::load($argument, i)),*))
        }
    )*};
}

impl<V: Isa> Vectorized<Delayed32<true>, V> {
    #[inline(always)]
    fn p(self) -> V::Register {
        self.isa.splat_32(self.scalar.field.modulus())
    }

    /// Reduces each word from below `2p` to below `p`.
    #[inline(always)]
    fn trim(self, a: V::Register) -> V::Register {
        self.isa.min_32(a, self.isa.sub_32(a, self.p()))
    }

    #[inline(always)]
    fn sum(self, a: V::Register, b: V::Register) -> V::Register {
        self.trim(self.isa.add_32(a, b))
    }

    #[inline(always)]
    fn difference(self, a: V::Register, b: V::Register) -> V::Register {
        let difference = self.isa.sub_32(a, b);
        self.isa.min_32(difference, self.isa.add_32(difference, self.p()))
    }

    #[inline(always)]
    fn product(self, a: V::Register, hint: V::Register, b: V::Register) -> V::Register {
        let v = self.isa;
        let quotient = v.join(v.down(v.mul_wide(hint, b)), v.mul_wide(v.down(hint), v.down(b)));
        self.trim(v.sub_32(v.mul_32(a, b), v.mul_32(quotient, self.p())))
    }

    /// `b·2^(32·power)`.
    #[inline(always)]
    fn shifted(self, power: usize, b: V::Register) -> V::Register {
        let (a, hint) = self.scalar.powers[power];
        self.product(self.isa.splat_32(a), self.isa.splat_32(hint), b)
    }
}

/// Each register of words has two of sums: for its even words, and for its odd ones.
impl<V: Isa> Arithmetic for Vectorized<Delayed32<true>, V> {
    type Low = u64;
    type High = u64;

    scalar_operations!(u32);
    delegate! {
        accumulate(low: &mut u64, high: &mut u64, a: u32, b: u32) -> ();
        merge(a: (u64, u64), b: (u64, u64)) -> (u64, u64);
        finish(low: u64, high: u64) -> u32;
    }
    lane_operations! { u32;
        add_lanes = sum(a, b);
        sub_lanes = difference(a, b);
        times_lanes = product(a, hint, b);
    }

    #[inline(always)]
    fn accumulate_lanes<const N: usize, const K: usize>(
        self,
        low: &mut [u64; N],
        high: &mut [u64; N],
        a: [&[u32; N]; K],
        b: [&[u32; N]; K],
    ) {
        let v = self.isa;
        for i in 0..4 * N / Self::BYTES {
            let (mut even, mut odd) = (v.splat_64(0), v.splat_64(0));
            for k in 0..K {
                let (a, b) = (Self::load(a[k], i), Self::load(b[k], i));
                even = v.add_64(even, v.mul_wide(a, b));
                odd = v.add_64(odd, v.mul_wide(v.down(a), v.down(b)));
            }
            for (slot, term) in [(2 * i, even), (2 * i + 1, odd)] {
                let old = [Self::load(low, slot), Self::load(high, slot)];
                Self::store(low, slot, v.add_64(old[0], term));
                Self::store(high, slot, v.add_64(old[1], v.down(term)));
            }
        }
    }

    /// A dot product need not keep its lanes apart, so two registers hold a row's whole sum.
    #[inline(always)]
    fn dots<const N: usize, const K: usize>(
        self,
        rows: [&[[u32; N]]; K],
        x: &[[u32; N]],
    ) -> [(u64, u64); K] {
        // A term has two products for each register of a group, and can hold four.
        const { assert!(4 * N <= 2 * Self::BYTES) };
        let v = self.isa;
        let mut sums = [[v.splat_64(0); 2]; K];
        for (j, x) in x.iter().enumerate() {
            for k in 0..K {
                read_ahead_near(&rows[k][j]);
                let mut term = v.splat_64(0);
                for i in 0..4 * N / Self::BYTES {
                    let (a, b) = (Self::load(&rows[k][j], i), Self::load(x, i));
                    term = v.add_64(term, v.mul_wide(a, b));
                    term = v.add_64(term, v.mul_wide(v.down(a), v.down(b)));
                }
                sums[k] = [v.add_64(sums[k][0], term), v.add_64(sums[k][1], v.down(term))];
            }
        }
        let mut totals = [(0, 0); K];
        for (total, sums) in totals.iter_mut().zip(&sums) {
            let (low, high) = cast_slice::<_, u64>(sums).split_at(Self::BYTES / 8);
            for (&low, &high) in low.iter().zip(high) {
                *total = self.merge(*total, (low, high));
            }
        }
        totals
    }

    #[inline(always)]
    fn finish_lanes<const N: usize>(self, low: &[u64; N], high: &[u64; N]) -> [u32; N] {
        let v = self.isa;
        Self::collect(
            #[inline(always)]
            |i| {
                let (even_low, even_high) = (Self::load(low, 2 * i), Self::load(high, 2 * i));
                let (odd_low, odd_high) = (Self::load(low, 2 * i + 1), Self::load(high, 2 * i + 1));
                let even = v.add_64(even_high, v.down(v.sub_64(even_low, v.up(even_high))));
                let odd = v.add_64(odd_high, v.down(v.sub_64(odd_low, v.up(odd_high))));
                let first = self.shifted(0, v.join(even_low, v.up(odd_low)));
                let second = self.shifted(1, v.join(even, v.up(odd)));
                self.sum(self.sum(first, second), self.shifted(2, v.join(v.down(even), odd)))
            },
        )
    }
}

impl<V: Isa> Vectorized<Delayed64<true>, V> {
    #[inline(always)]
    fn p(self) -> V::Register {
        self.isa.splat_64(Prime64::GOLDILOCKS.modulus())
    }

    #[inline(always)]
    fn difference(self, a: V::Register, b: V::Register) -> V::Register {
        self.isa.sub_modulo(a, b, self.p())
    }

    #[inline(always)]
    fn sum(self, a: V::Register, b: V::Register) -> V::Register {
        self.difference(a, self.isa.sub_64(self.p(), b))
    }

    /// Multiplies the halves by the schoolbook method, and then reduces as the scalar version does.
    #[inline(always)]
    fn product(self, a: V::Register, _: V::Register, b: V::Register) -> V::Register {
        let (v, lowest) = (self.isa, self.isa.mul_wide(a, b));
        let first = v.add_64(v.mul_wide(v.down(a), b), v.down(lowest));
        let second = v.add_64(v.mul_wide(a, v.down(b)), v.join(first, v.splat_64(0)));
        let high =
            v.add_64(v.mul_wide(v.down(a), v.down(b)), v.add_64(v.down(first), v.down(second)));
        let rest = self.difference(v.join(lowest, v.up(second)), v.down(high));
        self.sum(rest, v.mul_wide(high, v.splat_64(u32::MAX.into())))
    }
}

/// A sum is kept reduced: splitting a product's limbs would cost as much as reducing it.
impl<V: Isa> Arithmetic for Vectorized<Delayed64<true>, V> {
    type Low = u64;
    type High = ();

    scalar_operations!(u64);
    lane_operations! { u64;
        add_lanes = sum(a, b);
        sub_lanes = difference(a, b);
        times_lanes = product(a, hint, b);
    }

    #[inline(always)]
    fn accumulate(self, low: &mut u64, (): &mut (), a: u64, b: u64) {
        *low = self.add(*low, self.times(a, a, b));
    }

    #[inline(always)]
    fn merge(self, a: (u64, ()), b: (u64, ())) -> (u64, ()) {
        (self.add(a.0, b.0), ())
    }

    #[inline(always)]
    fn finish(self, low: u64, (): ()) -> u64 {
        low
    }

    #[inline(always)]
    fn accumulate_lanes<const N: usize, const K: usize>(
        self,
        low: &mut [u64; N],
        _: &mut [(); N],
        a: [&[u64; N]; K],
        b: [&[u64; N]; K],
    ) {
        for k in 0..K {
            *low = self.add_lanes(low, &self.times_lanes(a[k], a[k], b[k]));
        }
    }
}
