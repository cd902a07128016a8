//! An array in Fortran order, in which no row is contiguous, as a stream of rows.

use std::io::{self, Cursor, Read};

/// The rows that are gathered together take about this many bytes, and are at least this many.
const BAND_BYTES: usize = 1 << 20;
const BAND_ROWS: usize = 16;

pub struct Reordered {
    columns: Vec<u8>,
    /// All axes but the last.
    leading: Vec<usize>,
    /// The bytes in an entry.
    size: usize,
    next_row: usize,
    band: Cursor<Vec<u8>>,
}

impl Reordered {
    /// Starts at the first row. `columns` is the whole array, which must not be empty.
    pub fn new(columns: Vec<u8>, shape: &[usize], size: usize) -> Self {
        let leading = shape[..shape.len() - 1].into();
        Self { columns, leading, size, next_row: 0, band: Cursor::default() }
    }

    fn gather(&mut self) {
        let (size, rows) = (self.size, self.leading.iter().product::<usize>());
        let row_bytes = self.columns.len() / rows;
        let count =
            (BAND_BYTES / row_bytes).max(BAND_ROWS.min(rows.div_ceil(8))).min(rows - self.next_row);
        // A row's index in a column has the digits of its number, by axis, in reverse order.
        let index = |row: usize| {
            let digit = |(rest, index), &axis: &usize| (rest / axis, index * axis + rest % axis);
            self.leading.iter().rev().fold((row, 0), digit).1
        };
        let indices: Vec<usize> = (self.next_row..self.next_row + count).map(index).collect();
        let band = self.band.get_mut();
        band.resize(count * row_bytes, 0);
        for (col, column) in self.columns.chunks_exact(rows * size).enumerate() {
            for (row, index) in band.chunks_exact_mut(row_bytes).zip(&indices) {
                row[col * size..][..size].copy_from_slice(&column[index * size..][..size]);
            }
        }
        self.next_row += count;
        self.band.set_position(0);
    }
}

impl Read for Reordered {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        if self.band.position() == self.band.get_ref().len() as u64 {
            self.gather();
        }
        self.band.read(to)
    }
}
