//! Blocks on top of each other. This is where one product is divided among threads.

use std::ops::Range;
use std::sync::Arc;

use trapmat_core::internal::{aligned, alignment_slack, map_indices, thread_count};
use trapmat_core::{Direction, Word};

use crate::job::{Form, Job};
use crate::kernels::Kernels;
use crate::linear::{Linear, Map};

/// Less work than this is done before another thread would wake up.
const LEAST_PARALLEL: usize = 1 << 18;

/// The first `rows` rows of the blocks, which all have the first one's height but for the last.
pub(crate) struct Stack<W> {
    kernels: Arc<dyn Kernels<W>>,
    blocks: Vec<Map<W>>,
    rows: usize,
    height: usize,
    work: usize,
    /// The most scratch that a block needs, for each form.
    block_scratch: [usize; 2],
}

impl<W: Word> Stack<W> {
    pub fn map(kernels: &Arc<dyn Kernels<W>>, rows: usize, mut blocks: Vec<Map<W>>) -> Map<W> {
        let height = blocks[0].shape().0;
        if height == rows {
            return blocks.swap_remove(0);
        }
        let work = blocks.iter().map(|block| block.work()).sum();
        let block_scratch = [Form::Vector, Form::Panel]
            .map(|form| blocks.iter().map(|block| block.scratch_len(form)).fold(0, usize::max));
        Box::new(Self { kernels: kernels.clone(), blocks, rows, height, work, block_scratch })
    }

    fn add_blocks(&self, range: Range<usize>, job: Job, x: &[W], y: &mut [W], scratch: &mut [W]) {
        let (kernels, form) = (&*self.kernels, job.form);
        let (buffer, scratch) = aligned(scratch, kernels.words(form, self.height));
        for (block, start) in self.blocks[range.clone()].iter().zip(range.map(|i| i * self.height))
        {
            // A block may start inside a word or be cut short, so its side goes through a buffer.
            let buffer = &mut buffer[..kernels.words(form, block.shape().0)];
            let len = self.height.min(self.rows - start);
            buffer.fill(0.into());
            if job.direction == Direction::Forward {
                block.add_product(job, x, buffer, scratch);
                kernels.add_entries(form, (buffer, 0), (y, start), len);
            } else {
                kernels.add_entries(form, (x, start), (buffer, 0), len);
                block.add_product(job, buffer, y, scratch);
            }
        }
    }
}

impl<W: Word> Linear<W> for Stack<W> {
    fn shape(&self) -> (usize, usize) {
        (self.rows, self.blocks[0].shape().1)
    }

    fn work(&self) -> usize {
        self.work
    }

    fn scratch_len(&self, form: Form) -> usize {
        alignment_slack::<W>()
            + self.kernels.words(form, self.height)
            + self.block_scratch[form as usize]
    }

    fn add_product(&self, job: Job, x: &[W], y: &mut [W], scratch: &mut [W]) {
        let count = self.blocks.len();
        // Each task has an output of its own, which must be cheap beside its work.
        let worth = (self.work / LEAST_PARALLEL.max(4 * y.len())).min(count);
        let tasks = if job.parallel && worth > 1 { worth.min(thread_count()) } else { 1 };
        if tasks == 1 {
            return self.add_blocks(0..count, job, x, y, scratch);
        }
        let (len, job) = (y.len(), Job { parallel: tasks < thread_count(), ..job });
        let parts = map_indices(tasks, |task| {
            let mut part = vec![0.into(); len];
            let range = task * count / tasks..(task + 1) * count / tasks;
            self.add_blocks(
                range,
                job,
                x,
                &mut part,
                &mut vec![0.into(); self.scratch_len(job.form)],
            );
            part
        });
        parts.iter().for_each(|part| self.kernels.add(part, y));
    }
}
