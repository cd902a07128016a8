//! Delimited text. The first lines suggest a reading, and every line must then fit it. Where two
//! readings fit, it stops and names the flag that chooses.
//!
//! The numbers go to a temporary file, so the whole text is checked before any of it is used.

mod cell;
mod delimiter;
mod flags;
mod layout;
mod lines;
mod suspects;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use anyhow::{Context, Result, bail, ensure};
use trapmat::Options;

use crate::format::Format;
use crate::npy::Element;
use cell::Evidence;
pub use flags::{Columns, Reading};
use layout::Layout;
use lines::{for_each_line, is_comment, split};

/// What the cells are read as.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Numbers {
    Reals,
    Integers,
}

impl Numbers {
    /// How [`Table::entries`] holds them.
    pub fn element(self) -> Element {
        if self == Self::Reals { Element::DOUBLE } else { Element::WIDE_INTEGER }
    }
}

pub struct Table {
    pub entries: File,
    pub shape: [usize; 2],
    /// The nearest format to write results in.
    pub format: Format,
    /// What was left out, for the user to see.
    pub notes: Vec<String>,
}

struct Line {
    number: usize,
    text: String,
}

/// The first lines, from which the reading is chosen: at least 8, and up to this many or this long.
const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 1 << 20;

/// The sample, without comments and blank lines, and the delimiter that Excel's `sep=` line names.
fn sample(file: &File, reading: &Reading, options: &Options) -> Result<(Vec<Line>, Option<char>)> {
    let (mut lines, mut bytes, mut declared) = (Vec::new(), 0, None);
    for_each_line(file, options, |number, text| {
        ensure!(
            !text.starts_with("%%MatrixMarket"),
            "this is a Matrix Market file; convert it to a dense table first"
        );
        if let Some(rest) = text.trim_matches('"').strip_prefix("sep=").filter(|_| number == 1) {
            declared = rest.chars().next();
        } else if number > reading.skip_lines.unwrap_or(0)
            && !is_comment(text)
            && !text.trim_matches([' ', '\t', ',', ';', '|', '"']).is_empty()
        {
            bytes += text.len();
            lines.push(Line { number, text: text.into() });
        }
        Ok(lines.len() < 8 || (lines.len() < SAMPLE_LINES && bytes < SAMPLE_BYTES))
    })?;
    Ok((lines, declared))
}

struct Parser<'a> {
    file: &'a File,
    reading: &'a Reading,
    options: &'a Options,
    delimiter: char,
    layout: Layout,
    /// The columns of data, counted from 0.
    kept: Vec<usize>,
}

