//! `trapmat apply`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use trapmat::{Key, Options};

use super::Destination;
use crate::entries::{Elements, with_field};
use crate::field_spec::FieldSpec;
use crate::input::Input;
use crate::key_file;
use crate::output::Replace;
use crate::stream::{Map, Stream};

#[derive(clap::Args)]
pub struct Arguments {
    /// The key file
    key: PathBuf,
    /// The vectors, one a row
    input: PathBuf,
    /// Multiply by the transpose
    #[arg(long, conflicts_with = "inverse")]
    transpose: bool,
    /// Multiply by the inverse, or the pseudo-inverse if there is none (real keys only)
    #[arg(long)]
    inverse: bool,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let key = key_file::read(&arguments.key, options)?;
    let map = match (arguments.transpose, arguments.inverse) {
        (true, _) => Map::Transpose,
        (_, true) => Map::PseudoInverse,
        _ => Map::Matrix,
    };
    let mut input = Input::open(&arguments.input, options)?;
    let mut output = arguments.destination.create(Replace::AllButKeys)?;
    let stream = Stream { map, input: &mut input, output: &mut output, options };
    if let Key::Real(spec) = key {
        stream.real(&spec)?;
    } else {
        ensure!(
            !arguments.inverse,
            "--inverse is for real keys: no fast inverse is known over a finite field"
        );
        let spec = FieldSpec::new(key)?;
        with_field!(spec.field(), |f| stream
            .run(&Elements(f), spec.shape(), || spec.build(f, options)))?;
    }
    output.finish()
}
