//! `trapmat export`.

use std::path::PathBuf;

use anyhow::Result;
use trapmat::{Key, Operator, Options};

use crate::entries::{Elements, Entries, Reals, with_field};
use crate::field_spec::FieldSpec;
use crate::format::Format;
use crate::input::check_memory;
use crate::key_file;
use crate::writer::Destination;

#[derive(clap::Args)]
pub struct Arguments {
    /// The key file
    key: PathBuf,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let to = &arguments.destination;
    match key_file::read(&arguments.key, options)? {
        Key::Real(spec) => {
            let shape = (spec.rows(), spec.cols());
            export(&Reals::<f64>::NEW, shape, || spec.build_with(options), to, options)
        }
        key => {
            let spec = FieldSpec::new(key)?;
            with_field!(spec.field(), |f| export(
                &Elements(f),
                spec.shape(),
                || spec.build(f, options),
                to,
                options
            ))
        }
    }
}

fn export<E: Entries, M: Operator<E::Word, E::Layout>>(
    entries: &E,
    (rows, cols): (usize, usize),
    build: impl FnOnce() -> trapmat::Result<M>,
    destination: &Destination,
    options: &Options,
) -> Result<()> {
    // `to_dense` would refuse too, but only after the matrix was sampled.
    let bytes = rows as u128 * cols as u128 * size_of::<E::Stored>() as u128;
    check_memory("the dense matrix", bytes, options)?;
    let mut writer = destination.create(Format::Npy)?;
    let dense = build()?.to_dense()?;
    writer.begin::<E::Stored>(&[rows, cols])?;
    entries.write(&mut writer, dense.as_slice(), cols, 0)?;
    writer.finish()
}
