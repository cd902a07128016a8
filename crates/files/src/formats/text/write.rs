//! Writing delimited text. A float gets the fewest digits that read back as the same number.

use std::io::Write;

use crate::codec::Encoder;
use crate::element::{Element, Slice};
use crate::error::Result;

struct Text {
    separator: char,
    /// The entries in a row, and those of the current row that have been written.
    cols: usize,
    col: usize,
}

pub fn create<const SEPARATOR: char>(
    _: Element,
    shape: &[usize],
    _: &mut Vec<u8>,
) -> Result<Box<dyn Encoder>> {
    Ok(Box::new(Text {
        separator: SEPARATOR,
        cols: shape.last().copied().unwrap_or(1).max(1),
        col: 0,
    }))
}

impl Encoder for Text {
    fn encode(&mut self, entries: Slice<'_>, to: &mut Vec<u8>) -> Result<()> {
        for i in 0..entries.len() {
            self.col = (self.col + 1) % self.cols;
            write!(
                to,
                "{:?}{}",
                entries.show(i),
                if self.col == 0 { '\n' } else { self.separator }
            )?;
        }
        Ok(())
    }
}
