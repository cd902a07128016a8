//! Running passes on one leaf or one range of streams, and the choice of registers for that.

#![allow(unsafe_code)]

use std::array::from_fn;
use std::hint::black_box;
use std::ops::Range;
use std::ptr::null;

use trapmat_core::Real;
use trapmat_core::internal::{Simd, prefetch};

use super::group::{Form, Operands, mix};
use super::passes::{Extra, Group, Pass, ROW_UNIT, Role, Wiring};
use super::{LANES, Row, SLOTS, Signs};
use crate::vector::{LINE, Quad, Vector, of_type};

/// One product. The pass that runs first reads `input`, the one that runs last writes `output`, and
/// all else is in `work`. Any two of them may be the same.
#[derive(Clone, Copy)]
pub(super) struct Job<'a, T> {
    pub(super) passes: &'a [Pass<T>],
    pub(super) signs: Signs<'a, T>,
    /// The length of each list of windows.
    pub(super) list_len: usize,
    /// The entries in a leaf.
    pub(super) leaf: usize,
    pub(super) input: *const T,
    pub(super) output: *mut T,
    pub(super) work: *mut T,
}

/// Two equally long ranges of memory that are needed soon. Passes in a leaf leave the memory bus
/// idle, so they fetch them.
pub(super) struct Ahead<T> {
    pub(super) starts: [*const T; 2],
    /// The entries of each range that are still to be fetched.
    pub(super) len: usize,
}

impl<T> Ahead<T> {
    pub(super) const NOTHING: Self = Self { starts: [null(); 2], len: 0 };

    /// Fetches two rows of each range, so that four passes fetch a leaf's length.
    #[inline(always)]
    fn step(&mut self) {
        if let Some(len) = self.len.checked_sub(2 * LANES) {
            self.len = len;
            for start in &mut self.starts {
                (0..2 * size_of::<Row<T>>())
                    .step_by(LINE)
                    .for_each(|byte| prefetch(start.wrapping_byte_add(byte)));
                *start = start.wrapping_add(2 * LANES);
            }
        }
    }
}

