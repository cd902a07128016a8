//! `trapmat apply`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use trapmat::{Key, Options};

use crate::entries::{Elements, with_field};
use crate::field_spec::FieldSpec;
use crate::input::Input;
use crate::key_file;
use crate::stream::{Map, Stream};
use crate::text::{Numbers, Reading};
use crate::writer::Destination;

#[derive(clap::Args)]
pub struct Arguments {
    /// The key file
    key: PathBuf,
    /// The vectors, one a row, or - for standard input
    input: PathBuf,
    /// Multiply by the transpose
    #[arg(long, conflicts_with = "inverse")]
    transpose: bool,
    /// Multiply by the inverse, or the pseudo-inverse if there is none (real keys only)
    #[arg(long)]
    inverse: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: Reading,
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let key = key_file::read(&arguments.key, options)?;
    let map = match (arguments.transpose, arguments.inverse) {
        (true, _) => Map::Transpose,
        (_, true) => Map::PseudoInverse,
        _ => Map::Matrix,
    };
    let numbers = if matches!(key, Key::Real(_)) { Numbers::Reals } else { Numbers::Integers };
    let mut input = Input::open(&arguments.input, &arguments.reading, numbers, options)?;
    let mut writer = arguments.destination.create(input.format)?;
    let stream = Stream { map, input: &mut input, writer: &mut writer, options };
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
    writer.finish()
}
