//! The order of the passes on a vector of several leaves, for the caches and the threads.

#![allow(unsafe_code)]

use std::ops::Range;

use trapmat_core::Real;
use trapmat_core::internal::{join, map_indices, thread_count};

use super::kernel::{Ahead, Job, Kernel};
use super::passes::Wiring;
use super::{LANES, SLOTS, WovenPlan};

/// A range with fewer entries is done before another thread would wake up.
pub(super) const MIN_PARALLEL: usize = 1 << 18;

/// The tasks for each thread. With more than one, a thread that was held up can be overtaken.
const TASKS_PER_THREAD: usize = 4;

/// A job of several leaves, and how to run it.
pub(super) struct Long<'a, T> {
    pub(super) job: Job<'a, T>,
    pub(super) kernel: &'a Kernel<T>,
    pub(super) is_back: bool,
    pub(super) parallel: bool,
    /// The input of the next product, if that is worth fetching.
    pub(super) next: Option<*const T>,
}

// SAFETY: threads use the job's buffers only for different groups of one pass, or for different
// streams, and those have no entry in common.
unsafe impl<T: Real> Sync for Long<'_, T> {}

impl<T: Real> Long<'_, T> {
    /// # Safety
    /// The CPU must run the kernel, and the job must be as it asks for all leaves of `plan`.
    #[inline(never)]
    pub(super) unsafe fn run(&self, plan: &WovenPlan) {
        let middle = (plan.levels + plan.passes) as usize;
        let mut rounds = [0..middle, middle..self.job.passes.len()];
        if self.is_back {
            rounds.reverse();
        }
        // SAFETY: the caller makes the promises that `round` needs.
        let mut run = || rounds.iter().for_each(|times| unsafe { self.round(times.clone(), 0) });
        // Inside the pool, no step waits for a sleeping thread to hand the next one over.
        if self.parallel { join(&mut run, &mut || {}) } else { run() }
    }

    /// Runs passes that go down to the leaves, and maybe up again, on the range of this number. It
    /// goes depth first, so that each stream is finished while it is in cache.
    ///
    /// # Safety
    /// The caller must make the promises of [`run`](Self::run). No other thread may work on the range.
    unsafe fn round(&self, times: Range<usize>, number: usize) {
        let Job { passes, leaf, work, .. } = self.job;
        let Wiring::Streams { rows, .. } = passes[times.start].wiring else {
            let wanted = match (self.is_back, times.end <= passes.len() / 2) {
                // The last round starts in the leaves here, and no stream pass has fetched them.
                (true, true) => Some(work.cast_const().wrapping_add(leaf)),
                (false, true) => None,
                (_, false) => self.next,
            };
            let mut ahead = wanted.map_or(Ahead::NOTHING, |vector| {
                let starts = [0, leaf / 2].map(|half| vector.wrapping_add(number * leaf + half));
                Ahead { starts, len: leaf / 2 }
            });
            // SAFETY: the caller makes the promises that the kernel needs.
            return unsafe { (self.kernel.leaf)(&self.job, times, number, &mut ahead) };
        };
        let down = Some(times.start);
        let up = Some(times.end - 1)
            .filter(|&time| matches!(passes[time].wiring, Wiring::Streams { .. }));
        let (before, after) = if self.is_back { (up, down) } else { (down, up) };
        let inner = times.start + 1..up.unwrap_or(times.end);
        let is_parallel = self.parallel && SLOTS * rows * LANES >= MIN_PARALLEL;
        let each = |count: usize, task: &(dyn Fn(usize) + Sync)| match is_parallel {
            true => drop(map_indices(count, task)),
            false => (0..count).for_each(task),
        };
        let tasks = if is_parallel { TASKS_PER_THREAD * thread_count() } else { 1 };
        let pass = |time| {
            each(tasks, &|task| {
                let groups = task * rows / tasks..(task + 1) * rows / tasks;
                // SAFETY: the caller makes the promises that the kernel needs, and each task has its
                // own groups.
                unsafe { (self.kernel.streams)(&self.job, time, number * SLOTS * rows, groups) }
            });
        };
        before.into_iter().for_each(pass);
        // SAFETY: the caller makes the promises that `round` needs, and each task has its own stream.
        each(SLOTS, &|slot| unsafe { self.round(inner.clone(), SLOTS * number + slot) });
        after.into_iter().for_each(pass);
    }
}
