//! A sampled woven walk: its tables, and the buffers that a product works in.

#![allow(unsafe_code)]

use trapmat_core::internal::{Simd, aligned, alignment_slack, thread_count};
use trapmat_core::{Direction, Real, Seed};

use super::kernel::{Ahead, Job, Kernel};
use super::long::{Long, MIN_PARALLEL};
use super::passes::{self, Pass};
use super::signs::{self, OwnedSigns, STORED_ROWS};
use super::{LANES, SLOTS, Signs, WovenPlan};
use crate::draw::{self, Generator};
use crate::vector::{LINE, MIN_STREAMED_BYTES};

/// A vector this long waits for memory, and gains nothing from a work buffer on a cache line.
const MIN_UNCACHED: usize = 1 << 20;

/// A woven walk, ready to run on this CPU.
pub(crate) struct Woven<T> {
    n: usize,
    plan: WovenPlan,
    passes: Vec<Pass<T>>,
    signs: OwnedSigns<T>,
    /// The forward kernel and the transposed one.
    pub(super) kernels: [Kernel<T>; 2],
    /// The length of each list of windows.
    list_len: usize,
}

impl<T: Real> Woven<T> {
    /// Samples a walk of determinant −1 if `negative`, else +1.
    pub(crate) fn sample(
        plan: &WovenPlan,
        n: usize,
        seed: &Seed,
        negative: bool,
        simd: Simd,
    ) -> Self {
        // The kernels index unchecked with what a valid plan draws.
        assert!(plan.validate(n).is_ok());
        let signs = OwnedSigns::sample(plan, n, &mut draw::generator(seed, "signs", 0), negative);
        let (passes, kernels) = (passes::sample(plan, n, seed), Kernel::choose(simd));
        Self { n, plan: plan.clone(), passes, signs, kernels, list_len: signs::list_len(plan, n) }
    }

    pub(crate) fn scratch_len(&self) -> usize {
        if self.n < MIN_UNCACHED {
            self.n.next_multiple_of(LANES) + alignment_slack::<T>()
        } else {
            0
        }
    }

    /// The walk's own signs.
    pub(crate) fn signs(&self) -> Signs<'_, T> {
        self.signs.get()
    }

    /// The scalars that [`draw_signs`](Self::draw_signs) fills.
    pub(crate) fn sign_len(&self) -> usize {
        STORED_ROWS * LANES + signs::windows_len(&self.plan, self.n) / size_of::<T>()
    }

    /// The signs of another walk on the same groups, shifts and angles.
    pub(crate) fn draw_signs<'a>(&self, rng: &mut Generator, buffer: &'a mut [T]) -> Signs<'a, T> {
        let (pool, windows) = buffer[..self.sign_len()].split_at_mut(STORED_ROWS * LANES);
        let pool = pool.as_chunks_mut().0.try_into().expect("it was cut to this length");
        Signs::draw(rng, pool, bytemuck::cast_slice_mut(windows))
    }

    /// Multiplies each of the vectors in `input`. The `following` entries after them in memory are
    /// the next input, and may be fetched early.
    #[inline]
    pub(crate) fn apply(
        &self,
        direction: Direction,
        signs: Signs<'_, T>,
        (input, following): (&[T], usize),
        output: &mut [T],
        scratch: &mut [T],
        parallel: bool,
    ) {
        let Self { n, ref plan, ref passes, list_len, .. } = *self;
        assert_eq!(signs.windows().len(), (passes.len() + 2) * list_len);
        let is_back = direction == Direction::Transpose;
        let kernel = &self.kernels[usize::from(is_back)];
        let is_streamed = (input.len() + following) * size_of::<T>() >= MIN_STREAMED_BYTES;
        let (mut xs, mut ys) = (input, output);
        while let Some((x, rest)) = xs.split_at_checked(n) {
            let y;
            (xs, (y, ys)) = (rest, ys.split_at_mut(n));
            let (input, output) = (x.as_ptr(), y.as_mut_ptr());
            let has_next = is_streamed && xs.len() + following >= n;
            // A row that crosses a cache line takes longer to load and to store.
            let is_in_output = n >= MIN_UNCACHED
                || (output.addr().is_multiple_of(LINE) && n.is_multiple_of(LANES));
            let work = if is_in_output {
                output
            } else {
                aligned(scratch, n.next_multiple_of(LANES)).0.as_mut_ptr()
            };
            // An extra group takes some rows that its pass has written and some that it has not.
            let has_extra = plan.levels == 0 && !n.is_multiple_of(SLOTS * LANES);
            let (from, to) = if has_extra { (work.cast_const(), work) } else { (input, output) };
            let job =
                Job { passes, signs, list_len, leaf: plan.leaf(n), input: from, output: to, work };
            // SAFETY: `choose` gave kernels for a detected backend. The passes are those of a valid
            // plan, and the signs were checked against them. Input and output have `n` entries, and
            // `work` has whole rows, as a vector of several leaves does.
            unsafe {
                if plan.levels > 0 {
                    let parallel = parallel && n >= MIN_PARALLEL && thread_count() > 1;
                    let next = (has_next && n < MIN_UNCACHED).then_some(input.wrapping_add(n));
                    Long { job, kernel, is_back, parallel, next }.run(plan);
                    continue;
                }
                let mut ahead = Ahead::NOTHING;
                if has_next {
                    let starts = [input, if ys.is_empty() { input } else { output }];
                    ahead = Ahead { starts: starts.map(|start| start.wrapping_add(n)), len: n };
                }
                if has_extra {
                    work.copy_from_nonoverlapping(input, n);
                }
                (kernel.leaf)(&job, 0..passes.len(), 0, &mut ahead);
                if to != output {
                    output.copy_from_nonoverlapping(work, n);
                }
            }
        }
    }
}
