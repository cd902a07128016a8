//! `.fvecs`, `.ivecs` and `.bvecs` files: each vector is its length as an `i32`, then its entries as
//! `f32`, `i32` or `u8`, little-endian. Nothing in a file says which of the three it is.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

use crate::codec::{Array, Choice, Codec, Encoder, Mark, Opening, single};
use crate::element::{Element, Slice};
use crate::error::{Context, Result, ensure};

pub const FVECS: Codec = Codec {
    guess: |_, start| matches!(start, [_, _, 0, 0, ..]),
    create: Some(create),
    ..Codec::new(
        "fvecs",
        "Each vector as its length and its entries, in 32 bits each",
        Mark::Name,
        |it| open(it, "<f4"),
    )
};

pub const IVECS: Codec =
    Codec::new("ivecs", "As fvecs, with 32-bit integers; only read", Mark::Name, |it| {
        open(it, "<i4")
    });

pub const BVECS: Codec =
    Codec::new("bvecs", "As fvecs, with bytes; only read", Mark::Name, |it| open(it, "|u1"));

fn open(Opening { source, start, choice, .. }: Opening<'_>, descr: &str) -> Result<Array> {
    let element: Element = descr.parse()?;
    // An endless pipe of zeros is refused here, before it is copied.
    shape(start, 0, element.bytes)?;
    let file = source.into_file()?;
    let shape @ [rows, cols] = shape(start, file.metadata()?.len(), element.bytes)?;
    if element.is_float() && choice != Choice::User {
        check_floats(&file, shape, choice == Choice::Name)?;
    }
    let (file, row_bytes) = (BufReader::with_capacity(1 << 16, file), cols * element.bytes);
    Ok(Array::dense(
        shape,
        element,
        WithoutLengths { file, rows, cols, row_bytes, row: 0, left: 0 },
    ))
}

/// The rows and columns of a file of `len` bytes that starts with `start`, for entries of `size` bytes.
fn shape(start: &[u8], len: u64, size: usize) -> Result<[usize; 2]> {
    let cols = i32::from_le_bytes(
        *start.first_chunk().context("the file is truncated inside its first length")?,
    );
    ensure!(cols > 0, "its first vector declares the length {cols}");
    let row_bytes = 4 + size as u64 * cols as u64;
    ensure!(
        len.is_multiple_of(row_bytes),
        "the file is truncated, or has another format (see --input-format): its {len} bytes are \
         not whole vectors of length {cols}"
    );
    Ok([(len / row_bytes) as usize, cols as usize])
}

/// The entries alone. The length before each vector is checked.
struct WithoutLengths {
    file: BufReader<File>,
    rows: usize,
    cols: usize,
    row_bytes: usize,
    /// The rows that have been begun, and the bytes that are left of the last.
    row: usize,
    left: usize,
}

impl Read for WithoutLengths {
    fn read(&mut self, to: &mut [u8]) -> io::Result<usize> {
        if self.left == 0 && self.row < self.rows {
            let (mut length, row, cols) = ([0; 4], self.row, self.cols);
            self.file.read_exact(&mut length)?;
            let found = i32::from_le_bytes(length);
            ensure!(
                found as usize == cols,
                "row {row} (counted from 0) declares the length {found}, not {cols}; the file is \
                 damaged, or has another format (see --input-format)"
            );
            (self.row, self.left) = (row + 1, self.row_bytes);
        }
        let most = to.len().min(self.left);
        self.file.read(&mut to[..most]).inspect(|count| self.left -= count)
    }
}

struct WithLengths {
    cols: i32,
    col: i32,
}

fn create(element: Element, shape: &[usize], _: &mut Vec<u8>) -> Result<Box<dyn Encoder>> {
    ensure!(
        element.is_float(),
        ".fvecs holds 32-bit floats, not field elements; write .npy or text"
    );
    let cols = i32::try_from(shape.last().copied().unwrap_or(1)).ok();
    Ok(Box::new(WithLengths { cols: cols.context(".fvecs holds no vector this long")?, col: 0 }))
}

impl Encoder for WithLengths {
    fn encode(&mut self, entries: Slice<'_>, to: &mut Vec<u8>) -> Result<()> {
        for i in 0..entries.len() {
            if self.col == 0 {
                to.extend(self.cols.to_le_bytes());
            }
            self.col = (self.col + 1) % self.cols;
            to.extend(single(entries, i, "fvecs")?);
        }
        Ok(())
    }
}

/// The nonzero entries that are enough to judge a file by.
const SAMPLE: usize = 1 << 16;

/// Refuses to take for floats what may be integers. Read as a float, an integer of magnitude below
/// 2·10⁸ is under 10⁻³⁰ or no number. Without `.fvecs` in the name, nine entries in ten must be of a
/// size that hardly any integers give.
fn check_floats(mut file: &File, [rows, cols]: [usize; 2], is_named: bool) -> Result<()> {
    let (mut reader, mut word) = (BufReader::new(file), [0; 4]);
    let (mut nonzero, mut tiny, mut unusual) = (0, 0, 0);
    for index in (0..rows).flat_map(|_| 0..=cols) {
        reader.read_exact(&mut word)?;
        let size = f32::from_le_bytes(word).abs();
        if index > 0 && word != [0; 4] {
            nonzero += 1;
            tiny += usize::from(0.0 < size && size < 1e-30);
            unusual += usize::from(!(1e-10..1e10).contains(&size) && size != 0.0);
        }
        if nonzero == SAMPLE {
            break;
        }
    }
    ensure!(
        if is_named { 3 * tiny <= nonzero } else { 10 * unusual <= nonzero },
        "its entries may be integers or floats; pass `--input-format ivecs` or `--input-format fvecs`"
    );
    Ok(file.rewind()?)
}
