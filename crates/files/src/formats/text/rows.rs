//! The rows of a text, under a layout that has been chosen.

use super::layout::Layout;
use super::records::{Record, Text};
use crate::codec::Gap;
use crate::error::{Error, Result, ensure, refusal};
use crate::reading::Reading;
use crate::table::{SURVEYED_ROWS, cell};

pub struct Rows<'a> {
    pub text: Text<'a>,
    pub layout: Layout,
}

/// Rows that have only empty cells, one after another.
#[derive(Clone, Copy)]
struct Empty {
    first: Gap,
    count: usize,
    /// Whether they are all blank lines, as the empty cells of a table of one column can be.
    are_blank: bool,
}

/// The rows of empty cells that were left out.
#[derive(Default)]
pub struct Gaps {
    pub between: Option<Gap>,
    pub notes: Vec<String>,
}

/// Refuses a row of empty cells, unless the user has such rows left out.
pub fn check_empty(line: usize, reading: &Reading) -> Result<()> {
    ensure!(
        reading.skip_empty_rows,
        "line {line} is empty, so a vector is missing; fill it in, or pass `--empty-rows skip` if \
             such lines are no rows"
    );
    Ok(())
}

impl<'a> Rows<'a> {
    /// The rows of a table with one number in each cell.
    pub fn plain(text: Text<'a>) -> Result<Self> {
        let text = Text { has_vectors: false, ..text };
        Ok(Self { text, layout: Layout::detect(&text.sample(SURVEYED_ROWS)?, text.reading)? })
    }

    /// Calls `body` with each row that has a cell, until it returns false. `entries` are the columns
    /// that are read as numbers, if they are known.
    pub fn for_each(
        &self,
        entries: &[usize],
        mut body: impl FnMut(&Record, &[&str]) -> Result<bool>,
    ) -> Result<Gaps> {
        let Self { text, layout: Layout { start, width, names, .. } } = self;
        let (mut rows, mut empty, mut gaps, mut is_whole) =
            (0, None::<Empty>, Gaps::default(), true);
        text.for_each_record(|record| {
            let line = record.line.number;
            if record.is_comment {
                // Blank lines may set off the comments above a table.
                empty = empty.filter(|it| rows > 0 || !it.are_blank);
                return self.check_comment(record, entries).map(|()| true);
            }
            if line < *start || (record.is_blank() && *width > 1) {
                return Ok(true);
            }
            let cells = record.cells();
            if cells.is_empty() {
                let run = empty.get_or_insert(Empty {
                    first: Gap { line, row: rows },
                    count: 0,
                    are_blank: true,
                });
                (run.count, run.are_blank) = (run.count + 1, run.are_blank && record.is_blank());
                return Ok(true);
            }
            if let Some(Empty { first, .. }) = empty.take() {
                check_empty(first.line, text.reading)?;
                gaps.between = gaps.between.or(Some(first));
            }
            if !text.has_vectors {
                self.check_width(record, &cells)?;
            }
            rows += 1;
            is_whole = body(record, &cells)?;
            Ok(is_whole)
        })?;
        if let Some(Gap { line, .. }) = gaps.between {
            gaps.notes.push(format!(
                "leaving out the rows of empty cells, of which the first is line {line}"
            ));
        }
        if let Some(Empty { first, count, are_blank }) = empty.filter(|_| is_whole) {
            // Editors leave blank lines at the end, and spreadsheets a block of empty cells.
            let is_padding = match are_blank {
                true => !text.has_vectors || names.is_empty(),
                false => !text.has_vectors && *width > 1 && count > 1,
            };
            if !is_padding {
                check_empty(first.line, text.reading)?;
            }
            gaps.notes.push(format!(
                "leaving out the empty lines at the end, from line {} on",
                first.line
            ));
        }
        Ok(gaps)
    }

    /// Refuses a comment that may be a row whose label starts as a comment does.
    fn check_comment(&self, record: &Record, entries: &[usize]) -> Result<()> {
        let cells = record.cells();
        let values = || entries.iter().map(|&col| cells.get(col).copied().unwrap_or_default());
        let may_lack_all = !entries.is_empty() && record.line.number >= self.layout.start;
        ensure!(
            self.text.reading.comments.is_some()
                || !(cells.len()..=record.spans.len()).contains(&self.layout.width)
                || !(values().any(cell::is_number) || may_lack_all)
                || !values().all(|it| cell::is_number(it) || cell::is_missing(it)),
            "line {} may be a comment or a row with a label; pass `--comments yes` or `--comments no`",
            record.line.number
        );
        Ok(())
    }

    fn check_width(&self, record: &Record, cells: &[&str]) -> Result<()> {
        // A row may stop before columns that the user skips.
        let may_be_short = self.text.reading.skips_columns() && self.text.delimiter != ' ';
        let fits = cells.len() <= self.layout.width
            && (may_be_short || record.spans.len() >= self.layout.width);
        if fits { Ok(()) } else { Err(self.ragged(record, cells)) }
    }

    /// Why a row has the wrong number of cells.
    pub fn ragged(&self, record: &Record, cells: &[&str]) -> Error {
        let (number, found, width) = (record.line.number, cells.len(), self.layout.width);
        let ends_empty = record.spans.len() > found;
        // A title has a word, or gives the table's size.
        let is_title = number == self.layout.start
            && self.layout.names.is_empty()
            && (cells.iter().any(|cell| !cell::is_number_like(cell) && !cell::is_missing(cell))
                || (found + 1 < width
                    && !ends_empty
                    && cells.iter().all(|cell| cell::bare_integer(cell).is_some())));
        let remedy = if is_title {
            format!("if it is a title, pass `--skip-lines {number}`")
        } else if found < width && ends_empty {
            format!("column {} is empty, so fill it in or remove its row", found + 1)
        } else {
            "is one missing, or is --delimiter needed?".into()
        };
        refusal!("line {number} has {found} cells, and most lines have {width}; {remedy}")
    }
}
