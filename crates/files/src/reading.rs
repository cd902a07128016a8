//! The options that settle how an input is read.

use crate::error::{Result, ensure};

/// The answer to a question about a file.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Answer {
    /// It is so.
    Yes,
    /// It is not.
    No,
}

/// Columns of a table, counted from 1. The last is `usize::MAX`.
#[derive(Debug, Clone, Default)]
pub struct Columns(Vec<usize>);

impl Columns {
    /// Reads `none`, or a list such as `1,last`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let column = |word: &str| {
            if word == "last" { Some(usize::MAX) } else { word.parse().ok().filter(|&i| i > 0) }
        };
        let columns =
            if text == "none" { Some(Vec::new()) } else { text.split(',').map(column).collect() };
        columns
            .map(Self)
            .ok_or("expected `none`, or columns counted from 1 such as `1` or `1,last`")
    }

    pub(crate) fn has_any_after(&self, column: usize) -> bool {
        self.0.iter().any(|it| (column + 1..usize::MAX).contains(it))
    }

    /// The columns that are left of `width`, counted from 0. The user takes column `last` for the last.
    pub(crate) fn others(&self, width: usize, last: usize) -> Result<Vec<usize>> {
        let mut is_skipped = vec![false; width.max(1)];
        for &column in &self.0 {
            ensure!(
                column <= width || column == usize::MAX,
                "there is no column {column} to skip: it has {width}"
            );
            is_skipped[if column == usize::MAX { last } else { column - 1 }] = true;
        }
        let kept: Vec<_> = (0..width).filter(|&i| !is_skipped[i]).collect();
        ensure!(!kept.is_empty(), "every one of its {width} columns is skipped");
        Ok(kept)
    }
}

/// What the cells of a text are read as.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Numbers {
    /// The nearest `f64`.
    #[default]
    Reals,
    /// Exact integers.
    Integers,
}

/// What one part of a folder needs to know of the others.
#[derive(Debug, Clone, Default)]
pub struct Folder {
    /// The fields of the first part in its order, where the format does not fix one.
    pub(crate) fields: Vec<String>,
    /// Whether the kept cells are already at hand, and need not be read.
    pub(crate) has_kept_cells: bool,
}

/// How to read a file. What is `None` is detected, or asked for by the name of its flag.
#[derive(Debug, Clone, Default)]
pub struct Reading {
    /// What the caller needs.
    pub numbers: Numbers,
    /// What separates the cells of a text. A space stands for any white space.
    pub delimiter: Option<char>,
    /// The decimal mark.
    pub decimal: Option<char>,
    /// Whether the first line of full width names the columns.
    pub header: Option<Answer>,
    /// Whether lines that start with `#`, `%` or `//` are comments.
    pub comments: Option<Answer>,
    /// Whether a quoted cell may run over several lines.
    pub multiline: Option<Answer>,
    /// Whether a row of a text that has only empty cells is left out. Otherwise it is a missing vector.
    pub skip_empty_rows: bool,
    /// The lines at the start to ignore.
    pub skip_lines: Option<usize>,
    /// The columns that are not data.
    pub skip_columns: Option<Columns>,
    /// The name of the flag that sets `skip_columns`, if it is not `--skip-columns`.
    pub skip_flag: Option<&'static str>,
    /// The array, tensor, column or field to read, of several.
    pub name: Option<String>,
    /// The name of the flag that sets `name`, if it is not `--name`.
    pub name_flag: Option<&'static str>,
    /// The columns that go to the output unchanged.
    pub keep_columns: Vec<String>,
    /// What is known if the file is one part of a folder. The reader sets it.
    pub folder: Option<Folder>,
    /// Gets a line about each part of the file that is left out.
    pub notify: Option<fn(&str)>,
}

impl Reading {
    pub(crate) fn skip_flag(&self) -> &'static str {
        self.skip_flag.unwrap_or("--skip-columns")
    }

    pub(crate) fn name_flag(&self) -> &'static str {
        self.name_flag.unwrap_or("--name")
    }

    pub(crate) fn skips_columns(&self) -> bool {
        self.skip_columns.as_ref().is_some_and(|columns| !columns.0.is_empty())
    }
}
