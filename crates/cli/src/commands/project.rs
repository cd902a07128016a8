//! `trapmat project`: a Gaussian matrix of variance `1/K`, which keeps lengths on average.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use trapmat::{Key, Options, RealSpec};

use super::{Destination, SeedOption};
use crate::input::Input;
use crate::output::{Output, Replace};
use crate::stream::{Map, Stream};

#[derive(clap::Args)]
pub struct Arguments {
    /// The vectors, one a row
    input: PathBuf,
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    seed: SeedOption,
    /// Keep the matrix as a key, to project other files alike with `trapmat apply`
    #[arg(long, value_name = "KEY")]
    save_key: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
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
    fn dimension(&self, input: &Input) -> Result<usize> {
        let (points, cols) = (input.rows, input.cols);
        let Some(eps) = self.eps else {
            let dim = self.dim.unwrap_or(0);
            ensure!(dim > 0, "--dim must be at least 1");
            if dim > cols {
                crate::say(format_args!(
                    "warning: --dim {dim} is more than the input's {cols} dimensions"
                ));
            }
            return Ok(dim);
        };
        ensure!(0.0 < eps && eps < 1.0, "--eps is {eps}, expected a number between 0 and 1");
        let dim =
            (4.0 * (points.max(2) as f64).ln() / (eps * eps / 2.0 - eps * eps * eps / 3.0)).ceil();
        ensure!(
            dim <= cols as f64,
            "--eps {eps} for {points} points needs {dim} dimensions, more than the input's {cols}; \
             raise it, or give --dim"
        );
        Ok(dim as usize)
    }
}

pub fn run(arguments: &Arguments, options: &Options) -> Result<()> {
    let mut input = Input::open(&arguments.input, options)?;
    let dim = arguments.target.dimension(&input)?;
    let spec = RealSpec::gaussian(dim, input.cols, arguments.seed.get()?)?
        .with_scale(1.0 / (dim as f64).sqrt())?;
    let mut output = arguments.destination.create(Replace::AllButKeys)?;
    let replace_key = Replace::Nothing.unless(arguments.destination.force);
    let key =
        arguments.save_key.as_ref().map(|path| Output::create(path, replace_key)).transpose()?;
    let is_one_file = key.as_ref().is_some_and(|key| key.collides_with(&output));
    ensure!(!is_one_file, "--save-key and --output name the same file");
    Stream { map: Map::Matrix, input: &mut input, output: &mut output, options }.real(&spec)?;
    if let Some(mut key) = key {
        key.write(Key::from(spec).to_json().as_bytes())?;
        key.finish()?;
    }
    output.finish()
}
