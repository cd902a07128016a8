//! Where the data starts, and which columns it has.

use std::collections::BTreeMap;

use super::cells::{has_content, split};
use super::delimiter::CANDIDATES;
use super::records::Record;
use crate::error::{Error, Result, bail, ensure, refusal};
use crate::reading::{Answer, Reading};
use crate::table::cell::{bare_integer, is_number, is_number_like};

#[derive(Clone, Default)]
pub struct Layout {
    /// The number of the line from which on all records are rows, and the cells in a row.
    pub start: usize,
    pub width: usize,
    /// The names of the columns, or none.
    pub names: Vec<String>,
    /// Whether the first column has no name where the others have, as pandas and R write row names.
    pub has_row_names: bool,
    pub notes: Vec<String>,
}

/// The first of the cells, if they are integers that go up by one.
pub fn counts_from(cells: &[&str]) -> Option<i64> {
    let first = bare_integer(cells.first()?)?;
    cells
        .iter()
        .zip(0..)
        .all(|(cell, i)| bare_integer(cell) == first.checked_add(i))
        .then_some(first)
}

/// Whether a rising first line is whole or evenly spaced, as years or wavelengths are, above lines
/// that are not.
fn is_scale(cells: &[&str], others: &[&[&str]]) -> bool {
    let is_whole = |cells: &[&str]| cells.iter().all(|cell| bare_integer(cell).is_some());
    let steps = |cells: &[&str]| {
        let values =
            cells.iter().map(|cell| cell.replace(',', ".").parse::<f64>().unwrap_or(f64::NAN));
        values.collect::<Vec<_>>().windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()
    };
    let is_even =
        |cells: &[&str]| steps(cells).windows(2).all(|s| (s[1] - s[0]).abs() <= 1e-9 * s[0].abs());
    cells.len() >= 3
        && others.len() >= 2
        && steps(cells).iter().all(|&step| step > 0.0)
        && !others.iter().any(|cells| is_whole(cells))
        && (is_whole(cells) || (is_even(cells) && !others.iter().any(|cells| is_even(cells))))
}

/// Whether a first line of integers stands above columns that are mostly written without any, as
/// the numbers of some of a frame's columns do.
fn stands_out(cells: &[&str], others: &[&[&str]]) -> bool {
    let is_bare = |cell: &&str| bare_integer(cell).is_some();
    let has_none = |&col: &usize| !others.iter().any(|cells| cells.get(col).is_some_and(is_bare));
    let fractional = (0..cells.len()).filter(has_none).count();
    cells.iter().all(is_bare) && fractional * others.len().min(2) >= cells.len()
}

/// Whether a first line of numbers numbers the columns, as pandas does by default. Only a line that
/// counts up raises a doubt if `is_trusted`.
fn is_numbered_header(
    line: usize,
    cells: &[&str],
    others: &[&[&str]],
    is_trusted: bool,
) -> Result<bool> {
    if cells.len() > 1 && cells[0].is_empty() && counts_from(&cells[1..]) == Some(0) {
        return Ok(true);
    }
    let Some(next) = others.first() else { return Ok(false) };
    let unless_doubtful = || {
        let lacks_corner = cells[0].is_empty() && !next[0].is_empty();
        ensure!(
            is_trusted || (!lacks_corner && !is_scale(cells, others) && !stands_out(cells, others)),
            "line {line} may {}name the columns by numbers; pass `--header yes` or `--header no`",
            if lacks_corner { "lack the value in column 1, or " } else { "" }
        );
        Ok(false)
    };
    let Some(first) = counts_from(cells) else { return unless_doubtful() };
    let has_fractions = next.iter().all(|cell| is_number(cell) && bare_integer(cell).is_none());
    match (first, cells.len(), has_fractions) {
        (0, 3.., true) => Ok(true),
        (_, _, false) if is_trusted && cells.len() < 3 => Ok(false),
        (0, 2.., _) | (0, _, true) | (_, 3.., true) => bail!(
            "line {line} counts up from {first}, so it may number the columns; pass `--header yes` or `--header no`"
        ),
        _ => unless_doubtful(),
    }
}

/// Does what [`is_numbered_header`] does, for a line that may have words too, as `text,0,1,2` has. Its
/// numbers decide.
fn has_numbered_names(
    line: usize,
    cells: &[&str],
    others: &[&[&str]],
    reading: &Reading,
) -> Result<bool> {
    let is_word = |cell: &str| !cell.is_empty() && !is_number_like(cell);
    let cols: Vec<_> = (0..cells.len()).filter(|&col| is_number(cells[col])).collect();
    if cols.is_empty() || !cells.iter().any(|cell| is_word(cell)) {
        return is_numbered_header(line, cells, others, false);
    }
    fn only<'a>(cells: &[&'a str], cols: &[usize]) -> Vec<&'a str> {
        cols.iter().map(|&col| cells.get(col).copied().unwrap_or_default()).collect()
    }
    let others: Vec<_> = others.iter().map(|cells| only(cells, &cols)).collect();
    let others: Vec<_> = others.iter().map(Vec::as_slice).collect();
    is_numbered_header(line, &only(cells, &cols), &others, reading.skip_columns.is_some())
}

type Row<'a> = (&'a Record, Vec<&'a str>);