/// Runs some consecutive passes on the leaf of this number.
type RunLeaf<T> = unsafe fn(&Job<'_, T>, Range<usize>, usize, &mut Ahead<T>);

/// Runs some groups of one stream pass, on the range that starts at this row.
type RunStreams<T> = unsafe fn(&Job<'_, T>, usize, usize, Range<usize>);

/// The code for one register type and one direction.
#[derive(Clone, Copy)]
pub(super) struct Kernel<T> {
    pub(super) leaf: RunLeaf<T>,
    pub(super) streams: RunStreams<T>,
}

/// The kernels of both directions for one register type, compiled with the given features.
macro_rules! kernel {
    ($vector:ty $(, $features:literal)?) => {{
        type Scalar = <$vector as Vector>::Scalar;
        $(#[target_feature(enable = $features)])?
        unsafe fn leaf<const BACK: bool>(
            job: &Job<'_, Scalar>,
            times: Range<usize>,
            number: usize,
            ahead: &mut Ahead<Scalar>,
        ) {
            // SAFETY: the caller makes the promises of `run_leaf`.
            unsafe { run_leaf::<$vector, BACK>(job, times, number, ahead) }
        }
        $(#[target_feature(enable = $features)])?
        unsafe fn streams<const BACK: bool>(
            job: &Job<'_, Scalar>,
            time: usize,
            start: usize,
            groups: Range<usize>,
        ) {
            // SAFETY: the caller makes the promises of `run_streams`.
            unsafe { run_streams::<$vector, BACK>(job, time, start, groups) }
        }
        [
            Kernel::<Scalar> { leaf: leaf::<false>, streams: streams::<false> },
            Kernel::<Scalar> { leaf: leaf::<true>, streams: streams::<true> },
        ]
    }};
}

/// The kernels of a backend. Were this inlined, every crate that builds a matrix would compile the
/// kernels again.
#[inline(never)]
fn kernels(simd: Simd) -> ([Kernel<f32>; 2], [Kernel<f64>; 2]) {
    #[cfg(target_arch = "aarch64")]
    use std::arch::aarch64::{float32x4_t, float64x2x2_t};
    #[cfg(target_arch = "x86_64")]
    use std::arch::x86_64::{__m256, __m256d, __m512, __m512d};
    match simd.backend() {
        #[cfg(target_arch = "x86_64")]
        trapmat_core::Backend::Avx512 => {
            (kernel!(__m512, "avx512f,avx512dq"), kernel!(__m512d, "avx512f,avx512dq"))
        }
        #[cfg(target_arch = "x86_64")]
        trapmat_core::Backend::Avx2 => (kernel!(__m256, "avx2,fma"), kernel!(__m256d, "avx2,fma")),
        #[cfg(target_arch = "aarch64")]
        trapmat_core::Backend::Neon => {
            (kernel!(float32x4_t, "neon"), kernel!(float64x2x2_t, "neon"))
        }
        _ => (kernel!(Quad<f32>), kernel!(Quad<f64>)),
    }
}

impl<T: Real> Kernel<T> {
    /// The forward kernel and the transposed one.
    pub(super) fn choose(simd: Simd) -> [Self; 2] {
        of_type(kernels(simd))
    }

    /// The kernels of AVX-512 and of AVX2 in `f32`, on registers in plain Rust that any CPU runs.
    #[cfg(test)]
    pub(super) fn emulated() -> [(&'static str, [Self; 2]); 2] {
        use crate::vector::Portable;
        [
            (
                "16 portable lanes",
                of_type((kernel!(Portable<f32, 16>), kernel!(Portable<f64, 16>))),
            ),
            ("8 portable lanes", of_type((kernel!(Portable<f32, 8>), kernel!(Portable<f64, 8>)))),
        ]
    }
}

/// Evaluates `$body` with the pass's [`Form`] as a constant. The first pass is always fine.
macro_rules! with_form {
    ($pass:expr, [$($role:ident),*], $form:ident => $body:expr) => {
        with_form!($pass, $form => $body, (First, true) $(, ($role, true), ($role, false))*)
    };
    ($pass:expr, $form:ident => $body:expr, $(($role:ident, $is_fine:literal)),*) => {
        match ($pass.role, $pass.is_fine) {
            $((Role::$role, $is_fine) => {
                let $form = Form { role: Role::$role, is_fine: $is_fine, is_extra: false, is_back: BACK };
                $body
            })*
            _ => unreachable!("no plan has such a pass"),
        }
    };
}

/// What the groups of one pass share.
#[derive(Clone, Copy)]
struct Shared<T> {
    from: *const T,
    to: *mut T,
    pool: *const Row<T>,
    /// The windows of the first group, for its first layer and for its outer signs.
    windows: [*const u8; 2],
    angles: *const T,
}

impl<T: Real> Shared<T> {
    /// Prepares the groups from number `group` on, with rows counted from the entry `start`.
    #[inline(always)]
    fn new(form: Form, job: &Job<'_, T>, time: usize, start: usize, group: usize) -> Self {
        let (opening, closing) =
            if form.is_back { (Role::Last, Role::First) } else { (Role::First, Role::Last) };
        let from = if form.role == opening { job.input } else { job.work };
        let to = if form.role == closing { job.output } else { job.work };
        let outer = job.passes.len() + usize::from(form.role == Role::Last);
        let list = |number: usize| {
            job.signs.windows().as_ptr().wrapping_add(number * job.list_len + group)
        };
        Self {
            from: from.wrapping_add(start),
            to: to.wrapping_add(start),
            pool: job.signs.pool().as_ptr(),
            windows: [list(time), list(outer)],
            angles: job.passes[time]
                .angles
                .as_ref()
                .map_or(null(), |table| table.0.as_ptr().cast()),
        }
    }

    /// # Safety
    /// The lists of windows must have a group of this number.
    #[inline(always)]
    unsafe fn operands(self, form: Form, group: usize, rows: [usize; SLOTS]) -> Operands<T> {
        // SAFETY: the caller promises that the lists have this group, and `Signs` has no window outside
        // its pool.
        let signs =
            |list: *const u8| unsafe { self.pool.add(usize::from(*list.add(group))).cast() };
        let turns = if form.role == Role::Angles { self.angles } else { signs(self.windows[0]) };
        let Self { from, to, .. } = self;
        Operands { from, to, rows, turns, outer: signs(self.windows[1]), factors: null() }
    }
}

/// The offsets of a group's rows, in entries.
#[inline(always)]
fn offsets<V: Vector>(group: &Group) -> [usize; SLOTS] {
    #[repr(C, packed)]
    #[derive(Clone, Copy)]
    struct Four(u64);
    // SAFETY: a reference is valid to read, and `Four` needs no alignment. Plain reads get vectorized,
    // and then each offset must be pulled back out of a register.
    let rows: Group = unsafe {
        // On the widest registers the loads bound a group, so shifts take the place of six.
        if size_of::<V>() == LINE && cfg!(target_endian = "little") {
            let fours = [0, 1].map(|i| group.as_ptr().cast::<Four>().add(i).read_volatile().0);
            from_fn(|slot| (fours[slot / 4] >> (16 * (slot % 4))) as u16)
        } else {
            from_fn(|slot| (&raw const group[slot]).read_volatile())
        }
    };
    rows.map(|row| usize::from(row) * (LANES / usize::from(ROW_UNIT)))
}

/// # Safety
/// The caller must make the promises of [`Vector`]. The job's windows must be those of its passes, and
/// its buffers must hold the leaf. Where the first or last pass has an extra group, the three buffers
/// must be one, and hold a whole last row.
#[inline(always)]
unsafe fn run_leaf<V: Vector, const BACK: bool>(
    job: &Job<'_, V::Scalar>,
    times: Range<usize>,
    number: usize,
    ahead: &mut Ahead<V::Scalar>,
) {
    // SAFETY: the caller's promises cover the rows and the windows of every group of the leaf.
    unsafe {
        // Were the compiler to see this 1, it would turn the fused products back into sums.
        let one = V::splat(black_box(1.into()));
        let (start, first_group) = (number * job.leaf, number * job.leaf.div_ceil(SLOTS * LANES));
        for step in 0..times.len() {
            let time = if BACK { times.end - 1 - step } else { times.start + step };
            let pass = &job.passes[time];
            let Wiring::Leaf { groups, extra } = &pass.wiring else {
                unreachable!("it is a leaf's pass")
            };
            with_form!(pass, [Plain, Angles, Last], form => {
                let shared = Shared::new(form, job, time, start, first_group);
                if let Some(extra) = extra.as_ref().filter(|_| BACK) {
                    run_extra(form, shared, groups.len(), extra, job.leaf, one);
                }
                // On the widest registers a group is so short that the test for what to fetch slows it.
                if size_of::<V>() == LINE && ahead.len == 0 {
                    for (i, group) in groups.iter().enumerate() {
                        mix(form, shared.operands(form, i, offsets::<V>(group)), one);
                    }
                } else {
                    for (i, group) in groups.iter().enumerate() {
                        ahead.step();
                        mix(form, shared.operands(form, i, offsets::<V>(group)), one);
                    }
                }
                if let Some(extra) = extra.as_ref().filter(|_| !BACK) {
                    run_extra(form, shared, groups.len(), extra, job.leaf, one);
                }
            });
        }
    }
}

/// Mixes the extra group of a leaf of `len` entries, which has this number in its pass.
///
/// # Safety
/// The caller must make the promises of [`run_leaf`].
#[inline(always)]
unsafe fn run_extra<V: Vector>(
    form: Form,
    shared: Shared<V::Scalar>,
    number: usize,
    extra: &Extra<V::Scalar>,
    len: usize,
    one: V,
) {
    // SAFETY: the caller's promises cover the group. A leaf with a tail is the whole vector, so its
    // buffer also holds the row that the tail is gathered in.
    unsafe {
        let (tail, partial) = (len % LANES, shared.to.cast::<Row<V::Scalar>>().add(len / LANES));
        if tail > 0 {
            copy_lanes_from(tail, &*partial.sub(1), &mut *partial);
        }
        let factors = extra.factors.0.as_ptr().cast();
        let operands =
            Operands { factors, ..shared.operands(form, number, offsets::<V>(&extra.rows)) };
        mix(Form { is_extra: true, ..form }, operands, one);
        if tail > 0 {
            copy_lanes_from(tail, &*partial, &mut *partial.sub(1));
        }
    }
}

/// Copies the lanes from `first` on. It reads and writes whole rows, since a load that spans two
/// recent stores must wait until both have reached the cache.
#[inline(always)]
fn copy_lanes_from<T: Real>(first: usize, from: &Row<T>, to: &mut Row<T>) {
    static MASKS: [[u32; 2 * LANES]; 2] = [[0; 2 * LANES], [u32::MAX; 2 * LANES]];
    let (from, to): (&[u32], &mut [u32]) =
        (bytemuck::cast_slice(from), bytemuck::cast_slice_mut(to));
    let masks = &MASKS.as_flattened()[2 * LANES - first * (to.len() / LANES)..][..to.len()];
    for ((to, from), mask) in to.iter_mut().zip(from).zip(masks) {
        *to = *to & !mask | from & mask;
    }
}

/// # Safety
/// The caller must make the promises of [`Vector`]. The job's windows must be those of its passes, its
/// buffers must hold 8 streams from the row `start` on, and `groups` must be within the rows of a
/// stream.
#[inline(always)]
unsafe fn run_streams<V: Vector, const BACK: bool>(
    job: &Job<'_, V::Scalar>,
    time: usize,
    start: usize,
    mut groups: Range<usize>,
) {
    let pass = &job.passes[time];
    let Wiring::Streams { rows, shifts } = pass.wiring else { unreachable!("it is a stream pass") };
    // SAFETY: each run of groups ends before any stream does, and the caller promises the streams.
    unsafe {
        let one = V::splat(black_box(1.into()));
        while !groups.is_empty() {
            let wrapped = |row: usize| if row < rows { row } else { row - rows };
            let at = shifts.map(|shift| wrapped(groups.start + shift));
            let count = at.iter().fold(groups.len(), |count, at| count.min(rows - at));
            let offsets = from_fn(|slot| (slot * rows + at[slot]) * LANES);
            with_form!(pass, [Plain, Last], form => {
                let mut shared = Shared::new(form, job, time, start * LANES, start / SLOTS + groups.start);
                for i in 0..count {
                    mix(form, shared.operands(form, i, offsets), one);
                    (shared.from, shared.to) = (shared.from.add(LANES), shared.to.add(LANES));
                }
            });
            groups.start += count;
        }
    }
}
