//! Products with sparse rows, which skip the tiles that they have no entry in.

use trapmat_core::internal::{
    Control, MAX_OPTIONAL_STRIP_COLS, for_each_chunk, multiply_sparse, strips_cost, thread_count,
};
use trapmat_core::{Direction, Operator, Real, Result, SparseRows, View, ViewMut};

use super::input::Input;
use super::matrix::TiledMatrix;

impl<T: Real> TiledMatrix<T> {
    /// Replaces `entries` by those of a row, by column, and returns the tiles that they lie in.
    fn occupied(
        &self,
        xs: SparseRows<'_, T>,
        row: usize,
        entries: &mut Vec<(usize, T)>,
    ) -> Vec<u64> {
        entries.clear();
        entries.extend(xs.row(row));
        entries.sort_by_key(|&(col, _)| col);
        let mut tiles: Vec<u64> =
            entries.iter().map(|&(col, _)| self.spec.tiles_of(col..col + 1).start).collect();
        tiles.dedup();
        tiles
    }

    fn is_cheaper_by_strips(&self, xs: SparseRows<'_, T>, control: Control<'_>) -> bool {
        let Some(strips) = strips_cost(self, Direction::Forward, xs, control)
            .filter(|_| self.cols() <= MAX_OPTIONAL_STRIP_COLS)
        else {
            return false;
        };
        let mut entries = Vec::new();
        let visits: usize =
            (0..xs.rows()).map(|row| self.occupied(xs, row, &mut entries).len()).sum();
        // Drawing a tile for one vector costs about half as much as its product.
        strips < 1.5 * visits as f64 * self.spec.tile_operations() as f64
    }

    pub(super) fn multiply_sparse(
        &self,
        direction: Direction,
        xs: SparseRows<'_, T>,
        ys: ViewMut<'_, T>,
        control: Control<'_>,
    ) -> Result<()> {
        self.check(direction, (xs.rows(), xs.cols()), &ys)?;
        if direction == Direction::Transpose || self.is_cheaper_by_strips(xs, control) {
            return multiply_sparse(self, direction, xs, ys, control);
        }
        let height = xs.rows().div_ceil(8 * thread_count()).max(1);
        let mut bands: Vec<_> = ys.bands(height).collect();
        for_each_chunk(&mut bands, 1, |task, bands| {
            let (ys, mut scratch, mut entries) = (&mut bands[0], self.buffer(1)?, Vec::new());
            for row in 0..ys.rows() {
                control.check()?;
                let tiles = self.occupied(xs, task * height + row, &mut entries);
                let load = |_, cols: std::ops::Range<usize>, to: &mut [T]| {
                    let start = entries.partition_point(|&(col, _)| col < cols.start);
                    to.fill(T::from(0));
                    for &(col, value) in
                        entries[start..].iter().take_while(|&&(col, _)| col < cols.end)
                    {
                        to[col - cols.start] = to[col - cols.start] + value;
                    }
                };
                let total = View::row_major(
                    self.sum_tiles(
                        tiles.into_iter(),
                        1,
                        Input { view: None, load: &load },
                        &mut scratch,
                    ),
                    1,
                    self.rows(),
                )?;
                ys.view_mut().block(row..row + 1, 0..self.rows())?.copy_from(total)?;
            }
            Ok(())
        })
    }
}
