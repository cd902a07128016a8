//! `trapmat apply`.

use std::path::PathBuf;

use anyhow::Result;
use trapmat::Options;

use super::{Destination, real_spec};
use crate::input::Input;
use crate::key_file;
use crate::output::Replace;
use crate::stream::{self, Map};

#[derive(clap::Args)]
pub struct Arguments {
    /// The key file
    key: PathBuf,
    /// The vectors, one a row
    input: PathBuf,
    /// Multiply by the transpose
    #[arg(long, conflicts_with = "inverse")]
    transpose: bool,
    /// Multiply by the inverse, or the pseudo-inverse if there is none
    #[arg(long)]
    inverse: bool,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let spec = real_spec(key_file::read(&arguments.key, options)?)?;
    let map = match (arguments.transpose, arguments.inverse) {
        (true, _) => Map::Transpose,
        (_, true) => Map::PseudoInverse,
        _ => Map::Matrix,
    };
    let mut input = Input::open(&arguments.input, options)?;
    let mut output = arguments.destination.create(Replace::AllButKeys)?;
    stream::multiply(&spec, map, &mut input, &mut output, options)?;
    output.finish()
}
