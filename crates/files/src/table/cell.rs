//! One cell as a number.

use std::borrow::Cow;

/// What spreadsheets, R, pandas and PostgreSQL write for a missing value.
const MISSING: &[&str] = &[
    "na",
    "n/a",
    "<na>",
    "null",
    "none",
    "nan",
    "-nan",
    "inf",
    "-inf",
    "+inf",
    "infinity",
    "-infinity",
    "?",
    "-",
    "\\N",
    "[]",
    "{}",
];
const ERRORS: &[&str] = &[
    "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#NV", "#WERT!", "#ZAHL!",
];

pub fn starts_with_error(text: &str) -> bool {
    // A column that is too narrow shows as a run of hashes.
    let after_hashes = text
        .strip_prefix("###")
        .map(|rest| rest.trim_start_matches('#').trim_start_matches([',', ';', '\t']));
    // Errors in other languages and versions have the same form: #SPILL!, #BEZUG!.
    let after_capitals =
        text.strip_prefix('#').map(|rest| rest.trim_start_matches(char::is_uppercase));
    after_capitals.is_some_and(|rest| {
        rest.len() + 3 < text.len()
            && ["!", "!,", "!;", "!\t"].contains(&rest.get(..2).unwrap_or(rest))
    }) || ERRORS.iter().any(|error| text.starts_with(error))
        || after_hashes.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

fn other_mark(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// Whether `digits` is thousands, grouped by `mark`.
fn is_grouped(digits: &str, mark: char) -> bool {
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    digits.split_once(mark).is_some_and(|(first, rest)| {
        (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && is_digits(first)
            && rest.split(mark).all(|group| group.len() == 3 && is_digits(group))
    })
}

/// The cell as Rust spells a number, if it has the form of one.
fn respelled(cell: &str, decimal: char) -> Option<Cow<'_, str>> {
    if cell.bytes().all(|byte| {
        matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'e' | b'E') || (byte == b'.' && decimal == '.')
    }) {
        return Some(cell.into());
    }
    if let Some(truth) = ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word)) {
        return Some(["0", "1"][truth].into());
    }
    let cell = cell.replace('−', "-");
    let digits = cell.trim_start_matches(['-', '+']);
    let (whole, fraction) = digits.split_at(digits.find(decimal).unwrap_or(digits.len()));
    let group = [other_mark(decimal), '\u{a0}', '\u{202f}', '\'', '’']
        .into_iter()
        .find(|&mark| is_grouped(whole, mark));
    let whole = group.map_or_else(|| whole.into(), |mark| whole.replace(mark, ""));
    let is_plain = |part: &str| {
        part.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'e' | b'E'))
    };
    let point = if fraction.is_empty() { "" } else { "." };
    let (sign, fraction) = (&cell[..cell.len() - digits.len()], fraction.get(1..).unwrap_or(""));
    // A comma with no digit after it ends a cell.
    (is_plain(&whole) && is_plain(fraction) && !cell.ends_with(','))
        .then(|| format!("{sign}{whole}{point}{fraction}").into())
}

/// The nearest `f64`, if that is finite.
pub fn real(cell: &str, decimal: char) -> Option<f64> {
    respelled(cell, decimal)?.parse().ok().filter(|x: &f64| x.is_finite())
}

/// An integer. Spelled as a float, it must be so small that it cannot be another integer rounded.
pub fn integer(cell: &str, decimal: char) -> Option<i128> {
    let text = respelled(cell, decimal)?;
    text.parse().ok().or_else(|| {
        let x: f64 = text.parse().ok()?;
        // A spreadsheet shows a long integer as 1.23457E+11, with its last digits gone.
        let digits = text.split(['e', 'E']).next()?.bytes().filter(u8::is_ascii_digit).count();
        (x.fract() == 0.0
            && x.abs() < 2_f64.powi(53)
            && x.abs() < 10_f64.powi(digits.max(6) as i32))
        .then_some(x as i128)
    })
}

/// Whether it is a number with either decimal mark.
pub fn is_number(cell: &str) -> bool {
    real(cell, '.').or_else(|| real(cell, ',')).is_some()
}

/// Whether it was probably meant as a number, or as a missing one.
pub fn is_number_like(cell: &str) -> bool {
    let digits = cell.trim_start_matches([
        '-', '+', '−', '.', ',', '$', '€', '£', '(', '[', '<', '>', '\'', '=', '"', ' ', '\u{fffd}',
    ]);
    digits.starts_with(|c: char| c.is_numeric())
        || is_number(cell)
        || (is_missing(cell) && !cell.is_empty())
}

/// Whether it stands for a value that is missing or not finite.
pub fn is_missing(cell: &str) -> bool {
    cell.is_empty()
        || starts_with_error(cell)
        || MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether it is a list of numbers, or the first or last piece of one.
pub fn is_list(cell: &str) -> bool {
    let is_gap = |c: char| c.is_whitespace() || ",;[](){}".contains(c);
    let inside = cell.strip_prefix("array(").or(cell.strip_prefix("tensor(")).unwrap_or(cell);
    let mut words = inside.split(is_gap).filter(|word| !word.is_empty());
    let has_brackets = inside.starts_with(['[', '{']) || inside.ends_with([']', '}']);
    words.next().is_some_and(is_number) && (has_brackets || words.next().is_some_and(is_number))
}

/// Whether it is a number or a list, alone or with a symbol or a short unit. A date or a name with
/// digits is neither.
pub fn holds_number(cell: &str) -> bool {
    let is_symbol = |c: char| "$€£¥%()<>~='° \u{fffd}".contains(c);
    let bare = cell.trim_matches(is_symbol).replace(['$', '€', '£', '¥'], "");
    let unitless = bare.trim_end_matches(char::is_alphabetic);
    let is_complex =
        bare.ends_with(['i', 'j']) && bare.starts_with(|c: char| c == '-' || c.is_ascii_digit());
    is_list(cell)
        || is_complex
        || is_number(&bare)
        || (bare.len() - unitless.len() <= 3 && is_number(unitless.trim_end_matches(is_symbol)))
}

/// An integer with no decimal mark or exponent.
pub fn bare_integer(cell: &str) -> Option<i64> {
    cell.parse().ok()
}

/// What a cell says about the file's decimal mark.
#[derive(PartialEq)]
pub enum Evidence {
    None,
    Decimal(char),
    /// This mark stands before just three digits, as in 1,234.
    Unclear(char),
}

pub fn evidence(cell: &str) -> Evidence {
    let Some(mark) = cell.chars().rfind(|c| ['.', ','].contains(c)) else { return Evidence::None };
    match (real(cell, mark), real(cell, other_mark(mark))) {
        (Some(_), Some(_)) => Evidence::Unclear(mark),
        (Some(_), None) => Evidence::Decimal(mark),
        (None, Some(_)) => Evidence::Decimal(other_mark(mark)),
        (None, None) => Evidence::None,
    }
}
