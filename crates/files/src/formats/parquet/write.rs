//! Writing the kept columns, and then the vectors as one column of lists, named `vector`.

use std::sync::Arc;

use parquet::column::writer::{ColumnWriter, ColumnWriterImpl};
use parquet::data_type::{ByteArray, DataType, Int96};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use parquet::schema::types::{SchemaDescriptor, Type};

use super::from_json::{self, Place};
use super::kept::entries;
use super::pages::guarded;
use crate::codec::{Encoder, Outbox};
use crate::element::{Element, Slice};
use crate::error::{Context, Result, refusal};
use crate::table::kept::{Form, Kept, VECTOR};

/// A group of rows is held in memory. It ends at the first row after this many entries of vectors, or
/// this many bytes of kept cells.
const GROUP: usize = 1 << 20;
const GROUP_BYTES: usize = 32 << 20;

/// The entries of one leaf in the current group.
#[derive(Clone, Default)]
struct Waiting {
    repetitions: Vec<i16>,
    definitions: Vec<i16>,
    /// The values one after another, and where each ends.
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

struct Table {
    writer: SerializedFileWriter<Outbox>,
    outbox: Outbox,
    kept: Kept,
    /// The first leaf of each kept column, and the entries of all their leaves.
    first_leaves: Vec<usize>,
    leaves: Vec<Waiting>,
    kept_rows: usize,
    kept_bytes: usize,
    /// The entries in a row, the bytes in an entry, and the entries that wait.
    cols: usize,
    size: usize,
    vectors: Vec<u8>,
}

pub fn create(element: Element, shape: &[usize], _: &mut Vec<u8>) -> Result<Box<dyn Encoder>> {
    let cols = shape.last().copied().filter(|&cols| cols > 0);
    create_table(element, cols.context("the vectors have no entries")?, Kept::default())
}

pub fn create_table(element: Element, cols: usize, kept: Kept) -> Result<Box<dyn Encoder>> {
    let unsigned = |physical| format!("{physical} element (INTEGER({},false))", 8 * element.bytes);
    let item = match (element.is_float(), element.bytes) {
        (true, 4) => "float element".into(),
        (true, _) => "double element".into(),
        (false, 8) => unsigned("int64"),
        (false, _) => unsigned("int32"),
    };
    let vectors = parse_message_type(&format!(
        "message schema {{ required group {VECTOR} (LIST) {{ repeated group list {{ required {item}; }} }} }}"
    ))?;
    let fields = kept.columns.iter().map(|(name, form)| match form {
        Form::Json(shape) => from_json::schema(name, shape),
        Form::Parquet(root) => Ok(root.clone()),
    });
    let fields =
        fields.chain(vectors.get_fields().iter().cloned().map(Ok)).collect::<Result<_>>()?;
    let schema = SchemaDescriptor::new(
        Type::group_type_builder("schema").with_fields(fields).build()?.into(),
    );
    let roots: Vec<_> =
        (0..schema.num_columns()).map(|leaf| schema.get_column_root_idx(leaf)).collect();
    let (outbox, properties) =
        (Outbox::default(), WriterProperties::builder().set_dictionary_enabled(false).build());
    Ok(Box::new(Table {
        writer: SerializedFileWriter::new(
            outbox.clone(),
            schema.root_schema_ptr(),
            Arc::new(properties),
        )?,
        outbox,
        first_leaves: (0..kept.columns.len())
            .map(|root| roots.partition_point(|&it| it < root))
            .collect(),
        leaves: vec![Waiting::default(); roots.len() - 1],
        kept,
        kept_rows: 0,
        kept_bytes: 0,
        cols,
        size: element.bytes,
        vectors: Vec::new(),
    }))
}

/// Writes values, each given by its little-endian bytes, with their repetitions and definitions.
fn write<'a>(
    writer: &mut ColumnWriter<'_>,
    values: impl Iterator<Item = &'a [u8]>,
    levels: [&[i16]; 2],
) -> Result<()> {
    fn typed<T: DataType>(
        writer: &mut ColumnWriterImpl<'_, T>,
        values: impl Iterator<Item = T::T>,
        levels: [&[i16]; 2],
    ) -> Result<()> {
        Ok(writer
            .write_batch(&values.collect::<Vec<_>>(), Some(levels[1]), Some(levels[0]))
            .map(drop)?)
    }
    let bits =
        |bytes: &[u8]| bytes.iter().rfold(0_u128, |bits, &byte| bits << 8 | u128::from(byte));
    let three_words =
        |bits: u128| Int96::from(Vec::from([0, 32, 64].map(|shift| (bits >> shift) as u32)));
    match writer {
        ColumnWriter::BoolColumnWriter(it) => typed(it, values.map(|x| bits(x) != 0), levels),
        ColumnWriter::Int32ColumnWriter(it) => typed(it, values.map(|x| bits(x) as i32), levels),
        ColumnWriter::Int64ColumnWriter(it) => typed(it, values.map(|x| bits(x) as i64), levels),
        ColumnWriter::Int96ColumnWriter(it) => {
            typed(it, values.map(|x| three_words(bits(x))), levels)
        }
        ColumnWriter::FloatColumnWriter(it) => {
            typed(it, values.map(|x| f32::from_bits(bits(x) as u32)), levels)
        }
        ColumnWriter::DoubleColumnWriter(it) => {
            typed(it, values.map(|x| f64::from_bits(bits(x) as u64)), levels)
        }
        ColumnWriter::ByteArrayColumnWriter(it) => typed(it, values.map(ByteArray::from), levels),
        ColumnWriter::FixedLenByteArrayColumnWriter(it) => {
            typed(it, values.map(|x| ByteArray::from(x).into()), levels)
        }
    }
}

