//! `trapmat new`.

use anyhow::{Result, ensure};
use clap::ValueEnum;
use trapmat::{Key, Options, RealSpec, Walk};

use super::{Destination, SeedOption};
use crate::input::check_memory;
use crate::output::Replace;

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// A uniform rotation, or its first rows or columns
    Rotation,
    /// The same, with a reflection half the time
    Orthogonal,
    /// Independent N(0, 1) entries
    Gaussian,
    /// Symmetric, with N(0, 2) on the diagonal and N(0, 1) off it
    Goe,
}

#[derive(Clone, Copy, ValueEnum)]
enum WalkName {
    /// The fast walk, arranged for SIMD
    Blocked,
    /// The paper's walk: much slower, on a better studied conjecture
    Kac,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The distribution to imitate
    kind: Kind,
    /// The number of rows: the length of an output vector
    #[arg(long, value_name = "R")]
    rows: usize,
    /// The number of columns: the length of an input vector [default: R]
    #[arg(long, value_name = "C")]
    cols: Option<usize>,
    #[command(flatten)]
    seed: SeedOption,
    /// The walk that stands in for a uniform rotation [default: blocked]
    #[arg(long)]
    walk: Option<WalkName>,
    #[command(flatten)]
    destination: Destination,
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let (rows, cols) = (arguments.rows, arguments.cols.unwrap_or(arguments.rows));
    let seed = arguments.seed.get()?;
    let spec = match arguments.kind {
        Kind::Rotation => RealSpec::rotation(rows, cols, seed)?,
        Kind::Orthogonal => RealSpec::orthogonal(rows, cols, seed)?,
        Kind::Gaussian => RealSpec::gaussian(rows, cols, seed)?,
        Kind::Goe => {
            ensure!(rows == cols, "a GOE matrix is square, not {rows}×{cols}; leave out --cols");
            RealSpec::goe(rows, seed)?
        }
    };
    let spec = spec.with_walk(match arguments.walk {
        Some(WalkName::Kac) => Walk::Kac,
        Some(WalkName::Blocked) | None => Walk::Blocked,
    });
    check_memory("the matrix", spec.memory::<f32>().into(), options)?;
    let mut output = arguments.destination.create(Replace::Nothing)?;
    output.write(Key::from(spec).to_json().as_bytes())?;
    output.finish()
}
