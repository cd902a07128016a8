//! The product with a vector that arrives in pieces.

use std::fmt;
use std::ops::Range;

use trapmat_core::internal::zeros;
use trapmat_core::{Error, Operator, Real, Result, View};

use super::input::Input;
use super::matrix::TiledMatrix;
use super::sum::{PartialSums, slots};

/// Multiplies one vector that arrives in pieces, which may end anywhere. The result has the bits of
/// the product with the whole vector.
///
/// It holds one tile of the input. A call that is refused changes nothing.
///
/// ```
/// use trapmat_haar::{Operator, TiledSpec};
///
/// let m = TiledSpec::new(32, 10_000, 7)?.build::<f32>()?;
/// let mut accumulator = m.accumulator()?;
/// accumulator.push(&[1.0; 9_000])?;
/// assert!(accumulator.finish().is_err());
/// accumulator.push(&[1.0; 1_000])?;
/// assert_eq!(accumulator.finish()?, m.apply(&[1.0; 10_000])?);
/// # Ok::<(), trapmat_haar::Error>(())
/// ```
#[derive(Clone)]
pub struct Accumulator<T> {
    matrix: TiledMatrix<T>,
    position: usize,
    /// The entries so far of the tile that is not complete.
    waiting: Vec<T>,
    sum: PartialSums,
    slots: Vec<T>,
}

impl<T: Real> TiledMatrix<T> {
    /// An accumulator at the start of a vector.
    ///
    /// # Errors
    /// If its buffers pass the memory limit.
    pub fn accumulator(&self) -> Result<Accumulator<T>> {
        let slots = zeros("the sums", slots(self.spec.tiles()), self.rows(), self.max_memory())?;
        Ok(Accumulator {
            matrix: self.clone(),
            position: 0,
            waiting: Vec::new(),
            sum: PartialSums::new(self.rows()),
            slots,
        })
    }
}

impl<T: Real> Accumulator<T> {
    /// The number of entries that it has taken.
    pub fn position(&self) -> usize {
        self.position
    }

    /// The number of entries that are still to come.
    pub fn remaining(&self) -> usize {
        self.matrix.cols() - self.position
    }

    /// Takes the next entries. A piece of many tiles uses all threads.
    ///
    /// # Errors
    /// If the piece runs past the end of the vector.
    pub fn push(&mut self, piece: &[T]) -> Result<()> {
        let view = View::row_major(piece, 1, piece.len())?;
        self.take(piece.len(), Some(view), |range, to| to.copy_from_slice(&piece[range]))
    }

    /// Takes the next `len` entries, which `load` writes on request: it gets a range of `0..len`,
    /// and a slice of that length. No range is longer than a tile, so a piece of another type, such
    /// as 16-bit floats, is never widened whole.
    ///
    /// # Errors
    /// As for [`push`](Self::push).
    pub fn push_with(
        &mut self,
        len: usize,
        load: impl Fn(Range<usize>, &mut [T]) + Sync,
    ) -> Result<()> {
        self.take(len, None, load)
    }

    /// Takes the next `len` entries. `view` has the same entries as `load` gives, if they are in
    /// memory.
    fn take(
        &mut self,
        len: usize,
        view: Option<View<'_, T>>,
        load: impl Fn(Range<usize>, &mut [T]) + Sync,
    ) -> Result<()> {
        if len > self.remaining() {
            let reason = format!(
                "it has {len} entries, and only {} are left of the vector",
                self.remaining()
            );
            return Err(Error::parameter("piece", reason));
        }
        let (spec, start, end) = (&self.matrix.spec, self.position, self.position + len);
        let Range { start: first, end: mut last } = spec.tiles_of(start..end);
        let open = spec.part(last.saturating_sub(1)).0;
        let is_complete = len == 0 || open.end == end;
        last -= u64::from(!is_complete);

        let waiting = &self.waiting;
        let joined = |_, cols: Range<usize>, to: &mut [T]| {
            let (old, new) = to.split_at_mut(start.saturating_sub(cols.start));
            old.copy_from_slice(&waiting[..old.len()]);
            load(cols.start.max(start) - start..cols.end - start, new);
        };
        if first < last {
            let input = Input { view: view.map(|view| (start, view)), load: &joined };
            self.matrix.add_tiles(first..last, 1, input, &mut self.sum, &mut self.slots)?;
            self.waiting.clear();
        }
        if !is_complete {
            let (kept, from) = (self.waiting.len(), open.start.max(start));
            self.waiting.resize(kept + end - from, T::from(0));
            load(from - start..len, &mut self.waiting[kept..]);
        }
        self.position = end;
        Ok(())
    }

    /// The product. The accumulator is then at the start of another vector.
    ///
    /// # Errors
    /// If entries are still to come.
    pub fn finish(&mut self) -> Result<Vec<T>> {
        let (expected, found) = (self.matrix.cols(), self.position);
        if found < expected {
            return Err(Error::Length { what: "the number of entries so far", expected, found });
        }
        self.position = 0;
        Ok(self.sum.finish(&mut self.slots).to_vec())
    }
}

impl<T: Real> fmt::Debug for Accumulator<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut f = f.debug_struct("Accumulator");
        f.field("matrix", &self.matrix).field("position", &self.position).finish_non_exhaustive()
    }
}
