//! JSON lines. Each line is a row: a list of numbers, or an object whose fields are the columns.

mod paths;
mod read;
mod survey;
mod write;

use crate::codec::{Codec, Holds, Mark};

pub const JSONL: Codec = Codec {
    aliases: &["ndjson"],
    // Spark and Hugging Face name such files `.json`, and Dask `.part`.
    guess: |extension, start| ["json", "part"].contains(&extension) && start.starts_with(b"{"),
    holds: Holds::Lines,
    create_table: Some(write::create),
    ..Codec::new("jsonl", "JSON lines, each a list of numbers or an object", Mark::Name, read::open)
};
