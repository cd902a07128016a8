//! The columns that go from the input to the output unchanged. Their cells wait in a temporary file.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Seek, Write};

use crate::error::{Context, Result, bail, ensure};
use crate::json::Shape;
use crate::reading::Reading;
use crate::source::{fill, read_exactly, temporary};

/// The name of the output's own column.
pub const VECTOR: &str = "vector";

/// How the cells of a column are held.
#[derive(Clone, PartialEq)]
pub enum Form {
    /// As JSON text. A cell of delimited text is a string.
    Json(Shape),
    /// As the levels and values of a Parquet column of this type.
    #[cfg(feature = "parquet")]
    Parquet(parquet::schema::types::TypePtr),
}

/// Appends the JSON of one cell.
pub type ToJson = Box<dyn Fn(&[u8], &mut Vec<u8>) -> Result<()> + Send>;

impl Form {
    /// Makes it hold the cells of `other` too, and says whether it can.
    fn widen(&mut self, other: Self) -> bool {
        match (self, other) {
            (Self::Json(shape), Self::Json(other)) => shape.merge(other),
            #[cfg(feature = "parquet")]
            (Self::Parquet(root), Self::Parquet(other)) => {
                return crate::formats::widen_parquet(root, other);
            }
            #[cfg(feature = "parquet")]
            _ => return false,
        }
        true
    }

    pub fn to_json(&self) -> ToJson {
        match self {
            Self::Json(_) => Box::new(|cell, to| Ok(to.write_all(cell)?)),
            #[cfg(feature = "parquet")]
            Self::Parquet(root) => crate::formats::parquet_to_json(root.clone()),
        }
    }
}

/// The indices among `names` of the columns to keep, in the order that the user gave.
pub fn find(names: &[impl AsRef<str>], reading: &Reading) -> Result<Vec<usize>> {
    let index = |(k, wanted): (usize, &String)| {
        ensure!(
            !reading.keep_columns[..k].contains(wanted),
            "--keep-columns names {wanted:?} twice"
        );
        ensure!(
            wanted != VECTOR,
            "the result is the column {VECTOR:?}, so --keep-columns cannot keep one of that name"
        );
        let mut indices = (0..names.len()).filter(|&i| names[i].as_ref() == wanted);
        match (indices.next(), indices.next()) {
            (Some(only), None) => Ok(only),
            (Some(_), _) => bail!("it has several columns named {wanted:?}"),
            _ => {
                let shown: Vec<_> = names.iter().take(200).map(AsRef::as_ref).collect();
                bail!("it has no column {wanted:?} for --keep-columns; it has {shown:?}")
            }
        }
    };
    reading.keep_columns.iter().enumerate().map(index).collect()
}

/// Collects the cells, row after row.
pub struct Keeper {
    pub columns: Vec<(String, Form)>,
    file: BufWriter<File>,
}

impl Keeper {
    /// Makes a keeper, or gives `None` if no cells are wanted. `forms` has one item for each column
    /// that the user named.
    pub fn new(reading: &Reading, forms: impl IntoIterator<Item = Form>) -> Result<Option<Self>> {
        if reading.keep_columns.is_empty()
            || reading.folder.as_ref().is_some_and(|it| it.has_kept_cells)
        {
            return Ok(None);
        }
        let columns = reading.keep_columns.iter().cloned().zip(forms).collect();
        Ok(Some(Self { columns, file: BufWriter::new(temporary()?) }))
    }

    pub fn push(&mut self, cell: &[u8]) -> Result<()> {
        self.file.write_all(&(cell.len() as u64).to_le_bytes())?;
        Ok(self.file.write_all(cell)?)
    }

    /// Appends a checked value of column `k`, whose type widens to hold it.
    pub fn push_json(&mut self, k: usize, value: &str) -> Result<()> {
        self.columns[k].1.widen(Form::Json(Shape::of(value)));
        self.push(value.as_bytes())
    }

    /// Appends the rows of the next part of a folder.
    pub fn append(&mut self, part: Kept) -> Result<()> {
        for ((name, form), (_, other)) in self.columns.iter_mut().zip(part.columns) {
            ensure!(form.widen(other), "its column {name:?} has another type");
        }
        part.cells.map_or(Ok(0), |mut cells| std::io::copy(&mut cells, &mut self.file))?;
        Ok(())
    }

    pub fn finish(self) -> Result<Kept> {
        let mut file = self.file.into_inner().map_err(|error| error.into_error())?;
        file.rewind()?;
        Ok(Kept { columns: self.columns, cells: Some(BufReader::new(file)) })
    }
}

/// The columns of an input that go to the output beside the vectors. By default there are none.
#[derive(Default)]
pub struct Kept {
    pub(crate) columns: Vec<(String, Form)>,
    cells: Option<BufReader<File>>,
}

const UNEVEN: &str = "the kept columns and the vectors differ in their numbers of rows";

impl Kept {
    /// Replaces `cell` with the next one, counted row after row.
    pub(crate) fn next(&mut self, cell: &mut Vec<u8>) -> Result<()> {
        let (cells, mut len) = (self.cells.as_mut().context(UNEVEN)?, [0; 8]);
        fill(cells, &mut len).context(UNEVEN)?;
        read_exactly(cells, u64::from_le_bytes(len) as usize, cell)
    }

    /// Checks that every cell has been taken.
    pub(crate) fn finish(self) -> Result<()> {
        let left = self.cells.map_or(Ok(0), |mut cells| cells.fill_buf().map(<[u8]>::len))?;
        ensure!(left == 0, "{UNEVEN}");
        Ok(())
    }
}
