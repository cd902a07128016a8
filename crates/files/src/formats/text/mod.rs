//! Delimited text. The first lines suggest a reading, and every line must then fit it. Where two
//! readings fit, it stops and names the flag that chooses.
//!
//! The numbers go to a temporary file, so the whole text is checked before any of it is used.

mod cells;
mod convert;
mod delimiter;
mod dialects;
mod layout;
mod lists;
mod numbers;
mod records;
mod rows;
#[cfg(test)]
mod tests;
mod write;

use std::fs::File;

use trapmat_core::Options;

use crate::codec::{Array, Codec, Create, Holds, Mark, Opening};
use crate::error::{Error, Result};
use crate::lines::{Line, for_each_line};
use crate::reading::Reading;
use records::{Text, is_comment};
use rows::Rows;

/// A format of delimited text. All three are read alike.
const fn codec(name: &'static str, about: &'static str, create: Create) -> Codec {
    Codec { holds: Holds::Lines, create: Some(create), ..Codec::new(name, about, Mark::Text, open) }
}

pub const CSV: Codec = codec("csv", "Text with commas", write::create::<','>);
pub const TSV: Codec = codec("tsv", "Text with tabs", write::create::<'\t'>);
pub const TXT: Codec = codec("txt", "Text with spaces", write::create::<' '>);

fn open(Opening { source, reading, options, .. }: Opening<'_>) -> Result<Array> {
    parse(&source.into_file()?, reading, options)
}

/// The first lines, from which the reading is chosen: at least 8, and up to this many or this long.
const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 1 << 20;

/// The sample, without comments and blank lines, and the delimiter that Excel's `sep=` line names.
fn sample(file: &File, reading: &Reading, options: &Options) -> Result<(Vec<Line>, Option<char>)> {
    let (mut lines, mut bytes, mut declared) = (Vec::new(), 0, None);
    for_each_line(file, options, |&Line { number, ref text, .. }| {
        dialects::check_line(text)?;
        if let Some(rest) = text.trim_matches('"').strip_prefix("sep=").filter(|_| number == 1) {
            declared = rest.chars().next();
        } else if number > reading.skip_lines.unwrap_or(0)
            && !is_comment(text, reading)
            && cells::has_content(text)
        {
            let end = (0..=SAMPLE_BYTES.min(text.len())).rfind(|&i| text.is_char_boundary(i));
            bytes += text.len();
            lines.push(Line { number, text: text[..end.unwrap_or(0)].into(), ..Line::default() });
        }
        Ok(lines.len() < 8 || (lines.len() < SAMPLE_LINES && bytes < SAMPLE_BYTES))
    })?;
    Ok((lines, declared))
}

/// How the text is cut into cells, and where its rows are.
fn detect<'a>(file: &'a File, reading: &'a Reading, options: &'a Options) -> Result<Rows<'a>> {
    let (lines, declared) = sample(file, reading, options)?;
    let skipped = reading.skip_lines.unwrap_or(0).max(declared.is_some().into());
    let text = Text {
        file,
        reading,
        options,
        skipped,
        delimiter: ' ',
        has_vectors: false,
        is_trial: false,
    };
    let given = reading.delimiter.or(declared);
    // With no tab in the file, a cut at tabs tries each line as one cell.
    let may_be = |c: &char| ",\t".contains(*c) || lines.iter().any(|line| line.text.contains(*c));
    let delimiters = given.map_or_else(|| ",\t;|".chars().filter(may_be).collect(), |it| vec![it]);
    let lists = lists::detect(text, &delimiters);
    // A whole list on each line is JSON too, and is read all the same.
    if !matches!(lists, Some((.., true)))
        || lines.first().is_some_and(|line| !line.text.contains(']'))
    {
        dialects::check_sample(&lines, reading)?;
    }
    if let Some((text, layout, _)) = lists {
        return Ok(Rows { text, layout });
    }
    let delimiter =
        given.map_or_else(|| delimiter::detect(&lines, reading, reading.numbers), Ok)?;
    let text = Text { delimiter, ..text };
    Rows::plain(text).or_else(|error| check_no_row(text, &error).and(Err(error)))
}

/// A table whose only rows are empty has lost its vectors, and is not a table with no rows.
fn check_no_row(text: Text<'_>, error: &Error) -> Result<()> {
    let Error::Empty { header, .. } = error else { return Ok(()) };
    let mut has_header = false;
    text.for_each_record(|record| {
        let is_empty = !cells::has_content(&record.line.text);
        if is_empty && (header.len() < 2 || !record.is_blank()) && has_header != header.is_empty() {
            rows::check_empty(record.line.number, text.reading)?;
        }
        has_header |= !is_empty && !record.is_comment;
        Ok(true)
    })
}

fn parse(file: &File, reading: &Reading, options: &Options) -> Result<Array> {
    let rows = detect(file, reading, options)?;
    let answer_in = Some(match rows.text.delimiter {
        '\t' if !rows.text.has_vectors => TSV.name,
        ' ' => TXT.name,
        _ => CSV.name,
    });
    Ok(Array { answer_in, ..rows.convert()? })
}
