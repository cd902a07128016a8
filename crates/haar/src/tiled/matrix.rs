//! The operator, and how its tiles are divided among threads.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use trapmat_core::internal::{
    Control, Simd, check_length, check_memory, for_each_chunk, map_indices, thread_count, zeros,
};
use trapmat_core::{
    Batch, Direction, Error, Operator, Options, Real, Result, SparseRows, View, ViewMut,
};

use super::input::Input;
use super::spec::TiledSpec;
use super::sum::{PartialSums, slots, subtrees};
use super::tiles::Tiles;

/// The vectors that share one drawing of a tile.
const WIDTH: usize = 16;

/// Fewer entries than this are done before another thread would wake up.
const LEAST_PARALLEL: u64 = 1 << 16;

/// The tasks for each thread. With more than one, a thread that was held up can be overtaken.
const TASKS_PER_THREAD: u64 = 8;

/// A Gaussian matrix of any width, whose memory does not grow with it. Multiply with it through
/// [`Operator`], or piece by piece through an [`Accumulator`](crate::Accumulator).
///
/// One long vector uses all threads, and a sparse one skips its empty tiles. It has no fast
/// pseudo-inverse.
///
/// ```
/// use trapmat_haar::{Operator, TiledSpec};
///
/// let m = TiledSpec::new(64, 1 << 30, 7)?.build::<f64>()?;
/// let layer = m.columns(900_000_000..900_010_000)?;
/// assert_eq!(layer.apply(&[1.0; 10_000])?.len(), 64);
/// # Ok::<(), trapmat_haar::Error>(())
/// ```
#[derive(Clone)]
pub struct TiledMatrix<T> {
    pub(super) spec: TiledSpec,
    pub(super) tiles: Arc<Tiles<T>>,
    max_memory: u64,
}

impl TiledSpec {
    /// Samples the matrix with the default [`Options`].
    ///
    /// # Errors
    /// As for [`build_with`](Self::build_with).
    pub fn build<T: Real>(&self) -> Result<TiledMatrix<T>> {
        self.build_with(&Options::new())
    }

    /// Samples what the tiles share.
    ///
    /// # Errors
    /// If [`memory`](Self::memory) passes the limit, the backend is not available, or the
    /// entries overflow `T` or vanish in it.
    pub fn build_with<T: Real>(&self, options: &Options) -> Result<TiledMatrix<T>> {
        let simd = Simd::new(options)?;
        check_memory("the matrix", self.memory::<T>().into(), options.max_memory)?;
        let in_range =
            |size: f64| Some(T::from_f64(size).to_f64()).is_some_and(|x| x.is_finite() && x > 0.0);
        if !(in_range(self.scale() * T::EPSILON)
            && in_range(2.0 * self.scale() * (self.tile().1 as f64).sqrt()))
        {
            let reason =
                format!("the entries are outside the range of {}", std::any::type_name::<T>());
            return Err(Error::parameter("scale", reason));
        }
        let tiles = Arc::new(Tiles::sample(self, simd));
        Ok(TiledMatrix { spec: self.clone(), tiles, max_memory: options.max_memory })
    }
}

impl<T: Real> TiledMatrix<T> {
    /// Some consecutive columns, on the same tables. The products of ranges that cover the matrix
    /// add up to its own, within rounding.
    ///
    /// # Errors
    /// If the range falls, or passes the last column.
    pub fn columns(&self, range: Range<usize>) -> Result<Self> {
        Ok(Self { spec: self.spec.columns(range)?, ..self.clone() })
    }

    pub(super) fn buffer(&self, count: usize) -> Result<Vec<T>> {
        zeros("scratch", 1, self.scratch_len(count), self.max_memory)
    }

