//! Columns that arrive one after another, read as rows. They wait in a temporary file if they are
//! large, so the memory does not grow with the table.

use std::io::{Seek, SeekFrom, Write};

use tempfile::SpooledTempFile;
use trapmat_core::Options;

use crate::element::{Element, Stored};
use crate::error::Result;
use crate::reading::Numbers;
use crate::source::fill;

/// The most bytes of columns that stay in memory, and of the rows that are gathered at a time.
const HELD: u64 = 16 << 20;

/// The type of a vector whose entries come from columns of these types.
pub fn common_element(columns: &[Element], numbers: Numbers) -> Element {
    match numbers {
        _ if columns.iter().all(|it| it.is_single()) => f32::ELEMENT,
        Numbers::Integers if !columns.iter().any(|it| it.is_float()) => Element::WIDE_INTEGER,
        _ => f64::ELEMENT,
    }
}

pub struct SideBySide {
    columns: SpooledTempFile,
    shape: [usize; 2],
    /// The bytes in an entry.
    size: usize,
    band_rows: usize,
    next_row: usize,
}

impl SideBySide {
    pub fn new(shape: [usize; 2], size: usize, options: &Options) -> Self {
        let held = HELD.min(options.max_memory / 8) as usize;
        let band_rows = (held / (shape[1] * size)).max(1);
        Self { columns: SpooledTempFile::new(held), shape, size, band_rows, next_row: 0 }
    }

    /// Appends entries, column after column.
    pub fn push(&mut self, entries: &[u8]) -> Result<()> {
        Ok(self.columns.write_all(entries)?)
    }

    /// The next rows, once all columns are there. They are empty at the end.
    pub fn next_rows(&mut self) -> Result<Vec<u8>> {
        let ([rows, cols], size) = (self.shape, self.size);
        let count = self.band_rows.min(rows - self.next_row);
        let (mut band, mut column) = (vec![0; count * cols * size], vec![0; count * size]);
        for col in (0..cols).take_while(|_| count > 0) {
            let start = (col as u64 * rows as u64 + self.next_row as u64) * size as u64;
            self.columns.seek(SeekFrom::Start(start))?;
            fill(&mut self.columns, &mut column)?;
            for (row, entry) in band.chunks_exact_mut(cols * size).zip(column.chunks_exact(size)) {
                row[col * size..][..size].copy_from_slice(entry);
            }
        }
        self.next_row += count;
        Ok(band)
    }
}
