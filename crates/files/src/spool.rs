//! Rows that were parsed from text, kept in a temporary file until all of them are checked.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use crate::codec::Array;
use crate::element::{Element, Stored};
use crate::error::{Context, Error, Result, bail, ensure, refusal};
use crate::reading::Numbers;
use crate::source::temporary;
use crate::table::vector_text::{self, Form};
use crate::table::{Tally, cell};

/// What is said of a row that has no vector. Skipping it would shift all later rows.
pub const MISSING: &str = "the vector is missing; fill it in, or remove its row";

pub struct Spool {
    file: BufWriter<File>,
    element: Element,
    rows: usize,
    cols: Option<usize>,
    /// The entries of the row that is not complete.
    col: usize,
}

impl Spool {
    pub fn new(numbers: Numbers) -> Result<Self> {
        let element = if numbers == Numbers::Reals { f64::ELEMENT } else { Element::WIDE_INTEGER };
        let file = BufWriter::with_capacity(1 << 16, temporary()?);
        Ok(Self { file, element, rows: 0, cols: None, col: 0 })
    }

    /// Makes a spool for the vectors of a column with this tally.
    pub fn for_column(numbers: Numbers, tally: &Tally) -> Result<Self> {
        let spool = Self::new(numbers)?;
        Ok(if tally.is_base64() { Self { element: f32::ELEMENT, ..spool } } else { spool })
    }

    /// What an entry must be.
    pub fn expected(&self) -> &'static str {
        if self.element.is_float() { "a finite number" } else { "an exact integer" }
    }

    /// Appends an entry, and says whether the word was one.
    pub fn push(&mut self, word: &str, decimal: char) -> Result<bool> {
        let written = match self.element.is_float() {
            true => cell::real(word, decimal).map(|x| self.file.write_all(&x.to_le_bytes())),
            false => cell::integer(word, decimal).map(|x| self.file.write_all(&x.to_le_bytes())),
        };
        self.col += 1;
        Ok(written.transpose()?.is_some())
    }

    /// Appends a row with these entries.
    pub fn push_list<'a>(&mut self, words: impl Iterator<Item = &'a str>) -> Result<()> {
        ensure!(!self.element.is_single(), "it is a list, and the first vectors are in base64");
        for word in words {
            ensure!(
                self.push(word, '.')?,
                "entry {} of the list, {:?}, is not {}",
                self.col,
                word.chars().take(40).collect::<String>(),
                self.expected()
            );
        }
        ensure!(self.col > 0, "{MISSING}");
        self.end_row()
    }

    /// Appends a row from a string that holds a whole vector.
    pub fn push_vector(&mut self, text: &str) -> Result<()> {
        let text = text.trim();
        ensure!(!cell::is_missing(text), "{MISSING}");
        // Where the column is in base64, one row need not look like floats.
        let form =
            if self.element.is_single() { Some(Form::Base64) } else { vector_text::form(text) };
        match (form, vector_text::decoded(text).filter(|_| form == Some(Form::Base64))) {
            (Some(Form::Base64), Some(bytes)) if bytes.len().is_multiple_of(4) => {
                let mut entries = Vec::<f64>::new();
                f32::ELEMENT.decode(&bytes, &mut entries);
                if !self.element.is_single() {
                    let words: Vec<_> = entries.iter().map(|x| format!("{x:?}")).collect();
                    return self.push_list(words.iter().map(String::as_str));
                }
                if let Some(i) = entries.iter().position(|x| !x.is_finite()) {
                    bail!("entry {} of the vector, {}, is not a finite number", i + 1, entries[i]);
                }
                self.file.write_all(&bytes)?;
                self.col = entries.len();
                self.end_row()
            }
            (Some(Form::Base64), _) => bail!("it is not the base64 of 32-bit floats"),
            (Some(Form::Unreadable(why)), _) => bail!("it {why}"),
            (None, _) => {
                bail!("{:?} is no list of numbers", text.chars().take(40).collect::<String>())
            }
            _ => self.push_list(vector_text::words(text).map_err(|why| refusal!("it {why}"))?),
        }
    }

    pub fn end_row(&mut self) -> Result<()> {
        let (found, cols) = (self.col, *self.cols.get_or_insert(self.col));
        ensure!(found == cols, "the list has {found} numbers, and the first one has {cols}");
        (self.rows, self.col) = (self.rows + 1, 0);
        Ok(())
    }

    pub fn finish(self) -> Result<Array> {
        let mut file = self.file.into_inner().map_err(|error| error.into_error())?;
        file.rewind().context("cannot use the temporary file")?;
        let shape = [self.rows, self.cols.ok_or_else(Error::no_rows)?];
        Ok(Array { is_spooled: true, ..Array::dense(shape, self.element, file) })
    }
}
