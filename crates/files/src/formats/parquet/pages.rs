//! The pages of a column, each checked before the library decodes it. The library allocates for as many
//! values as a page declares, and a few bytes can declare a row of billions.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::basic::Encoding;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result as ParquetResult};

use super::footer::varint;
use crate::error::{Context, Result, ensure, refusal};

/// Runs `body`, and turns a panic of the library on a damaged file into an error.
pub fn guarded<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
    thread_local!(static IS_GUARDED: Cell<bool> = const { Cell::new(false) });
    static HOOK: std::sync::Once = std::sync::Once::new();
    HOOK.call_once(|| {
        let usual = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                usual(panic);
            }
        }));
    });
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = catch_unwind(AssertUnwindSafe(body));
    IS_GUARDED.set(was_guarded);
    outcome.unwrap_or_else(|_| Err(refusal!("the .parquet file is damaged")))
}

/// The memory that one entry of a row may take while it is decoded.
const ENTRY_BYTES: u64 = 32;

pub struct Pages {
    pub inner: Box<dyn PageReader>,
    /// The values of the column that no page has had yet.
    pub left: u64,
    pub max_memory: u64,
    pub lengths: Lengths,
}

/// Follows the lengths of the rows. A repetition level of 0 starts a row, and any other continues it.
pub struct Lengths {
    pub name: String,
    pub max_level: i16,
    /// The entries that a row should have, if that is known.
    pub expected: Option<usize>,
    /// The number of the next row, and the entries of the current one so far.
    pub next_row: u64,
    pub len: u64,
}

impl Lengths {
    fn see(&mut self, starts_row: bool, count: u64, max_memory: u64) -> Result<()> {
        (self.next_row, self.len) = match starts_row && count > 0 {
            true => (self.next_row + count, 1),
            false => (self.next_row, self.len + count),
        };
        let (row, name, most) =
            (self.next_row.saturating_sub(1), &self.name, max_memory / ENTRY_BYTES);
        ensure!(
            self.len <= most,
            "row {row} (counted from 0) of column {name:?} passes the limit of {most} entries, which is \
             one for each {ENTRY_BYTES} bytes of --max-memory"
        );
        // A row that is a little too long is refused once it is read, after any fault before it.
        let Some(len) = self.expected.filter(|&len| self.len > 2 * len as u64 + 8) else {
            return Ok(());
        };
        Err(refusal!(
            "row {row} (counted from 0) of column {name:?} has far more numbers than the first, which has {len}"
        ))
    }

    /// Takes `left` levels, which are in runs of equal ones and of packed ones.
    fn scan(&mut self, mut bytes: &[u8], mut left: u64, max_memory: u64) -> Result<()> {
        let bits = self.max_level.ilog2() as usize + 1;
        while left > 0 {
            let head = varint(&mut bytes).context("it is damaged: a page has too few levels")?;
            let (is_packed, count) = (head & 1 == 1, (head >> 1).min(u32::MAX.into()));
            let len =
                if is_packed { count.saturating_mul(bits as u64) } else { bits.div_ceil(8) as u64 };
            let run;
            (run, bytes) = bytes.split_at(len.min(bytes.len() as u64) as usize);
            let count = left.min(if is_packed { (8 * run.len() / bits) as u64 } else { count });
            if is_packed {
                let is_zero = |i: usize| {
                    (i * bits..(i + 1) * bits).all(|bit| run[bit / 8] >> (bit % 8) & 1 == 0)
                };
                (0..count as usize).try_for_each(|i| self.see(is_zero(i), 1, max_memory))?;
            } else {
                self.see(run.iter().all(|&byte| byte == 0), count, max_memory)?;
            }
            left -= count;
        }
        Ok(())
    }
}

impl Pages {
    fn check(&mut self, page: &Page) -> Result<()> {
        let (count, bytes) = (u64::from(page.num_values()), &page.buffer()[..]);
        let most = if page.is_data_page() { self.left } else { 8 * bytes.len() as u64 };
        ensure!(count <= most, "it is damaged: a page declares too many values");
        ensure!(
            count.max(bytes.len() as u64) <= self.max_memory,
            "a page of column {:?} passes the memory limit; see --max-memory",
            self.lengths.name
        );
        self.left -= if page.is_data_page() { count } else { 0 };
        let levels = match page {
            _ if self.lengths.max_level == 0 => None,
            Page::DataPage { rep_level_encoding: Encoding::RLE, .. } => bytes.get(4..),
            Page::DataPageV2 { .. } => Some(bytes),
            // Levels that are all packed take a bit each, so the page's size bounds them.
            _ => None,
        };
        levels.map_or(Ok(()), |levels| self.lengths.scan(levels, count, self.max_memory))
    }
}

impl Iterator for Pages {
    type Item = ParquetResult<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

/// pyarrow can leave a page with no values, which the library would take for the column's end.
impl PageReader for Pages {
    fn get_next_page(&mut self) -> ParquetResult<Option<Page>> {
        while let Some(page) = self.inner.get_next_page()? {
            if page.num_values() > 0 || !page.is_data_page() {
                self.check(&page).map_err(|error| ParquetError::External(error.into()))?;
                return Ok(Some(page));
            }
        }
        Ok(None)
    }

    fn peek_next_page(&mut self) -> ParquetResult<Option<PageMetadata>> {
        loop {
            match self.inner.peek_next_page()? {
                Some(PageMetadata { num_levels: Some(0), is_dict: false, .. }) => {
                    self.inner.skip_next_page()?
                }
                other => return Ok(other),
            }
        }
    }

    fn skip_next_page(&mut self) -> ParquetResult<()> {
        self.inner.skip_next_page()
    }
}