impl Table {
    fn take_kept_row(&mut self) -> Result<()> {
        let mut cell = Vec::new();
        for (k, &first) in self.first_leaves.iter().enumerate() {
            self.kept.next(&mut cell)?;
            if let Form::Json(shape) = &self.kept.columns[k].1 {
                let value = String::from_utf8(std::mem::take(&mut cell))
                    .map_err(|error| refusal!("{error}"))?;
                from_json::shred(&value, shape, Place::default(), &mut cell)?;
            }
            self.kept_bytes += cell.len();
            for (leaf, entry) in entries(&cell) {
                let waiting = &mut self.leaves[first + leaf];
                waiting.repetitions.push(entry.repetition);
                waiting.definitions.push(entry.definition);
                waiting.bytes.extend_from_slice(entry.value.unwrap_or_default());
                waiting.ends.extend(entry.value.map(|_| waiting.bytes.len()));
            }
        }
        self.kept_rows += 1;
        Ok(())
    }

    /// Writes the whole rows that wait as a group.
    fn write_group(&mut self) -> Result<()> {
        let len = self.kept_rows * self.cols;
        let mut group = self.writer.next_row_group()?;
        for waiting in self.leaves.iter_mut().map(std::mem::take) {
            let mut column = group.next_column()?.context("the schema has too few columns")?;
            let starts = std::iter::once(&0).chain(&waiting.ends);
            let values = starts.zip(&waiting.ends).map(|(&start, &end)| &waiting.bytes[start..end]);
            write(column.untyped(), values, [&waiting.repetitions, &waiting.definitions])?;
            column.close()?;
        }
        let repetitions: Vec<_> = (0..len).map(|i| i16::from(i % self.cols > 0)).collect();
        let mut column = group.next_column()?.context("the schema has too few columns")?;
        write(
            column.untyped(),
            self.vectors.chunks(self.size).take(len),
            [&repetitions, &vec![1; len]],
        )?;
        column.close()?;
        group.close()?;
        self.vectors.drain(..len * self.size);
        (self.kept_rows, self.kept_bytes) = (0, 0);
        Ok(())
    }
}

impl Encoder for Table {
    fn encode(&mut self, entries: Slice<'_>, to: &mut Vec<u8>) -> Result<()> {
        entries.append_bytes(&mut self.vectors);
        let waiting = self.vectors.len() / self.size;
        while self.kept_rows < waiting / self.cols {
            self.take_kept_row()?;
        }
        if waiting >= GROUP.max(self.cols) || self.kept_bytes >= GROUP_BYTES {
            guarded(|| self.write_group())?;
        }
        to.append(&mut self.outbox.bytes());
        Ok(())
    }

    fn finish(mut self: Box<Self>, to: &mut Vec<u8>) -> Result<()> {
        if self.kept_rows > 0 {
            guarded(|| self.write_group())?;
        }
        self.writer.close()?;
        to.append(&mut self.outbox.bytes());
        self.kept.finish()
    }
}
