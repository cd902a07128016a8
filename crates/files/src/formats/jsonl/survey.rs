//! What the fields of the first lines hold.

use std::collections::HashMap;

use trapmat_core::Options;

use super::paths::{MAX_PATH, Value, walk};
use crate::error::{Result, bail};
use crate::json::{Kind, fields, unquoted};
use crate::reading::Reading;
use crate::table::{Column, Content, SURVEYED_ROWS, Tally, mark_sparse};

/// The most paths in a file, and the memory that one may take with its name.
const MAX_PATHS: u64 = 1 << 17;
const PATH_BYTES: u64 = 4096;

/// The most names of fields that are remembered for a message.
const LISTED: usize = 200;

pub struct Survey<'a> {
    reading: &'a Reading,
    pub rows: usize,
    /// The number of each path's column, in the order in which they turned up.
    pub indices: HashMap<String, usize>,
    pub tallies: Vec<Tally>,
    /// The first fields of the lines themselves, and all that are to be kept.
    pub roots: Vec<String>,
    most: usize,
    /// Whether a single value came after the limit on paths was reached, as happens with objects that
    /// are used as maps.
    is_full: bool,
}

impl<'a> Survey<'a> {
    pub fn new(reading: &'a Reading, options: &Options) -> Self {
        let most = MAX_PATHS.min(options.max_memory / PATH_BYTES).max(16) as usize;
        let known = reading.folder.as_ref().map_or(&[][..], |folder| &folder.fields);
        Self {
            reading,
            rows: 0,
            indices: known.iter().cloned().zip(0..).collect(),
            tallies: vec![Tally::default(); known.len()],
            roots: Vec::new(),
            most,
            is_full: false,
        }
    }

    /// Refuses to go on if a field was passed over.
    pub fn check_complete(&self) -> Result<()> {
        if self.is_full {
            bail!(
                "it passes the limit of {} different fields, with names of at most {MAX_PATH} bytes; \
                 store each vector as one list",
                self.most
            );
        }
        Ok(())
    }

    pub fn see(&mut self, line: &str) -> Result<()> {
        self.rows += 1;
        if !self.reading.keep_columns.is_empty() && Kind::of(line) == Kind::Object {
            for (name, _) in fields(line) {
                let is_under_limit = self.roots.len() < LISTED
                    || self.reading.keep_columns.iter().any(|it| *it == name);
                if is_under_limit && !self.roots.iter().any(|root| *root == name) {
                    self.roots.push(name.into());
                }
            }
        }
        walk(line, self.reading.name.as_deref(), |path, value| self.see_value(path, value))
    }

    fn see_value(&mut self, path: &str, value: Value<'_>) -> Result<()> {
        if path.is_empty() && matches!(value, Value::Scalar("null")) {
            return Ok(());
        }
        let index = match self.indices.get(path) {
            Some(&index) => index,
            None => {
                // Lists have a higher limit, so that no number of single values can hide one.
                let is_small = matches!(value, Value::Scalar(text) if text.len() < 32);
                if path.len() > MAX_PATH
                    || self.tallies.len() >= self.most * if is_small { 1 } else { 2 }
                {
                    self.is_full = true;
                    return if is_small { Ok(()) } else { self.check_complete() };
                }
                self.indices.insert(path.into(), self.tallies.len());
                self.tallies.push(Tally::default());
                self.tallies.len() - 1
            }
        };
        let tally = &mut self.tallies[index];
        match value {
            Value::List(_, content) | Value::Whole(content) => tally.see(content),
            Value::Scalar(text) => match Kind::of(text) {
                Kind::String => tally.see_text(&unquoted(text).0),
                Kind::Boolean => tally.see_number(f64::from(text == "true"), false),
                Kind::Number => {
                    tally.see_number(text.parse().unwrap_or(f64::NAN), text.parse::<i128>().is_ok())
                }
                _ => {}
            },
        }
        Ok(())
    }

    /// Whether the later lines need not be seen. Without a field of vectors, any line may add a column.
    pub fn is_done(&self) -> bool {
        let has_vectors = |tally: &Tally| tally.vectors() == Some(Content::Vectors);
        self.rows.is_multiple_of(SURVEYED_ROWS)
            && self.reading.keep_columns.iter().all(|name| self.roots.contains(name))
            && match &self.reading.name {
                Some(name) => self.indices.get(name).is_some_and(|&i| !self.tallies[i].is_empty()),
                None => self.tallies.iter().any(has_vectors),
            }
    }

    pub fn columns(&self) -> Vec<Column> {
        let mut columns: Vec<_> =
            self.tallies.iter().map(|tally| Column::new("", tally.as_values())).collect();
        self.indices.iter().for_each(|(path, &i)| columns[i].name.clone_from(path));
        mark_sparse(&mut columns);
        columns
    }
}
