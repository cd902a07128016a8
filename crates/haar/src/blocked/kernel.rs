//! Running a program: the walk's inner loop, written once for every register type.

#![allow(unsafe_code)]

use std::hint::black_box;
use std::marker::PhantomData;
use std::ops::Range;
use std::ptr::from_ref;

use trapmat_core::Real;
use trapmat_core::internal::{Simd, prefetch, prefetch_near};

use super::program::{Loose, Mode, Program, Segment};
use super::signs::Signs;
use super::{SLOTS, source_lane};
use crate::vector::{LINE, Quad, Vector, each, of_type};

/// The bundles between asking for rows or angles and using them: about the time of a cache miss.
const BUNDLES_AHEAD: isize = 6;

/// The bundles between asking for the tables of indices and signs and using them. The tables must
/// arrive before the rows are asked for.
const TABLES_AHEAD: isize = 32;

/// The steps of a program to take: its first copies, some of its segments, and its last copies.
pub(super) struct Part {
    pub(super) opens: bool,
    pub(super) segments: Range<usize>,
    pub(super) closes: bool,
}

pub(super) struct Buffers<'a, T> {
    pub(super) input: *const T,
    pub(super) output: *mut T,
    pub(super) work: *mut T,
    pub(super) signs: Signs<'a>,
    pub(super) part: Part,
    /// The entries after `input` and `output` that are still to be prefetched. Rows are visited in
    /// random order, so the CPU would not fetch the next vector of a batch by itself.
    pub(super) ahead: Range<usize>,
    pub(super) is_far: bool,
}

