//! Turning rows of cells into vectors: one pass to learn what the columns hold, and one to read them.

use super::cells::Escape;
use super::records::{Record, Text, is_vector};
use super::rows::Rows;
use crate::codec::Array;
use crate::error::{Context, Error, Result, ensure};
use crate::json::{self, Shape};
use crate::spool::Spool;
use crate::table::kept::{self, Form, Keeper};
use crate::table::{Column, Picked, Role, SURVEYED_ROWS, Table, Tally};

impl Rows<'_> {
    fn survey(&self) -> Result<Vec<Tally>> {
        let (mut tallies, mut rows) = (vec![Tally::default(); self.layout.width], 0);
        // Beside vectors, the trend of an index decides nothing.
        let is_known =
            |tally: &Tally| tally.is_settled() || (self.text.has_vectors && !tally.is_empty());
        self.for_each(&[], |_, cells| {
            for (tally, cell) in tallies.iter_mut().zip(cells) {
                if rows < SURVEYED_ROWS || !is_known(tally) {
                    tally.see_text(cell);
                }
            }
            rows += 1;
            Ok(rows < SURVEYED_ROWS || !tallies.iter().all(is_known))
        })?;
        let header = self.layout.names.clone();
        if rows > 0 {
            Ok(tallies)
        } else {
            Err(Error::Empty { reason: "it has no numbers under its header", header })
        }
    }

    fn columns(&self, tallies: &[Tally]) -> Vec<Column> {
        let column = |(col, tally): (usize, &Tally)| Column {
            role: if col == 0 && self.layout.has_row_names {
                Role::UnnamedIndex
            } else {
                Role::Data
            },
            ..Column::new(self.layout.names.get(col).cloned().unwrap_or_default(), tally.as_cells())
        };
        tallies.iter().enumerate().map(column).collect()
    }

    /// Whether any cell escapes a quote with a backslash.
    fn has_backslashes(&self) -> Result<bool> {
        let mut is_found = false;
        self.text.for_each_record(|record| {
            is_found = record.spans.iter().any(|span| span.quoted == Some(Escape::Backslash));
            Ok(!is_found)
        })?;
        Ok(is_found)
    }

    pub fn convert(&self) -> Result<Array> {
        let (reading, tallies, mut notes) =
            (self.text.reading, self.survey()?, self.layout.notes.clone());
        let table = Table { columns: self.columns(&tallies), reading, is_aligned: true };
        let kept = match reading.keep_columns.is_empty() {
            true => Vec::new(),
            false => {
                kept::find(&Vec::from_iter((0..tallies.len()).map(|col| table.name(col))), reading)?
            }
        };
        let mut keeper = Keeper::new(reading, kept.iter().map(|_| Form::Json(Shape::Text)))?;
        let picked = table.choose(&mut |col| Ok(tallies[col].trend), &mut notes)?;
        if self.text.has_vectors && matches!(picked, Picked::Numbers(_)) {
            // Its lists are left out, so it is a plain table, whose rows are told by other signs.
            return Rows::plain(self.text)?.convert();
        }
        let (cols, has_backslashes) =
            (picked.columns(), keeper.is_some() && self.has_backslashes()?);
        let (mut spool, decimal) = match picked {
            Picked::Vectors(col) => (Spool::for_column(reading.numbers, &tallies[col])?, '.'),
            Picked::Numbers(_) => (Spool::new(reading.numbers)?, self.decimal(cols)?),
        };
        // A column of vectors that starts late was not seen when the comments were told from the rows.
        let text = Text { has_vectors: matches!(picked, Picked::Vectors(_)), ..self.text };
        let gaps = Rows { text, layout: self.layout.clone() }.for_each(cols, |record, cells| {
            let place = || format!("line {}", record.line.number);
            match picked {
                Picked::Vectors(col) => {
                    self.push_vector(record, cells, col, &mut spool).with_context(place)?
                }
                Picked::Numbers(_) => {
                    self.push_numbers((record, cells), (cols, decimal), &mut spool)?
                }
            }
            keeper
                .iter_mut()
                .try_for_each(|keeper| self.keep(record, &kept, has_backslashes, keeper))
                .with_context(place)?;
            Ok(true)
        })?;
        notes.extend(gaps.notes);
        let kept = keeper.map(Keeper::finish).transpose()?.unwrap_or_default();
        Ok(Array {
            notes,
            first_gap: gaps.between,
            columns: table.names(&picked),
            kept,
            ..spool.finish()?
        })
    }

    fn push_vector(
        &self,
        record: &Record,
        cells: &[&str],
        col: usize,
        spool: &mut Spool,
    ) -> Result<()> {
        // Prose with no quotes may have the delimiter in it. Two rows on one line would lose one.
        ensure!(
            !cells.iter().skip(self.layout.width).any(|cell| is_vector(cell)),
            "it has a vector after the table's {} columns",
            self.layout.width
        );
        let is_first = record.line.number == self.layout.start && self.layout.names.is_empty();
        spool.push_vector(cells.get(col).copied().unwrap_or_default()).with_context(|| {
            match is_first {
                true => format!(
                    "column {} (if that line is no row, see --header and --skip-lines)",
                    col + 1
                ),
                false => format!("column {}", col + 1),
            }
        })
    }

    fn keep(
        &self,
        record: &Record,
        cols: &[usize],
        has_backslashes: bool,
        keeper: &mut Keeper,
    ) -> Result<()> {
        let (found, width) = (record.cells().len(), self.layout.width);
        ensure!(
            (found..=record.spans.len()).contains(&width),
            "it has {} cells, and the table has {width} columns, so its kept cells are in doubt",
            record.spans.len()
        );
        for &col in cols {
            let (cell, mut quoted) =
                (record.spans[col].exact(&record.line.text, has_backslashes), Vec::new());
            record.line.check_exact(&cell)?;
            json::quote(&cell, &mut quoted);
            keeper.push(&quoted)?;
        }
        Ok(())
    }
}
