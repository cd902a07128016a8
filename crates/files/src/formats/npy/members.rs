//! What each array of a `.npz` archive holds.

use std::io::{self, Read};

use trapmat_core::internal::check_memory;

use super::archive::Archive;
use super::header::Header;
use crate::element::Element;
use crate::error::{Context, Result, ensure};
use crate::source::read_exactly;
use crate::table::{Column, Content, SURVEYED_ROWS, Tally, Trend};

const OBJECTS: &str = "holds pickled Python objects, which are not read and may be the vectors; save \
    those after numpy.stack, or pick another array by its name";
const RECORDS: &str = "holds records of fields; save each field as an array of its own";
const OTHER_NUMBERS: &str = "holds complex numbers, bfloat16 or another type that is not read; save \
    real numbers after .astype('float32')";

/// The array as a column, with the tally of its strings if it has any.
pub fn describe(archive: &mut Archive<'_>, name: &str) -> Result<(Column, Tally)> {
    let (mut source, mut tally) = (archive.member(name)?.0, Tally::default());
    let header = Header::read_any(&mut source).with_context(|| format!("array {name:?}"))?;
    let Header { element: descr, shape, .. } = header;
    if let Ok(element) = descr.parse::<Element>() {
        let mut column = Column::array(name, &shape);
        if element.is_boolean() && column.content == Content::Vectors {
            column.content = Content::PossibleVectors;
        }
        return Ok((column, tally));
    }
    let mut start = Vec::new();
    (&mut source).take(1 << 16).read_to_end(&mut start)?;
    // Damage to a type's name could hide the array that is meant, and the checksum shows that.
    io::copy(&mut source.take(archive.options.max_memory), &mut io::sink())?;
    let unread = |is_vectors, why| {
        if is_vectors { Content::Unreadable(why) } else { Content::Doubtful(why) }
    };
    let content = match descr.trim_start_matches(['<', '>', '=', '|']).chars().next() {
        Some('O') => unread(has_floats(&start) && !shape.is_empty(), OBJECTS),
        _ if shape.is_empty() => Content::Other,
        Some('M' | 'm') => Content::Other,
        Some('U' | 'S') => {
            let mut rows = 0;
            for_each_string(archive, name, |text| {
                tally.see_text(text);
                rows += 1;
                Ok(rows < SURVEYED_ROWS || tally.is_empty())
            })?;
            if shape.len() > 1 { tally.as_lists_of_strings() } else { tally.as_values() }
        }
        // A field with a shape of its own has it after its type.
        Some('[') => unread(descr.contains("', ("), RECORDS),
        _ => unread(shape.len() > 1, OTHER_NUMBERS),
    };
    Ok((Column { shape: Some(shape.into()), ..Column::new(name, content) }, tally))
}

/// Whether the start of a pickle has NumPy's name for a float, or a list that starts with a float.
fn has_floats(pickle: &[u8]) -> bool {
    pickle.windows(3).any(|bytes| {
        matches!(bytes, [0 | 2, b'f', b'2' | b'4' | b'8'] | [b'(', b'G', 0 | 0x3e..=0x41 | 0xbe..=0xc1])
    })
}

/// Calls `body` with each string of an array of them, until it returns false.
pub fn for_each_string(
    archive: &mut Archive<'_>,
    name: &str,
    mut body: impl FnMut(&str) -> Result<bool>,
) -> Result<()> {
    let mut source = archive.member(name)?.0;
    let Header { element: descr, shape, .. } = Header::read_any(&mut source)?;
    let (head, len) = descr.split_once(['U', 'S']).context("it holds no strings")?;
    let unit = if descr.contains('U') { 4 } else { 1 };
    let len = len
        .parse::<u32>()
        .ok()
        .with_context(|| format!("{name:?} has the unknown type {descr:?}"))?;
    check_memory("one string", 16 * u128::from(len), archive.options.max_memory)?;
    let (count, mut bytes) =
        (shape.iter().fold(1, |count: usize, &axis| count.saturating_mul(axis)), Vec::new());
    let letter = |&unit: &[u8; 4]| {
        let code = if head == ">" { u32::from_be_bytes(unit) } else { u32::from_le_bytes(unit) };
        char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER)
    };
    for _ in (0..count).take_while(|_| len > 0) {
        read_exactly(&mut source, len as usize * unit, &mut bytes)?;
        let text: String = match unit {
            4 => bytes.as_chunks().0.iter().map(letter).collect(),
            _ => String::from_utf8_lossy(&bytes).into(),
        };
        if !body(text.trim_end_matches('\0'))? {
            return Ok(());
        }
    }
    ensure!(
        source.read(&mut [0])? == 0,
        "it is damaged: {name:?} has more entries than it declares"
    );
    Ok(())
}

pub fn trend(archive: &mut Archive<'_>, name: &str) -> Result<Trend> {
    let (mut trend, mut values) = (Trend::default(), Vec::new());
    archive.for_each_piece(name, |element, bytes| {
        values.clear();
        element.decode(bytes, &mut values);
        values.iter().for_each(|&x| trend.see(x, !element.is_float() && !element.is_boolean()));
        Ok(!trend.is_settled(true))
    })?;
    Ok(trend)
}
