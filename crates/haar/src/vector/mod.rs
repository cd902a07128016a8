//! The few register operations that the walks' kernels need, and their portable form.

#![allow(unsafe_code)]

#[cfg(target_arch = "aarch64")]
mod neon;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::any::Any;
use std::array::from_fn;

use trapmat_core::Real;

/// The bytes in a cache line.
pub(crate) const LINE: usize = 64;

/// A smaller batch is likely to be in cache already, and is not fetched ahead.
pub(crate) const MIN_STREAMED_BYTES: usize = 1 << 17;

/// Repeats a block with `$k` bound to each constant.
#[cfg(not(unoptimized))]
macro_rules! each {
    ($k:ident in [$($value:literal),*] $body:block) => {
        $({ let $k: usize = $value; $body })*
    };
}

/// Does the same in a loop, which keeps the stack frame small.
#[cfg(unoptimized)]
macro_rules! each {
    ($k:ident in [$($value:literal),*] $body:block) => {
        for $k in [$($value),*].map(|value: usize| value) $body
    };
}
pub(crate) use each;

/// The one of an `f32` kernel and an `f64` kernel that has the type `K`. Going through `Any` keeps
/// the kernels compiled in this crate, and out of the bounds on a matrix's scalar type.
pub(crate) fn of_type<K: Any + Copy>((single, double): (impl Any, impl Any)) -> K {
    let kernels: [&dyn Any; 2] = [&single, &double];
    *kernels.iter().find_map(|kernel| kernel.downcast_ref()).expect("`Real` is f32 or f64")
}

/// A SIMD register. Every implementation gives the bits of the portable one, but for a NaN's.
///
/// # Safety
/// Each method needs a CPU with the type's instructions, and is fast only if it is inlined into a
/// function that enables them. Pointers must be valid for `WIDTH` scalars, and need no alignment.
pub(crate) trait Vector: Copy {
    type Scalar: Real;
    const WIDTH: usize;
    /// How far [`negate`](Self::negate) wants its bits shifted up, to be an offset into a table.
    const SIGN_SHIFT: u32 = 0;

    unsafe fn load(from: *const Self::Scalar) -> Self;
    unsafe fn store(self, to: *mut Self::Scalar);
    unsafe fn splat(value: Self::Scalar) -> Self;
    unsafe fn add(self, other: Self) -> Self;
    unsafe fn sub(self, other: Self) -> Self;
    unsafe fn mul(self, other: Self) -> Self;

    /// Does what [`load`](Self::load) does, for the table of angles.
    #[inline(always)]
    unsafe fn load_angles(from: *const Self::Scalar) -> Self {
        // SAFETY: the caller makes the promises of `load`.
        unsafe { Self::load(from) }
    }

    /// Lane `l` of the result is lane `order[l]`. `order` is known at compile time, and moves whole
    /// quads of lanes.
    unsafe fn permute(self, order: &'static [u32; 16]) -> Self;

    /// Negates the lanes whose bit is set. `signs` must be `WIDTH` bits, shifted by `SIGN_SHIFT`.
    unsafe fn negate(self, signs: u16) -> Self;

    /// `(c·self + s·other, c·other − s·self)`, where `angles` point to the cosines and to the
    /// sines. Exchanging the two registers, in and out, turns the other way.
    #[inline(always)]
    unsafe fn turn(self, other: Self, angles: [*const Self::Scalar; 2]) -> (Self, Self) {
        // SAFETY: the caller promises the CPU's instructions, and that the pointers are valid.
        unsafe {
            let (cos, sin) = (Self::load_angles(angles[0]), Self::load_angles(angles[1]));
            (cos.mul(self).add(sin.mul(other)), cos.mul(other).sub(sin.mul(self)))
        }
    }

    /// `(self + s·other, other − s·self)` for lanes `s` of ±1. The products are exact, so fusing
    /// them with the sums changes no bit.
    #[inline(always)]
    unsafe fn signed_turn(self, other: Self, signs: Self) -> (Self, Self) {
        // SAFETY: the caller promises that the CPU has the instructions.
        unsafe { (self.add(signs.mul(other)), other.sub(signs.mul(self))) }
    }

    /// `(self + other, self − other)`, on the CPU's multipliers if it has them apart from its
    /// adders. `one` is 1 in every lane, so a fused product with it rounds nothing.
    #[inline(always)]
    unsafe fn butterfly_on_multipliers(self, other: Self, _one: Self) -> (Self, Self) {
        // SAFETY: the caller promises that the CPU has the instructions.
        unsafe { (self.add(other), self.sub(other)) }
    }
}

/// For each pattern of `WIDTH` bits, −1 in the lanes whose bit is set and 1 in the others.
#[repr(align(64))]
pub(crate) struct SignTable<T, const WIDTH: usize, const PATTERNS: usize>(
    pub(crate) [[T; WIDTH]; PATTERNS],
);

impl<T: Copy, const WIDTH: usize, const PATTERNS: usize> SignTable<T, WIDTH, PATTERNS> {
    pub(crate) const fn new(signs: [T; 2]) -> Self {
        let mut table = [[signs[0]; WIDTH]; PATTERNS];
        let mut i = 0;
        while i < WIDTH * PATTERNS {
            table[i / WIDTH][i % WIDTH] = signs[((i / WIDTH) >> (i % WIDTH)) & 1];
            i += 1;
        }
        Self(table)
    }
}

/// A scalar with a table of signs for four lanes.
pub(crate) trait QuadSigns: Real {
    const SIGNS: &SignTable<Self, 4, 16>;
}

impl QuadSigns for f32 {
    const SIGNS: &SignTable<Self, 4, 16> = &SignTable::new([1.0, -1.0]);
}

impl QuadSigns for f64 {
    const SIGNS: &SignTable<Self, 4, 16> = &SignTable::new([1.0, -1.0]);
}

/// A register in plain Rust, which the compiler maps to the target's baseline SIMD. Wider ones than
/// [`Quad`] let any CPU test the logic of a wider backend.
#[derive(Clone, Copy)]
pub(crate) struct Portable<T, const WIDTH: usize>([T; WIDTH]);

pub(crate) type Quad<T> = Portable<T, 4>;

impl<T: QuadSigns, const WIDTH: usize> Vector for Portable<T, WIDTH> {
    type Scalar = T;
    const WIDTH: usize = WIDTH;

    #[inline(always)]
    unsafe fn load(from: *const T) -> Self {
        // SAFETY: the caller's pointer is valid for `WIDTH` scalars.
        Self(unsafe { from.cast::<[T; WIDTH]>().read() })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut T) {
        // SAFETY: the caller's pointer is valid for `WIDTH` scalars.
        unsafe { to.cast::<[T; WIDTH]>().write(self.0) }
    }

    #[inline(always)]
    unsafe fn splat(value: T) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    unsafe fn add(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] + other.0[lane]))
    }

    #[inline(always)]
    unsafe fn sub(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] - other.0[lane]))
    }

    #[inline(always)]
    unsafe fn mul(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] * other.0[lane]))
    }

    #[inline(always)]
    unsafe fn permute(self, order: &'static [u32; 16]) -> Self {
        Self(from_fn(|lane| self.0[order[lane] as usize]))
    }

    #[inline(always)]
    unsafe fn negate(self, signs: u16) -> Self {
        let quad = |lane: usize| &T::SIGNS.0[usize::from(signs >> (lane / 4 * 4)) % 16];
        Self(from_fn(|lane| self.0[lane] * quad(lane)[lane % 4]))
    }
}
