//! Finding a table that has a whole vector in one cell, as pandas writes a column of lists or arrays.

use super::layout::{Layout, counts_from, title_note};
use super::records::{Record, Text};
use crate::reading::Answer;
use crate::table::vector_text::{Form, form};
use crate::table::{Content, Tally, cell};

/// The records in which the column is sought.
const SAMPLE: usize = 12;

/// Whether numbers with no brackets in one cell are a list. Else they are a row of a plain table, cut
/// at the wrong character.
fn may_have_loose_list(record: &Record, cells: &[&str], delimiter: char, is_named: bool) -> bool {
    let is_plain = delimiter == '\t' && record.line.text.split_whitespace().all(cell::is_number);
    let is_alone = cells.iter().filter(|cell| !cell.is_empty()).count() < 2;
    let has_tab = cells.iter().any(|cell| cell.contains('\t') && form(cell).is_some());
    !has_tab
        && (is_named || !is_plain)
        && (!is_alone || record.spans.iter().any(|span| span.quoted.is_some()))
}

/// The first column that holds vectors, and whether they can be read.
fn find(records: &[Record], delimiter: char) -> Option<(usize, bool)> {
    let mut tallies = std::collections::BTreeMap::<usize, Tally>::new();
    let body = &records[usize::from(records.len() > 1)..];
    let rows: Vec<_> = body.iter().map(Record::cells).collect();
    let top = records.first()?.cells();
    let is_named = top.len() > 1
        && !top.iter().any(|cell| cell::is_number_like(cell))
        && body.iter().all(|record| record.spans.len() == top.len());
    // A plain table may be very wide, so a column gets a tally only once it shows a vector.
    for cells in &rows {
        let is_other =
            |(_, cell): &(usize, &&str)| cell.parse::<f64>().is_err() && form(cell).is_some();
        tallies.extend(
            cells.iter().enumerate().filter(is_other).map(|(col, _)| (col, Tally::default())),
        );
    }
    for (record, cells) in body.iter().zip(&rows) {
        let may_be_loose = may_have_loose_list(record, cells, delimiter, is_named);
        for (&col, tally) in tallies.range_mut(..cells.len()) {
            match form(cells[col]) {
                Some(Form::Loose | Form::FewLoose) if !may_be_loose => tally.see(Content::Other),
                _ => tally.see_text(cells[col]),
            }
        }
    }
    let found = tallies.iter().filter_map(|(&col, tally)| match tally.vectors()? {
        Content::Vectors => Some((col, true)),
        Content::PossibleVectors
            if is_named
                || rows
                    .iter()
                    .any(|it| it.get(col).is_some_and(|it| it.starts_with(['[', '(']))) =>
        {
            Some((col, true))
        }
        Content::Unreadable(_) => Some((col, false)),
        _ => None,
    });
    found.min_by_key(|&(_, is_readable)| !is_readable)
}

/// Whether the first record names the columns, of which `col` holds vectors.
fn has_header(records: &[Record], col: usize) -> bool {
    let (cells, below) =
        (records[0].cells(), records.get(1).map(Record::cells).unwrap_or_default());
    let Some(name) = cells.get(col).filter(|name| !cell::is_missing(name)) else { return false };
    let is_vector = match form(name) {
        // A name may be base64 by chance.
        Some(Form::Base64 | Form::Encoded) => {
            below.get(col).is_none_or(|it| it.len() == name.len())
        }
        other => other.is_some() || name.starts_with(['[', '"']),
    };
    // A row whose vector is a word has numbers in its other cells, and a header has at most pandas's.
    let numbers: Vec<_> = cells.iter().copied().filter(|cell| cell::is_number(cell)).collect();
    let are_names =
        numbers.is_empty() || (cell::is_number(name) && counts_from(&numbers) == Some(0));
    !is_vector && are_names
}

/// The number of records with at most one word or phrase that stand above a header.
fn titles(records: &[Record], col: usize) -> usize {
    let is_words = |cell: &&str| !cell::is_number(cell) && form(cell).is_none();
    let is_title =
        |record: &&Record| record.cells().len() < 2 && record.cells().iter().all(is_words);
    let count = records.iter().take_while(is_title).count();
    if count + 1 < records.len() && has_header(&records[count..], col) { count } else { 0 }
}

/// How to cut the text so that a column holds vectors, and whether those can be read. A cut that gives
/// readable ones goes first.
pub fn detect<'a>(text: Text<'a>, delimiters: &[char]) -> Option<(Text<'a>, Layout, bool)> {
    let mut best = None;
    for &delimiter in delimiters {
        let text = Text { delimiter, has_vectors: true, ..text };
        // A fault of the file is met again under the cut that is chosen.
        let records = text.sample(SAMPLE).unwrap_or_default();
        let Some((col, is_readable)) = find(&records, delimiter) else { continue };
        let titles = titles(&records, col);
        let (notes, records) = (Vec::from_iter(title_note(&records[..titles])), &records[titles..]);
        let is_named =
            text.reading.header.map_or_else(|| has_header(records, col), |it| it == Answer::Yes);
        let widest = records.iter().map(|record| record.cells().len()).max().unwrap_or(0);
        let layout = match is_named {
            true => {
                let width = records[0].spans.len().min(widest).max(col + 1);
                let mut names: Vec<_> = records[0].cells().into_iter().map(String::from).collect();
                names.resize(width, String::new());
                let has_row_names = col > 0 && names[0].is_empty();
                Layout { start: records[0].last + 1, width, names, has_row_names, notes }
            }
            false => Layout { start: text.skipped + 1, width: widest, ..Layout::default() },
        };
        if is_readable {
            return Some((text, layout, true));
        }
        best = best.or(Some((text, layout, false)));
    }
    best
}
