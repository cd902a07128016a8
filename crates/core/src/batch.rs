//! Batches of vectors: their checks, and their division among threads.

use crate::error::check_length;
use crate::limits::zeros;
use crate::parallel::{for_each_chunk, thread_count};
use crate::{Error, Layout, Operator, Result, ViewMut, Word};

/// Whether a product is with the matrix or with its transpose.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    /// `M·x`.
    Forward,
    /// `Mᵀ·x`.
    Transpose,
}

impl Direction {
    /// The other direction.
    #[must_use]
    pub fn reversed(self) -> Self {
        if self == Self::Forward { Self::Transpose } else { Self::Forward }
    }

    /// The entries in an input vector and in an output vector, for a `rows × cols` matrix.
    pub fn lengths(self, rows: usize, cols: usize) -> (usize, usize) {
        if self == Self::Forward { (cols, rows) } else { (rows, cols) }
    }
}

/// The work given to [`Operator::multiply`]. Its lengths are checked, and neither its input nor
/// its output is empty.
#[derive(Debug)]
#[non_exhaustive]
pub struct Batch<'a, W> {
    /// Which product to take.
    pub direction: Direction,
    /// The number of vectors.
    pub count: usize,
    /// The vectors, one after another.
    pub input: &'a [W],
    /// The buffer for the products, one after another. Every word must be written.
    pub output: &'a mut [W],
    /// A buffer of at least [`Operator::scratch_len`] words, with any contents.
    pub scratch: &'a mut [W],
    /// Whether the operator may allocate and use the caller's thread pool. It is false where the
    /// caller wants no allocation, or has divided the vectors among threads already.
    pub may_share: bool,
}

impl<W> Batch<'_, W> {
    /// Takes up to `count` vectors off the front of a batch that is not empty.
    #[doc(hidden)]
    pub fn split_off(&mut self, count: usize) -> Batch<'_, W> {
        let count = count.min(self.count);
        let [from, to] = [self.input.len(), self.output.len()].map(|len| len / self.count * count);
        let (input, output);
        (input, self.input) = self.input.split_at(from);
        (output, self.output) = std::mem::take(&mut self.output).split_at_mut(to);
        self.count -= count;
        Batch { count, input, output, scratch: self.scratch, ..*self }
    }
}

/// A checked number of vectors, with the words in each on either side of an operator.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub direction: Direction,
    pub count: usize,
    pub input: usize,
    pub output: usize,
    pub parallel: bool,
}

/// A batch with fewer words than this is done before another thread would wake up.
const MIN_WORDS_PER_TASK: usize = 1 << 15;

/// The tasks for each thread. With more than one, a thread that was held up can be overtaken.
const TASKS_PER_THREAD: usize = 4;

impl Shape {
    pub(crate) fn new<W: Word, L: Layout<W>>(
        operator: &(impl Operator<W, L> + ?Sized),
        direction: Direction,
        count: usize,
    ) -> Self {
        let (input, output) = direction.lengths(operator.rows(), operator.cols());
        Self { direction, count, input: L::words(input), output: L::words(output), parallel: false }
    }

    /// Takes the count from the length of the input, or of the output if input vectors are empty.
    #[inline]
    pub(crate) fn counting(mut self, input: usize, output: usize) -> Result<Self> {
        self.count = match self.input {
            0 => output.checked_div(self.output).unwrap_or(0),
            vector if input == vector => 1,
            vector if input.is_multiple_of(vector) => input / vector,
            vector => return Err(Error::RaggedBatch { vector, found: input }),
        };
        Ok(self)
    }

    #[inline]
    fn check_input(self, found: usize) -> Result<()> {
        check_length("the input's length", self.count.saturating_mul(self.input), found)
    }

    #[inline]
    pub(crate) fn check_slices<W>(self, input: &[W], output: &[W]) -> Result<()> {
        self.check_input(input.len())?;
        check_length("the output's length", self.count.saturating_mul(self.output), output.len())
    }

    /// Refuses input rows of `len` words, or an output, that do not fit.
    pub(crate) fn check_rows<W: Word>(self, len: usize, ys: &ViewMut<'_, W>) -> Result<()> {
        check_length("the length of an input vector", self.input, len)?;
        check_length("the length of an output vector", self.output, ys.cols())?;
        check_length("the output's number of vectors", self.count, ys.rows())
    }

    /// Multiplies on this thread, in the caller's buffers.
    pub(crate) fn run<W: Word, L: Layout<W>>(
        self,
        operator: &(impl Operator<W, L> + ?Sized),
        input: &[W],
        output: &mut [W],
        scratch: &mut [W],
    ) -> Result<()> {
        let Self { direction, count, parallel, .. } = self;
        self.check_slices(input, output)?;
        if input.is_empty() || output.is_empty() {
            output.fill(W::from(0));
            return Ok(());
        }
        let (expected, found) = (operator.scratch_len(count), scratch.len());
        if found < expected {
            return Err(Error::Length { what: "the scratch's length", expected, found });
        }
        operator.multiply(Batch { direction, count, input, output, scratch, may_share: parallel });
        Ok(())
    }

    /// Multiplies into a new vector, on as many threads as the batch is worth.
    pub(crate) fn collect<W: Word, L: Layout<W>>(
        self,
        operator: &(impl Operator<W, L> + ?Sized),
        input: &[W],
    ) -> Result<Vec<W>> {
        self.check_input(input.len())?;
        let mut output = zeros("the product", self.count, self.output, operator.max_memory())?;
        self.run_parallel(operator, input, &mut output)?;
        Ok(output)
    }

    /// Multiplies into the caller's output, on as many threads as the batch is worth.
    pub(crate) fn run_parallel<W: Word, L: Layout<W>>(
        self,
        operator: &(impl Operator<W, L> + ?Sized),
        input: &[W],
        output: &mut [W],
    ) -> Result<()> {
        self.check_slices(input, output)?;
        if output.is_empty() {
            return Ok(());
        }
        let per_task = self.vectors_per_task(operator.batch_width().max(1));
        for_each_chunk(output, per_task * self.output, |task, output| {
            let (count, parallel) = (output.len() / self.output, per_task == self.count);
            let part = Self { count, parallel, ..self };
            let input = &input[task * per_task * self.input..][..part.count * self.input];
            let len = operator.scratch_len(part.count);
            part.run(operator, input, output, &mut zeros("scratch", 1, len, operator.max_memory())?)
        })
    }

    /// The vectors that one thread takes at a time: all, or a multiple of `width`.
    pub(crate) fn vectors_per_task(self, width: usize) -> usize {
        let least = MIN_WORDS_PER_TASK.div_ceil(self.input.max(self.output).max(1)).max(width);
        // Asking for the thread count starts rayon's pool, which a small batch should not do.
        if self.count <= least || thread_count() == 1 {
            return self.count;
        }
        let per_task = self.count.div_ceil(TASKS_PER_THREAD * thread_count());
        per_task.max(least).next_multiple_of(width).min(self.count)
    }
}