/// The commonest number of cells in the rows that have numbers, and of two as common the later. The
/// second width takes in last columns that are mostly empty.
fn widths(rows: &[Row<'_>]) -> Option<(usize, usize)> {
    let data = || rows.iter().filter(|(_, cells)| cells.iter().any(|cell| is_number(cell)));
    let mut votes = BTreeMap::new();
    for (record, cells) in data() {
        let (count, last) = votes.entry(cells.len()).or_insert((0, 0));
        (*count, *last) = (*count + 1, record.last);
    }
    let common = *votes.iter().max_by_key(|&(_, votes)| votes)?.0;
    let most_cells =
        data().filter(|row| row.1.len() == common).map(|row| row.0.spans.len()).min()?;
    Some((common, *votes.range(..=most_cells).next_back()?.0))
}

/// The refusal of a text with no numbers. One line alone is the header of a table with no rows.
fn no_numbers(rows: &[Row<'_>]) -> Error {
    let reason = "it has no line of numbers";
    let rows: Vec<_> = rows.iter().filter(|row| has_content(&row.0.line.text)).collect();
    let cuts =
        rows.iter().flat_map(|row| CANDIDATES[..4].iter().map(|&c| split(&row.0.line.text, c)));
    let header =
        cuts.max_by_key(Vec::len).unwrap_or_default().into_iter().map(String::from).collect();
    if rows.len() > 1 { refusal!("{reason}") } else { Error::Empty { reason, header } }
}

pub fn title_note(titles: &[Record]) -> Option<String> {
    let last = titles.iter().rfind(|title| !title.cells().is_empty())?.last;
    Some(format!("leaving out the titles above the table, which end with line {last}"))
}

impl Layout {
    /// The layout of a table of numbers, from its first records.
    pub fn detect(records: &[Record], reading: &Reading) -> Result<Self> {
        let rows: Vec<Row<'_>> = records.iter().map(|record| (record, record.cells())).collect();
        let (common, width) = widths(&rows).ok_or_else(|| no_numbers(&rows))?;
        // Above the data stand titles and names: words, or at least no row of the data's width.
        let is_data = |(_, cells): &Row<'_>| {
            cells.iter().any(|cell| is_number_like(cell))
                && ([common, width].contains(&cells.len())
                    || is_number(cells[0])
                    || cells.iter().filter(|cell| is_number(cell)).count() > width / 2)
        };
        let first = rows.iter().position(is_data).ok_or_else(|| no_numbers(&rows))?;
        let (record, cells) = &rows[first];
        // Rows that have lost their numbers may stand above the data too. They have words only where
        // the data has.
        let is_row = |(record, above): &&Row<'_>| {
            let fits = |(cell, below): (&&str, &&str)| cell.is_empty() || !is_number_like(below);
            record.spans.len() >= width && above.len() <= width && above.iter().zip(cells).all(fits)
        };
        let has_id =
            |(record, above): &&Row<'_>| record.spans.len() == width && above.len() < width;
        let labelled =
            rows[..first].iter().rev().take_while(|row| is_row(row) || has_id(row)).count();
        let is_names =
            |cells: &[&str]| cells.len() == width || (cells.len() + 1 == width && width > 2);
        let top = match (first - labelled).checked_sub(1).is_some_and(|i| is_names(&rows[i].1)) {
            true => first - labelled,
            false => first - rows[..first].iter().rev().take_while(is_row).count(),
        };
        let above = top.checked_sub(1).map(|i| &rows[i]);
        let named = above.map_or(0, |row| row.1.len());
        // Last columns that have a name and no value count, unless the user's choice ends before them.
        let has_more =
            reading.skip_columns.as_ref().is_none_or(|skipped| skipped.has_any_after(width));
        let width = if has_more && record.spans.len() >= named { width.max(named) } else { width };
        let above = above.filter(|_| named + 1 >= width && named <= record.spans.len().max(width));
        let others: Vec<_> =
            rows[first + 1..].iter().map(|row| &row.1[..]).filter(|it| !it.is_empty()).collect();
        let is_numbered = match reading.header {
            _ if above.is_some() && (named > 1 || width == 1) => false,
            Some(answer) => answer == Answer::Yes,
            None => has_numbered_names(record.line.number, cells, &others, reading)?,
        };
        let (header, top) =
            if is_numbered { (Some(&rows[first]), first + 1) } else { (above, top) };
        let mut names: Vec<String> =
            header.iter().flat_map(|row| &row.1).take(width).map(|&it| it.into()).collect();
        // R leaves out the corner above its row names, and quotes them.
        let below = rows.get(top).map_or("", |row| row.0.line.text.trim());
        if width > 1 && names.len() + 1 == width && below.starts_with('"') && !below.ends_with('"')
        {
            names.insert(0, String::new());
        }
        let header = header.filter(|_| is_numbered || names.len() == width).map(|row| row.0);
        let names = if names.len() == width { names } else { Vec::new() };
        let mut notes = Vec::new();
        if is_numbered && reading.header.is_none() {
            notes.push(format!(
                "line {} numbers the columns, so it is taken as a header; `--header no` reads it as data",
                record.line.number
            ));
        }
        notes.extend(title_note(&records[..top - usize::from(header.is_some())]));
        let start = header.map_or_else(|| rows[top].0.line.number, |header| header.last + 1);
        Ok(Self {
            start,
            width,
            has_row_names: names.first().is_some_and(String::is_empty),
            names,
            notes,
        })
    }
}
