//! Dense and sparse rows behind one interface, so that a wrapper passes both on with the same code.

use crate::batch::Shape;
use crate::control::Control;
use crate::limits::zeros;
use crate::parallel::{for_each_chunk, thread_count};
use crate::sparse::{multiply_sparse, strips_cost};
use crate::strided::group_len;
use crate::{Direction, Layout, Operator, Real, Result, SparseRows, View, ViewMut, Word};

/// What is done with a band of rows: it gets their input, their output and a buffer.
pub(super) type Body<'a, R, W> = dyn Fn(R, ViewMut<'_, W>, &mut [W]) -> Result<()> + Sync + 'a;

/// The input of a product.
pub(super) trait Rows<W: Word>: Copy + Sync {
    /// The number of rows, and the words in each.
    fn shape(self) -> (usize, usize);

    /// What the caller imposes on the product.
    fn control(&self) -> Control<'_>;

    /// Multiplies by the operator's own method for such rows.
    fn multiply<L: Layout<W>>(
        self,
        part: &impl Operator<W, L>,
        direction: Direction,
        ys: ViewMut<'_, W>,
    ) -> Result<()>;

    /// Does what [`multiply`](Self::multiply) does, under `control`.
    fn multiply_with<L: Layout<W>>(
        self,
        part: &impl Operator<W, L>,
        direction: Direction,
        ys: ViewMut<'_, W>,
        control: Control<'_>,
    ) -> Result<()>;

    /// Multiplies with a product of two `factors`, in the order in which they apply, as with one
    /// matrix. Returns `None` unless that is much cheaper than one factor after the other.
    fn multiply_as_one<L: Layout<W>>(
        self,
        whole: &impl Operator<W, L>,
        factors: (&impl Operator<W, L>, &impl Operator<W, L>),
        direction: Direction,
        ys: ViewMut<'_, W>,
    ) -> Option<Result<()>>;

    /// Calls `body` on bands that cover the rows, with a buffer of `between` words for each row.
    fn in_bands<L: Layout<W>>(
        self,
        whole: &impl Operator<W, L>,
        between: usize,
        ys: ViewMut<'_, W>,
        body: &Body<'_, Self, W>,
    ) -> Result<()>;
}

/// The rows of `between` words that fit in `bytes`, or one if none does.
fn rows_within<W>(bytes: u64, between: usize) -> usize {
    let row = (between as u64).saturating_mul(size_of::<W>() as u64);
    bytes.checked_div(row).and_then(|rows| rows.try_into().ok()).unwrap_or(usize::MAX).max(1)
}

/// Calls `body` with each band of `ys` and the number of its first row, until `control` stops it.
pub(super) fn until_stopped<W: Word, L: Layout<W>>(
    operator: &impl Operator<W, L>,
    ys: ViewMut<'_, W>,
    control: Control<'_>,
    mut body: impl FnMut(usize, ViewMut<'_, W>) -> Result<()>,
) -> Result<()> {
    /// The operations of one thread between two looks at the flag. The slowest take a nanosecond.
    const BAND: u64 = 1 << 29;
    let cost = operator.cost().saturating_add(ys.cols() as u64).max(1);
    let height = ((BAND / cost) as usize).max(1).next_multiple_of(operator.batch_width().max(1));
    let height = height.saturating_mul(thread_count());
    for (band, ys) in ys.bands(height).enumerate() {
        control.check()?;
        body(band * height, ys)?;
    }
    Ok(())
}

impl<W: Word> Rows<W> for View<'_, W> {
    fn shape(self) -> (usize, usize) {
        (self.rows(), self.cols())
    }

    fn control(&self) -> Control<'_> {
        Control::NONE
    }

    fn multiply<L: Layout<W>>(
        self,
        part: &impl Operator<W, L>,
        direction: Direction,
        ys: ViewMut<'_, W>,
    ) -> Result<()> {
        part.apply_view_into(direction, self, ys)
    }

    fn multiply_with<L: Layout<W>>(
        self,
        part: &impl Operator<W, L>,
        direction: Direction,
        ys: ViewMut<'_, W>,
        control: Control<'_>,
    ) -> Result<()> {
        until_stopped(part, ys, control, |top, ys| {
            part.apply_view_into(direction, self.band(top, ys.rows()), ys)
        })
    }

    fn multiply_as_one<L: Layout<W>>(
        self,
        _: &impl Operator<W, L>,
        _: (&impl Operator<W, L>, &impl Operator<W, L>),
        _: Direction,
        _: ViewMut<'_, W>,
    ) -> Option<Result<()>> {
        None
    }

    /// A band stays in cache from one part to the next, and the threads take different bands.
    fn in_bands<L: Layout<W>>(
        self,
        whole: &impl Operator<W, L>,
        between: usize,
        ys: ViewMut<'_, W>,
        body: &Body<'_, Self, W>,
    ) -> Result<()> {
        let shape = Shape {
            input: self.cols().max(between),
            output: ys.cols(),
            ..Shape::new(whole, Direction::Forward, self.rows())
        };
        let limit = whole.max_memory();
        let height = group_len::<W>(shape, whole.batch_width().max(1), true)
            .min(rows_within::<W>(limit, between))
            .min(shape.count);
        let per_task = shape.vectors_per_task(height);
        let mut tasks: Vec<_> = ys.bands(per_task).collect();
        for_each_chunk(&mut tasks, 1, |task, bands| {
            let mut buffer = zeros("scratch", height, between, limit)?;
            for (band, ys) in bands[0].view_mut().bands(height).enumerate() {
                let count = ys.rows();
                let xs = self.band(task * per_task + band * height, count);
                body(xs, ys, &mut buffer[..count * between])?;
            }
            Ok(())
        })
    }
}