    /// The sum over `tiles` of the products with `count` vectors, on this thread.
    pub(super) fn sum_tiles<'a>(
        &self,
        tiles: impl Iterator<Item = u64>,
        count: usize,
        input: Input<'_, T>,
        scratch: &'a mut [T],
    ) -> &'a [T] {
        let (rows, mut sum) = (self.rows(), PartialSums::new(count * self.rows()));
        let (buffer, slots) = scratch.split_at_mut(self.tiles.scratch_len());
        for number in tiles {
            let ((cols, index), mut tile) =
                (self.spec.part(number), self.tiles.draw(number, buffer));
            tile.wide[..index].fill(T::from(0));
            tile.wide[index + cols.len()..].fill(T::from(0));
            for (vector, term) in sum.next(number, slots).chunks_exact_mut(rows).enumerate() {
                let is_in_place = self.tiles.reads_in_place() && cols.len() == tile.wide.len();
                let whole = input.in_place(vector, &cols).filter(|_| is_in_place);
                if whole.is_none() {
                    input.copy(vector, &cols, &mut tile.wide[index..index + cols.len()]);
                }
                tile.forward(whole);
                term.copy_from_slice(&tile.short[..rows]);
            }
        }
        sum.finish(slots)
    }

    /// The subtrees that threads take of some tiles.
    fn tasks(&self, tiles: Range<u64>, count: usize) -> Vec<Range<u64>> {
        let (all, least) =
            (tiles.end - tiles.start, LEAST_PARALLEL.div_ceil((count * self.spec.tile().1) as u64));
        let per_task =
            if all <= least { all } else { all.div_ceil(TASKS_PER_THREAD * thread_count() as u64) };
        subtrees(tiles, per_task.max(least).next_power_of_two()).collect()
    }

    /// Adds the products over `tiles` to a sum, on all threads. On an error the sum is unchanged.
    pub(super) fn add_tiles(
        &self,
        tiles: Range<u64>,
        count: usize,
        input: Input<'_, T>,
        sum: &mut PartialSums,
        slots: &mut [T],
    ) -> Result<()> {
        let tasks = self.tasks(tiles, count);
        let totals = map_indices(tasks.len(), |task| {
            Ok(self.sum_tiles(tasks[task].clone(), count, input, &mut self.buffer(count)?).to_vec())
        });
        for (task, total) in tasks.iter().zip(totals.into_iter().collect::<Result<Vec<_>>>()?) {
            sum.next(task.start, slots).copy_from_slice(&total);
        }
        Ok(())
    }

    /// Writes the transposed products' columns that lie in `tiles` to the rows of `ys`.
    fn spread_tiles(
        &self,
        tiles: Range<u64>,
        xs: View<'_, T>,
        mut ys: ViewMut<'_, T>,
        scratch: &mut [T],
    ) -> Result<()> {
        let (rows, first) = (self.rows(), self.spec.part(tiles.start).0.start);
        for number in tiles {
            let ((cols, index), mut tile) =
                (self.spec.part(number), self.tiles.draw(number, scratch));
            tile.short[rows..].fill(T::from(0));
            for i in 0..xs.rows() {
                ViewMut::row_major(&mut tile.short[..rows], 1, rows)?
                    .copy_from(xs.block(i..i + 1, 0..rows)?)?;
                tile.transposed();
                let part = View::row_major(&tile.wide[index..index + cols.len()], 1, cols.len())?;
                ys.view_mut()
                    .block(i..i + 1, cols.start - first..cols.end - first)?
                    .copy_from(part)?;
            }
        }
        Ok(())
    }

    /// Multiplies up to [`WIDTH`] vectors, on this thread.
    fn multiply_group(
        &self,
        direction: Direction,
        xs: View<'_, T>,
        mut ys: ViewMut<'_, T>,
        scratch: &mut [T],
    ) -> Result<()> {
        if direction == Direction::Transpose {
            return self.spread_tiles(self.spec.tiles(), xs, ys, scratch);
        }
        let total = self.sum_tiles(self.spec.tiles(), xs.rows(), Input::of(xs), scratch);
        ys.copy_from(View::row_major(total, xs.rows(), self.rows())?)
    }

    /// Multiplies up to [`WIDTH`] vectors, with their tiles divided among threads.
    fn parallel_group(
        &self,
        direction: Direction,
        xs: View<'_, T>,
        mut ys: ViewMut<'_, T>,
    ) -> Result<()> {
        let (count, tiles) = (xs.rows(), self.spec.tiles());
        if direction == Direction::Forward {
            let len = count * self.rows();
            let (mut sum, mut slots) = (
                PartialSums::new(len),
                zeros("scratch", slots(tiles.clone()), len, self.max_memory)?,
            );
            self.add_tiles(tiles, count, Input::of(xs), &mut sum, &mut slots)?;
            return ys.copy_from(View::row_major(sum.finish(&mut slots), count, self.rows())?);
        }
        let (mut parts, mut rest) = (Vec::new(), ys.transpose());
        for tiles in self.tasks(tiles, count) {
            let (part, len);
            len = self.spec.part(tiles.end - 1).0.end - self.spec.part(tiles.start).0.start;
            (part, rest) = rest.split_at_row(len)?;
            parts.push((tiles, part.transpose()));
        }
        for_each_chunk(&mut parts, 1, |_, parts| {
            let (tiles, ys) = &mut parts[0];
            self.spread_tiles(tiles.clone(), xs, ys.view_mut(), &mut self.buffer(0)?)
        })
    }

    /// Refuses a batch of another shape, or whose scratch would pass the limit.
    pub(super) fn check(
        &self,
        direction: Direction,
        (count, len): (usize, usize),
        ys: &ViewMut<'_, T>,
    ) -> Result<()> {
        let (from, to) = direction.lengths(self.rows(), self.cols());
        check_length("the length of an input vector", from, len)?;
        check_length("the length of an output vector", to, ys.cols())?;
        check_length("the output's number of vectors", count, ys.rows())?;
        check_memory(
            "scratch",
            self.scratch_len(count) as u128 * size_of::<T>() as u128,
            self.max_memory,
        )
    }
}

