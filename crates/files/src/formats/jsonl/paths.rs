//! The values in one line, each under its path, such as `data.0.embedding`.

use std::fmt::Write;

use crate::error::{Result, ensure};
use crate::json::{Kind, fields, items, unquoted};
use crate::table::vector_text::{Form, form};
use crate::table::{Content, NESTED, SPARSE, Tally};

/// The most bytes in the path of a list or an object.
pub const MAX_PATH: usize = 1000;

const IN_OBJECTS: &str = "holds lists of objects with numbers, which are not read; give each row a line \
    of its own, with its vector as one list";

/// What stands at a path.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    /// The text of a number, a string, a boolean or null.
    Scalar(&'a str),
    /// The text of a list that may be the vector.
    List(&'a str, Content),
    /// Something that is not taken apart.
    Whole(Content),
}

struct Walk<'a, F> {
    /// The path that the user has named.
    wanted: Option<&'a str>,
    path: String,
    /// The length of the path of the outermost list that is being taken apart.
    list: Option<usize>,
    visit: F,
}

/// Calls `visit` with each path in a checked line, and its value.
pub fn walk<'a>(
    line: &'a str,
    wanted: Option<&str>,
    visit: impl FnMut(&str, Value<'a>) -> Result<()>,
) -> Result<()> {
    Walk { wanted, path: String::new(), list: None, visit }.value(line)
}

fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}

/// Whether an object gives numbers by their indices.
fn is_sparse(object: &str) -> bool {
    fields(object).next().is_some()
        && fields(object)
            .all(|(name, value)| Kind::of(value) == Kind::Number && name.parse::<u64>().is_ok())
}

impl<'a, F: FnMut(&str, Value<'a>) -> Result<()>> Walk<'_, F> {
    fn value(&mut self, value: &'a str) -> Result<()> {
        let kind = Kind::of(value);
        ensure!(
            self.path.len() <= MAX_PATH || !matches!(kind, Kind::List | Kind::Object),
            "a field passes the limit of {MAX_PATH} bytes for its name, with those of the objects around it"
        );
        match (kind, self.list) {
            (Kind::List, _) => self.items(value),
            (Kind::Object, _) if !self.path.is_empty() && is_sparse(value) => {
                self.found(Value::Whole(Content::Unreadable(SPARSE)))
            }
            (Kind::Object, _) => {
                fields(value).try_for_each(|(name, field)| self.below(name, field))
            }
            (_, None) => self.found(Value::Scalar(value)),
            // Inside a list, only what may be a vector gets a column of its own.
            (Kind::String, _)
                if matches!(
                    form(unquoted(value).0.trim()),
                    Some(Form::List | Form::Loose | Form::Base64)
                ) =>
            {
                self.found(Value::Scalar(value))
            }
            (Kind::Number, Some(len)) => {
                (self.visit)(&self.path[..len], Value::Whole(Content::Doubtful(IN_OBJECTS)))
            }
            _ => Ok(()),
        }
    }

    fn found(&mut self, value: Value<'a>) -> Result<()> {
        (self.visit)(&self.path, value)
    }

    fn below(&mut self, step: impl std::fmt::Display, value: &'a str) -> Result<()> {
        let len = self.path.len();
        let _ = write!(self.path, "{}{step}", if len == 0 { "" } else { "." });
        self.value(value)?;
        self.path.truncate(len);
        Ok(())
    }

    fn items(&mut self, list: &'a str) -> Result<()> {
        if memchr::memchr3(b'[', b'{', b'"', &list.as_bytes()[1..]).is_none() {
            return match () {
                () if has_digit(list) || list.contains(['N', 'I']) => {
                    self.found(Value::List(list, Content::Vectors))
                }
                () if list.contains('e') => self.found(Value::List(list, Content::PossibleVectors)),
                () => self.value("null"),
            };
        }
        let mut counts = [0_usize; 6];
        items(list).for_each(|item| counts[Kind::of(item) as usize] += 1);
        let (all, count) = (counts.iter().sum::<usize>(), |kind: Kind| counts[kind as usize]);
        let is_wanted_inside = self.wanted.and_then(|it| it.strip_prefix(&self.path));
        let is_wanted_inside =
            is_wanted_inside.is_some_and(|rest| self.path.is_empty() || rest.starts_with('.'));
        if count(Kind::List) + count(Kind::Object) == 0 {
            let mut strings = Tally::default();
            let first = items(list).filter(|item| Kind::of(item) == Kind::String).take(64);
            first.for_each(|item| strings.see_text(&unquoted(item).0));
            return match strings.as_lists_of_strings() {
                _ if count(Kind::Number) > 0 => self.found(Value::List(list, Content::Vectors)),
                Content::Other if self.list.is_some() => Ok(()),
                content => self.found(Value::Whole(content)),
            };
        }
        if count(Kind::List) + count(Kind::Null) == all && !is_wanted_inside {
            let has_numbers = || items(list).any(has_number);
            return match items(list).next() {
                // A list of one list may be a batch of one vector.
                Some(only) if all == 1 => self.value(only),
                _ if has_numbers() => self.found(Value::Whole(Content::Unreadable(NESTED))),
                _ => self.found(Value::Whole(Content::Other)),
            };
        }
        let outer = self.list;
        self.list = outer.or(Some(self.path.len()));
        items(list).enumerate().try_for_each(|(i, item)| self.below(i, item))?;
        self.list = outer;
        Ok(())
    }
}

/// Whether a list starts with a number, or with a list that does.
fn has_number(list: &str) -> bool {
    let first = list.trim_start_matches(|c: char| c == '[' || c.is_ascii_whitespace());
    first.starts_with(|c: char| c.is_ascii_digit() || "-NI".contains(c))
}
