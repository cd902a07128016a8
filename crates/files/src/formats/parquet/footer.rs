//! Opening a file, after a look at its footer. The library follows a schema of any depth until the stack
//! ends, and reads only the last of several joined files.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use parquet::file::reader::{FileReader, SerializedFileReader};
use trapmat_core::Options;
use trapmat_core::internal::check_memory;

use crate::error::{Context, Result, bail, ensure};
use crate::json::MAX_DEPTH;
use crate::source::{fill, read_exactly};
use crate::table::check_width;

const DAMAGED: &str =
    "the .parquet file is truncated or damaged: it does not end with a whole footer";

/// Takes a number that has 7 bits in each byte, the least significant ones first.
pub fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let len = bytes.iter().take(10).position(|&byte| byte < 128)? + 1;
    let digits = bytes.split_off(..len)?;
    Some(digits.iter().rfold(0, |sum, &byte| sum << 7 | u64::from(byte & 127)))
}

/// The codes of types in Thrift's compact protocol, in which the footer is written.
const I32: u8 = 5;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const STRUCT: u8 = 12;

struct Thrift<'a>(&'a [u8]);

impl Thrift<'_> {
    fn byte(&mut self) -> Result<u8> {
        self.0.split_off_first().copied().context(DAMAGED)
    }

    fn number(&mut self) -> Result<u64> {
        varint(&mut self.0).context(DAMAGED)
    }

    /// A count of things that each take at least a byte.
    fn count(&self, count: u64) -> Result<usize> {
        usize::try_from(count).ok().filter(|&count| count <= self.0.len()).context(DAMAGED)
    }

    fn pass(&mut self, len: u64) -> Result<usize> {
        let len = self.count(len)?;
        self.0 = &self.0[len..];
        Ok(len)
    }

    /// The type and the number of a list's items.
    fn list(&mut self) -> Result<(u8, usize)> {
        let head = self.byte()?;
        let count = if head >> 4 == 15 { self.number()? } else { (head >> 4).into() };
        Ok((head & 15, self.count(count)?))
    }

    /// Calls `field` with the number and the type of each field of a struct.
    fn fields(&mut self, mut field: impl FnMut(&mut Self, i16, u8) -> Result<()>) -> Result<()> {
        let mut id = 0_i16;
        while let head = self.byte()?
            && head & 15 != 0
        {
            id = match head >> 4 {
                0 => self.number().map(|zigzag| (zigzag >> 1) as i16 ^ -((zigzag & 1) as i16))?,
                step => id.wrapping_add(step.into()),
            };
            field(self, id, head & 15)?;
        }
        Ok(())
    }

    /// Passes over the value of a field.
    fn skip(&mut self, code: u8, depth: usize) -> Result<()> {
        ensure!(depth < 32, "{DAMAGED}");
        // A boolean is part of its field's head, and has a byte of its own in a list.
        let item = |code| if code <= 2 { 3 } else { code };
        match code {
            1 | 2 => Ok(()),
            3 | 7 | 13 => self.pass([1, 8, 16][usize::from(code / 6)]).map(drop),
            4..=6 => self.number().map(drop),
            BINARY => self.number().and_then(|len| self.pass(len)).map(drop),
            LIST | 10 => {
                let (code, count) = self.list()?;
                (0..count).try_for_each(|_| self.skip(item(code), depth + 1))
            }
            STRUCT => self.fields(|it, _, code| it.skip(code, depth + 1)),
            _ => bail!("{DAMAGED}"),
        }
    }

    /// Checks the schema, which lists its tree with each group before its fields.
    fn schema(&mut self, options: &Options) -> Result<()> {
        let (code, count) = self.list()?;
        ensure!(code == STRUCT, "{DAMAGED}");
        check_width(count, options)?;
        // For each open group, the fields that it still lacks and the memory of its path.
        let (mut groups, mut paths) = (Vec::<(u64, usize)>::new(), 0);
        for later in (0..count as u64).rev() {
            let (mut name, mut fields) = (0, 0);
            self.fields(|it, id, code| match (id, code) {
                (4, BINARY) => it.number().and_then(|len| it.pass(len)).map(|len| name = len),
                (5, I32) => it.number().map(|zigzag| fields = zigzag >> 1),
                (1..=3 | 6..=9, I32) | (10, STRUCT) | (11.., _) => it.skip(code, 0),
                _ => bail!("{DAMAGED}"),
            })?;
            ensure!(fields <= later, "{DAMAGED}");
            let above = groups.last_mut().map_or(0, |(lacks, path)| {
                *lacks -= 1;
                *path
            });
            let path = above + name + 2 * size_of::<String>();
            paths += path as u128;
            groups.push((fields, path));
            ensure!(
                groups.len() <= MAX_DEPTH,
                "its schema passes the limit of {MAX_DEPTH} nested groups"
            );
            while groups.pop_if(|group| group.0 == 0).is_some() {}
        }
        Ok(check_memory("the names of its columns", 4 * paths, options.max_memory)?)
    }
}