type Run<T> = unsafe fn(&Program<T>, Buffers<'_, T>);

#[derive(Clone, Copy)]
pub(super) struct Kernel<T> {
    pub(super) width: usize,
    pub(super) sign_shift: u32,
    /// The code for the forward product and for the transposed one.
    pub(super) runs: [Run<T>; 2],
    /// The code of both directions for two vectors of the least size at once, whose rows fill only half
    /// a register.
    pub(super) pairs: Option<[Run<T>; 2]>,
}

/// The kernel for one register type, compiled with the given features.
macro_rules! kernel {
    ($vector:ty $(, $features:literal)?) => {{
        type Scalar = <$vector as Vector>::Scalar;
        $(#[target_feature(enable = $features)])?
        unsafe fn entry<const BACK: bool>(program: &Program<Scalar>, buffers: Buffers<'_, Scalar>) {
            // SAFETY: the caller makes the promises of `run`.
            unsafe { run::<$vector, BACK>(program, buffers) }
        }
        let (width, sign_shift) = (<$vector>::WIDTH, <$vector>::SIGN_SHIFT);
        Kernel::<Scalar> { width, sign_shift, runs: [entry::<false>, entry::<true>], pairs: None }
    }};
}

/// The widest kernels of a backend that fit in a row. Were this inlined, every crate that builds a
/// matrix would compile them again.
#[inline(never)]
fn kernels(simd: Simd, lanes: usize) -> (Kernel<f32>, Kernel<f64>) {
    let portable = (kernel!(Quad<f32>), kernel!(Quad<f64>));
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{__m256, __m256d, __m512, __m512d};
        use trapmat_core::Backend::{Avx2, Avx512};
        let avx2 = (kernel!(__m256, "avx2,fma"), kernel!(__m256d, "avx2,fma"));
        let avx512 = (kernel!(__m512, "avx512f,avx512dq"), kernel!(__m512d, "avx512f,avx512dq"));
        match (simd.backend(), lanes) {
            (Avx512, 16) => avx512,
            (Avx512, 8) => (avx2.0, avx512.1),
            (Avx2, 8..) => avx2,
            (Avx2 | Avx512, _) => {
                let pairs = kernel!(super::pair::Pair, "avx2,fma");
                assert!(
                    (pairs.width, pairs.sign_shift) == (portable.0.width, portable.0.sign_shift)
                );
                (Kernel { pairs: Some(pairs.runs), ..portable.0 }, avx2.1)
            }
            _ => portable,
        }
    }
    #[cfg(target_arch = "aarch64")]
    if simd.backend() == trapmat_core::Backend::Neon {
        use std::arch::aarch64::{float32x4_t, float64x2x2_t};
        return (kernel!(float32x4_t, "neon"), kernel!(float64x2x2_t, "neon"));
    }
    #[cfg(not(target_arch = "x86_64"))]
    {
        let _ = (simd, lanes);
        portable
    }
}

impl<T: Real> Kernel<T> {
    pub(super) fn choose(simd: Simd, lanes: usize) -> Self {
        of_type(kernels(simd, lanes))
    }
}

/// Computes the product, or with `BACK` the transposed product, which takes the same steps
/// backwards.
///
/// # Safety
/// The caller must make the promises of [`Vector`]. The program must be for `V::WIDTH` and
/// `V::SIGN_SHIFT`, with every index inside the three buffers. `work` may be `output`.
#[inline(always)]
unsafe fn run<V: Vector, const BACK: bool>(
    program: &Program<V::Scalar>,
    mut buffers: Buffers<'_, V::Scalar>,
) {
    let Program { segments, loose_in, loose_out, .. } = program;
    let Buffers { input, output, work, .. } = buffers;
    let (first, last) = if BACK { (loose_out, loose_in) } else { (loose_in, loose_out) };
    let Part { opens, closes, .. } = buffers.part;
    let (first, last) =
        (if opens { &first[..] } else { &[] }, if closes { &last[..] } else { &[] });
    let segments = &segments[buffers.part.segments.clone()];
    // SAFETY: the caller's promises cover every index in the program.
    unsafe {
        // Were the compiler to see this 1, it would turn the fused products back into sums.
        let one = V::splat(black_box(1.into()));
        for &Loose { outside, inside, signs } in first {
            V::load(input.add(outside as usize)).negate(signs).store(work.add(inside as usize));
        }
        for i in 0..segments.len() {
            let segment = &segments[if BACK { segments.len() - 1 - i } else { i }];
            macro_rules! bundles {
                ($scaled:literal, $angles:literal) => {
                    match segment.exits {
                        Some(_) => bundles::<V, BACK, $scaled, $angles, true>(
                            program,
                            segment,
                            &mut buffers,
                            one,
                        ),
                        None => bundles::<V, BACK, $scaled, $angles, false>(
                            program,
                            segment,
                            &mut buffers,
                            one,
                        ),
                    }
                };
            }
            match segment.mode {
                Mode::Plain => bundles!(false, false),
                Mode::Scaled => bundles!(true, false),
                Mode::Angles => bundles!(false, true),
            }
        }
        for &Loose { outside, inside, signs } in last {
            V::load(work.add(inside as usize)).negate(signs).store(output.add(outside as usize));
        }
    }
}

/// The shuffle of each slot inside a register of type `V`, and its inverse.
struct Orders<V>(PhantomData<V>);

impl<V: Vector> Orders<V> {
    const BOTH: &[[[u32; 16]; SLOTS]; 2] = &{
        let mut orders = [[[0; 16]; SLOTS]; 2];
        let mut i = 0;
        while i < SLOTS * V::WIDTH {
            let (slot, lane) = (i / V::WIDTH, i % V::WIDTH);
            let source = source_lane(slot, lane) % V::WIDTH;
            orders[0][slot][lane] = source as u32;
            orders[1][slot][source] = lane as u32;
            i += 1;
        }
        orders
    };
}

/// Runs the bundles of one segment.
///
/// # Safety
/// The caller must make the promises of [`run`].
#[inline(always)]
unsafe fn bundles<
    V: Vector,
    const BACK: bool,
    const SCALED: bool,
    const ANGLES: bool,
    const EXITS: bool,
>(
    program: &Program<V::Scalar>,
    segment: &Segment,
    buffers: &mut Buffers<'_, V::Scalar>,
    one: V,
) {
    let (reads_input, writes_output) =
        if BACK { (EXITS, segment.enters) } else { (segment.enters, EXITS) };
    let from = if reads_input { buffers.input } else { buffers.work };
    let to = if writes_output { buffers.output } else { buffers.work };
    let indices = &program.indices[segment.bundles.clone()];
    let count = indices.len();
    let signs = &buffers.signs.bundles[segment.bundles.clone()][..count];
    let (exits, exit_signs) = match segment.exits {
        Some(start) if EXITS => {
            (&program.exits[start..][..count], &buffers.signs.exits[start..][..count])
        }
        _ => (indices, signs),
    };
    let (loads, stores) = if BACK { (exits, indices) } else { (indices, exits) };
    let stride = if ANGLES { SLOTS * V::WIDTH } else { 0 };
    let angles = program.angles[segment.angles..][..count * stride].as_ptr();
    let orders = &Orders::<V>::BOTH[usize::from(BACK)];
    for i in 0..count {
        let bundle = if BACK { count - 1 - i } else { i };
        let (loads, stores, signs) = (&loads[bundle], &stores[bundle], &signs[bundle]);
        let angles = angles.wrapping_add(bundle * stride);
        if !buffers.ahead.is_empty() {
            // A quarter of a bundle's entries: the next vector is there after four passes.
            for entry in (0..4 * V::WIDTH).step_by(LINE / size_of::<V::Scalar>()) {
                prefetch(buffers.input.wrapping_add(buffers.ahead.start + entry));
                prefetch(buffers.output.wrapping_add(buffers.ahead.start + entry));
            }
            buffers.ahead.start += 4 * V::WIDTH;
        }
        if buffers.is_far {
            let way = if BACK { -1 } else { 1 };
            prefetch(from_ref(&indices[bundle]).wrapping_offset(way * TABLES_AHEAD));
            prefetch(from_ref(signs).wrapping_offset(way * TABLES_AHEAD));
            if EXITS {
                prefetch(from_ref(&exits[bundle]).wrapping_offset(way * TABLES_AHEAD));
                prefetch(from_ref(&exit_signs[bundle]).wrapping_offset(way * TABLES_AHEAD));
            }
            let later_angles = angles.wrapping_offset(way * BUNDLES_AHEAD * stride as isize);
            for entry in (0..stride).step_by(LINE / size_of::<V::Scalar>()) {
                prefetch(later_angles.wrapping_add(entry));
            }
            // Chunks move only inside their row, so `indices` names the rows of the exits too.
            if let Some(rows) = indices.get(bundle.wrapping_add_signed(way * BUNDLES_AHEAD)) {
                rows.iter().for_each(|&row| prefetch_near(from.wrapping_add(row as usize)));
                if from != to {
                    rows.iter().for_each(|&row| prefetch_near(to.wrapping_add(row as usize)));
                }
            }
        }
        // SAFETY: the caller's promises cover the indices and signs, and `angles` was sliced to
        // 16 registers for each bundle that reads it.
        unsafe {
            macro_rules! last_signs {
                ($x:expr, $k:expr) => {
                    if EXITS { $x.negate(exit_signs[bundle][$k]) } else { $x }
                };
            }
            let angles =
                |k: usize| [angles.add(2 * k * V::WIDTH), angles.add((2 * k + 1) * V::WIDTH)];
            let quarter = V::splat(V::Scalar::from_f64(0.25));
            let mut v = [one; SLOTS];
            macro_rules! butterfly {
                ($a:expr, $b:expr) => {
                    (v[$a], v[$b]) = (v[$a].add(v[$b]), v[$a].sub(v[$b]))
                };
            }
            // The layers run depth first, which keeps the fewest registers alive.
            if BACK {
                each!(k in [0, 1, 2, 3, 4, 5, 6, 7] {
                    v[k] = last_signs!(V::load(from.add(loads[k] as usize)), k);
                    v[k + 8] = last_signs!(V::load(from.add(loads[k + 8] as usize)), k + 8);
                    if ANGLES {
                        (v[k + 8], v[k]) = v[k + 8].turn(v[k], angles(k));
                    } else {
                        (v[k], v[k + 8]) = v[k].butterfly_on_multipliers(v[k + 8], one);
                    }
                });
                each!(half in [0, 8] {
                    each!(k in [0, 1, 2, 3] { butterfly!(half + k, half + k + 4) });
                    each!(quad in [0, 4] {
                        let first = half + quad;
                        each!(k in [0, 1] { butterfly!(first + k, first + k + 2) });
                        each!(k in [0, 2] { butterfly!(first + k, first + k + 1) });
                        each!(k in [0, 1, 2, 3] {
                            let k = first + k;
                            let x = if SCALED { v[k].mul(quarter) } else { v[k] };
                            x.negate(signs[k]).permute(&orders[k]).store(to.add(stores[k] as usize));
                        });
                    });
                });
            } else {
                each!(half in [0, 8] {
                    each!(quad in [0, 4] {
                        let first = half + quad;
                        each!(k in [0, 1, 2, 3] {
                            let k = first + k;
                            let x = V::load(from.add(loads[k] as usize));
                            let x = x.permute(&orders[k]).negate(signs[k]);
                            v[k] = if SCALED { x.mul(quarter) } else { x };
                        });
                        each!(k in [0, 2] { butterfly!(first + k, first + k + 1) });
                        each!(k in [0, 1] { butterfly!(first + k, first + k + 2) });
                    });
                    each!(k in [0, 1, 2, 3] { butterfly!(half + k, half + k + 4) });
                });
                each!(k in [0, 1, 2, 3, 4, 5, 6, 7] {
                    let (a, b) = if ANGLES {
                        v[k].turn(v[k + 8], angles(k))
                    } else {
                        v[k].butterfly_on_multipliers(v[k + 8], one)
                    };
                    last_signs!(a, k).store(to.add(stores[k] as usize));
                    last_signs!(b, k + 8).store(to.add(stores[k + 8] as usize));
                });
            }
        }
    }
}
