//! The values of one column of any type, a few rows at a time.

use std::fs::File;

use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::{ByteArray, DataType};
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescPtr;
use trapmat_core::Options;

use super::pages::{Lengths, Pages};
use crate::error::{Result, ensure};

/// An open file.
pub struct Parquet {
    pub reader: SerializedFileReader<File>,
    pub options: Options,
}

/// One group of rows.
#[derive(Clone, Copy)]
pub struct Group {
    pub number: usize,
    pub first_row: usize,
    pub rows: usize,
}

impl Parquet {
    pub fn about(&self) -> &FileMetaData {
        self.reader.metadata().file_metadata()
    }

    pub fn leaf(&self, leaf: usize) -> ColumnDescPtr {
        self.about().schema_descr().column(leaf)
    }

    /// The groups that have rows.
    pub fn groups(&self) -> Vec<Group> {
        let all = self.reader.metadata().row_groups().iter().enumerate().scan(
            0,
            |next, (number, group)| {
                let group = Group { number, first_row: *next, rows: group.num_rows() as usize };
                *next += group.rows;
                Some(group)
            },
        );
        all.filter(|group| group.rows > 0).collect()
    }

    /// A column in one group. Its rows should have `expected` entries, if that is known.
    pub fn column(&self, group: Group, leaf: usize, expected: Option<usize>) -> Result<Column> {
        let (rows, about) = (self.reader.get_row_group(group.number)?, self.leaf(leaf));
        let (unread, name) =
            (rows.metadata().column(leaf).num_values(), about.path().parts()[0].clone());
        let lengths = Lengths {
            name,
            max_level: about.max_rep_level(),
            expected,
            next_row: group.first_row as u64,
            len: 0,
        };
        let inner = rows.get_column_page_reader(leaf)?;
        let pages = Pages {
            inner,
            left: unread.max(0) as u64,
            max_memory: self.options.max_memory,
            lengths,
        };
        Ok(Column {
            reader: get_column_reader(about.clone(), Box::new(pages)),
            about,
            unread,
            row: group.first_row,
            end: group.first_row + group.rows,
            batch: Batch::default(),
        })
    }