impl<T: Real> Operator<T> for TiledMatrix<T> {
    fn rows(&self) -> usize {
        self.spec.rows()
    }

    fn cols(&self) -> usize {
        self.spec.cols()
    }

    fn batch_width(&self) -> usize {
        WIDTH
    }

    fn max_memory(&self) -> u64 {
        self.max_memory
    }

    fn cost(&self) -> u64 {
        self.spec.operations()
    }

    fn scratch_len(&self, count: usize) -> usize {
        self.tiles.scratch_len() + slots(self.spec.tiles()) * count.min(WIDTH) * self.rows()
    }

    fn multiply(&self, mut batch: Batch<'_, T>) {
        let (from, to) = batch.direction.lengths(self.rows(), self.cols());
        let mut multiply = || {
            while batch.count > 0 {
                let Batch { direction, count, input, output, scratch, may_share: parallel, .. } =
                    batch.split_off(WIDTH);
                let (xs, mut ys) =
                    (View::row_major(input, count, from)?, ViewMut::row_major(output, count, to)?);
                // The parallel way allocates, and may fail where the plain way cannot.
                if !(parallel && self.parallel_group(direction, xs, ys.view_mut()).is_ok()) {
                    self.multiply_group(direction, xs, ys, scratch)?;
                }
            }
            Ok::<(), Error>(())
        };
        multiply().expect("the lengths were checked");
    }

    /// No row is ever copied whole, and each group of vectors is divided by its tiles.
    fn apply_view_into(
        &self,
        direction: Direction,
        xs: View<'_, T>,
        ys: ViewMut<'_, T>,
    ) -> Result<()> {
        self.check(direction, (xs.rows(), xs.cols()), &ys)?;
        if ys.rows() == 0 || ys.cols() == 0 {
            return Ok(());
        }
        let (tiles, threads) = (self.spec.tiles(), thread_count() as u64);
        let is_parallel_by_tiles =
            xs.rows() as u64 <= WIDTH as u64 * threads || tiles.end - tiles.start >= 64 * threads;
        let height = match is_parallel_by_tiles {
            true => xs.rows().div_ceil(threads as usize).next_multiple_of(WIDTH),
            false => {
                xs.rows().div_ceil((TASKS_PER_THREAD * threads) as usize).next_multiple_of(WIDTH)
            }
        };
        let mut bands: Vec<_> = ys.bands(height).collect();
        for_each_chunk(&mut bands, 1, |task, bands| {
            let mut scratch = if is_parallel_by_tiles { Vec::new() } else { self.buffer(WIDTH)? };
            for (top, ys) in (task * height..).step_by(WIDTH).zip(bands[0].view_mut().bands(WIDTH))
            {
                let xs = xs.block(top..top + ys.rows(), 0..xs.cols())?;
                match is_parallel_by_tiles {
                    true => self.parallel_group(direction, xs, ys)?,
                    false => self.multiply_group(direction, xs, ys, &mut scratch)?,
                }
            }
            Ok(())
        })
    }

    fn apply_sparse_with(
        &self,
        direction: Direction,
        xs: SparseRows<'_, T>,
        ys: ViewMut<'_, T>,
        control: Control<'_>,
    ) -> Result<()> {
        self.multiply_sparse(direction, xs, ys, control)
    }
}

impl<T: Real> fmt::Debug for TiledMatrix<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TiledMatrix")
            .field("rows", &self.rows())
            .field("cols", &self.cols())
            .finish_non_exhaustive()
    }
}
