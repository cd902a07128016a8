//! Streaming the rows of the columns that make the vector.

use super::column::{Column, Group, Parquet};
use super::kind::Kind;
use super::pages::guarded;
use super::{footer, kept, schema};
use crate::codec::{Array, Opening};
use crate::element::Element;
use crate::error::{Context, Error, Result, bail, ensure};
use crate::reading::Reading;
use crate::source::produced;
use crate::spool::{MISSING, Spool};
use crate::table::side_by_side::{SideBySide, common_element};
use crate::table::{NESTED, Picked, Table, Trend};

/// The entries that are decoded at a time, if that is at least one row.
const PIECE: usize = 1 << 18;

pub fn open(Opening { source, reading, options, .. }: Opening<'_>) -> Result<Array> {
    let file = source.into_file()?;
    guarded(|| {
        let (reader, rows) = footer::open(file, options)?;
        if rows == 0 {
            return Err(Error::no_rows());
        }
        read(Parquet { reader, options: options.clone() }, rows, reading)
    })
}

fn read(file: Parquet, rows: usize, reading: &Reading) -> Result<Array> {
    let (leaves, mut notes) = (schema::leaves(file.about()), Vec::new());
    let (columns, tallies) = file.describe(&leaves, reading)?;
    let roots = kept::find(&file, reading)?;
    let table = Table { columns, reading, is_aligned: true };
    let mut trend =
        |i: usize| leaves[i].kind.map_or(Ok(Trend::default()), |kind| file.trend(i, kind));
    let picked = table.choose(&mut trend, &mut notes)?;
    let kept = kept::collect(&file, &leaves, &roots, reading)?;
    let numeric: Option<Vec<_>> =
        picked.columns().iter().map(|&i| Some((i, leaves[i].kind?))).collect();
    let array = match (numeric, &picked) {
        (Some(leaves), _) => Rows::stream(file, leaves, rows, reading)?,
        (None, &Picked::Vectors(i)) => {
            strings(&file, i, Spool::for_column(reading.numbers, &tallies[i])?)?
        }
        (None, Picked::Numbers(_)) => bail!("it holds numbers as text; give them a numeric type"),
    };
    Ok(Array { notes, columns: table.names(&picked), kept, ..array })
}

/// A column with a whole vector in each string.
fn strings(file: &Parquet, leaf: usize, mut spool: Spool) -> Result<Array> {
    file.for_each_batch(leaf, 16, |column| {
        for (i, entry) in column.entries().enumerate() {
            let text = entry.value.context(MISSING).map(String::from_utf8_lossy);
            text.and_then(|text| spool.push_vector(&text)).with_context(|| column.place(i))?;
        }
        Ok(true)
    })?;
    spool.finish()
}

/// Refuses the last rows of a column unless each has `len` numbers.
fn check_rows(column: &Column, len: Option<usize>) -> Result<()> {
    if !column.batch.is_complete() {
        let i = column.entries().position(|entry| entry.value.is_none()).unwrap_or(0);
        bail!(
            "{} has a missing value or an empty list; fill it in, or remove its row",
            column.place(i)
        );
    }
    if let Some(i) = column.second_list() {
        bail!("{} {NESTED}", column.place(i));
    }
    let mut start = 0;
    for found in column.batch.repetitions.chunk_by(|_, &level| level != 0).map(<[i16]>::len) {
        let len = len.unwrap_or(found);
        ensure!(
            found == len,
            "{} has {found} numbers, and the first has {len}",
            column.place(start)
        );
        start += found;
    }
    Ok(())
}

/// The numbers of one group of rows.
enum Current {
    One(Box<Column>),
    Several(SideBySide),
}

struct Rows {
    file: Parquet,
    leaves: Vec<(usize, Kind)>,
    element: Element,
    /// The numbers in a row of each column.
    len: usize,
    groups: std::vec::IntoIter<Group>,
    current: Option<Current>,
}

impl Rows {
    fn stream(
        file: Parquet,
        leaves: Vec<(usize, Kind)>,
        rows: usize,
        reading: &Reading,
    ) -> Result<Array> {
        let element = common_element(
            &Vec::from_iter(leaves.iter().map(|leaf| leaf.1.element())),
            reading.numbers,
        );
        let mut len = 0;
        file.for_each_batch(leaves[0].0, 1, |first| {
            len = first.batch.entries;
            check_rows(first, None).map(|()| false)
        })?;
        let shape = [rows, len * leaves.len()];
        let mut rows =
            Self { groups: file.groups().into_iter(), file, leaves, element, len, current: None };
        Ok(Array::dense(shape, element, produced(move || guarded(|| rows.next_bytes()))))
    }

    /// The entries of the next rows of a column. They are empty at its end.
    fn next_of(&self, column: &mut Column, kind: Kind) -> Result<Vec<u8>> {
        if !column.read((PIECE / self.len).max(1))? {
            return Ok(Vec::new());
        }
        check_rows(column, Some(self.len))?;
        if matches!(kind, Kind::Single | Kind::Double) && kind.element() == self.element {
            return Ok(std::mem::take(&mut column.batch.numbers));
        }
        let mut bytes = Vec::with_capacity(column.batch.entries * self.element.bytes);
        for (i, value) in column.batch.values().enumerate() {
            match self.element.bytes {
                4 => bytes.extend((kind.real(value) as f32).to_le_bytes()),
                8 => bytes.extend(kind.real(value).to_le_bytes()),
                _ => {
                    let integer = kind.integer(value);
                    let integer = integer.with_context(|| {
                        format!("{} has an integer of more than 128 bits", column.place(i))
                    });
                    bytes.extend(integer?.to_le_bytes());
                }
            }
        }
        Ok(bytes)
    }

    /// Opens a group of rows. An open column holds a page and a dictionary, so of many columns only one
    /// is open at a time.
    fn open(&self, group: Group) -> Result<Current> {
        let open = |leaf| self.file.column(group, leaf, Some(self.len));
        if let [(only, _)] = self.leaves[..] {
            return Ok(Current::One(open(only)?.into()));
        }
        let mut all = SideBySide::new(
            [group.rows, self.leaves.len()],
            self.element.bytes,
            &self.file.options,
        );
        for &(leaf, kind) in &self.leaves {
            let mut column = open(leaf)?;
            while let bytes = self.next_of(&mut column, kind)?
                && !bytes.is_empty()
            {
                all.push(&bytes)?;
            }
        }
        Ok(Current::Several(all))
    }

    fn next_bytes(&mut self) -> Result<Vec<u8>> {
        loop {
            let mut current = self.current.take();
            let bytes = match &mut current {
                Some(Current::One(column)) => self.next_of(column, self.leaves[0].1)?,
                Some(Current::Several(all)) => all.next_rows()?,
                None => Vec::new(),
            };
            if !bytes.is_empty() {
                self.current = current;
                return Ok(bytes);
            }
            drop(current);
            let Some(group) = self.groups.next() else { return Ok(bytes) };
            self.current = Some(self.open(group)?);
        }
    }
}
