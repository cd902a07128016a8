//! `trapmat apply`.

use std::path::PathBuf;

use anyhow::Result;
use trapmat::{Key, Options};
use trapmat_files::Numbers;

use crate::flags::{RowFlags, read_key};
use crate::stream::{Map, Stream};

#[derive(clap::Args)]
pub struct Arguments {
    /// The key file
    key: PathBuf,
    /// The vectors, one a row: a file, a folder of parts, or - for standard input
    input: PathBuf,
    /// Multiply by the transpose
    #[arg(long, conflicts_with = "inverse")]
    transpose: bool,
    /// Multiply by the inverse, or the pseudo-inverse if there is none (not for tiled or finite-field keys)
    #[arg(long)]
    inverse: bool,
    #[command(flatten)]
    rows: RowFlags,
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let key = read_key(&arguments.key, options)?;
    let map = match (arguments.transpose, arguments.inverse) {
        (true, _) => Map::Transpose,
        (_, true) => Map::PseudoInverse,
        _ => Map::Matrix,
    };
    let numbers = if matches!(key, Key::Real(_) | Key::Tiled(_)) {
        Numbers::Reals
    } else {
        Numbers::Integers
    };
    let mut input = arguments.rows.open(&arguments.input, numbers, options)?;
    let mut writer = arguments.rows.create(&mut input)?;
    Stream { map, input: &mut input, writer: &mut writer, options }.run(&key)?;
    Ok(writer.finish()?)
}
