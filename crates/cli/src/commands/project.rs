//! `trapmat project`: a Gaussian matrix of variance `1/K`, which keeps lengths on average.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use trapmat::{Key, MAX_DIMENSION, Options, RealSpec, TiledSpec, johnson_lindenstrauss_dimension};
use trapmat_files::{Content, Numbers, Output, Reader, Replace};

use crate::console::{is_closed_pipe, say};
use crate::flags::{RowFlags, SeedFlag, WalkFlag};
use crate::stream::{Map, Stream};

#[derive(clap::Args)]
pub struct Arguments {
    /// The vectors, one a row: a file, a folder of parts, or - for standard input
    input: PathBuf,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    seed: SeedFlag,
    #[command(flatten)]
    walk: WalkFlag,
    /// Use a tiled matrix: for very wide input, it is faster and takes little memory
    #[arg(long)]
    tiled: bool,
    /// Keep the matrix as a key, to project other files alike with `trapmat apply`
    #[arg(long, value_name = "KEY")]
    save_key: Option<PathBuf>,
    #[command(flatten)]
    rows: RowFlags,
}

#[derive(clap::Args)]
#[group(required = true, multiple = false)]
struct Target {
    /// The number of dimensions to project to
    #[arg(long, value_name = "K")]
    dim: Option<usize>,
    /// Take enough dimensions to keep all squared distances within a factor of 1 ± E
    #[arg(long, value_name = "E")]
    eps: Option<f64>,
}

impl Target {
    fn dimension(&self, input: &Reader) -> Result<usize> {
        let (points, cols) = (input.rows, input.cols);
        let Some(eps) = self.eps else {
            let dim = self.dim.unwrap_or(0);
            ensure!(dim > 0, "--dim must be at least 1");
            if dim > cols {
                say(format_args!(
                    "warning: --dim {dim} is more than the input's {cols} dimensions"
                ));
            }
            return Ok(dim);
        };
        let dim = johnson_lindenstrauss_dimension(points, eps)?;
        ensure!(
            dim <= cols,
            "--eps {eps} for {points} points needs {dim} dimensions, more than the input's {cols}; \
             raise it, or give --dim"
        );
        Ok(dim)
    }
}

/// From this width on, a stored matrix's tables no longer stay in cache.
const VERY_WIDE: usize = 1 << 22;

const TILED: &str =
    "--tiled takes another Gaussian matrix, whose memory does not grow with the width";

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let mut input = arguments.rows.open(&arguments.input, Numbers::Reals, options)?;
    let dim = arguments.target.dimension(&input)?;
    let (cols, seed, walk) = (input.cols, arguments.seed.get()?, arguments.walk.get());
    let spec: Key = match arguments.tiled {
        true => TiledSpec::projection(dim, cols, seed)?.with_walk(walk)?.into(),
        false if cols > MAX_DIMENSION => {
            bail!("{cols} columns are more than {MAX_DIMENSION}; {TILED}")
        }
        false => RealSpec::projection(dim, cols, seed)?.with_walk(walk).into(),
    };
    let is_wide = !arguments.tiled && cols >= 32 * dim.max(256);
    if is_wide && cols >= VERY_WIDE {
        say(format_args!("note: this input is very wide; {TILED}, and is several times faster"));
    }
    let mut writer = arguments.rows.create(&mut input)?;
    let replace_key = Replace::Nothing.unless(arguments.rows.destination.force);
    let key = arguments
        .save_key
        .as_ref()
        .map(|path| Output::create(path, replace_key, Content::Key))
        .transpose()?;
    let is_one_file = key.as_ref().is_some_and(|key| key.collides_with(&writer.output));
    ensure!(!is_one_file, "--save-key and --output name the same file or stream");
    let is_input = key.as_ref().is_some_and(|key| key.replaces(&arguments.input));
    ensure!(!is_input, "--save-key names the input file");
    let streamed =
        Stream { map: Map::Matrix, input: &mut input, writer: &mut writer, options }.run(&spec);
    // The rows that a pipe took before it closed need their key too.
    if let Some(mut key) = key.filter(|_| streamed.as_ref().err().is_none_or(is_closed_pipe)) {
        key.write(spec.to_json().as_bytes())?;
        key.finish()?;
    }
    let is_over_limit =
        |error: &anyhow::Error| matches!(error.downcast_ref(), Some(trapmat::Error::Memory { .. }));
    if is_wide && cols < VERY_WIDE && streamed.as_ref().is_err_and(is_over_limit) {
        say(format_args!("note: {TILED}"));
    }
    streamed.and_then(|()| Ok(writer.finish()?))
}
