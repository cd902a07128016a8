//! A sampled walk: the checks that make its kernel safe, and its batches and threads.

#![allow(unsafe_code)]

use trapmat_core::internal::{Simd, aligned, alignment_slack, map_indices};
use trapmat_core::{Direction, Real, Seed};

use super::kernel::{Buffers, Kernel, Part};
use super::plan::{BlockedPlan, MIN_BLOCKED, lanes};
use super::program::{Mode, Program};
use super::signs::{self, Signs};
use super::{SLOTS, groups};
use crate::draw::Generator;
use crate::vector::{LINE, MIN_STREAMED_BYTES};

/// A blocked walk, ready to run on this CPU.
pub(crate) struct Blocked<T> {
    n: usize,
    program: Program<T>,
    kernel: Kernel<T>,
    /// Whether every chunk keeps its index and no rows overlap, so the output can be the work buffer.
    may_work_in_output: bool,
}

impl<T: Real> Blocked<T> {
    /// Samples a walk of determinant −1 if `negative`, else +1.
    pub(crate) fn sample(
        plan: &BlockedPlan,
        n: usize,
        seed: &Seed,
        negative: bool,
        simd: Simd,
    ) -> Self {
        let kernel = Kernel::choose(simd, lanes(n));
        let mode = if plan.defers_scale(n) { Mode::Plain } else { Mode::Scaled };
        let (sweeps, last) = groups::sample(plan, n, seed, negative);
        let mut program = Program::new(&sweeps, &last, n, kernel.width, mode);
        // The kernel indexes with these tables unchecked.
        let loose = || program.loose_in.iter().chain(&program.loose_out);
        let indices = program.indices.iter().chain(&program.exits).flatten().copied();
        let mut indices = indices.chain(loose().flat_map(|chunk| [chunk.outside, chunk.inside]));
        assert!(indices.all(|index| index as usize + kernel.width <= n));
        let signs = program.signs.iter().chain(&program.exit_signs).flatten();
        let mut signs = signs.chain(loose().map(|chunk| &chunk.signs));
        assert!(signs.all(|&signs| u32::from(signs) >> kernel.width == 0));
        program.shift_signs(kernel.sign_shift);
        let may_work_in_output = kernel.width == lanes(n) && n.is_multiple_of(kernel.width);
        Self { n, program, kernel, may_work_in_output }
    }

    pub(crate) fn scratch_len(&self) -> usize {
        self.n + alignment_slack::<T>()
    }

    /// Multiplies each of the vectors in `input`. `following` is the number of entries of the caller's
    /// batch that lie after `input`.
    pub(crate) fn apply(
        &self,
        direction: Direction,
        (input, following): (&[T], usize),
        output: &mut [T],
        scratch: &mut [T],
    ) {
        let signs = Signs { bundles: &self.program.signs, exits: &self.program.exit_signs };
        self.run(direction, signs, (input, following), output, scratch);
    }

    pub(crate) fn is_worth_threads(&self) -> bool {
        self.program.sweeps.first().is_some_and(|blocks| blocks.len() > 1)
    }

    /// Does what [`apply`](Self::apply) does, with the blocks of each sweep divided among the threads.
    pub(crate) fn run_parallel(
        &self,
        direction: Direction,
        input: &[T],
        output: &mut [T],
        scratch: &mut [T],
    ) {
        struct Pointers<T>(*const T, *mut T, *mut T);
        // SAFETY: threads use the pointers only for the blocks of one sweep, which have no entry in
        // common.
        unsafe impl<T: Send + Sync> Sync for Pointers<T> {}

        let (program, is_back, work) =
            (&self.program, direction == Direction::Transpose, aligned(scratch, self.n).0);
        let signs = Signs { bundles: &program.signs, exits: &program.exit_signs };
        for (x, y) in input.chunks_exact(self.n).zip(output.chunks_exact_mut(self.n)) {
            let pointers = &Pointers(x.as_ptr(), y.as_mut_ptr(), work.as_mut_ptr());
            let run = |opens, segments, closes| {
                let (&Pointers(input, output, work), part) =
                    (pointers, Part { opens, segments, closes });
                let buffers =
                    Buffers { input, output, work, signs, part, ahead: 0..0, is_far: true };
                // SAFETY: the kernel's needs are met as they are in `run`. A sweep deals each row to
                // one block, and the two rows that overlap to the same one. A bundle touches only its
                // own rows of each buffer.
                unsafe { self.kernel.runs[usize::from(is_back)](program, buffers) }
            };
            run(true, 0..0, false);
            for step in 0..program.sweeps.len() {
                let blocks =
                    &program.sweeps[if is_back { program.sweeps.len() - 1 - step } else { step }];
                map_indices(blocks.len(), |block| run(false, blocks[block].clone(), false));
            }
            run(false, 0..0, true);
        }
    }