impl Parser<'_> {
    /// Calls `body` on each line of data, until it returns false. Returns the first line that was
    /// left out though it lies between rows and has the shape of one.
    fn for_each_row(
        &self,
        mut body: impl FnMut(usize, &[&str]) -> Result<bool>,
    ) -> Result<Option<usize>> {
        let Layout { start, width, .. } = self.layout;
        let (mut latest, mut between) = (None, None);
        for_each_line(self.file, self.options, |number, text| {
            let cells = if number < start || is_comment(text) {
                Vec::new()
            } else {
                split(text, self.delimiter)
            };
            // A skipped column at the end may be empty.
            let fits = (self.kept[self.kept.len() - 1] + 1..=width).contains(&cells.len());
            ensure!(
                cells.is_empty() || (fits && (self.delimiter != ' ' || cells.len() == width)),
                "line {number} has {} cells, and most lines have {width}; {}",
                cells.len(),
                if number == start {
                    format!("if it is a title, pass `--skip-lines {number}`")
                } else {
                    "is one missing, or is --delimiter needed?".into()
                }
            );
            if cells.is_empty() {
                latest = latest.or((number > start && self.resembles_row(text)).then_some(number));
                return Ok(true);
            }
            between = latest;
            body(number, &cells)
        })?;
        Ok(between)
    }

    /// Whether a line without data may be a row of missing values, or one whose label starts as a
    /// comment does.
    fn resembles_row(&self, text: &str) -> bool {
        if !is_comment(text) {
            return !text.trim_matches(' ').is_empty();
        }
        let cells = split(text, self.delimiter);
        self.kept.iter().all(|&col| cells.get(col).is_some_and(|cell| cell::is_number(cell)))
    }

    /// The mark that the first telling cell has.
    fn decimal(&self) -> Result<char> {
        let (mut decimal, mut unclear) = (self.reading.decimal, None);
        self.for_each_row(|number, cells| {
            for &col in &self.kept {
                match cell::evidence(cells[col]) {
                    Evidence::Decimal(mark) => _ = decimal.get_or_insert(mark),
                    // A point groups thousands only where semicolons show that commas are decimal.
                    Evidence::Unclear(mark) if mark == ',' || self.delimiter == ';' => {
                        unclear.get_or_insert_with(|| {
                            format!("line {number}, column {}: {:?}", col + 1, cells[col])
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

    fn refusal(
        &self,
        number: usize,
        col: usize,
        cell: &str,
        (numbers, decimal): (Numbers, char),
    ) -> anyhow::Error {
        let kind = if numbers == Numbers::Reals { "a finite number" } else { "an exact integer" };
        let remedy = if cell::is_number(cell) && cell::real(cell, decimal).is_none() {
            format!("; other cells have the decimal mark `{decimal}`, which --decimal overrides")
        } else if number == self.layout.start && !cell::is_number(cell) {
            format!(
                "; pass `{} {}` if that column is not data, or `--header yes` if that line is not",
                self.reading.skip_flag(),
                col + 1
            )
        } else {
            String::new()
        };
        anyhow::anyhow!(
            "line {number}, column {}: {:?} is not {kind}{remedy}",
            col + 1,
            cell.chars().take(40).collect::<String>()
        )
    }

    /// Writes the entries, and returns the number of rows.
    fn convert(
        &self,
        numbers: Numbers,
        to: &mut impl Write,
        notes: &mut Vec<String>,
    ) -> Result<usize> {
        let (decimal, mut rows) = (self.decimal()?, 0);
        let mut seen = vec![suspects::Column::default(); self.kept.len()];
        let left_out = self.for_each_row(|number, cells| {
            for (&col, seen) in self.kept.iter().zip(&mut seen) {
                let refusal = || self.refusal(number, col, cells[col], (numbers, decimal));
                let value = cell::real(cells[col], decimal).ok_or_else(refusal)?;
                seen.see(cells[col], value);
                match numbers {
                    Numbers::Reals => to.write_all(&value.to_le_bytes())?,
                    Numbers::Integers => to.write_all(
                        &cell::integer(cells[col], decimal).ok_or_else(refusal)?.to_le_bytes(),
                    )?,
                }
            }
            rows += 1;
            Ok(true)
        })?;
        notes.extend(left_out.map(|number| {
            format!(
                "line {number} lies between rows and is empty or a comment; such lines give no row"
            )
        }));
        let names: Vec<_> =
            self.kept.iter().filter_map(|&col| self.layout.names.get(col).cloned()).collect();
        if let (None, Some((i, reason))) =
            (&self.reading.skip_columns, suspects::find(&seen, &names))
        {
            let (flag, col, others) = (
                self.reading.skip_flag(),
                self.kept[i] + 1,
                if self.kept[0] > 0 { "1" } else { "none" },
            );
            let with = if self.kept[0] > 0 { "1," } else { "" };
            bail!(
                "column {col} {reason}; pass `{flag} {with}{col}` to leave it out, or `{flag} {others}` to keep it"
            );
        }
        Ok(rows)
    }
}

pub fn parse(file: &File, reading: &Reading, numbers: Numbers, options: &Options) -> Result<Table> {
    let (lines, declared) = sample(file, reading, options)?;
    let delimiter = reading
        .delimiter
        .or(declared)
        .map_or_else(|| delimiter::detect(&lines, reading, numbers), Ok)?;
    let mut layout = Layout::detect(&lines, delimiter, reading)?;
    let mut notes = std::mem::take(&mut layout.notes);
    let kept = match &reading.skip_columns {
        Some(columns) => columns.others(layout.width)?,
        None if layout.has_row_names => {
            notes.push(format!(
                "column 1 has no name, so it is left out as an index; `{} none` keeps it",
                reading.skip_flag()
            ));
            (1..layout.width).collect()
        }
        None => (0..layout.width).collect(),
    };
    let cols = kept.len();
    let mut entries = BufWriter::new(tempfile::tempfile().context("cannot make a temporary file")?);
    let rows = Parser { file, reading, options, delimiter, layout, kept }.convert(
        numbers,
        &mut entries,
        &mut notes,
    )?;
    let mut entries = entries.into_inner()?;
    entries.rewind()?;
    let format = match delimiter {
        '\t' => Format::Tsv,
        ' ' => Format::Txt,
        _ => Format::Csv,
    };
    Ok(Table { entries, shape: [rows, cols], format, notes })
}
