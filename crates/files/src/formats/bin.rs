//! `.fbin`, `.u8bin` and `.i8bin` files: the numbers of rows and columns as little-endian `u32`, and
//! then the entries as `f32`, `u8` or `i8`.

use crate::codec::{Array, Codec, Encoder, Mark, Opening, byte_len, single};
use crate::element::{Element, Slice};
use crate::error::{Context, Result, ensure};
use crate::source::fill;

pub const FBIN: Codec = Codec {
    create: Some(create),
    ..Codec::new("fbin", "The shape, and then 32-bit floats", Mark::Name, |it| open(it, "<f4"))
};

pub const U8BIN: Codec =
    Codec::new("u8bin", "As fbin, with bytes; only read", Mark::Name, |it| open(it, "|u1"));

pub const I8BIN: Codec =
    Codec::new("i8bin", "As fbin, with signed bytes; only read", Mark::Name, |it| open(it, "|i1"));

fn open(Opening { mut source, .. }: Opening<'_>, descr: &str) -> Result<Array> {
    let (element, mut header) = (descr.parse()?, [[0; 4]; 2]);
    fill(&mut source, header.as_flattened_mut())?;
    let shape = header.map(|side| u32::from_le_bytes(side) as usize);
    let declared = byte_len(&shape, element)? as u64;
    let found = source.remaining()?.unwrap_or(declared);
    ensure!(
        found == declared,
        "the file is truncated, or has another format (see --input-format): its shape {shape:?} needs {declared} bytes, and it has {found}"
    );
    Ok(Array { is_exact: true, ..Array::dense(shape, element, source) })
}

struct Singles;

fn create(element: Element, shape: &[usize], to: &mut Vec<u8>) -> Result<Box<dyn Encoder>> {
    ensure!(
        element.is_float(),
        ".fbin holds 32-bit floats, not field elements; write .npy or text"
    );
    let (&cols, leading) = shape.split_last().unwrap_or((&1, &[]));
    for side in [leading.iter().product(), cols] {
        to.extend(
            u32::try_from(side).ok().context(".fbin holds no side of 2^32 or more")?.to_le_bytes(),
        );
    }
    Ok(Box::new(Singles))
}

impl Encoder for Singles {
    fn encode(&mut self, entries: Slice<'_>, to: &mut Vec<u8>) -> Result<()> {
        (0..entries.len())
            .try_for_each(|i| single(entries, i, "fbin").map(|bytes| to.extend(bytes)))
    }
}