/// Sparse rows, with the settings of the call that they came in.
#[derive(Clone, Copy)]
pub(super) struct Sparse<'a, T> {
    pub rows: SparseRows<'a, T>,
    pub control: Control<'a>,
}

impl<T: Real> Rows<T> for Sparse<'_, T> {
    fn shape(self) -> (usize, usize) {
        (self.rows.rows(), self.rows.cols())
    }

    fn control(&self) -> Control<'_> {
        self.control
    }

    fn multiply<L: Layout<T>>(
        self,
        part: &impl Operator<T, L>,
        direction: Direction,
        ys: ViewMut<'_, T>,
    ) -> Result<()> {
        // Another crate's operator can override only the public method.
        match self.control.is_none() {
            true => part.apply_sparse_into(direction, self.rows, ys),
            false => part.apply_sparse_with(direction, self.rows, ys, self.control),
        }
    }

    fn multiply_with<L: Layout<T>>(
        self,
        part: &impl Operator<T, L>,
        direction: Direction,
        ys: ViewMut<'_, T>,
        control: Control<'_>,
    ) -> Result<()> {
        Sparse { rows: self.rows, control: control.or(self.control) }.multiply(part, direction, ys)
    }

    /// A product with few outputs is cheap to make dense, although its first factor is not.
    fn multiply_as_one<L: Layout<T>>(
        self,
        whole: &impl Operator<T, L>,
        (first, second): (&impl Operator<T, L>, &impl Operator<T, L>),
        direction: Direction,
        ys: ViewMut<'_, T>,
    ) -> Option<Result<()>> {
        let Self { rows, control } = self;
        let spread = |cost: u64| rows.rows() as f64 * cost as f64;
        let by_strips = strips_cost(first, direction, rows, control).unwrap_or(f64::INFINITY);
        let in_turn = spread(first.cost()).min(by_strips) + spread(second.cost());
        let as_one = strips_cost(whole, direction, rows, control)?;
        (rows.cols() <= crate::sparse::MAX_OPTIONAL_STRIP_COLS && 2.0 * as_one < in_turn)
            .then(|| multiply_sparse(whole, direction, rows, ys, control))
    }

    /// The bands are tall, because a part chooses its method by the rows that it sees. They do not
    /// depend on the threads, which must change no bit.
    fn in_bands<L: Layout<T>>(
        self,
        whole: &impl Operator<T, L>,
        between: usize,
        ys: ViewMut<'_, T>,
        body: &Body<'_, Self, T>,
    ) -> Result<()> {
        const BUFFER_BYTES: u64 = 1 << 26;
        let limit = self.control.limit(whole.max_memory());
        let height = rows_within::<T>(limit.min(BUFFER_BYTES), between).min(ys.rows());
        let mut buffer = zeros("scratch", height, between, limit)?;
        for (band, ys) in ys.bands(height).enumerate() {
            let (top, count) = (band * height, ys.rows());
            let xs = Self { rows: self.rows.band(top..top + count)?, ..self };
            body(xs, ys, &mut buffer[..count * between])?;
        }
        Ok(())
    }
}