    /// The words of `u16` that [`draw_signs`](Self::draw_signs) fills.
    pub(crate) fn sign_len(&self) -> usize {
        SLOTS * (self.program.signs.len() + self.program.exit_signs.len())
    }

    /// Another walk on the same indices and angles. The size must be a multiple of 256, so that every
    /// sign belongs to a group.
    pub(crate) fn draw_signs<'a>(
        &'a self,
        rng: &mut Generator,
        buffer: &'a mut [u16],
    ) -> Signed<'a, T> {
        assert!(self.n.is_multiple_of(SLOTS * 16) && buffer.len() == self.sign_len());
        let all = buffer.as_chunks_mut().0;
        signs::draw(rng, (self.kernel.width, self.kernel.sign_shift), all);
        let (bundles, exits) = all.split_at(self.program.signs.len());
        Signed { walk: self, signs: Signs { bundles, exits } }
    }

    /// Runs the walk with these signs. `signs` must be laid out for this walk's kernel.
    fn run(
        &self,
        direction: Direction,
        signs: Signs<'_>,
        (input, following): (&[T], usize),
        output: &mut [T],
        scratch: &mut [T],
    ) {
        let work = aligned(scratch, self.n).0;
        let run = self.kernel.runs[usize::from(direction == Direction::Transpose)];
        let (n, count) = (self.n, (input.len() + following) / self.n);
        let streams = count * n * size_of::<T>() >= MIN_STREAMED_BYTES
            && n * size_of::<T>() <= MAX_AHEAD_BYTES;
        let is_far = n * size_of::<T>() >= MIN_FAR_BYTES;
        let part = || Part { opens: true, segments: 0..self.program.segments.len(), closes: true };
        let (mut input, mut output) = (input, output);
        if let Some(runs) = self.kernel.pairs.filter(|_| n == MIN_BLOCKED) {
            let (xs, ys, paired) = (
                input.as_chunks::<{ 2 * MIN_BLOCKED }>(),
                output.as_chunks_mut::<{ 2 * MIN_BLOCKED }>(),
                runs[usize::from(direction == Direction::Transpose)],
            );
            for (x, y) in xs.0.iter().zip(ys.0) {
                let (input, output) = (x.as_ptr(), y.as_mut_ptr());
                let buffers = Buffers {
                    input,
                    output,
                    work: output,
                    signs,
                    part: part(),
                    ahead: 0..0,
                    is_far,
                };
                // SAFETY: the kernel, the program and the signs fit as they do in the call below, and
                // both arrays have the two vectors that this kernel takes. Its rows are whole
                // registers, so it may work in the output.
                unsafe { paired(&self.program, buffers) }
            }
            (input, output) = (xs.1, ys.1);
        }
        for (i, (x, y)) in input.chunks_exact(n).zip(output.chunks_exact_mut(n)).enumerate() {
            let ahead = if streams && i + 1 < count { n..2 * n } else { 0..0 };
            let output = y.as_mut_ptr();
            // With one buffer less, more of the rest stays in the caches.
            let is_in_place = self.may_work_in_output && !streams && output.addr() % LINE == 0;
            let work = if is_in_place { output } else { work.as_mut_ptr() };
            let buffers =
                Buffers { input: x.as_ptr(), output, work, signs, part: part(), ahead, is_far };
            // SAFETY: `choose` gave a kernel for a detected backend, the program and the signs
            // were laid out for its width, the indices checked against `n`, and each of the three slices has `n` entries.
            unsafe { run(&self.program, buffers) }
        }
    }
}

/// A walk with fresh signs. Only the walk can make one, so the kernel may trust them.
#[derive(Clone, Copy)]
pub(crate) struct Signed<'a, T> {
    walk: &'a Blocked<T>,
    signs: Signs<'a>,
}

impl<T: Real> Signed<'_, T> {
    pub(crate) fn apply(
        &self,
        direction: Direction,
        input: &[T],
        output: &mut [T],
        scratch: &mut [T],
    ) {
        self.walk.run(direction, self.signs, (input, 0), output, scratch);
    }
}

/// Fetching a longer vector early would push the current one out of the L2 cache.
const MAX_AHEAD_BYTES: usize = 1 << 16;

/// From this size on the vector and the tables pass the L2 cache, and bundles are fetched ahead of use.
const MIN_FAR_BYTES: usize = 1 << 20;
