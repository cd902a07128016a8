//! Which character separates the cells.

use super::cells::{all_cells, split};
use crate::error::{Result, bail};
use crate::lines::Line;
use crate::reading::{Numbers, Reading};
use crate::table::cell::{is_number, is_number_like, real};

/// The possible delimiters, in the order that wins a tie.
pub const CANDIDATES: [char; 5] = ['\t', ';', '|', ',', ' '];

/// The characters that are in numbers when the lines are split there, with their delimiters.
fn coverage(lines: &[Line], delimiter: char) -> usize {
    let covered = |line: &Line| -> usize {
        let cells = split(&line.text, delimiter);
        let is_whole =
            |cell: &&str| is_number(cell) && !(delimiter == ' ' && cell.matches(',').count() > 1);
        let total: usize = cells.iter().copied().filter(is_whole).map(|cell| cell.len() + 1).sum();
        // One number among the words of a title says nothing.
        if delimiter == ' ' && cells.iter().filter(|cell| !is_number_like(cell)).count() > 1 {
            total / 2
        } else {
            total
        }
    };
    lines.iter().map(covered).sum()
}

/// Whether commas are decimal marks in a single column, for lines that could be read either way.
fn is_single_column(lines: &[Line], numbers: Numbers) -> Result<bool> {
    let is_data = |line: &&Line| split(&line.text, ',').iter().all(|cell| is_number_like(cell));
    let data: Vec<_> = lines.iter().filter(is_data).collect();
    let is_one_number = |line: &&Line| {
        real(line.text.trim(), ',').is_some()
            && !line.text.contains('.')
            && !line.text.trim().ends_with(',')
    };
    let Some(first) = data.first().filter(|_| data.iter().all(is_one_number)) else {
        return Ok(false);
    };
    let header = lines.iter().take_while(|line| line.number < first.number).last();
    if data.iter().any(|line| !line.text.contains(',')) && numbers == Numbers::Reals {
        return Ok(true);
    }
    if numbers == Numbers::Integers
        || header.is_some_and(|line| split(&line.text, ',').len() == 2 && !line.text.contains(", "))
    {
        return Ok(false);
    }
    bail!(
        "line {}: {:?} may be two integers, or one number with a decimal comma; pass `--delimiter ,` or `--decimal ,`",
        first.number,
        first.text.trim()
    )
}

pub fn detect(lines: &[Line], reading: &Reading, numbers: Numbers) -> Result<char> {
    let may_be = |c: char| c == ' ' || lines.iter().any(|line| line.text.contains(c));
    // A comma that is the decimal mark separates cells only where they are quoted.
    let quotes = lines.iter().any(|line| line.text.contains("\",") || line.text.contains(",\""));
    let candidates =
        CANDIDATES.into_iter().filter(|&c| may_be(c) && (reading.decimal != Some(c) || quotes));
    let splits = |c: char| {
        lines.iter().any(|line| {
            all_cells(&line.text, c).nth(1).is_some()
                && line.text.split(c).any(|cell| is_number_like(cell.trim()))
        })
    };
    let best = candidates
        .filter(|&c| c == ' ' || splits(c))
        .rev()
        .max_by_key(|&c| coverage(lines, c))
        .unwrap_or(' ');
    let numbers_by =
        |line: &Line, c| split(&line.text, c).iter().filter(|cell| is_number(cell)).count();
    let spaced = lines.iter().filter(|line| numbers_by(line, ' ') > 1).count();
    let others =
        lines.iter().filter(|line| numbers_by(line, ' ') <= 1 && numbers_by(line, ',') > 0);
    let is_spaced = spaced > others.count();
    let may_be_commas = best == ',' || (best == ' ' && coverage(lines, ',') > 0);
    if may_be_commas && !is_spaced && reading.decimal != Some(',') && splits(',') {
        return Ok(if reading.decimal.is_none() && is_single_column(lines, numbers)? {
            ' '
        } else {
            ','
        });
    }
    Ok(best)
}
