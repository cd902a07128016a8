//! Cells as the entries of a vector.

use super::records::Record;
use super::rows::Rows;
use crate::error::{Error, Result, bail, refusal};
use crate::spool::Spool;
use crate::table::cell::{self, Evidence};

impl Rows<'_> {
    /// The decimal mark that the first telling cell of these columns has.
    pub fn decimal(&self, cols: &[usize]) -> Result<char> {
        let (mut decimal, mut unclear) = (self.text.reading.decimal, None);
        self.for_each(cols, |record, cells| {
            for &col in cols.iter().take_while(|&&col| col < cells.len()) {
                match cell::evidence(cells[col]) {
                    Evidence::Decimal(mark) => _ = decimal.get_or_insert(mark),
                    // A point groups thousands only where semicolons show that commas are decimal.
                    Evidence::Unclear(mark) if mark == ',' || self.text.delimiter == ';' => {
                        unclear.get_or_insert_with(|| {
                            format!(
                                "line {}, column {}: {:?}",
                                record.line.number,
                                col + 1,
                                cells[col]
                            )
                        });
                    }
                    _ => {}
                }
            }
            Ok(decimal.is_none())
        })?;
        match (decimal, unclear) {
            (None, Some(place)) => bail!(
                "{place} may have a decimal mark or thousands; pass `--decimal .` or `--decimal ,`"
            ),
            (decimal, _) => Ok(decimal.unwrap_or('.')),
        }
    }

    /// Appends the cells `cols` of a row.
    pub fn push_numbers(
        &self,
        (record, cells): (&Record, &[&str]),
        (cols, decimal): (&[usize], char),
        spool: &mut Spool,
    ) -> Result<()> {
        for &col in cols {
            let cell = cells.get(col).ok_or_else(|| self.ragged(record, cells))?;
            if !spool.push(cell, decimal)? {
                return Err(self.no_number(
                    (record.line.number, col),
                    cell,
                    decimal,
                    spool.expected(),
                ));
            }
        }
        spool.end_row()
    }

    /// Why a cell cannot be read. No flag is offered that would drop a number that may be data.
    fn no_number(
        &self,
        (line, col): (usize, usize),
        cell: &str,
        decimal: char,
        expected: &str,
    ) -> Error {
        let remedy = if cell::real(cell, decimal).is_some() {
            String::new()
        } else if cell::is_number(cell) {
            format!("; other cells have the decimal mark `{decimal}`, which --decimal overrides")
        } else if cell::is_missing(cell) {
            "; fill in the missing value, or remove its row".into()
        } else if cell::is_list(cell) {
            "; it is a list or a piece of one, and a list needs its own column and quotes around it"
                .into()
        } else if cell::holds_number(cell) {
            "; write the number alone, with no unit or symbol".into()
        } else if line == self.layout.start && self.layout.names.is_empty() {
            "; pass `--header yes` if that line names the columns".into()
        } else {
            String::new()
        };
        let shown: String = cell.chars().take(40).collect();
        refusal!("line {line}, column {}: {shown:?} is not {expected}{remedy}", col + 1)
    }
}
