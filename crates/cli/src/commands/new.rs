//! `trapmat new`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use trapmat::{Key, Options, RealSpec, Seed, TiledSpec};
use trapmat_core::internal::check_memory;
use trapmat_files::{Content, Output, Replace};

use crate::console::say;
use crate::flags::{SeedFlag, WalkFlag};

#[derive(Clone, Copy, ValueEnum)]
enum RealKind {
    /// A uniform rotation, or its first rows or columns
    Rotation,
    /// The same, with a reflection half the time
    Orthogonal,
    /// Independent N(0, 1) entries
    Gaussian,
    /// The same in tiles, for up to 2^40 columns in little memory; it has no fast inverse
    TiledGaussian,
    /// Symmetric, with N(0, 2) on the diagonal and N(0, 1) off it
    Goe,
}

#[derive(Clone, Copy)]
enum Kind {
    Real(RealKind),
    /// By its name in the library's table.
    Finite(&'static str),
}

fn kinds() -> impl TypedValueParser<Value = Kind> {
    let real = RealKind::value_variants().iter().filter_map(ValueEnum::to_possible_value);
    let finite = Key::FINITE_KINDS.iter().map(|&(name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(real.chain(finite)).try_map(|name| {
        match Key::FINITE_KINDS.iter().find(|kind| kind.0 == name) {
            Some(kind) => Ok(Kind::Finite(kind.0)),
            None => RealKind::from_str(&name, false).map(Kind::Real),
        }
    })
}

#[cfg(feature = "fields")]
type FieldName = trapmat::FieldId;
#[cfg(not(feature = "fields"))]
type FieldName = String;

#[derive(Clone, Copy)]
enum Strength {
    Algorithmic,
    Bits(u32),
}

#[derive(clap::Args)]
pub struct Arguments {
    /// The distribution to imitate
    #[arg(value_parser = kinds())]
    kind: Kind,
    /// The number of rows: the length of an output vector
    #[arg(long, value_name = "R")]
    rows: usize,
    /// The number of columns: the length of an input vector [default: R]
    #[arg(long, value_name = "C")]
    cols: Option<usize>,
    #[command(flatten)]
    seed: SeedFlag,
    #[command(flatten)]
    walk: WalkFlag,
    /// Finite-field kinds: a prime in decimal, babybear, mersenne31, goldilocks, or gf2 to gf65536
    #[arg(long, value_name = "F")]
    field: Option<FieldName>,
    /// Finite-field kinds: `algorithmic` if nobody attacks the matrix, or else the bits of work
    /// that an attack must take (lpn and toeplitz-lpn only)
    #[arg(long, value_name = "algorithmic|BITS", value_parser = parse_hardness)]
    hardness: Option<Strength>,
    /// Finite-field kinds: plan for hundreds of vectors at a time, and not for one
    #[arg(long)]
    for_batches: bool,
    /// The key file to write, or - for standard output
    #[arg(short, long, value_name = "KEY")]
    output: PathBuf,
    /// Allow a file to be replaced
    #[arg(long)]
    force: bool,
}

fn parse_hardness(text: &str) -> Result<Strength, &'static str> {
    match text.parse() {
        Ok(bits) => Ok(Strength::Bits(bits)),
        Err(_) if text.eq_ignore_ascii_case("algorithmic") => Ok(Strength::Algorithmic),
        Err(_) => Err("expected `algorithmic`, or a number of bits such as 128"),
    }
}

impl Arguments {
    fn check_real(&self) -> Result<()> {
        let is_plain = self.field.is_none() && self.hardness.is_none() && !self.for_batches;
        ensure!(
            is_plain,
            "--field, --hardness and --for-batches are for the finite-field kinds, and this kind is real"
        );
        Ok(())
    }

    fn real(&self, spec: trapmat::Result<RealSpec>) -> Result<Key> {
        self.check_real()?;
        Ok(spec?.with_walk(self.walk.get()).into())
    }

    #[cfg(not(feature = "fields"))]
    fn finite(&self, _: &str, _: (usize, usize), _: Seed) -> Result<Key> {
        Err(crate::features::missing("this kind", "fields"))
    }

    #[cfg(feature = "fields")]
    fn finite(&self, kind: &str, shape: (usize, usize), seed: Seed) -> Result<Key> {
        use anyhow::Context;
        use trapmat::{AnyField, Hardness};
        ensure!(
            self.walk.walk.is_none(),
            "--walk is for the real kinds, and this kind is over a finite field"
        );
        let field =
            self.field.clone().context("this kind needs --field, such as gf2 or babybear")?;
        AnyField::new(&field)?;
        let hardness = self.hardness.context(
            "this kind needs --hardness, which has no default: `algorithmic` if nobody attacks \
             the matrix, or for lpn and toeplitz-lpn a number of bits such as 128",
        )?;
        let hardness = match hardness {
            Strength::Algorithmic => Hardness::Algorithmic,
            Strength::Bits(bits) => Hardness::Bits(bits),
        };
        Ok(Key::finite(kind, &field, shape, hardness, self.for_batches, seed)?)
    }
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let (rows, cols) = (arguments.rows, arguments.cols.unwrap_or(arguments.rows));
    let seed = arguments.seed.get()?;
    let key = match arguments.kind {
        Kind::Real(RealKind::Rotation) => arguments.real(RealSpec::rotation(rows, cols, seed))?,
        Kind::Real(RealKind::Orthogonal) => {
            arguments.real(RealSpec::orthogonal(rows, cols, seed))?
        }
        Kind::Real(RealKind::Gaussian) => arguments.real(RealSpec::gaussian(rows, cols, seed))?,
        Kind::Real(RealKind::TiledGaussian) => {
            arguments.check_real()?;
            TiledSpec::new(rows, cols, seed)?.with_walk(arguments.walk.get())?.into()
        }
        Kind::Real(RealKind::Goe) => {
            ensure!(rows == cols, "a GOE matrix is square, not {rows}×{cols}; leave out --cols");
            arguments.real(RealSpec::goe(rows, seed))?
        }
        Kind::Finite(kind) => arguments.finite(kind, (rows, cols), seed)?,
    };
    check_memory("the matrix", key.memory::<f32>().into(), options.max_memory)?;
    let Arguments { output: path, force, .. } = arguments;
    let replace = Replace::Nothing.unless(*force);
    let mut output = match arguments.hardness {
        Some(Strength::Bits(bits)) => {
            if arguments.seed.seed.is_some() {
                say(format_args!(
                    "warning: --seed has only 64 bits and can be guessed, whatever --hardness \
                     {bits} says; leave it out for a secret key"
                ));
            }
            Output::create(path, replace, Content::SecretKey)?
        }
        _ => Output::create(path, replace, Content::Key)?,
    };
    output.write(key.to_json().as_bytes())?;
    Ok(output.finish()?)
}
