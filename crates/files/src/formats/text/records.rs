//! Joining lines into records. A record is one line, or several if a quoted cell runs over them.

use std::collections::VecDeque;
use std::fs::File;

use trapmat_core::Options;

use super::cells::{Closing, ESCAPES, Escape, Span, Splitter, all_cells, without_last_empty};
use crate::error::{Context, Result, ensure};
use crate::lines::{Line, Lines};
use crate::reading::{Answer, Reading};
use crate::table::vector_text::{self, Form};
use crate::table::{cell, check_width};

/// The most memory for the lines of one cell, and what a line takes beside its text.
const CELL_BYTES: u64 = 64 << 20;
const LINE_BYTES: u64 = 64;

#[derive(Clone, Default)]
pub struct Record {
    /// Its lines as one, with the number of the first.
    pub line: Line,
    /// The number of its last line.
    pub last: usize,
    pub spans: Vec<Span>,
    pub is_comment: bool,
}

impl Record {
    /// The cells without their quotes and outer spaces, and without the empty ones at the end.
    pub fn cells(&self) -> Vec<&str> {
        without_last_empty(self.spans.iter().map(|span| span.trimmed(&self.line.text)).collect())
    }

    /// Whether it has not even an empty cell that a delimiter or quotes would show.
    pub fn is_blank(&self) -> bool {
        self.spans.len() == 1 && self.line.text.trim().is_empty()
    }
}

/// Whether a line starts as a comment does. A spreadsheet's error, such as `#N/A`, is a cell.
pub fn is_comment(line: &str, reading: &Reading) -> bool {
    let line = line.trim_start().trim_start_matches('"');
    let is_marked =
        line.starts_with("//") || (line.starts_with(['#', '%']) && !cell::starts_with_error(line));
    is_marked && reading.comments != Some(Answer::No)
}

/// Whether a cell is plainly a whole vector.
pub fn is_vector(cell: &str) -> bool {
    matches!(vector_text::form(cell), Some(Form::List | Form::Loose | Form::Base64))
}

/// A file, and how its lines are cut into cells.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub file: &'a File,
    pub reading: &'a Reading,
    pub options: &'a Options,
    /// The lines at the start that are no part of the table.
    pub skipped: usize,
    pub delimiter: char,
    /// Whether a cell holds the vector. The other cells may then be prose, which can start as a comment.
    pub has_vectors: bool,
    /// Whether the cut is only being tried, so that a doubt is no error yet.
    pub is_trial: bool,
}

impl Text<'_> {
    /// Calls `body` with each record, until it returns false.
    pub fn for_each_record(self, mut body: impl FnMut(&Record) -> Result<bool>) -> Result<()> {
        let lines = Lines::new(self.file, self.options)?;
        let mut records =
            Records { text: self, lines, ahead: VecDeque::new(), width: 0, has_quotes: false };
        let mut record = Record::default();
        while records.read(&mut record)? && body(&record)? {}
        Ok(())
    }

    /// The first records that are no comment and not blank: `most` of them, or fewer if they are long.
    pub fn sample(self, most: usize) -> Result<Vec<Record>> {
        let (mut records, mut bytes) = (Vec::new(), 0);
        Self { is_trial: true, ..self }.for_each_record(|record| {
            if !record.is_comment && !record.is_blank() {
                bytes += record.line.text.len();
                records.push(record.clone());
            }
            let enough = if bytes > 16 << 20 {
                3
            } else if bytes > 1 << 20 {
                8
            } else {
                most
            };
            Ok(records.len() < enough)
        })?;
        Ok(records)
    }
}

struct Records<'a> {
    text: Text<'a>,
    lines: Lines<'a>,
    /// The lines that were read in search of a closing quote.
    ahead: VecDeque<Line>,
    /// The cells in the last record that had any text, or 0 before the first.
    width: usize,
    /// Whether a cell so far was quoted.
    has_quotes: bool,
}

