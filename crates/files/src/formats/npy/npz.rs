//! NumPy's `.npz` archives: a table of named arrays, or a sparse matrix from SciPy.

use std::io::Write;

use zip::write::{SimpleFileOptions, StreamWriter};
use zip::{CompressionMethod, ZipWriter};

use super::archive::Archive;
use super::header::Header;
use super::{members, scipy};
use crate::codec::{Array, Encoder, Opening, Outbox, byte_len};
use crate::element::{Element, Slice, Stored};
use crate::error::{Context, Result, ensure};
use crate::reading::Numbers;
use crate::source::produced;
use crate::spool::Spool;
use crate::table::side_by_side::{SideBySide, common_element};
use crate::table::{Content, Picked, Table, check_width};

pub fn open(Opening { source, reading, options, .. }: Opening<'_>) -> Result<Array> {
    let mut archive = Archive::new(source.into_file()?, options)?;
    if reading.name.is_none() && scipy::is_sparse(&archive) {
        ensure!(
            !reading.skips_columns(),
            "{} is for tables, and this is one sparse matrix",
            reading.skip_flag()
        );
        return scipy::open(&mut archive);
    }
    let (names, mut notes) = (archive.names.clone(), Vec::new());
    check_width(names.len(), options)?;
    let described = names.iter().map(|name| members::describe(&mut archive, name));
    let (columns, tallies): (Vec<_>, Vec<_>) = described.collect::<Result<_>>()?;
    let mut shapes = columns.iter().filter(|it| it.content == Content::Numbers).map(|it| &it.shape);
    let first = shapes.next();
    let is_aligned = shapes.all(|shape| Some(shape) == first);
    let table = Table { columns, reading, is_aligned };
    let picked = table.choose(&mut |i| members::trend(&mut archive, &names[i]), &mut notes)?;
    let array = match (&picked, picked.columns()) {
        (&Picked::Vectors(i), _) if !tallies[i].is_empty() => {
            let (mut spool, mut row) = (Spool::for_column(reading.numbers, &tallies[i])?, 0..);
            members::for_each_string(&mut archive, &names[i], |text| {
                let index = row.next().unwrap_or(0);
                spool
                    .push_vector(text)
                    .with_context(|| format!("row {index} (counted from 0) of {:?}", names[i]))?;
                Ok(true)
            })?;
            spool.finish()?
        }
        (_, &[only]) => archive.array(&names[only])?,
        _ => side_by_side(&mut archive, &table.names(&picked), reading.numbers)?,
    };
    Ok(Array { notes, columns: table.names(&picked), ..array })
}

/// Arrays of one axis and the same length, as the columns of a matrix.
fn side_by_side(archive: &mut Archive<'_>, names: &[String], numbers: Numbers) -> Result<Array> {
    let elements = names.iter().map(|name| Ok(archive.array(name)?.element));
    let common = common_element(&elements.collect::<Result<Vec<_>>>()?, numbers);
    let shape = [archive.array(&names[0])?.shape[0], names.len()];
    let mut columns = SideBySide::new(shape, common.bytes, archive.options);
    for name in names {
        archive.for_each_piece(name, |element, bytes| {
            let (mut singles, mut doubles, mut converted) = (Vec::new(), Vec::new(), Vec::new());
            if common.is_single() {
                element.decode(bytes, &mut singles);
                f32::slice(&singles).append_bytes(&mut converted);
            } else if common.is_float() {
                element.decode(bytes, &mut doubles);
                f64::slice(&doubles).append_bytes(&mut converted);
            } else {
                let integers = bytes.chunks(element.bytes).flat_map(|entry| element.integer(entry));
                converted.extend(integers.flat_map(i128::to_le_bytes));
            }
            columns.push(&converted).map(|()| true)
        })?;
    }
    Ok(Array::dense(shape, common, produced(move || columns.next_rows())))
}

struct Member(ZipWriter<StreamWriter<Outbox>>, Outbox);

/// One array, under the name that `numpy.savez` gives it.
pub fn create(element: Element, shape: &[usize], _: &mut Vec<u8>) -> Result<Box<dyn Encoder>> {
    let outbox = Outbox::default();
    let mut zip = ZipWriter::new_stream(outbox.clone());
    let is_large = byte_len(shape, element)? >= 1 << 31;
    zip.start_file(
        "arr_0.npy",
        SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(is_large),
    )?;
    zip.write_all(&Header::encode(&element.descr(), shape))?;
    Ok(Box::new(Member(zip, outbox)))
}

impl Encoder for Member {
    fn encode(&mut self, entries: Slice<'_>, to: &mut Vec<u8>) -> Result<()> {
        let mut bytes = Vec::new();
        entries.append_bytes(&mut bytes);
        self.0.write_all(&bytes)?;
        to.append(&mut self.1.bytes());
        Ok(())
    }

    fn finish(self: Box<Self>, to: &mut Vec<u8>) -> Result<()> {
        self.0.finish()?;
        to.append(&mut self.1.bytes());
        Ok(())
    }
}
