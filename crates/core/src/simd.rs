//! Running plain Rust with a backend's instructions enabled.

#![allow(unsafe_code)]

use crate::{Backend, Options, Result};

/// A backend, and the proof that this CPU has it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Simd(Backend);

impl Simd {
    /// The backend that every CPU has.
    pub const PORTABLE: Self = Self(Backend::Portable);

    /// The backend that `options` force, or else the detected one.
    pub fn new(options: &Options) -> Result<Self> {
        options.backend.map_or_else(Backend::detect, Backend::require).map(Self)
    }

    /// The backend, which this CPU is known to have.
    pub fn backend(self) -> Backend {
        self.0
    }

    /// Runs `body` in a function compiled for the backend, so that its loops vectorize. Only code
    /// inlined into that function gains: mark the closure and its callees `#[inline(always)]`.
    /// Rust never fuses or reorders float operations, so the result is the same on all backends.
    #[inline(always)]
    pub fn run<R>(self, body: impl FnOnce() -> R) -> R {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Simd` holds only a backend whose features were detected.
            Backend::Avx512 => unsafe { with_avx512(body) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a `Simd` holds only a backend whose features were detected.
            Backend::Avx2 => unsafe { with_avx2(body) },
            _ => body(),
        }
    }
}

impl Simd {
    /// Does what [`run`](Self::run) does, for scalar code. It gains from BMI2's products and from
    /// nothing later, so it is compiled twice and not three times.
    #[inline(always)]
    pub fn run_scalar<R>(self, body: impl FnOnce() -> R) -> R {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: both backends are detected only with these features.
            Backend::Avx2 | Backend::Avx512 => unsafe { with_avx2(body) },
            _ => body(),
        }
    }
}

/// Defines the proof that the CPU has one backend. Code that is generic over it is compiled for
/// that backend alone.
macro_rules! proof {
    ($name:ident, $with:ident) => {
        /// The proof that this CPU has the backend of this name.
        #[cfg(target_arch = "x86_64")]
        #[derive(Debug, Clone, Copy)]
        pub struct $name(());

        #[cfg(target_arch = "x86_64")]
        impl $name {
            /// Gives the proof if `simd` is this backend.
            pub fn new(simd: Simd) -> Option<Self> {
                (simd.0 == Backend::$name).then_some(Self(()))
            }

            /// Does what [`Simd::run`] does, with no choice left to make.
            #[inline(always)]
            pub fn run<R>(self, body: impl FnOnce() -> R) -> R {
                // SAFETY: `self` came from a `Simd` of this backend.
                unsafe { $with(body) }
            }
        }
    };
}

proof!(Avx2, with_avx2);
proof!(Avx512, with_avx512);

/// A `run` method, such as [`Simd::run`], on an expression, which takes its variables by value.
#[doc(hidden)]
#[macro_export]
macro_rules! __on {
    ($simd:expr, $body:expr) => {
        $simd.run(
            #[inline(always)]
            move || $body,
        )
    };
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi2")]
fn with_avx512<R>(body: impl FnOnce() -> R) -> R {
    body()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma,bmi2")]
fn with_avx2<R>(body: impl FnOnce() -> R) -> R {
    body()
}

const CACHE_LINE: usize = 64;

/// How far ahead [`read_ahead`] looks: what arrives from memory in the time of one miss, and more.
const AHEAD: usize = 4096;

/// Asks for the memory that lies a little after `items`, and is as long. A loop that streams a
/// table needs it: the CPU's own guesses stop at every page.
#[inline(always)]
pub fn read_ahead<T: ?Sized>(items: &T) {
    for offset in (0..size_of_val(items)).step_by(CACHE_LINE) {
        prefetch(std::ptr::from_ref(items).cast::<u8>().wrapping_add(AHEAD + offset));
    }
}

/// Does what [`read_ahead`] does, for one of several streams of a loop that keeps little else in the L1
/// cache.
#[inline(always)]
pub fn read_ahead_near<T: ?Sized>(items: &T) {
    for offset in (0..size_of_val(items)).step_by(CACHE_LINE) {
        prefetch_near(std::ptr::from_ref(items).cast::<u8>().wrapping_add(AHEAD / 2 + offset));
    }
}

/// Asks for the cache line of any address, valid or not, to be brought to the L2 cache.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 CPU has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(address.cast());
    }
    let _ = address;
}

/// Does what [`prefetch`] does, but brings the line to the L1 cache.
#[inline(always)]
pub fn prefetch_near<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 CPU has SSE.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    let _ = address;
}

/// The most words that [`aligned`] skips.
pub const fn alignment_slack<W>() -> usize {
    CACHE_LINE / size_of::<W>()
}

/// Splits off `len` words that start on a cache line, and returns them and what follows.
/// `scratch` must hold `len + alignment_slack()` words.
#[inline]
pub fn aligned<W>(scratch: &mut [W], len: usize) -> (&mut [W], &mut [W]) {
    let skip = scratch.as_ptr().align_offset(CACHE_LINE).min(alignment_slack::<W>());
    scratch[skip..].split_at_mut(len)
}