impl Records<'_> {
    fn read(&mut self, record: &mut Record) -> Result<bool> {
        let Text { reading, options, skipped, delimiter, has_vectors, .. } = self.text;
        loop {
            match self.ahead.pop_front() {
                Some(line) => record.line = line,
                None if self.lines.read(&mut record.line)? => {}
                None => return Ok(false),
            }
            if record.line.number > skipped {
                break;
            }
        }
        let (line, number) = (&record.line.text, record.line.number);
        let has_vector =
            || all_cells(line, delimiter).any(|it| is_vector(it) || it.starts_with("\"["));
        record.is_comment = is_comment(line, reading)
            && (reading.comments.is_some() || !has_vectors || (self.width == 0 && !has_vector()));
        let may_go_on =
            reading.multiline != Some(Answer::No) && (!record.is_comment || line.starts_with('"'));
        let (splitter, mut next) = (Splitter(delimiter), Some(0));
        record.spans.clear();
        record.last = number;
        while let Some(at) = next {
            let mut cell = splitter.cell(&record.line.text, at);
            if may_go_on
                && cell.0.quoted.is_none()
                && let Some(start) = splitter.opening(&record.line.text, at)
            {
                cell = self.join(record, start)?.unwrap_or(cell);
            }
            self.has_quotes |= cell.0.quoted.is_some();
            record.spans.push(cell.0);
            check_width(record.spans.len(), options).with_context(|| format!("line {number}"))?;
            next = cell.1;
        }
        // A spreadsheet may quote a comment, but adds no cell to it.
        if record.is_comment && reading.comments.is_none() && record.spans[0].quoted.is_some() {
            record.is_comment = record.cells().len() < 2;
        }
        if !record.is_comment && !record.is_blank() {
            self.width = record.spans.len();
        }
        Ok(true)
    }

    /// The number of further lines to the one in which an open quote closes, and how it does. It stays
    /// open if the file or the limit ends first.
    fn look_ahead(&mut self, escape: Escape, mut bytes: u64) -> Result<(usize, Closing)> {
        let mut count = 0;
        loop {
            if count == self.ahead.len() {
                let mut line = Line::default();
                if !self.lines.read(&mut line)? {
                    return Ok((count, Closing::Open));
                }
                self.ahead.push_back(line);
            }
            let line = &self.ahead[count].text;
            (count, bytes) = (count + 1, bytes + line.len() as u64 + LINE_BYTES);
            match Splitter(self.text.delimiter).closing(line, 0, escape) {
                _ if bytes > self.limit() => return Ok((count, Closing::Open)),
                Closing::Open => {}
                closing => return Ok((count, closing)),
            }
        }
    }

    fn limit(&self) -> u64 {
        CELL_BYTES.min(self.lines.limit)
    }

    /// Appends the lines of the cell whose quote opens before `start`, if it closes cleanly in one.
    fn join(&mut self, record: &mut Record, start: usize) -> Result<Option<(Span, Option<usize>)>> {
        let Text { reading, delimiter, is_trial, .. } = self.text;
        let mut closings = [(0, Closing::Broken); 2];
        for (closing, escape) in closings.iter_mut().zip(ESCAPES) {
            if Splitter(delimiter).closing(&record.line.text, start, escape) == Closing::Open {
                *closing = self.look_ahead(escape, record.line.text.len() as u64)?;
            }
        }
        let ends = closings.map(|(count, closing)| Some((count, closing.quote()?)));
        let k = usize::from(ends[1] > ends[0]);
        let (count, Closing::Clean { quote, next }) = closings[k] else {
            let is_cut =
                self.has_quotes && self.ahead.back().unwrap_or(&record.line).ending.is_empty();
            ensure!(
                closings[0].1 != Closing::Open
                    || is_trial
                    || !(is_cut || reading.multiline.is_some()),
                "the quote on line {} is not closed before the file ends, or within the limit of {} \
                 bytes; the file is truncated, or else needs `--multiline no`",
                record.last,
                self.limit()
            );
            return Ok(None);
        };
        if reading.multiline.is_none()
            && record.last == record.line.number
            && self.are_rows(&record.line.text, count)
        {
            ensure!(
                is_trial,
                "lines {} to {} may each be a row, or one row with a quoted cell that runs over them; \
                 pass `--multiline no` or `--multiline yes`",
                record.last,
                record.last + count
            );
            return Ok(None);
        }
        let (whole, mut offset) = (&mut record.line, 0);
        for line in self.ahead.drain(..count) {
            whole.text += whole.ending;
            offset = whole.text.len();
            whole.text += &line.text;
            (whole.ending, whole.is_lossy) = (line.ending, whole.is_lossy || line.is_lossy);
        }
        record.last += count;
        let span = Span { start, end: offset + quote, quoted: Some(ESCAPES[k]) };
        Ok(Some((span, next.map(|next| offset + next))))
    }

    /// Whether the line `first` is a whole row by itself, and one of the next `count` is a row like it.
    fn are_rows(&self, first: &str, count: usize) -> bool {
        // Each cell is 2 if it is a vector, 1 if it is a number, and 0 otherwise.
        let kind = |cell| if cell::is_number(cell) { 1 } else { 2 * u8::from(is_vector(cell)) };
        let kinds = |line| Vec::from_iter(all_cells(line, self.text.delimiter).map(kind));
        let first = kinds(first);
        let Some(&data) = first.iter().max().filter(|&&kind| kind > 0) else { return false };
        let count_in =
            |other: &[u8]| first.iter().zip(other).filter(|&it| it == (&data, &data)).count();
        let is_like = |other: Vec<u8>| {
            [other.len(), self.width].contains(&first.len())
                && 2 * count_in(&other) >= count_in(&first)
        };
        self.ahead.iter().take(count).any(|line| is_like(kinds(&line.text)))
    }
}
