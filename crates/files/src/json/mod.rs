//! JSON as Python writes it, read in place.
//!
//! `serde_json` refuses the `NaN` and the lone surrogates that Python's `json` writes, and its tree
//! takes hundreds of times the memory of a line of small objects. Here a value is just its text.

mod check;
mod shape;

use std::borrow::Cow;

#[cfg(feature = "parquet")]
pub use check::MAX_DEPTH;
pub use check::check;
pub use shape::Shape;

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Kind {
    Null,
    Boolean,
    Number,
    String,
    List,
    Object,
}

impl Kind {
    /// The kind of a value that has passed [`check`].
    pub fn of(value: &str) -> Self {
        match value.bytes().next() {
            Some(b'n') | None => Self::Null,
            Some(b't' | b'f') => Self::Boolean,
            Some(b'"') => Self::String,
            Some(b'[') => Self::List,
            Some(b'{') => Self::Object,
            _ => Self::Number,
        }
    }
}

/// The length of the string that `text` starts with, with its quotes.
fn string_len(text: &[u8]) -> Option<usize> {
    let mut i = 1;
    loop {
        i += memchr::memchr2(b'"', b'\\', text.get(i..)?)?;
        if text[i] == b'"' {
            return Some(i + 1);
        }
        i += 2;
    }
}

/// The length of the checked value that `text` starts with.
fn value_len(text: &[u8]) -> Option<usize> {
    let (open, close) = match *text.first()? {
        b'"' => return string_len(text),
        b'[' => (b'[', b']'),
        b'{' => (b'{', b'}'),
        _ => return Some(memchr::memchr(b',', text).unwrap_or(text.len())),
    };
    let (mut i, mut depth) = (1, 1);
    while depth > 0 {
        i += memchr::memchr3(b'"', open, close, text.get(i..)?)?;
        depth += i32::from(text[i] == open) - i32::from(text[i] == close);
        i += if text[i] == b'"' { string_len(&text[i..])? } else { 1 };
    }
    Some(i)
}

/// The items of a checked list. For an object they are its names and values in turn.
pub fn items(value: &str) -> impl Iterator<Item = &str> {
    let mut rest = value.get(1..value.len().saturating_sub(1)).unwrap_or_default();
    std::iter::from_fn(move || {
        rest = rest.trim_ascii_start();
        let (item, after) = rest.split_at_checked(value_len(rest.as_bytes())?)?;
        rest = after.trim_ascii_start().get(1..).unwrap_or_default();
        Some(item.trim_ascii_end())
    })
}

/// The names and values of a checked object.
pub fn fields(value: &str) -> impl Iterator<Item = (Cow<'_, str>, &str)> {
    let mut items = items(value);
    std::iter::from_fn(move || Some((unquoted(items.next()?).0, items.next()?)))
}

/// The text of a checked string, and whether that is exact. A lone surrogate becomes U+FFFD.
pub fn unquoted(string: &str) -> (Cow<'_, str>, bool) {
    let inside = string.get(1..string.len().saturating_sub(1)).unwrap_or_default();
    if !inside.contains('\\') {
        return (inside.into(), true);
    }
    let (mut units, mut characters) = (Vec::new(), inside.chars());
    while let Some(character) = characters.next() {
        let plain = match if character == '\\' { characters.next() } else { None } {
            Some('u') => {
                let digits = characters.by_ref().take(4).filter_map(|digit| digit.to_digit(16));
                units.push(digits.fold(0, |unit, digit| unit << 4 | digit as u16));
                continue;
            }
            Some('b') => '\x08',
            Some('f') => '\x0c',
            Some('n') => '\n',
            Some('r') => '\r',
            Some('t') => '\t',
            other => other.unwrap_or(character),
        };
        units.extend_from_slice(plain.encode_utf16(&mut [0; 2]));
    }
    match String::from_utf16(&units) {
        Ok(text) => (text.into(), true),
        Err(_) => (String::from_utf16_lossy(&units).into(), false),
    }
}

/// Appends `text` as a string.
pub fn quote(text: &str, to: &mut Vec<u8>) {
    to.extend(serde_json::Value::from(text).to_string().into_bytes());
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use serde_json::Value;

    use super::*;

    fn tree(value: &str) -> Value {
        match Kind::of(value) {
            Kind::String => unquoted(value).0.into(),
            Kind::List => items(value).map(tree).collect(),
            Kind::Object => fields(value).map(|(name, value)| (name, tree(value))).collect(),
            _ => serde_json::from_str(value).unwrap(),
        }
    }

    #[test]
    fn pythons_additions_pass() {
        let value = check(r#" [NaN, -Infinity ,"\ud83d", "\ud83d\ude00"] "#).unwrap();
        let items: Vec<_> = items(value).collect();
        assert_eq!(items[..2], ["NaN", "-Infinity"]);
        assert_eq!(unquoted(items[2]), ("\u{fffd}".into(), false));
        assert_eq!(unquoted(items[3]), ("😀".into(), true));
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 50_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn all_else_is_read_as_serde_json_reads_it(
            text in r#"[\[{]?([\[\]{},: ]|"[a\],é]?":?|"\\["\\nqu]"|"\\u00e9"|-?[01](\.5?|e-?1)?|true|null|,|\],|"k":1\}){0,7}[\]}]?"#,
        ) {
            prop_assert_eq!(check(&text).ok().map(tree), serde_json::from_str::<Value>(&text).ok());
        }
    }
}