/// Checks the footer, and returns where it starts.
fn check(mut file: &File, options: &Options) -> Result<u64> {
    let (mut tail, mut footer) = ([0; 8], Vec::new());
    let end = file.metadata()?.len().checked_sub(8).context(DAMAGED)?;
    file.seek(SeekFrom::Start(end))?;
    fill(&mut file, &mut tail)?;
    let [a, b, c, d, magic @ ..] = tail;
    ensure!(&magic != b"PARE", "the .parquet file is encrypted");
    let len = u32::from_le_bytes([a, b, c, d]);
    let start = end.checked_sub(len.into()).filter(|_| &magic == b"PAR1").context(DAMAGED)?;
    check_memory("the footer", 16 * u128::from(len), options.max_memory)?;
    file.seek(SeekFrom::Start(start))?;
    read_exactly(&mut file, len as usize, &mut footer)?;
    Thrift(&footer).fields(|it, id, code| match (id, code) {
        (2, LIST) => it.schema(options),
        (1, I32) | (3, 6) | (4 | 5 | 7, LIST) | (6, BINARY) | (8.., _) => it.skip(code, 0),
        _ => bail!("{DAMAGED}"),
    })?;
    Ok(start)
}

/// Whether a file ends and another starts in the first `len` bytes.
fn has_seam(mut file: &File, len: u64) -> Result<bool> {
    file.rewind()?;
    let (mut source, mut bytes) = (file.take(len), Vec::new());
    while (&mut source).take(1 << 20).read_to_end(&mut bytes)? > 0 {
        // A footer ends with a zero, which its length follows.
        if memchr::memmem::find_iter(&bytes, b"PAR1PAR1").any(|i| i >= 5 && bytes[i - 5] == 0) {
            return Ok(true);
        }
        bytes.drain(..bytes.len().saturating_sub(12));
    }
    Ok(false)
}

/// The file, and its number of rows.
pub fn open(file: File, options: &Options) -> Result<(SerializedFileReader<File>, usize)> {
    let footer = check(&file, options)?;
    let reader = SerializedFileReader::new(file.try_clone()?)?;
    let (about, groups) = (reader.metadata().file_metadata(), reader.metadata().row_groups());
    let chunks = groups.iter().flat_map(|group| group.columns()).map(|chunk| chunk.byte_range());
    let end = chunks.map(|(start, len)| start.saturating_add(len)).max().unwrap_or(0);
    ensure!(end <= footer, "it is truncated or damaged: a column runs past its end");
    // The files before the last make a gap of their length between its columns and its footer.
    ensure!(
        !has_seam(&file, footer - end + 8)?,
        "it is several Parquet files joined into one; put them into a folder, and name that"
    );
    let rows = groups
        .iter()
        .try_fold(0_usize, |rows, group| rows.checked_add(group.num_rows().try_into().ok()?));
    let rows = rows.filter(|&rows| i64::try_from(rows) == Ok(about.num_rows()));
    Ok((reader, rows.context("it is damaged: its counts of rows differ")?))
}
