//! Reading one tensor without the others, and writing one.

use std::io::{Read, Seek, SeekFrom};

use safetensors::tensor::{Dtype, Metadata, TensorInfo};
use trapmat_core::internal::check_memory;

use crate::codec::{Array, Encoder, Opening, Raw, byte_len};
use crate::element::Element;
use crate::error::{Context, Result, ensure, refusal};
use crate::source::{fill, produced, read_exactly};
use crate::table::{Column, Table, Trend};

/// Each type with its name in NumPy. A `bf16` is read as the `f32` whose upper half it is.
const TYPES: [(Dtype, &str); 13] = [
    (Dtype::BOOL, "|b1"),
    (Dtype::U8, "|u1"),
    (Dtype::I8, "|i1"),
    (Dtype::U16, "<u2"),
    (Dtype::I16, "<i2"),
    (Dtype::U32, "<u4"),
    (Dtype::I32, "<i4"),
    (Dtype::U64, "<u8"),
    (Dtype::I64, "<i8"),
    (Dtype::F16, "<f2"),
    (Dtype::F32, "<f4"),
    (Dtype::F64, "<f8"),
    (Dtype::BF16, "<f4"),
];

/// The limit that the format's own reader sets.
const MAX_HEADER: u64 = 100_000_000;

pub fn open(Opening { source, reading, options, .. }: Opening<'_>) -> Result<Array> {
    let (mut file, mut word, mut text) = (source.into_file()?, [0; 8], Vec::new());
    fill(&mut file, &mut word)?;
    let (header, len) = (u64::from_le_bytes(word), file.metadata()?.len() - 8);
    ensure!(
        header <= len.min(MAX_HEADER),
        "the .safetensors file is truncated or damaged: it declares a header of {header} bytes"
    );
    check_memory("the header", 16 * u128::from(header), options.max_memory)?;
    read_exactly(&mut file, header as usize, &mut text)?;
    // This checks that the tensors have the sizes of their shapes, and leave no gap.
    let metadata: Metadata = serde_json::from_slice(&text)
        .map_err(|error| refusal!("the .safetensors header is damaged: {error}"))?;
    let (declared, found) = (metadata.data_len() as u64, len - header);
    ensure!(
        declared == found,
        "the file is truncated or damaged: its tensors need {declared} bytes, and it has {found}"
    );

    let mut tensors = Vec::from_iter(metadata.tensors());
    tensors.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let columns = tensors.iter().map(|(name, info)| Column::array(name, &info.shape)).collect();
    let (table, mut notes) = (Table { columns, reading, is_aligned: false }, Vec::new());
    let picked = table.choose(&mut |_| Ok(Trend::default()), &mut notes)?;
    let (name, TensorInfo { dtype, shape, data_offsets: (start, end) }) =
        &tensors[picked.columns()[0]];
    let descr = TYPES.iter().find(|(known, _)| known == dtype).map(|(_, descr)| descr);
    let element = descr
        .with_context(|| format!("{name:?} has the type {dtype:?}; save it after .float()"))?
        .parse()?;
    file.seek(SeekFrom::Current(*start as i64))?;
    let (mut entries, mut left) = (file.take((end - start) as u64), end - start);
    let array = match dtype {
        Dtype::BF16 => Array::dense(
            &shape[..],
            element,
            produced(move || {
                read_exactly(&mut entries, left.min(1 << 16), &mut text)?;
                left -= text.len();
                Ok(text.as_chunks().0.iter().flat_map(|&[low, high]| [0, 0, low, high]).collect())
            }),
        ),
        _ => Array::dense(&shape[..], element, entries),
    };
    Ok(Array { notes, columns: table.names(&picked), ..array })
}

pub fn create(element: Element, shape: &[usize], to: &mut Vec<u8>) -> Result<Box<dyn Encoder>> {
    let &(dtype, _) = TYPES
        .iter()
        .find(|(_, descr)| *descr == element.descr())
        .context(".safetensors lacks this type")?;
    let info =
        TensorInfo { dtype, shape: shape.into(), data_offsets: (0, byte_len(shape, element)?) };
    let mut header = serde_json::json!({ "vectors": info }).to_string().into_bytes();
    header.resize(header.len().next_multiple_of(8), b' ');
    to.extend((header.len() as u64).to_le_bytes().into_iter().chain(header));
    Ok(Box::new(Raw))
}