    /// Calls `body` with the rows of a column, `count` at a time, until it returns false.
    pub fn for_each_batch(
        &self,
        leaf: usize,
        count: usize,
        mut body: impl FnMut(&Column) -> Result<bool>,
    ) -> Result<()> {
        for group in self.groups() {
            let mut column = self.column(group, leaf, None)?;
            while column.read(count)? {
                if !body(&column)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

/// The rows that were read last. Each entry has two levels, and a value if it is not missing.
#[derive(Default)]
pub struct Batch {
    pub first_row: usize,
    pub entries: usize,
    /// The depth of the list that an entry continues, or 0 if it starts a row. A column without lists
    /// has none.
    pub repetitions: Vec<i16>,
    /// How many of the optional fields around an entry are there. A column without such fields has
    /// none.
    definitions: Vec<i16>,
    /// The little-endian bytes of values that have `size` each, or else the strings.
    pub numbers: Vec<u8>,
    size: usize,
    strings: Vec<ByteArray>,
}

impl Batch {
    /// The values that are there.
    pub fn values(&self) -> impl Iterator<Item = &[u8]> {
        self.numbers.chunks_exact(self.size.max(1)).chain(self.strings.iter().map(ByteArray::data))
    }

    pub fn is_complete(&self) -> bool {
        self.numbers.len() / self.size.max(1) + self.strings.len() == self.entries
    }

    fn read<T: DataType>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        count: usize,
    ) -> Result<(usize, Vec<T::T>)> {
        let mut values = Vec::new();
        let (rows, _, entries) = reader.read_records(
            count,
            Some(&mut self.definitions),
            Some(&mut self.repetitions),
            &mut values,
        )?;
        self.entries = entries;
        Ok((rows, values))
    }

    fn read_numbers<T: DataType, const N: usize>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        count: usize,
        bytes: impl Fn(T::T) -> [u8; N],
    ) -> Result<usize> {
        let (rows, values) = self.read(reader, count)?;
        (self.numbers, self.size) =
            (Vec::from_iter(values.into_iter().map(bytes)).into_flattened(), N);
        Ok(rows)
    }

    fn read_strings<T: DataType<T: Into<ByteArray>>>(
        &mut self,
        reader: &mut ColumnReaderImpl<T>,
        count: usize,
    ) -> Result<usize> {
        let (rows, values) = self.read(reader, count)?;
        self.strings = values.into_iter().map(Into::into).collect();
        Ok(rows)
    }
}

/// One entry of a column.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub repetition: i16,
    pub definition: i16,
    pub value: Option<&'a [u8]>,
}

pub struct Column {
    reader: ColumnReader,
    pub about: ColumnDescPtr,
    /// The entries that the file declares, less those that were read.
    unread: i64,
    /// The next row, and the first of the next group.
    row: usize,
    end: usize,
    pub batch: Batch,
}

impl Column {
    /// Reads up to `most` more rows, and says whether there were any.
    pub fn read(&mut self, most: usize) -> Result<bool> {
        let (count, batch) = (most.min(self.end - self.row), &mut self.batch);
        if count == 0 {
            return Ok(false);
        }
        batch.repetitions.clear();
        batch.definitions.clear();
        let rows = match &mut self.reader {
            ColumnReader::BoolColumnReader(it) => batch.read_numbers(it, count, |x| [x.into()]),
            ColumnReader::Int32ColumnReader(it) => batch.read_numbers(it, count, i32::to_le_bytes),
            ColumnReader::Int64ColumnReader(it) => batch.read_numbers(it, count, i64::to_le_bytes),
            ColumnReader::FloatColumnReader(it) => batch.read_numbers(it, count, f32::to_le_bytes),
            ColumnReader::DoubleColumnReader(it) => batch.read_numbers(it, count, f64::to_le_bytes),
            ColumnReader::Int96ColumnReader(it) => batch.read_numbers::<_, 12>(it, count, |x| {
                std::array::from_fn(|i| x.data()[i / 4].to_le_bytes()[i % 4])
            }),
            ColumnReader::ByteArrayColumnReader(it) => batch.read_strings(it, count),
            ColumnReader::FixedLenByteArrayColumnReader(it) => batch.read_strings(it, count),
        }?;
        (batch.first_row, self.row, self.unread) =
            (self.row, self.row + rows, self.unread - batch.entries as i64);
        let name = &self.about.path().parts()[0];
        ensure!(
            rows == count,
            "it is truncated or damaged: column {name:?} ends after {} rows",
            self.row
        );
        ensure!(
            self.row < self.end || self.unread == 0,
            "it is damaged: column {name:?} has other values than it declares"
        );
        Ok(true)
    }

    /// The entries of the last rows.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let (batch, mut values) = (&self.batch, self.batch.values());
        (0..batch.entries).map(move |i| {
            let [repetition, definition] =
                [&batch.repetitions, &batch.definitions].map(|it| it.get(i).copied().unwrap_or(0));
            let value = if definition == self.about.max_def_level() { values.next() } else { None };
            Entry { repetition, definition, value }
        })
    }

    /// The words for the row of entry `i` of the last rows.
    pub fn place(&self, i: usize) -> String {
        let starts = self.entries().take(i + 1).filter(|entry| entry.repetition == 0).count();
        let (row, name) =
            (self.batch.first_row + starts.saturating_sub(1), &self.about.path().parts()[0]);
        format!("row {row} (counted from 0) of column {name:?}")
    }

    /// The first entry of the last rows that starts a second list in its row.
    pub fn second_list(&self) -> Option<usize> {
        let deepest = self.about.max_rep_level();
        self.batch.repetitions.iter().position(|level| (1..deepest).contains(level))
    }
}
