//! `trapmat export`.

use std::path::PathBuf;

use anyhow::Result;
use trapmat::{Operator, Options};

use super::{Destination, real_spec};
use crate::input::check_memory;
use crate::key_file;
use crate::output::Replace;

#[derive(clap::Args)]
pub struct Arguments {
    /// The key file
    key: PathBuf,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let spec = real_spec(key_file::read(&arguments.key, options)?)?;
    let (rows, cols) = (spec.rows(), spec.cols());
    // `to_dense` would refuse too, but only after the walks were sampled.
    check_memory(
        "the dense matrix",
        rows as u128 * cols as u128 * size_of::<f64>() as u128,
        options,
    )?;
    let mut output = arguments.destination.create(Replace::AllButKeys)?;
    let dense = spec.build_with::<f64>(options)?.to_dense()?;
    output.write_header::<f64>(&[rows, cols])?;
    output.write_entries(dense.as_slice())?;
    output.finish()
}
