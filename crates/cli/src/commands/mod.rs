//! One module for each subcommand.

mod apply;
mod audit;
mod export;
mod info;
mod lstsq;
mod new;
mod project;
mod svd;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use anyhow::{Context, Result};
use trapmat::{Options, Seed};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Make the key of a new matrix
    New(new::Arguments),
    /// Describe a key: its matrix, plan and cost
    Info(info::Arguments),
    /// Multiply each row of a file by a key's matrix
    Apply(apply::Arguments),
    /// Write a key's dense matrix
    Export(export::Arguments),
    /// Project each row of a file to fewer dimensions
    Project(project::Arguments),
    /// Find the largest singular values of a matrix, and their vectors
    Svd(svd::Arguments),
    /// Solve A·X = B by least squares
    Lstsq(lstsq::Arguments),
    /// Test whether a dense matrix looks random
    Audit(audit::Arguments),
}

impl Command {
    pub fn run(self, options: &Options) -> Result<ExitCode> {
        match self {
            Self::New(arguments) => new::run(&arguments, options)?,
            Self::Info(arguments) => info::run(&arguments, options)?,
            Self::Apply(arguments) => apply::run(&arguments, options)?,
            Self::Export(arguments) => export::run(&arguments, options)?,
            Self::Project(arguments) => project::run(&arguments, options)?,
            Self::Svd(arguments) => svd::run(&arguments, options)?,
            Self::Lstsq(arguments) => lstsq::run(&arguments, options)?,
            Self::Audit(arguments) => return audit::run(&arguments, options),
        }
        Ok(ExitCode::SUCCESS)
    }
}

/// The option of every command that samples a matrix.
#[derive(clap::Args)]
struct SeedOption {
    /// A number from 0 to 2^64 − 1 that fixes the matrix [default: 256 bits from the system]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl SeedOption {
    fn get(&self) -> trapmat::Result<Seed> {
        self.seed.map_or_else(Seed::from_os, |number| Ok(number.into()))
    }
}

/// Writes to standard output. A reader that has seen enough, as `head` does, is no error.
fn print(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}
