//! Writing one object on each line: the kept columns, and then the list `vector`.

use std::io::Write;

use crate::codec::Encoder;
use crate::element::{Element, Slice};
use crate::error::{Context, Result};
use crate::json;
use crate::table::kept::{Kept, ToJson, VECTOR};

struct Objects {
    kept: Kept,
    to_json: Vec<ToJson>,
    cell: Vec<u8>,
    /// The entries in a row, and those of the current row that have been written.
    cols: usize,
    col: usize,
}

pub fn create(_: Element, cols: usize, kept: Kept) -> Result<Box<dyn Encoder>> {
    let to_json = kept.columns.iter().map(|column| column.1.to_json()).collect();
    Ok(Box::new(Objects { kept, to_json, cell: Vec::new(), cols, col: 0 }))
}

impl Objects {
    fn begin_row(&mut self, to: &mut Vec<u8>) -> Result<()> {
        to.push(b'{');
        for (k, to_json) in self.to_json.iter().enumerate() {
            self.kept.next(&mut self.cell)?;
            let name = &self.kept.columns[k].0;
            json::quote(name, to);
            to.push(b':');
            to_json(&self.cell, to).with_context(|| format!("cannot keep the column {name:?}"))?;
            to.push(b',');
        }
        Ok(write!(to, "\"{VECTOR}\":[")?)
    }
}

impl Encoder for Objects {
    fn encode(&mut self, entries: Slice<'_>, to: &mut Vec<u8>) -> Result<()> {
        for i in 0..entries.len() {
            if self.col == 0 {
                self.begin_row(to)?;
            }
            self.col = (self.col + 1) % self.cols;
            write!(to, "{:?}{}", entries.show(i), if self.col == 0 { "]}\n" } else { "," })?;
        }
        Ok(())
    }

    fn finish(self: Box<Self>, _: &mut Vec<u8>) -> Result<()> {
        self.kept.finish()
    }
}
